// Asynchrony is read as if it were sequential: a promise is already settled, on each path in its own way.
import { isCallable, native, NEVER, promised, UNDEFINED, type Unknown, unknown, type Value } from '../values/values';
import { call } from './calls';
import { withLiveResults } from './live/promises';
import { joinAlike } from './reuse/alike-errors';
import type { Exit, Run } from './run';
import { mayThrow, someFailure } from './unread/record';

const PENDING = promised('pending', UNDEFINED);

/** A recognizer's model stands for a library. */
const comesFromLibrary = (value: Unknown): boolean => value.isLibrarys === true || value.awaited !== undefined;

function mayBePromise(value: Unknown): boolean {
  return Boolean(value.external || value.awaited);
}

function isAwaitable(value: Value): boolean {
  return value.kind === 'promise' || (value.kind === 'unknown' && mayBePromise(value));
}

function fulfilment(value: Unknown): Value {
  if (value.awaited) return value.awaited();
  value.external = false;
  return value;
}

/** `Promise.resolve(value)` */
export function resolved(run: Run, value: Value): Value {
  return run.map(value, (leaf) => (isAwaitable(leaf) ? leaf : promised('fulfilled', leaf)));
}

/** Runs `body` and gives the promise of its result. */
export function asPromise(run: Run, body: () => Value): Value {
  const entry = run.state.fork();
  const outer = run.promise;
  const promise: Run['promise'] = {};
  run.promise = promise;
  const { value, thrown } = run.attempt(body);
  run.promise = outer;
  const { hazard } = promise;
  if (hazard) thrown.push({ state: hazard.state, value: someFailure(hazard.isLibrarys) });
  const completed = run.leave(resolved(run, value));
  const rejections = joinAlike(run, thrown).map(({ state, value: error }) => ({
    state,
    value: promised('rejected', error),
  }));
  const result = run.merge([completed, ...rejections]);
  if (!run.state.dead) return result;
  run.state = entry;
  return PENDING;
}

export function awaitValue(run: Run, given: Value): Value {
  const value = withLiveResults(run, given);
  if (!run.leaves(value).some(isAwaitable)) return value;
  return run.each(value, (leaf) => {
    if (leaf.kind === 'promise') {
      if (leaf.status === 'fulfilled') return leaf.value;
      return leaf.status === 'rejected' ? run.raise(leaf.value) : run.abandon();
    }
    if (leaf.kind !== 'unknown' || !mayBePromise(leaf)) return leaf;
    mayThrow(run, comesFromLibrary(leaf), true);
    return fulfilment(leaf);
  });
}

/** Follows a promise, or a value that may be one, to its two ends. Each is taken once, however many ways lead to it. */
export function whenSettled(
  run: Run,
  value: Value,
  onValue: (value: Value) => Value,
  onError: (error: Value) => Value,
): Value {
  const fulfilled: Exit[] = [];
  const rejected: Exit[] = [];
  const end = (exits: Exit[], result: Value): Value => {
    exits.push(run.leave(result));
    return NEVER;
  };
  const unsettled = run.each(withLiveResults(run, value), (leaf) => {
    if (leaf.kind === 'promise') {
      if (leaf.status === 'pending') return leaf;
      return end(leaf.status === 'fulfilled' ? fulfilled : rejected, leaf.value);
    }
    if (leaf.kind !== 'unknown' || !mayBePromise(leaf)) return end(fulfilled, leaf);
    const failure = someFailure(comesFromLibrary(leaf));
    const succeed = (): Value => {
      // A model may throw its library's own errors.
      const { value: result, thrown } = run.attempt(() => fulfilment(leaf));
      rejected.push(...thrown);
      return end(fulfilled, result);
    };
    const fail = (): Value => end(rejected, failure);
    return run.fork(() => (leaf.implies ? run.branch(leaf.implies, succeed, fail) : succeed()), fail);
  });
  const pending = run.leave(unsettled);
  const take = (exits: Exit[], handle: (result: Value) => Value): Exit => {
    const result = run.merge(exits);
    return run.follow(run.state, () => handle(result));
  };
  return run.merge([take(fulfilled, onValue), take(joinAlike(run, rejected), onError), pending]);
}

export function then(run: Run, promise: Value, onFulfilled: Value = UNDEFINED, onRejected: Value = UNDEFINED): Value {
  run.queue?.handlers.add(onFulfilled).add(onRejected);
  const handle =
    (handler: Value, status: 'fulfilled' | 'rejected') =>
    (value: Value): Value =>
      isCallable(handler) || handler.kind === 'unknown'
        ? asPromise(run, () => call(run, handler, UNDEFINED, [value]))
        : promised(status, value);
  // Anything with a `then` is a promise, whether or not it is known to come from unread code.
  const thenable = run.map(promise, (leaf) =>
    leaf.kind === 'unknown' && !mayBePromise(leaf) ? { ...leaf, external: true } : leaf,
  );
  return whenSettled(run, thenable, handle(onFulfilled, 'fulfilled'), handle(onRejected, 'rejected'));
}

/** `then` or `catch` of a union of promises, whose handlers are read once for all. Undefined for any other call. */
export function continuePromise(run: Run, value: Value, name: string, [first, second]: Value[]): Value | undefined {
  if (name !== 'then' && name !== 'catch') return undefined;
  const isPlainPromise = (leaf: Value): boolean =>
    leaf.kind === 'promise' || (leaf.kind === 'unknown' && !leaf.host && !leaf.props?.has(name));
  if (run.state.dead || !run.leaves(value).every(isPlainPromise)) return undefined;
  return name === 'then' ? then(run, value, first, second) : then(run, value, UNDEFINED, first);
}

/** The promise that the code rejects here. */
export function rejected(run: Run, error: Value): Value {
  run.places.noteThrow(error);
  return promised('rejected', error);
}

/** `new Promise(executor)` */
export function newPromise(run: Run, executor: Value): Value {
  const outcome = run.cell(PENDING);
  const settle = (make: (value: Value) => Value): Value =>
    native((_run, _self, [value = UNDEFINED]) => {
      const after = run.map(run.read(outcome), (before) => (before === PENDING ? make(value) : before));
      run.state.write(outcome, after);
      return UNDEFINED;
    });
  const resolve = settle((value) => resolved(run, value));
  const reject = settle((error) => rejected(run, error));
  const { thrown } = run.attempt(() => call(run, executor, UNDEFINED, [resolve, reject]));
  const completed = run.leave();
  const rejections = thrown.map(({ state, value }) => run.follow(state, () => call(run, reject, UNDEFINED, [value])));
  run.merge([completed, ...rejections]);
  const result = run.read(outcome);
  return result === PENDING ? { ...unknown('its promise is settled elsewhere'), external: true } : result;
}
