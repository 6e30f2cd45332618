// The values that the interpreter computes with.
import type * as ES from 'acorn';
import type { Schema } from '../../schema/schema';
import type { Run } from '../language/run';
import type { Frame, Scope } from '../language/scope';
import type { Input } from './input';
import type { Choice } from './knowledge';
import type { Outlines } from './outlines';
import type { Cell } from './state';
import type { Key } from './trail';

export type Primitive = string | number | boolean | bigint | symbol | null | undefined;

export interface Literal {
  kind: 'literal';
  value: Primitive;
  /** The live strings that it was made from. It may be published only if the app's code spells each of them. */
  basis?: readonly string[];
  /** Good for deciding a branch, but never published. */
  secret?: boolean;
  /** It only stands in for a value that was not read, should that be empty. */
  isFallback?: boolean;
  /** It is the request's URL, so parsing it gives the query. */
  url?: boolean;
}

/** An object or function of the running program. It is only ever read. */
export interface Live {
  kind: 'live';
  value: object;
  /** The variable or property that it was reached by. */
  name?: string;
  /** What is in it is data or a credential, so none of it is published. */
  secret?: boolean;
  /** For a collection: whether requests change it, where the variable's declaration tells. */
  store?: boolean;
  /** For a RegExp: the code being read spells it. */
  written?: boolean;
}

/** Members that something outside the interpreted code provides. */
export type Host = (name: string, run: Run, holder?: Made) => Value | undefined;

/** A `record` that the code has left on the request, such as `req.user`, or a `field` of one. */
export type InRequest = 'record' | 'field';

/** An object or array made by the interpreted code. */
export interface Made {
  kind: 'object';
  epoch: number;
  props: Map<string, Cell>;
  proto?: Value;
  /** For an array, its `Items`. */
  items?: Cell;
  /** Spread objects whose keys are not known, each with the properties that were there before it. */
  spreads?: { value: Value; over: ReadonlyMap<string, Value> }[];
  inRequest?: InRequest;
  host?: Host;
  role?: 'request' | 'reply' | 'locals' | 'error';
  /** The class names of an error that a recognizer made, for `instanceof`. */
  classes?: readonly string[];
  /** Unread code was handed it, or a key that is not known was deleted from it. */
  escaped?: boolean;
  /** An error that no line of the app throws: a failure inside code that was not read. */
  incidental?: boolean;
  /** It stands for any error of that code, with any class and status. */
  foreign?: { isLibrarys: boolean; members: Made };
}

/** A function or class written inside the interpreted code. */
export interface Closure {
  kind: 'closure';
  node: ES.Function | ES.Class;
  scope: Scope;
  /** Where it was made, which gives an arrow its `this`. */
  frame: Frame;
  statics: Made;
  /** The run's count of steps then. */
  madeAt: number;
  /** Where a method's `super` looks. */
  parent?: Value;
}

export type Model = (run: Run, self: Value, args: Value[]) => Value;

/** A function whose effect is modelled, not read. */
export interface Native {
  kind: 'native';
  call: Model;
  role?: 'next';
  host?: Host;
  /** Set if it holds nothing of a run. Natives with the same one do the same. */
  identity?: object;
}

/**
 * How a value was derived from an input. `text` is trimmed or in another case, `coerced` went through `String()`,
 * `list` was split, `keys` went through `Object.keys`, and `derived` is anything that is truthy only if the input is.
 */
export type View = 'raw' | 'text' | 'coerced' | 'number' | 'date' | 'length' | 'typeof' | 'list' | 'keys' | 'derived';

export interface InputValue {
  kind: 'input';
  input: Input;
  view: View;
}

export interface Unknown extends Key {
  kind: 'unknown';
  /** Why it is not known, for the report. */
  reason?: string;
  schema?: Schema;
  /** It may be undefined whatever its schema says. */
  optional?: boolean;
  truthy?: boolean;
  /** A credential that is truthy whenever this is. */
  implies?: Value;
  /** The result of code that was not read, so awaiting it may throw. */
  external?: boolean;
  /** It was thrown by such code. */
  thrown?: boolean;
  /** It is, or is part of, what was thrown there. */
  ofFailure?: boolean;
  /** It comes from a library, so that calling it runs none of the app's own code. */
  isLibrarys?: boolean;
  /** The input that unread code made it from. */
  madeFrom?: Input;
  /** It is any of the keys of an input. */
  isInputKey?: boolean;
  /** What awaiting it gives, if not itself. */
  awaited?: () => Value;
  /** For a list, what makes its elements. */
  produce?: () => Value;
  /** How a string starts and ends. */
  prefix?: string;
  suffix?: string;
  /** What is known of a string that looks like SQL. */
  outlines?: Outlines;
  /** It came from `JSON.parse`. */
  parsed?: boolean;
  /** For the result of `JSON.stringify`, its argument. */
  json?: Value;
  /** The live Proxy that it stands for. */
  proxy?: object;
  inRequest?: InRequest;
  props?: Map<string, Cell>;
  host?: Host;
}

