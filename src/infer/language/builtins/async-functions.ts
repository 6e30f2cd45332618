// Timers, `promisify` and the functions of `Promise`.
import { promisify } from 'node:util';
import { type AnyFunction, isFunction, sourceOf } from '../../../closure/reflect';
import { type Model, native, NEVER, UNDEFINED, unknown, type Value } from '../../values/values';
import { call } from '../calls';
import { asPromise, awaitValue, newPromise, resolved, then, rejected } from '../promises';
import type { Run } from '../run';
import { itemsIn } from '../objects/sequences';
import { someFailure } from '../unread/record';

const PROMISIFIED_SOURCE = sourceOf(promisify(() => undefined));

function callLater(run: Run, callback: Value, args: Value[]): Value {
  return asPromise(run, () => call(run, callback, UNDEFINED, args));
}

const soon: Model = (run, _, [callback = UNDEFINED, ...args]) => {
  callLater(run, callback, args);
  return unknown();
};

const timeout: Model = (run, _, [callback = UNDEFINED, , ...args]) => {
  run.fork(
    () => callLater(run, callback, args),
    () => UNDEFINED,
  );
  return unknown();
};

const asFailure = (error: Value): Value =>
  error.kind === 'unknown' && !error.thrown ? someFailure(error.isLibrarys === true) : error;

/** A callback in Node's style that settles a promise. */
function settling(run: Run, resolve: Value, reject: Value): Value {
  return native((_run, _self, [error = UNDEFINED, value = UNDEFINED]) =>
    run.branch(
      error,
      () => call(run, reject, UNDEFINED, [run.map(error, asFailure)]),
      () => call(run, resolve, UNDEFINED, [value]),
    ),
  );
}

/** The function that a live result of `promisify` wraps. Node 20 to 26 hold it in the variable `original`. */
export function originalOf(run: Run, fn: AnyFunction): AnyFunction | undefined {
  if (sourceOf(fn) !== PROMISIFIED_SOURCE) return undefined;
  const original = run.analysis.closures.lookup(fn, 'original')?.value;
  return isFunction(original) ? original : undefined;
}

export function promisified(fn: Value): Value {
  return native((run, self, args) => {
    const executor = native((_run, _self, [resolve, reject]) =>
      call(run, fn, self, [...args, settling(run, resolve!, reject!)]),
    );
    return newPromise(run, executor);
  });
}

function awaitAll(run: Run, list: Value): Value {
  const items = itemsIn(run, list);
  const awaitItem = (item: Value): Value => {
    if (items.exact) return awaitValue(run, item);
    return run.fork(
      () => awaitValue(run, item),
      () => NEVER,
    );
  };
  return run.array({ ...items, list: items.list.map(awaitItem) });
}

const promiseFinally: Model = (run, self, [callback = UNDEFINED]) => {
  callLater(run, callback, []);
  return self;
};

export const ASYNC_FUNCTIONS: [unknown, Model][] = [
  [setImmediate, soon],
  [process.nextTick, soon],
  [queueMicrotask, soon],
  [setTimeout, timeout],
  [promisify, (_run, _, [fn = UNDEFINED]) => promisified(fn)],
  [Promise.resolve, (run, _, [value = UNDEFINED]) => resolved(run, value)],
  [Promise.reject, (run, _, [error = UNDEFINED]) => rejected(run, error)],
  [Promise.all, (run, _, [list = UNDEFINED]) => asPromise(run, () => awaitAll(run, list))],
  [Promise.prototype.then, (run, self, [onValue, onError]) => then(run, self, onValue, onError)],
  [Promise.prototype.catch, (run, self, [onError]) => then(run, self, UNDEFINED, onError)],
  [Promise.prototype.finally, promiseFinally],
];
