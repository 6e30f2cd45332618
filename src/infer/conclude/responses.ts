import type { ResponseFact } from '../../contracts/facts';
import { memo } from '../../memo';
import { either } from '../../schema/combine';
import { ANY_TYPE } from '../../schema/media-types';
import { BINARY, isOpen, type Schema, STRING } from '../../schema/schema';
import type { Outcome } from '../http/exchange';
import type { Run } from '../language/run';
import type { Literal, Value } from '../values/values';
import { hidesAnswer, isOnlyOtherErrors, mayAnswerOtherwise } from './doubts';
import type { Fields } from './fields';
import { Shapes } from './shape';

/** Headers that describe the connection or the browser's policy, not the API. */
const PLUMBING =
  /^(?:content-(?:length|encoding|security-policy.*)|transfer-encoding|connection|keep-alive|vary|x-powered-by|access-control-.*|cross-origin-.*|origin-agent-cluster|referrer-policy|strict-transport-security|x-(?:content-type-options|dns-prefetch-control|download-options|frame-options|permitted-cross-domain-policies|xss-protection))$/i;
const MESSAGE_KEYS = ['message', 'msg', 'error', 'reason', 'detail', 'error_description'];
const MAX_MESSAGES = 6;
const MAX_MESSAGE_LENGTH = 200;
const HEADER_NAME = /^[\w-]+$/;
const MEDIA_TYPE = /^[\w.+*-]+\/[\w.+*-]+$/;
const JSON_TYPE = /[/+]json$/;
const TEXT_TYPE = /^text\/|[/+]xml$/;
const PLAIN_LINE = /^[^<\n]+$/;

const leftOpen = (status: number, reason: string): string =>
  `Part of the ${status} body is left open: ${reason}. Describe it with doc(), or turn on observe.`;

export function responsesOf(run: Run, outcomes: Outcome[], fields: Fields): Map<string, ResponseFact> {
  const byStatus = new Map<string, Outcome[]>();
  for (const outcome of outcomes) memo(byStatus, String(outcome.status ?? 'default'), () => []).push(outcome);
  const responses = new Map([...byStatus].map(([status, group]) => [status, responseOf(run, group, fields)]));
  if (mayAnswerOtherwise(run, outcomes)) {
    const other = memo(responses, 'default', (): ResponseFact => ({
      content: new Map(),
      headers: new Map(),
      source: {},
    }));
    const isOnlyErrors = isOnlyOtherErrors(run, outcomes);
    // An answer of which nothing is known may have any body.
    const mayHaveAnyBody = !isOnlyErrors && hidesAnswer(run, outcomes);
    if (mayHaveAnyBody) for (const [type, schema] of other.content) other.content.set(type, offer([schema, {}]));
    other.description = isOnlyErrors ? 'Any other error' : 'Not known from the code';
  }
  return responses;
}

function responseOf(run: Run, outcomes: Outcome[], fields: Fields): ResponseFact {
  const { status, source } = outcomes[0]!;
  const shapes = new Shapes(run, fields);
  const bodies = new Map<string, Schema[]>();
  const headers: ResponseFact['headers'] = new Map();
  const messages = new Set<string>();
  const hasBody = run.route.method !== 'HEAD' && status !== 204 && status !== 304;
  const isRefusal = status !== undefined && status >= 400 && status < 500;
  for (const { state, body, mediaTypes, headers: names, isGuess } of outcomes) {
    run.state = state.fork();
    for (const name of names) addHeader(headers, name);
    if (!body) continue;
    if (isRefusal && !isGuess) for (const message of messagesIn(run, body, 0)) messages.add(message);
    if (!hasBody) continue;
    for (const mediaType of mediaTypes.map(essenceOf)) {
      const schemas = memo(bodies, mediaType, () => []);
      if (JSON_TYPE.test(mediaType)) schemas.push(...jsonShapes(run, shapes, body));
      else if (mediaType === ANY_TYPE) schemas.push(...anyShapes(run, shapes, body));
      else schemas.push(TEXT_TYPE.test(mediaType) ? STRING : BINARY);
    }
  }
  if (status !== undefined && status < 300) {
    for (const reason of shapes.reasons) {
      run.gaps.push({ code: 'open-response', message: leftOpen(status, reason), source });
    }
  }
  const description = [...messages].slice(0, MAX_MESSAGES).join('; ') || undefined;
  return {
    description,
    content: new Map([...bodies].map(([mediaType, schemas]) => [mediaType, offer(schemas)])),
    headers,
    source,
  };
}

function addHeader(headers: ResponseFact['headers'], header: Literal): void {
  const name = header.value as string;
  if (header.secret || PLUMBING.test(name) || !HEADER_NAME.test(name)) return;
  const isNew = ![...headers.keys()].some((known) => known.toLowerCase() === name.toLowerCase());
  if (isNew) headers.set(name, { schema: STRING });
}

export function essenceOf(mediaType: string): string {
  const essence = mediaType.split(';')[0]!.trim().toLowerCase();
  return MEDIA_TYPE.test(essence) ? essence : ANY_TYPE;
}

/** Under a media type that is not known, only what is known to be bytes or an object says anything. */
function anyShapes(run: Run, shapes: Shapes, body: Value): Schema[] {
  const isBytes = run.leaves(body).every((leaf) => leaf.kind === 'unknown' && leaf.schema === BINARY);
  if (isBytes) return [BINARY];
  return jsonShapes(run, shapes, body).map((schema) => (schema.type === 'string' ? {} : schema));
}

/** Text sent as JSON is a serialised value, not a JSON string. */
function jsonShapes(run: Run, shapes: Shapes, body: Value): Schema[] {
  if (!run.leaves(body).some((leaf) => leaf.kind === 'unknown' && leaf.json)) return shapes.alternatives(body);
  return run
    .leaves(body)
    .flatMap((leaf) => (leaf.kind === 'unknown' && leaf.json ? shapes.alternatives(leaf.json) : [{}]));
}

/** A body that is not known does not hide the ones that are. */
function offer(schemas: Schema[]): Schema {
  const known = schemas.filter((schema) => !isOpen(schema));
  if (known.length === schemas.length || known.every(({ type }) => type === 'null')) return either(schemas);
  const merged = either(known);
  return { anyOf: [...(merged.anyOf ?? [merged]), {}] };
}

function isMessage({ analysis, route }: Run, text: Literal): boolean {
  const { value } = text;
  if (typeof value !== 'string' || value.length > MAX_MESSAGE_LENGTH) return false;
  return PLAIN_LINE.test(value) && analysis.isPublishable(text, route);
}

function messagesIn(run: Run, value: Value, depth: number): string[] {
  return run.leaves(value).flatMap((leaf) => {
    if (leaf.kind === 'literal') return isMessage(run, leaf) ? [leaf.value as string] : [];
    if (leaf.kind === 'unknown' && leaf.json) return messagesIn(run, leaf.json, depth + 1);
    if (leaf.kind !== 'object' || depth > 2) return [];
    const found = MESSAGE_KEYS.map((key) =>
      leaf.props.has(key) ? messagesIn(run, run.read(leaf.props.get(key)!), depth + 1) : [],
    );
    return found.find((messages) => messages.length > 0) ?? [];
  });
}
