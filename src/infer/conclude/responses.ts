import { memo } from '../../memo';
import { either } from '../../schema/combine';
import { BINARY, isOpen, type Schema, STRING } from '../../schema/schema';
import type { Outcome } from '../http/exchange';
import type { ResponseFact } from '../../contracts/facts';
import type { Run } from '../language/run';
import type { Value } from '../values/values';
import type { Fields } from './fields';
import { Shapes } from './shape';

/** Headers that describe the connection or the browser's policy, not the API. */
const PLUMBING =
  /^(?:content-(?:length|encoding|security-policy.*)|transfer-encoding|connection|keep-alive|vary|x-powered-by|access-control-.*|cross-origin-.*|origin-agent-cluster|referrer-policy|strict-transport-security|x-(?:content-type-options|dns-prefetch-control|download-options|frame-options|permitted-cross-domain-policies|xss-protection))$/i;
const MESSAGE_KEYS = ['message', 'msg', 'error', 'reason', 'detail', 'error_description'];
const MAX_MESSAGES = 6;
const MAX_MESSAGE_LENGTH = 200;

export function responsesOf(run: Run, outcomes: Outcome[], fields: Fields): Map<string, ResponseFact> {
  const byStatus = new Map<string, Outcome[]>();
  for (const outcome of outcomes) memo(byStatus, String(outcome.status ?? 'default'), () => []).push(outcome);
  return new Map([...byStatus].map(([status, group]) => [status, responseOf(run, group, fields)]));
}

function responseOf(run: Run, outcomes: Outcome[], fields: Fields): ResponseFact {
  const { status, source } = outcomes[0]!;
  const shapes = new Shapes(run, fields);
  const bodies = new Map<string, Schema[]>();
  const headers: ResponseFact['headers'] = new Map();
  const messages = new Set<string>();
  const hasBody = run.route.method !== 'HEAD' && status !== 204 && status !== 304;
  for (const { state, body, mediaTypes, headers: names } of outcomes) {
    run.state = state.fork();
    for (const header of names) {
      const name = header.value as string;
      const isNew = ![...headers.keys()].some((known) => known.toLowerCase() === name.toLowerCase());
      if (isNew && !PLUMBING.test(name) && /^[\w-]+$/.test(name) && !header.secret)
        headers.set(name, { schema: STRING });
    }
    if (!body) continue;
    if (status !== undefined && status >= 400 && status < 500)
      for (const message of messagesIn(run, body, 0)) messages.add(message);
    for (const mediaType of hasBody ? mediaTypes.map(essenceOf) : []) {
      const schemas = memo(bodies, mediaType, () => []);
      if (/[/+]json$/.test(mediaType)) schemas.push(...jsonShapes(run, shapes, body));
      else schemas.push(/^text\/|[/+]xml$/.test(mediaType) ? STRING : BINARY);
    }
  }
  if (status !== undefined && status < 300) {
    for (const reason of shapes.reasons)
      run.gaps.push({
        code: 'open-response',
        message: `Part of the ${status} body is left open: ${reason}. Describe it with doc(), or turn on observe.`,
        source,
      });
  }
  const description = [...messages].slice(0, MAX_MESSAGES).join('; ') || undefined;
  return {
    description,
    content: new Map([...bodies].map(([mediaType, schemas]) => [mediaType, offer(schemas)])),
    headers,
    source,
  };
}

export function essenceOf(mediaType: string): string {
  const essence = mediaType.split(';')[0]!.trim().toLowerCase();
  return /^[\w.+*-]+\/[\w.+*-]+$/.test(essence) ? essence : 'application/octet-stream';
}

/** Text sent as JSON is a serialised value, not a JSON string. */
function jsonShapes(run: Run, shapes: Shapes, body: Value): Schema[] {
  return run.leaves(body).some((leaf) => leaf.kind === 'unknown' && leaf.json)
    ? run.leaves(body).flatMap((leaf) => (leaf.kind === 'unknown' && leaf.json ? shapes.alternatives(leaf.json) : [{}]))
    : shapes.alternatives(body);
}

/** A body that is not known does not hide the ones that are. */
function offer(schemas: Schema[]): Schema {
  const known = schemas.filter((schema) => !isOpen(schema));
  if (known.length === schemas.length || known.every(({ type }) => type === 'null')) return either(schemas);
  const merged = either(known);
  return { anyOf: [...(merged.anyOf ?? [merged]), {}] };
}

function messagesIn(run: Run, value: Value, depth: number): string[] {
  return run.leaves(value).flatMap((leaf) => {
    if (leaf.kind === 'literal') {
      const isMessage =
        typeof leaf.value === 'string' &&
        leaf.value.length <= MAX_MESSAGE_LENGTH &&
        /^[^<\n]+$/.test(leaf.value) &&
        run.analysis.isPublishable(leaf, run.route);
      return isMessage ? [leaf.value as string] : [];
    }
    if (leaf.kind === 'unknown' && leaf.json) return messagesIn(run, leaf.json, depth + 1);
    if (leaf.kind !== 'object' || depth > 2) return [];
    const found = MESSAGE_KEYS.map((key) =>
      leaf.props.has(key) ? messagesIn(run, run.read(leaf.props.get(key)!), depth + 1) : [],
    );
    return found.find((messages) => messages.length > 0) ?? [];
  });
}
