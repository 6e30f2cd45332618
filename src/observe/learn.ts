// What one exchange adds to what is known of its route.
import { memo } from '../memo';
import { addSent, type Answers, blankBody, MAX_MEDIA_TYPES, type Observed } from './observed';
import type { Served } from './observer';
import { hasBody, namesSent, queryNames } from './sent';
import { type Ledger, LIMITS } from './shape';

export { blank, blankAnswers, MAX_STATUSES } from './observed';

const JSON_TYPE = /^application\/(?:[\w.-]{1,40}\+)?json$/;
const FORM_TYPE = 'application/x-www-form-urlencoded';
/** A client may write anything into a header, so only the registered families count. */
const MEDIA_TYPE = /^(?:application|audio|font|image|multipart|text|video)\/[\w.+-]{1,80}(?=\s*(?:;|$))/i;
const WITHOUT_CONTENT = [204, 205];

/** Throws for a body that is not the JSON that it claims to be. */
export function learn(observed: Observed, answers: Answers, status: number, served: Served): void {
  const { ledger } = observed;
  ledger.values = Object.values(served.params ?? {});
  try {
    if (status >= 200 && status < 300) learnInputs(observed, served);
    const hasContent = served.request.method !== 'HEAD' && !WITHOUT_CONTENT.includes(status);
    if (hasContent) learnPayload(answers, served, ledger);
  } finally {
    ledger.values = undefined;
  }
}

export const isJsonType = (mediaType: string): boolean => JSON_TYPE.test(mediaType);

const essenceOf = (header: unknown): string | undefined => MEDIA_TYPE.exec(String(header))?.[0].toLowerCase();

function learnPayload({ mediaTypes, shape }: Answers, { responseType, payload }: Served, ledger: Ledger): void {
  const mediaType = essenceOf(responseType);
  if (!mediaType) return;
  const isWhole = typeof payload === 'string' || Buffer.isBuffer(payload);
  if (isWhole && payload.length === 0) return;
  if (isJsonType(mediaType)) {
    if (!isWhole || payload.length > LIMITS.bodyLength) return;
    shape.learn(JSON.parse(payload.toString()), ledger);
  }
  if (mediaTypes.has(mediaType) || mediaTypes.size >= MAX_MEDIA_TYPES) return;
  mediaTypes.add(mediaType);
  ledger.changed = true;
}

function learnInputs(observed: Observed, served: Served): void {
  const { query, ledger } = observed;
  const names = queryNames(served.url);
  for (const name of names) {
    if (name === undefined || query.has(name) || query.size >= LIMITS.properties) continue;
    query.add(name);
    ledger.changed = true;
  }
  if (addSent(observed, namesSent(served.request, names))) ledger.changed = true;
  learnBody(observed, served);
}

function learnBody({ bodies, ledger }: Observed, { request, body }: Served): void {
  const mediaType = essenceOf(request.headers['content-type']);
  if (!mediaType) return;
  const isParsed = (isJsonType(mediaType) || mediaType === FORM_TYPE) && isData(body);
  if (!isParsed && !hasBody(request)) return;
  if (!bodies.has(mediaType)) {
    if (bodies.size >= MAX_MEDIA_TYPES) return;
    ledger.changed = true;
  }
  const seen = memo(bodies, mediaType, blankBody);
  if (!isParsed) return;
  seen.shape.learn(body, ledger);
  if (seen.isAltered || isAsSent(body, Number(request.headers['content-length']))) return;
  seen.isAltered = true;
  ledger.changed = true;
}

/** The body is seen after the app has had it. One that still has the length that was sent is taken for untouched. */
function isAsSent(body: unknown, length: number): boolean {
  return length <= LIMITS.bodyLength && lengthAsJson(body, 0) === length;
}

/** Counted, because `JSON.stringify` would call the app's `toJSON`. NaN for what no parser makes. */
function lengthAsJson(value: unknown, depth: number): number {
  if (typeof value === 'string') return Buffer.byteLength(JSON.stringify(value));
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value).length;
  if (typeof value !== 'object' || depth > LIMITS.depth || ArrayBuffer.isView(value)) return NaN;
  const members = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(([, each]) => each.enumerable);
  let length = Math.max(members.length + 1, 2);
  for (const [key, member] of members) {
    length += lengthAsJson(member.value, depth + 1) + (Array.isArray(value) ? 0 : lengthAsJson(key, depth) + 1);
    if (Number.isNaN(length)) break;
  }
  return length;
}

function isData(body: unknown): boolean {
  if (Array.isArray(body)) return true;
  if (typeof body !== 'object' || body === null) return false;
  return !ArrayBuffer.isView(body) && Object.keys(body).length > 0;
}
