// A middleware that picks one of several routers is one step of a chain, and the router's layers are later steps.
// A gate stands between them. It lets only those requests in that the middleware handed to this router.
import type { AnyFunction } from '../closure/reflect';
import { memo } from '../memo';

export interface Gate {
  mark: string;
  /** Whether the other requests find a route of the same path elsewhere, which then tells their answers. */
  hasTwin: boolean;
}

const marks = new WeakMap<object, string>();
const gates = new WeakMap<object, Gate>();
let count = 0;

/** Gives a picked router the name under which the interpreter's request remembers being handed to it. */
export function markRouter(router: object): string {
  return memo(marks, router, () => `handed to router ${++count}`);
}

export const markOf = (router: object): string | undefined => marks.get(router);
export const gateOf = (fn: object): Gate | undefined => gates.get(fn);

/** A function to stand in the chain. It is never read: the infrastructure recognizer says what it does. */
export function gateFunction(gate: Gate): AnyFunction {
  const fn = (): void => undefined;
  gates.set(fn, gate);
  return fn;
}
