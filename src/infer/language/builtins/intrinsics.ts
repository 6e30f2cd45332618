// Models of the language's and Node's own functions, found by identity, so that an alias of one works too.
import assert from 'node:assert';
import { randomUUID, timingSafeEqual } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { extname, join, resolve as resolvePath } from 'node:path';
import { pipeline, promises as streamPromises, Readable } from 'node:stream';
import { parse as parseUrl } from 'node:url';
import { promisify } from 'node:util';
import { isList } from '../../../closure/reflect';
import { BINARY, INTEGER, NUMBER, type Schema, STRING } from '../../../schema/schema';
import { call, callMethod } from '../calls';
import { equals, maybe, not, numberTest, typeTest } from '../comparisons';
import { makeError } from '../objects';
import { toNumber, toText } from '../operators';
import { asPromise, awaitValue, newPromise, resolved, then } from '../promises';
import type { Run } from '../run';
import { itemsIn } from '../sequences';
import { credentialIn } from '../inputs/taint';
import { truthOf } from '../../values/truth';
import { opaqueCall } from '../unread';
import {
  exactly,
  FALSE,
  type Literal,
  literal,
  type Model,
  native,
  NEVER,
  promised,
  stringIn,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../../values/values';
import { ARRAY_METHODS, arrayFrom } from './arrays';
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
const derived = onFirst((run, value) =>
  run.map(value, (leaf) =>
    leaf.kind === 'input'
      ? viewOf(leaf.input, 'derived')
      : leaf.kind === 'literal'
        ? leaf
        : { ...typed(STRING), implies: credentialIn(run, [leaf]) },
  ),
);
const methodOf = (prototype: object, name: string): unknown => (prototype as Record<string, unknown>)[name];

/** `passes` decides a literal; an input passes if it is a number of that type. */
function numericTest(type: 'integer' | 'number', passes: (value: unknown) => boolean): Model {
  return onFirst((run, value) =>
    run.map(value, (leaf) =>
      leaf.kind === 'input'
        ? numberTest(leaf, type)
        : leaf.kind === 'literal' && typeof leaf.value !== 'symbol' && typeof leaf.value !== 'bigint'
          ? literal(passes(leaf.value))
          : maybe(),
    ),
  );
}

const negated =
  (model: Model): Model =>
  (run, self, args) =>
    not(run, model(run, self, args));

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
  ...[Math.min, Math.max].map((fn): Entry => [
    fn,
    (run, _, args) => {
      const operands = args.flatMap((arg) => run.leaves(toNumber(run, arg)));
      const isWhole = (leaf: Value): boolean =>
        leaf.kind === 'literal'
          ? Number.isInteger(leaf.value)
          : leaf.kind === 'input'
            ? leaf.input.hint === INTEGER
            : leaf.kind === 'unknown' && leaf.schema === INTEGER;
      return typed(operands.every(isWhole) ? INTEGER : NUMBER);
    },
  ]),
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
  ...[setImmediate, process.nextTick, queueMicrotask].map((fn): Entry => [
    fn,
    (run, _, [callback = UNDEFINED, ...args]) => (
      asPromise(run, () => call(run, callback, UNDEFINED, args)),
      unknown()
    ),
  ]),
  [
    setTimeout,
    (run, _, [callback = UNDEFINED, , ...args]) => (
      run.fork(
        () => asPromise(run, () => call(run, callback, UNDEFINED, args)),
        () => UNDEFINED,
      ),
      unknown()
    ),
  ],
  [
    promisify,
    (_run, _, [fn = UNDEFINED]) =>
      native((run, self, args) =>
        newPromise(
          run,
          native((_r, _s, [resolve, reject]) => {
            const callback = native((_r2, _s2, [error = UNDEFINED, value = UNDEFINED]) =>
              run.branch(
                error,
                () => call(run, reject!, UNDEFINED, [error]),
                () => call(run, resolve!, UNDEFINED, [value]),
              ),
            );
            return call(run, fn, self, [...args, callback]);
          }),
        ),
      ),
  ],
];