/** One of several values. `choice` remembers what was known on the path of each, so testing it restores that. */
export interface Union {
  kind: 'union';
  choice: Choice;
  options: Value[];
  size: number;
}

export interface Promised {
  kind: 'promise';
  status: 'fulfilled' | 'rejected' | 'pending';
  value: Value;
}

/** An array's content: its elements in order if `exact`, or else those that it may hold. */
export interface Items {
  kind: 'items';
  list: Value[];
  exact: boolean;
  nonEmpty: boolean;
  /** Its one item stands for all, and is found nowhere else. */
  isUniform?: boolean;
  /** Each item stands for many records that the code made. */
  isTable?: boolean;
  /** Makes the element inside each turn, where being in a turn tells something about the request. */
  produce?: () => Value;
}

export type Value =
  Literal | Live | Made | Closure | Native | InputValue | Unknown | Union | Promised | Items | { kind: 'never' };

export const NEVER: Value = { kind: 'never' };
export const UNDEFINED: Literal = { kind: 'literal', value: undefined };
/** What a property holds on the paths where it was never set. */
export const ABSENT: Literal = { kind: 'literal', value: undefined };
export const NULL: Literal = { kind: 'literal', value: null };
export const TRUE: Literal = { kind: 'literal', value: true };
export const FALSE: Literal = { kind: 'literal', value: false };

export function literal(value: Primitive): Literal {
  if (value === true) return TRUE;
  if (value === false) return FALSE;
  return value === undefined ? UNDEFINED : { kind: 'literal', value };
}

/** A literal computed from others, and no more publishable than they are. */
export function derivedLiteral(value: Primitive, from: Literal[]): Literal {
  if (typeof value === 'boolean' || from.every(({ basis, secret }) => !basis && !secret)) return literal(value);
  return {
    kind: 'literal',
    value,
    basis: from.flatMap(({ basis }) => basis ?? []),
    secret: from.some(({ secret }) => secret),
  };
}

export function unknown(reason?: string): Unknown {
  return { kind: 'unknown', reason };
}

export function typed(schema: Schema, truthy?: boolean): Unknown {
  return { kind: 'unknown', schema, truthy };
}

export function native(call: Model): Native {
  return { kind: 'native', call };
}

export function live(value: object, name?: string): Live {
  return { kind: 'live', value, name };
}

export function viewOf(input: Input, view: View): InputValue {
  return view === 'raw' ? input.value : { kind: 'input', input, view };
}

export function exactly(list: Value[]): Items {
  return { kind: 'items', list, exact: true, nonEmpty: list.length > 0 };
}

export function someOf(list: Value[], nonEmpty = false): Items {
  return { kind: 'items', list, exact: false, nonEmpty };
}

export function promised(status: Promised['status'], value: Value): Promised {
  return { kind: 'promise', status, value };
}

export function same(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a.kind === 'literal' && b.kind === 'literal') return sameLiteral(a, b);
  if (a.kind === 'live' && b.kind === 'live') return a.value === b.value;
  if (a.kind === 'input' && b.kind === 'input') return a.input === b.input && a.view === b.view;
  if (a.kind === 'promise' && b.kind === 'promise') return a.status === b.status && same(a.value, b.value);
  return false;
}

function sameLiteral(a: Literal, b: Literal): boolean {
  if (a === ABSENT || b === ABSENT) return false;
  return Object.is(a.value, b.value) && a.secret === b.secret && a.basis === b.basis;
}

/** Whether it is the request, the reply or their locals, which every step of a chain sees. */
export function isShared({ role }: Made): boolean {
  return role !== undefined && role !== 'error';
}

export function isCallable(value: Value): boolean {
  if (value.kind === 'live') return typeof value.value === 'function';
  return value.kind === 'closure' || value.kind === 'native';
}

export function isNullish(value: Value): boolean {
  return value.kind === 'literal' && (value.value === undefined || value.value === null);
}

export function stringIn(value: Value | undefined): string | undefined {
  return value?.kind === 'literal' && typeof value.value === 'string' ? value.value : undefined;
}

export function numberIn(value: Value | undefined): number | undefined {
  return value?.kind === 'literal' && typeof value.value === 'number' ? value.value : undefined;
}
