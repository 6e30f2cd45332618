// What Node's own request and response mean. Each framework's dialect builds on these.
import type { Route } from '../../route/route';
import { ANY_TYPE } from '../../schema/media-types';
import { BINARY, BOOLEAN, STRING } from '../../schema/schema';
import { eachNamed } from '../../words';
import { call, callMethod } from '../language/calls';
import { getIndexed, getMember } from '../language/objects/members';
import { keysIn } from '../language/objects/wholes';
import type { Run } from '../language/run';
import { opaqueCall } from '../language/unread/opaque-calls';
import {
  isCallable,
  isNullish,
  type Literal,
  literal,
  type Native,
  native,
  numberIn,
  stringIn,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values';
import type { Members } from './dialect';

const methodOf = (route: Route): string => route.method;
export const urlOf = (route: Route): string => route.sample.url;

/** A member that is a method. */
export function method(body: (run: Run, args: Value[]) => Value): Members[string] {
  const value: Native = { ...native((run, _, args) => body(run, args)), identity: body };
  return () => value;
}

/** A method of the reply that returns the reply. */
export function chained(body: (run: Run, args: Value[]) => unknown): Members[string] {
  return method((run, args) => {
    body(run, args);
    return run.exchange.reply;
  });
}

export function membersNamed(names: string, member: Members[string]): Members {
  return Object.fromEntries(eachNamed(names, member));
}

/** Part of the route's sample URL, which decides branches on the path. */
export function urlText(text: string, isUrl = false): Literal {
  return { kind: 'literal', value: text, secret: true, url: isUrl };
}

export function bodyOf(run: Run): Value {
  if (run.exchange.step?.route) run.exchange.usesBody = true;
  return run.exchange.parts.body.value;
}

/** One header by name and value, or several in an object. */
export function setHeaders(run: Run, [name = UNDEFINED, value]: Value[]): void {
  if (value) {
    run.exchange.setHeader(name, value);
    return;
  }
  run.each(name, (headers) => {
    const known = headers.kind === 'object' ? { ...headers, spreads: undefined } : headers;
    for (const key of keysIn(run, known) ?? []) {
      run.exchange.setHeader({ ...key, secret: false }, getIndexed(run, headers, key));
    }
    return UNDEFINED;
  });
}

export function setStatus(run: Run, status: Value = UNDEFINED): void {
  run.state.write(run.exchange.status, status);
}

/**
 * The status that a framework gives an error:
 * the first of `keys` that holds a 4xx or 5xx, or else the reply's own, or else 500.
 */
export function errorStatus(run: Run, error: Value, keys: string[]): Value {
  const candidates = [...keys.map((key) => getMember(run, error, key)), run.read(run.exchange.status)];
  const from = (index: number): Value =>
    run.map(candidates[index] ?? literal(500), (leaf) =>
      leaf.kind === 'unknown' || (numberIn(leaf) ?? 0) >= 400 ? leaf : from(index + 1),
    );
  return from(0);
}

/** A media type that may be given by a file's name or extension. */
export function mediaTypeNamed(run: Run, type: Value, byExtension: (name: string) => string | undefined): Value {
  return run.map(type, (leaf) => {
    const text = stringIn(leaf) ?? (leaf.kind === 'unknown' ? leaf.suffix : undefined);
    if (text === undefined) return leaf;
    const isMediaType = leaf.kind === 'literal' && text.includes('/') && !byExtension(text);
    return isMediaType ? leaf : literal(byExtension(text) ?? ANY_TYPE);
  });
}

export function redirect(run: Run, status: Value): void {
  setStatus(run, status);
  run.exchange.setHeader(literal('Location'), UNDEFINED);
  run.exchange.send(undefined);
}

/** Sends a value as the frameworks do: text as `textType`, bytes as bytes, nothing as nothing and the rest as JSON. */
export function sendValue(run: Run, value: Value | undefined, textType: string): Value {
  return run.each(value ?? UNDEFINED, (body) => {
    if (isNullish(body) || stringIn(body) === '') return run.exchange.send(undefined);
    if (isBytes(body)) return run.exchange.send(body, 'application/octet-stream');
    if (isText(body)) return run.exchange.send(body, textType);
    if (mayBeText(body)) run.exchange.send(body, textType, false);
    if (!mayBeAnything(body)) return sendJson(run, body);
    if (run.exchange.dialect.expectsJson) run.exchange.send(body, 'application/json', false);
    return run.exchange.send(body, ANY_TYPE);
  });
}

/** What the code reads or writes fields of is an object. */
function mayBeAnything(body: Value): boolean {
  return body.kind === 'unknown' && !body.schema && !body.host && !body.thrown && !body.parsed && !body.props?.size;
}

/** A field of the body of which the code tells nothing. */
function mayBeText(body: Value): boolean {
  if (body.kind !== 'input' || !body.input.parent || body.view === 'number') return false;
  const { children, items, hint } = body.input;
  return children.size === 0 && !items && (hint?.type ?? 'string') === 'string';
}

function isBytes(body: Value): boolean {
  if (body.kind === 'unknown') return body.schema === BINARY;
  return body.kind === 'live' && ArrayBuffer.isView(body.value);
}

function isText(body: Value): boolean {
  if (body.kind === 'unknown') return body.schema?.type === 'string' && !body.schema.format;
  if (body.kind !== 'input') return stringIn(body) !== undefined;
  return body.input.parent !== undefined && body.input.part !== 'body' && body.view !== 'number';
}

export function sendJson(run: Run, value: Value = UNDEFINED): Value {
  const serialised = run.each(value, (body) => {
    const hasToJson = body.kind === 'object' && !body.spreads && isCallable(getMember(run, body, 'toJSON'));
    return hasToJson ? callMethod(run, body, 'toJSON', []) : body;
  });
  return run.exchange.send(serialised === UNDEFINED ? undefined : serialised, 'application/json');
}

const listen = method((run, [event, listener = UNDEFINED]) => {
  const name = stringIn(event);
  if (name === 'data' && run.exchange.step?.route) run.exchange.readsStream = true;
  if (name === 'end') call(run, listener, UNDEFINED, []);
  else if (name !== 'close' && name !== 'aborted') opaqueCall(run, unknown(), [listener]);
  return run.exchange.request;
});

export const NODE_REQUEST: Members = {
  headers: (run) => run.exchange.parts.header.value,
  method: (run) => literal(run.ask(methodOf)),
  url: (run) => urlText(run.ask(urlOf), true),
  query: (run) => run.exchange.parts.query.value,
  params: (run) => run.exchange.parts.path.value,
  body: bodyOf,
  cookies: (run) => run.exchange.parts.cookie.value,
  session: (run) => run.exchange.parts.session.value,
  ...membersNamed('ip hostname host protocol', () => typed(STRING, true)),
  ...membersNamed('socket connection log', () => ({ ...unknown(), truthy: true })),
  ...membersNamed('on once', listen),
  pipe: method((run, [destination = UNDEFINED]) => {
    run.exchange.readsStream = true;
    if (destination.kind === 'unknown') destination.host?.('@@piped', run);
    return destination;
  }),
};

function write(run: Run, [chunk]: Value[]): Value {
  if (!chunk || isCallable(chunk) || isNullish(chunk)) return run.exchange.send(undefined);
  const schema = chunk.kind === 'unknown' ? chunk.schema : undefined;
  const isPlain = chunk.kind === 'literal' || (schema && schema.format !== 'binary');
  return run.exchange.send(chunk, isPlain ? 'text/plain' : typeOfChunk(chunk));
}

function typeOfChunk(chunk: Value): string {
  return isBytes(chunk) ? 'application/octet-stream' : ANY_TYPE;
}

/** The head may go out long before a body that is written elsewhere, as with server-sent events. */
function flushHead(run: Run): void {
  const isEvents = run
    .leaves(run.read(run.exchange.mediaType))
    .some((leaf) => stringIn(leaf)?.startsWith('text/event-stream'));
  if (isEvents) run.exchange.send(typed(STRING), undefined, false);
}

export const NODE_REPLY: Members = {
  statusCode: (run) => run.read(run.exchange.status),
  ...membersNamed('headersSent writableEnded finished', (run) => run.read(run.exchange.sent)),
  ...membersNamed(
    'setHeader appendHeader',
    chained((run, args) => {
      setHeaders(run, args);
      flushHead(run);
    }),
  ),
  getHeader: method((run, [name]) =>
    stringIn(name)?.toLowerCase() === 'content-type' ? run.read(run.exchange.mediaType) : unknown(),
  ),
  hasHeader: method(() => typed(BOOLEAN)),
  ...membersNamed(
    'removeHeader on once setTimeout flush destroy',
    chained(() => undefined),
  ),
  flushHeaders: chained(flushHead),
  writeHead: chained((run, [status, ...rest]) => {
    setStatus(run, status);
    const headers = rest.at(-1);
    if (headers && stringIn(headers) === undefined) setHeaders(run, [headers]);
    flushHead(run);
  }),
  write: method((run, args) => {
    write(run, args);
    return typed(BOOLEAN);
  }),
  end: chained(write),
};