const PROMISES: Entry[] = [
  [Promise.resolve, onFirst(resolved)],
  [Promise.reject, onFirst((_, error) => promised('rejected', error))],
  [
    Promise.all,
    onFirst((run, list) =>
      asPromise(run, () => {
        const items = itemsIn(run, list);
        return run.array({
          ...items,
          list: items.list.map((item) =>
            items.exact
              ? awaitValue(run, item)
              : run.fork(
                  () => awaitValue(run, item),
                  () => NEVER,
                ),
          ),
        });
      }),
    ),
  ],
  [Promise.prototype.then, (run, self, [onValue, onError]) => then(run, self, onValue, onError)],
  [Promise.prototype.catch, (run, self, [onError]) => then(run, self, UNDEFINED, onError)],
  [
    Promise.prototype.finally,
    (run, self, [callback = UNDEFINED]) => (asPromise(run, () => call(run, callback, UNDEFINED, [])), self),
  ],
];

const piped: Model = (run, _, args) => {
  if (args.some((arg) => arg.kind === 'object' && arg.role === 'request')) run.exchange.readsStream = true;
  if (args.some((arg) => arg.kind === 'object' && arg.role === 'reply')) run.exchange.stream();
  return opaqueCall(
    run,
    unknown(),
    args.filter((arg) => arg.kind !== 'object' || !arg.role),
  );
};

const NODE: Entry[] = [
  ...[assert, assert.strict].map((fn): Entry => [
    fn,
    (run, _, [test = UNDEFINED, message]) =>
      run.branch(
        test,
        () => UNDEFINED,
        () =>
          run.raise(message?.kind === 'object' ? message : makeError(run, message, assert.AssertionError.prototype)),
      ),
  ]),
  [randomUUID, giving({ type: 'string', format: 'uuid' }, true)],
  [timingSafeEqual, (run, _, args) => ({ ...maybe(), implies: credentialIn(run, args) })],
  [createReadStream, giving(BINARY, true)],
  [Readable.from, giving(BINARY, true)],
  [pipeline, piped],
  [streamPromises.pipeline, piped],
  [extname, derived],
  ...[join, resolvePath].map((fn): Entry => [
    fn,
    (_run, _, args) => ({
      ...typed(STRING, true),
      suffix: args.map((arg) => (arg.kind === 'unknown' ? arg.suffix : stringIn(arg))).at(-1),
    }),
  ]),
  [parseUrl, onFirst(parsedUrl)],
  ...[Buffer.alloc, Buffer.concat].map((fn): Entry => [fn, giving(BINARY, true)]),
  [Buffer.byteLength, giving(INTEGER)],
  [
    Buffer.isBuffer,
    onFirst((run, value) =>
      run.map(value, (leaf) =>
        leaf.kind === 'unknown'
          ? leaf.schema
            ? literal(leaf.schema === BINARY)
            : maybe()
          : leaf.kind === 'input' && !leaf.input.parent
            ? maybe()
            : FALSE,
      ),
    ),
  ],
  [Buffer.from, CONSTRUCTORS.get(Buffer)!],
];

export const INTRINSICS = new Map<unknown, Model>([
  ...NUMBERS,
  ...FUNCTIONS,
  ...PROMISES,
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
  [
    Array.isArray,
    onFirst((run, value) =>
      run.map(value, (leaf) => {
        if (leaf.kind === 'input') return typeTest(leaf, 'array');
        if (leaf.kind === 'unknown')
          return leaf.schema?.type ? equals(run, literal(String(leaf.schema.type)), literal('array')) : maybe();
        return literal(leaf.kind === 'object' ? leaf.items !== undefined : leaf.kind === 'live' && isList(leaf.value));
      }),
    ),
  ],
  [String, onFirst(toText)],
  [Boolean, onFirst((run, value) => run.map(value, (leaf) => truthOf(leaf)))],
  [Symbol, (): Literal => literal(Symbol())],
  [encodeURIComponent, giving(STRING)],
  [decodeURIComponent, derived],
  [Error.captureStackTrace, () => UNDEFINED],
  [Error.prototype.toString, giving(STRING, true)],
  [JSON.stringify, onFirst((_, json) => ({ ...typed(STRING, true), json }))],
  [
    JSON.parse,
    onFirst((run, text) => {
      if (text.kind === 'unknown' && text.json) return text.json;
      run.hazards++;
      const { exchange } = run;
      // Text that was gathered from the request's stream is its body.
      if (exchange.readsStream && run.leaves(text).some((leaf) => leaf.kind === 'unknown' && !leaf.external))
        return (exchange.parsesJson(), exchange.parts.body.value);
      return run.map(text, (leaf) =>
        leaf.kind === 'input' && leaf.input.parent
          ? viewOf(leaf.input, 'derived')
          : { ...unknown('it is parsed from text'), parsed: true },
      );
    }),
  ],
]);
INTRINSICS.delete(undefined);
