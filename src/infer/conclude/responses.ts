import type { ResponseFact } from '../../contracts/facts';
import { memo } from '../../memo';
import { either } from '../../schema/combine';
import { ANY_TYPE } from '../../schema/media-types';
import { BINARY, isOpen, type Schema, STRING } from '../../schema/schema';
import { isSuccess, type Outcome } from '../http/outcome';
import { classNameOf, getMember } from '../language/objects/members';
import type { Run } from '../language/run';
import type { Literal, Value } from '../values/values';
import { Causes } from './causes';
import { hidesAnswer, isOnlyOtherErrors, mayAnswerOtherwise } from './doubts';
import type { Fields } from './fields';
import { Shapes } from './shape';

/** Headers that describe the connection or the browser's policy, not the API. */
const PLUMBING =
  /^(?:content-(?:length|encoding|security-policy.*)|transfer-encoding|connection|keep-alive|vary|x-powered-by|access-control-.*|cross-origin-.*|origin-agent-cluster|referrer-policy|strict-transport-security|x-(?:content-type-options|dns-prefetch-control|download-options|frame-options|permitted-cross-domain-policies|xss-protection))$/i;
/** A minified name is no better than the status. */
const CLASS_NAME = /^[A-Z][A-Za-z\d]{3,}$/;
const HEADER_NAME = /^[\w-]+$/;
const MEDIA_TYPE = /^[\w.+*-]+\/[\w.+*-]+$/;
const JSON_TYPE = /[/+]json$/;
const TEXT_TYPE = /^text\/|[/+]xml$/;

const leftOpen = (status: number, reason: string): string =>
  `Part of the ${status} body is left open: ${reason}. Describe it with doc(), or turn on observe.`;

export function responsesOf(run: Run, outcomes: Outcome[], fields: Fields): Map<string, ResponseFact> {
  const byStatus = new Map<string, Outcome[]>();
  for (const outcome of outcomes) memo(byStatus, String(outcome.status ?? 'default'), () => []).push(outcome);
  const causes = new Causes(run, outcomes);
  const responses = new Map<string, ResponseFact>();
  for (const [status, group] of byStatus) {
    const description = causes.describe(group);
    const { content, headers, source } = responseOf(run, group, fields);
    const { sender, errorClass } = originOf(run, group);
    responses.set(status, { description, content, headers, source, sender, errorClass });
  }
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
  const seen = new Set<string>();
  const hasBody = run.route.method !== 'HEAD' && status !== 204 && status !== 304;

  for (const { state, body, mediaTypes, headers: names } of outcomes) {
    run.state = state.fork();
    for (const name of names) addHeader(headers, name, seen);
    if (!body || !hasBody) continue;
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
  const content: ResponseFact['content'] = new Map();
  bodies.forEach((schemas, mediaType) => content.set(mediaType, offer(schemas)));
  return { content, headers, source };
}

/** What all the answers of one status have in common, by which errors of one kind are told. */
function originOf(run: Run, outcomes: Outcome[]): Pick<ResponseFact, 'sender' | 'errorClass'> {
  if (outcomes.some(isSuccess)) return {};
  const shared = (values: (string | undefined)[]): string | undefined =>
    values.every((value) => value === values[0]) ? values[0] : undefined;
  const classOf = ({ error }: Outcome): string | undefined => {
    if (error?.kind !== 'object') return undefined;
    return error.classes?.[0] ?? classNameOf(getMember(run, error, 'constructor'));
  };
  const errorClass = shared(outcomes.map(classOf));
  return {
    sender: shared(outcomes.map(({ sender }) => sender)),
    errorClass: errorClass !== undefined && CLASS_NAME.test(errorClass) ? errorClass : undefined,
  };
}

/** `seen` holds the names that were judged already, in lower case. */
function addHeader(headers: ResponseFact['headers'], header: Literal, seen: Set<string>): void {
  const name = header.value as string;
  if (header.secret || !HEADER_NAME.test(name)) return;
  const key = name.toLowerCase();
  if (seen.has(key)) return;
  seen.add(key);
  if (!PLUMBING.test(name)) headers.set(name, { schema: STRING });
}

export function essenceOf(mediaType: string): string {
  if (mediaType === 'application/json') return mediaType;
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
