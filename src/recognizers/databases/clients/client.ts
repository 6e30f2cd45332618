// What the models of all SQL clients are made of.
import type { Call, CallModel, Inspection, Term } from '../../../contracts/recognizer';
import type { Native, Value } from '../../../infer/values/values';
import { own } from '../../../schema/schema';
import { term, valueOf } from '../../terms';
import { pending } from '../records';
import type { Driver } from './driver';
import type { Deliver, Queries, Result } from './queries';

export interface Context {
  queries: Queries;
  inspection: Inspection;
  /** For a library that is built on another. */
  clientOf(value: unknown): Client | undefined;
}

export type Methods = Record<string, CallModel>;

export interface Client {
  /** Only a tag for SQL has none. */
  driver?: Driver;
  methods: Methods;
  /** What calling the client itself does. */
  call?: CallModel;
  /** What the driver resolves to, for the libraries that pass that on. */
  result?: (call: Call) => Deliver;
}

export interface Library {
  /** A live pool, connection, database or statement. */
  client(value: object, context: Context): Client | undefined;
  /** One of its free functions or classes. */
  function?(fn: object, source: string, context: Context): CallModel | undefined;
}

/** An object of the library that the request has made or checked out. */
export function standIn(call: Call, methods: Methods): Term {
  const members = (name: string): Term => {
    const method = own(methods, name);
    return method && call.fn(method);
  };
  return call.any(undefined, { truthy: true, members });
}

/** A function that has methods and properties too. `otherwise` gives any other member. */
export function callable(
  call: Call,
  model: CallModel,
  methods: Methods,
  properties: Record<string, () => Term> = {},
  otherwise?: () => Term,
): Term {
  const host = (name: string): Value | undefined => {
    const method = own(methods, name);
    const member = method
      ? call.fn(method)
      : (own(properties, name) ?? (name in Function.prototype ? undefined : otherwise))?.();
    return member === undefined ? undefined : valueOf(member);
  };
  return term({ ...(valueOf(call.fn(model)) as Native), host });
}

/** The arguments before a last one that is a callback, and that callback. */
export function splitCallback(call: Call): { args: Term[]; callback: Term } {
  const hasCallback = call.args.length > 0 && call.isFunction(call.args.at(-1));
  return hasCallback
    ? { args: call.args.slice(0, -1), callback: call.args.at(-1) }
    : { args: call.args, callback: undefined };
}

/** The call has taken place when it returns, and may have thrown. */
export const atOnce = (call: Call, result: () => Term): Term => call.await(pending(call, result));

/**
 * For a callback in Node's style. It runs later, so that what it throws reaches nobody. `settle` gets the error and
 * the result of both outcomes at once, so that a callback which ignores the error goes on only with the result.
 */
export function callBack(call: Call, result: () => Term, settle: (error: Term, value: Term) => Term): void {
  call.promise(() => {
    const outcome = call.catch(
      () => atOnce(call, result),
      (value) => call.object({ error: null, value }),
      (error) => call.object({ error, value: undefined }),
    );
    return settle(call.get(outcome, 'error'), call.get(outcome, 'value'));
  });
}

/** For a method that takes a callback, and gives a promise without one. */
export function promiseOrCallback(call: Call, result: () => Term, ...more: Term[]): Term {
  const { callback } = splitCallback(call);
  if (callback === undefined) return pending(call, result);
  callBack(call, result, (error, value) => call.invoke(callback, error, value, ...more));
  return call.any();
}

/** For a method such as `commit`, whose result is of no interest. */
export const finishes: CallModel = (call) => promiseOrCallback(call, () => undefined);

export const returnsNothing: CallModel = () => undefined;

/** Runs the app's work inside a transaction, with this client. What the work throws comes out of it. */
export function transaction(call: Call, work: Term, client: Term): Term {
  return call.promise(() => {
    atOnce(call, () => undefined);
    return call.await(call.invoke(work, client));
  });
}

/** For a client that gives either rows or a summary of what changed. */
export function rowsOr(call: Call, { rows, givesRows }: Result, summary: () => Term): Term {
  if (givesRows === undefined) return call.any(undefined, { truthy: true });
  return givesRows ? rows : summary();
}
