import { STATUS_CODES } from 'node:http';
import { types } from 'node:util';
import { keysOf, numberOf, read } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { BOOLEAN, STRING } from '../../schema/schema';
import { NOT_KNOWN } from '../data';

/** `...` is how `data` marks a spread that is not known. */
const NOT_COPIED = /^(?:status(?:Code)?|\.\.\.)$/;

export const httpErrors: Recognizer = {
  name: 'http-errors',
  function(fn, { source }) {
    if (source.includes('non-error status code')) return create;
    const status = numberOf(read(fn, 'prototype', 'statusCode'));
    if (status === undefined || typeof read(fn, 'prototype', 'expose') !== 'boolean') return undefined;
    if (!source.includes('captureStackTrace') || !source.includes('defineProperty')) return undefined;
    return (call) => httpError(call, status, call.args[0]);
  },
};

function httpError(call: Call, status: Term, message: Term): Term {
  const code = numberOf(call.data(status));
  const phrase = code === undefined ? undefined : STATUS_CODES[code];
  const name = `${phrase?.replace(/\W|Error$/g, '') ?? 'Http'}Error`;
  const text = call.when(
    message,
    () => message,
    () => phrase ?? call.any(STRING),
  );
  return call.error([name, name.replace(/Error$/, ''), 'HttpError'], text, {
    message: text,
    status,
    statusCode: status,
    expose: code === undefined ? call.any() : code < 500,
  });
}

/** `createError(status?, message or error?, properties?)` */
function create(call: Call): Term {
  const [first, second] = call.args;
  const given = call.args
    .slice(0, 2)
    .find((arg) => call.data(arg) === NOT_KNOWN || types.isNativeError(call.data(arg)));
  if (given === undefined) return fresh(call);
  const wrap = (): Term => wrapped(call, given, given === second && second !== first ? first : 500);
  return call.when(call.invoke(call.live(isError), given), wrap, () => fresh(call));
}

/** Never called: its text is read. */
const isError = (value: unknown): boolean => value instanceof Error;

/** An error that is handed in keeps its class, its message and its own status. */
function wrapped(call: Call, error: Term, fallback: Term): Term {
  const own = (name: string, otherwise: () => Term): Term =>
    call.when(call.get(error, name), () => call.get(error, name), otherwise);
  const status = own('status', () => own('statusCode', () => fallback));
  for (const name of ['status', 'statusCode']) call.set(error, name, status);
  call.set(error, 'expose', call.any(BOOLEAN));
  return error;
}

function fresh(call: Call): Term {
  const [first] = call.args;
  const hasStatus = typeof call.data(first) === 'number' || (call.data(first) === NOT_KNOWN && call.args.length > 1);
  const rest = call.args.slice(hasStatus ? 1 : 0);
  const properties = rest.find((arg) => typeof call.data(arg) === 'object');
  const message = rest.find((arg) => arg !== properties);
  const isKnown = message === undefined || typeof call.data(message) === 'string';
  const text = isKnown ? message : call.any(STRING, { truthy: true });
  const error = httpError(call, hasStatus ? first : 500, text);
  for (const name of keysOf(call.data(properties))) {
    if (!NOT_COPIED.test(name)) call.set(error, name, call.get(properties, name));
  }
  return error;
}
