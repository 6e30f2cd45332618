// The one door through which a library's own code is run: its description API, its builders and its lazy parts.
// docs/security.md lists each use. Whatever goes wrong in there comes out as a plain Error, at once.
import { types } from 'node:util';
import { type AnyFunction, arityOf, isFunction, isReadable, read, textOf } from './reflect';

export function callLibrary(fn: unknown, self: unknown, ...args: unknown[]): unknown {
  if (!isFunction(fn)) throw new Error('it lacks a function that this version of the library should have');
  return contained(() => Reflect.apply(fn, self, args));
}

/** A property that the library computes on first use. */
export function readLazily(holder: unknown, key: string): unknown {
  return contained(() => (holder as Record<string, unknown>)[key]);
}

/** What decorators have noted about a class, or about a property of its prototype, through reflect-metadata. */
export function metadataOf(target: unknown, key: string, property?: string): unknown {
  const getMetadata = read(Reflect, 'getMetadata');
  if (!isFunction(getMetadata) || !isReadable(target)) return undefined;
  return callLibrary(getMetadata, Reflect, key, target, property);
}

/** Throws unless a lazy schema's function gives one schema whatever the input, so that it is not called in vain. */
export function checkThunk(thunk: unknown): asserts thunk is AnyFunction {
  if (types.isAsyncFunction(thunk)) throw new Error('its lazy function is async');
  if (!isFunction(thunk) || arityOf(thunk) > 0) throw new Error('its lazy function depends on the input');
}

function contained(body: () => unknown): unknown {
  let result: unknown;
  try {
    result = body();
  } catch (thrown) {
    defuse(thrown);
    // What was thrown may be anything, so it is no cause to keep.
    // eslint-disable-next-line preserve-caught-error
    throw new Error(textOf(thrown) ?? textOf(read(thrown, 'message')) ?? 'it threw');
  }
  if (defuse(result)) throw new Error('it gave a promise');
  return result;
}

/** A rejection that nobody handles would end the process. True if the value is a promise. */
function defuse(value: unknown): boolean {
  if (!types.isPromise(value)) return false;
  void Promise.prototype.then.call(value, undefined, () => undefined);
  return true;
}
