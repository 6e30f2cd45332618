// Names in the interpreted code: its own variables, the live ones that it closes over, and the globals.
import { types } from 'node:util';
import { type AnyFunction, isList, itemsOf, ownDescriptor } from '../../closure/reflect';
import { isCredentialName } from '../../secrets/credential-names';
import { lift, likeValue } from './live/lift';
import { ownerOf } from './live/owner';
import type { Run } from './run';
import type { Frame, Scope } from './scope';
import { Cell } from '../values/state';
import { exactly, literal, live, UNDEFINED, unknown, type Value } from '../values/values';

/** Taken as the globals without a look at the closure, which would copy every enclosing scope. */
const GLOBALS = new Map<string, Value>([
  ...Object.entries({
    Object,
    Array,
    String,
    Number,
    Boolean,
    Symbol,
    BigInt,
    Date,
    Math,
    JSON,
    Promise,
    RegExp,
    Map,
    Set,
    Reflect,
    Function,
    Error,
    TypeError,
    RangeError,
    SyntaxError,
    URL,
    URLSearchParams,
    Buffer,
    console,
    process,
    parseInt,
    parseFloat,
    isNaN,
    isFinite,
    encodeURIComponent,
    decodeURIComponent,
    structuredClone,
    setTimeout,
    setImmediate,
    queueMicrotask,
  }).map(([name, value]): [string, Value] => [name, live(value, name)]),
  ['undefined', UNDEFINED],
  ['NaN', literal(NaN)],
  ['Infinity', literal(Infinity)],
]);

export function cellOf(run: Run, scope: Scope, name: string): Cell {
  let at = scope;
  for (;;) {
    const cell = at.cells.get(name);
    if (cell) return cell;
    if (!at.parent) break;
    at = at.parent;
  }
  const cell = new Cell(GLOBALS.get(name) ?? freeVariable(run, at, name));
  at.cells.set(name, cell);
  return cell;
}

export function readVariable(run: Run, scope: Scope, name: string): Value {
  return name === 'arguments' ? run.array(exactly(ownFrame(run).args)) : run.read(cellOf(run, scope, name));
}

function freeVariable(run: Run, { code, declared }: Scope, name: string): Value {
  const found = declared ? declared(name) : liveVariable(run, code.fn, name);
  if (found) return found;
  const global = ownDescriptor(globalThis, name);
  return global && 'value' in global
    ? valueOfVariable(run, code.fn, name, global.value)
    : unknown(`\`${name}\` cannot be read`);
}

/** Undefined if the function closes over no variable of this name. */
export function liveVariable(run: Run, fn: AnyFunction, name: string): Value | undefined {
  const found = run.analysis.closures.lookup(fn, name);
  return found && 'value' in found ? valueOfVariable(run, fn, name, found.value) : undefined;
}

function valueOfVariable(run: Run, fn: AnyFunction, name: string, value: unknown): Value {
  const { bindings } = run.analysis;
  if (typeof value === 'function') return lift(value, name);
  // A secret that the environment does not hold today is still compared with tomorrow.
  if (value === undefined && /^[A-Z_\d]+$|[sS]ecret$|[aA]piKey$|^expected/.test(name) && isCredentialName(name))
    return { kind: 'unknown', truthy: true };
  const lifted = lift(value, name);
  if (lifted.kind === 'literal')
    return bindings.isReassigned(fn, name) ? likeValue(value, `\`${name}\` changes while the server runs`) : lifted;
  if (lifted.kind !== 'live') return lifted;
  if (isList(value) || types.isSet(value)) {
    const items = itemsOf(value, 2);
    if (items.length > 0 && items.every((item) => typeof item === 'function')) return lifted;
    const mayChange = items.length === 0 || run.analysis.mentions(run.route, 'fills', name);
    const binding = mayChange ? bindings.describe(fn, name) : undefined;
    if (bindings.isReassigned(fn, name) || binding?.filled) lifted.store = true;
    else if (binding && (items.length > 0 ? typeof items[0] !== 'object' : binding.parameter)) lifted.store = false;
  }
  return lifted;
}

/** The frame that `this`, `arguments` and `super` belong to. */
export function ownFrame(run: Run): Frame {
  let frame = run.stack.at(-1)!;
  while (frame.lexical) frame = frame.lexical;
  return frame;
}

export function thisValue(run: Run): Value {
  const frame = ownFrame(run);
  frame.self ??= ownerOf(run, frame.code);
  return frame.self;
}
