// Models of the language's and Node's own functions, found by identity, so that an alias of one works too.
import assert from 'node:assert';
import { randomUUID, timingSafeEqual } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { extname, join, resolve as resolvePath } from 'node:path';
import { pipeline, promises as streamPromises, Readable } from 'node:stream';
import { parse as parseUrl } from 'node:url';
import { isList } from '../../../closure/reflect';
import { BINARY, INTEGER, NUMBER, type Schema, STRING } from '../../../schema/schema';
import { truthOf } from '../../values/truth';
import {
  exactly,
  FALSE,
  type Literal,
  literal,
  type Model,
  native,
  stringIn,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../../values/values';
import { call, callMethod } from '../calls';
import { equals, maybe, not, numberTest, typeTest } from '../comparisons';
import { credentialIn } from '../inputs/taint';
import { makeError } from '../objects/wholes';
import { toNumber, toText } from '../operators';
import type { Run } from '../run';
import { itemsIn } from '../objects/sequences';
import { opaqueCall } from '../unread/opaque-calls';
import { mayThrow } from '../unread/record';
import { ARRAY_METHODS, arrayFrom } from './arrays';
import { ASYNC_FUNCTIONS } from './async-functions';
import { CONSTRUCTORS, parsedUrl } from './constructors';
import { OBJECT_FUNCTIONS } from './object-functions';
import { PURE_METHODS, regExpMethod } from './strings';

type Entry = [unknown, Model];

const giving =
  (schema: Schema, truthy?: boolean): Model =>
  () =>
    typed(schema, truthy);
const onFirst =
  (model: (run: Run, value: Value) => Value): Model =>
  (run, _, [value = UNDEFINED]) =>
    model(run, value);
const onLeaves = (model: (leaf: Value, run: Run) => Value): Model =>
  onFirst((run, value) => run.map(value, (leaf) => model(leaf, run)));
const derived = onLeaves((leaf, run) => {
  if (leaf.kind === 'input') return viewOf(leaf.input, 'derived');
  return leaf.kind === 'literal' ? leaf : { ...typed(STRING), implies: credentialIn(run, [leaf]) };
});
const methodOf = (prototype: object, name: string): unknown => (prototype as Record<string, unknown>)[name];

/** `passes` decides a literal; an input passes if it is a number of that type. */
function numericTest(type: 'integer' | 'number', passes: (value: unknown) => boolean): Model {
  return onLeaves((leaf) => {
    if (leaf.kind === 'input') return numberTest(leaf, type);
    if (leaf.kind !== 'literal' || typeof leaf.value === 'symbol' || typeof leaf.value === 'bigint') return maybe();
    return literal(passes(leaf.value));
  });
}

const negated =
  (model: Model): Model =>
  (run, self, args) =>
    not(run, model(run, self, args));

function isWhole(leaf: Value): boolean {
  if (leaf.kind === 'literal') return Number.isInteger(leaf.value);
  if (leaf.kind === 'input') return leaf.input.hint === INTEGER;
  return leaf.kind === 'unknown' && leaf.schema === INTEGER;
}

const extreme: Model = (run, _, args) => {
  const operands = args.flatMap((arg) => run.leaves(toNumber(run, arg)));
  return typed(operands.every(isWhole) ? INTEGER : NUMBER);
};

const NUMBERS: Entry[] = [
  [Number, onFirst(toNumber)],
  [parseFloat, onFirst((run, value) => toNumber(run, value, NUMBER, (text) => parseFloat(String(text))))],
  [parseInt, onFirst((run, value) => toNumber(run, value, INTEGER, (text) => parseInt(String(text))))],
  [BigInt, onFirst((run, value) => toNumber(run, value, INTEGER))],
  [isNaN, negated(numericTest('number', (value) => !isNaN(value as number)))],
  [Number.isNaN, negated(numericTest('number', (value) => !Number.isNaN(value)))],
  [isFinite, numericTest('number', (value) => isFinite(value as number))],
  [Number.isFinite, numericTest('number', Number.isFinite)],
  [Number.isInteger, numericTest('integer', Number.isInteger)],
  [Number.isSafeInteger, numericTest('integer', Number.isSafeInteger)],
  ...[Math.floor, Math.ceil, Math.round, Math.trunc, Date.now].map((fn): Entry => [fn, giving(INTEGER)]),
  ...[Math.random, Math.abs, Math.pow, Math.sqrt].map((fn): Entry => [fn, giving(NUMBER)]),
  [Math.min, extreme],
  [Math.max, extreme],
  [Date.parse, CONSTRUCTORS.get(Date)!],
];

const FUNCTIONS: Entry[] = [
  [Function.prototype.call, (run, fn, [self = UNDEFINED, ...args]) => call(run, fn, self, args)],
  [
    Function.prototype.apply,
    (run, fn, [self = UNDEFINED, args]) =>
      call(run, fn, self, args && args.kind !== 'literal' ? itemsIn(run, args).list : []),
  ],
  [
    Function.prototype.bind,
    (_run, fn, [self = UNDEFINED, ...bound]) => ({
      ...native((run, _, args) => call(run, fn, self, [...bound, ...args])),
      role: fn.kind === 'native' ? fn.role : undefined,
    }),
  ],
];

const piped: Model = (run, _, args) => {
  if (args.some((arg) => arg.kind === 'object' && arg.role === 'request')) run.exchange.readsStream = true;
  if (args.some((arg) => arg.kind === 'object' && arg.role === 'reply')) run.exchange.stream(args[0]);
  const others = args.filter((arg) => arg.kind !== 'object' || !arg.role);
  return opaqueCall(run, unknown(), others);
};

const asserted: Model = (run, _, [test = UNDEFINED, message]) => {
  const fail = (): Value => {
    const error = message?.kind === 'object' ? message : makeError(run, message, assert.AssertionError.prototype);
    return run.raise(error);
  };
  return run.branch(test, () => UNDEFINED, fail);
};

const joinedPath: Model = (_run, _, args) => {
  const last = args.at(-1);
  return { ...typed(STRING, true), suffix: last?.kind === 'unknown' ? last.suffix : stringIn(last) };
};

const isBuffer = onLeaves((leaf) => {
  if (leaf.kind === 'unknown') return leaf.schema ? literal(leaf.schema === BINARY) : maybe();
  return leaf.kind === 'input' && !leaf.input.parent ? maybe() : FALSE;
});

const NODE: Entry[] = [
  [assert, asserted],
  [assert.strict, asserted],
  [randomUUID, giving({ type: 'string', format: 'uuid' }, true)],
  [timingSafeEqual, (run, _, args) => ({ ...maybe(), implies: credentialIn(run, args) })],
  [createReadStream, giving(BINARY, true)],
  [Readable.from, giving(BINARY, true)],
  [pipeline, piped],
  [streamPromises.pipeline, piped],
  [extname, derived],
  [join, joinedPath],
  [resolvePath, joinedPath],
  [parseUrl, onFirst(parsedUrl)],
  ...[Buffer.alloc, Buffer.concat].map((fn): Entry => [fn, giving(BINARY, true)]),
  [Buffer.byteLength, giving(INTEGER)],
  [Buffer.isBuffer, isBuffer],
  [Buffer.from, CONSTRUCTORS.get(Buffer)!],
];

const isArray = onLeaves((leaf, run) => {
  // Node joins a repeated request header into one string.
  if (leaf.kind === 'input' && leaf.input.part === 'header' && leaf.view === 'raw') return literal(false);
  if (leaf.kind === 'input' && run.detours.isInOne) leaf.input.mayBeNoList = true;
  if (leaf.kind === 'input') return typeTest(leaf, 'array');
  if (leaf.kind === 'object') return literal(leaf.items !== undefined);
  if (leaf.kind !== 'unknown') return literal(leaf.kind === 'live' && isList(leaf.value));
  return leaf.schema?.type ? equals(run, literal(String(leaf.schema.type)), literal('array')) : maybe();
});

function parseJson(run: Run, text: Value): Value {
  if (text.kind === 'unknown' && text.json) return text.json;
  mayThrow(run, true, false);
  const { exchange } = run;
  // Text that was gathered from the request's stream is its body.
  if (exchange.readsStream && run.leaves(text).some((leaf) => leaf.kind === 'unknown' && !leaf.external)) {
    exchange.parsesJson();
    return exchange.parts.body.value;
  }
  return run.map(text, (leaf) => {
    if (leaf.kind === 'input' && leaf.input.parent) return viewOf(leaf.input, 'derived');
    return { ...unknown('it is parsed from text'), parsed: true };
  });
}

export const INTRINSICS = new Map<unknown, Model>([
  ...NUMBERS,
  ...FUNCTIONS,
  ...ASYNC_FUNCTIONS,
  ...NODE,
  ...OBJECT_FUNCTIONS,
  ...[Error, TypeError, RangeError, Object, Array].map((fn): Entry => [fn, CONSTRUCTORS.get(fn)!]),
  ...Object.entries(ARRAY_METHODS).map(([name, model]): Entry => [
    methodOf(Array.prototype, name),
    (run, self, args) => run.each(self, (leaf) => model(run, leaf, args)),
  ]),
  ...[...PURE_METHODS.keys()].map((name): Entry => [
    methodOf(String.prototype, name),
    (run, self, args) => (self.kind === 'object' ? unknown() : callMethod(run, self, name, args)),
  ]),
  [Set.prototype.has, ARRAY_METHODS.includes!],
  [Set.prototype.add, ARRAY_METHODS.push!],
  [RegExp.prototype.test, (run, self, args) => regExpMethod(run, self, 'test', args)],
  [Array.from, (run, _, args) => arrayFrom(run, args)],
  [Array.of, (run, _, args) => run.array(exactly(args))],
  [Array.isArray, isArray],
  [String, onFirst(toText)],
  [Boolean, onLeaves((leaf) => truthOf(leaf))],
  [Symbol, (): Literal => literal(Symbol())],
  [encodeURIComponent, giving(STRING)],
  [decodeURIComponent, derived],
  [Error.captureStackTrace, () => UNDEFINED],
  [Error.prototype.toString, giving(STRING, true)],
  [JSON.stringify, onFirst((_, json) => ({ ...typed(STRING, true), json }))],
  [JSON.parse, onFirst(parseJson)],
]);
INTRINSICS.delete(undefined);
