// Names in the interpreted code: its own variables, the live ones that it closes over, and the globals.
import { types } from 'node:util';
import { isList, itemsOf, ownDescriptor } from '../closure/reflect';
import { isCredentialName } from './credentials';
import { lift, likeValue } from './lift';
import type { Run } from './run';
import type { Frame, Scope } from './scope';
import { Cell } from './state';
import { exactly, literal, live, UNDEFINED, unknown, type Value } from './values';

/** Taken as the globals without a look at the closure, which would copy every enclosing scope. */
const GLOBALS = new Map<string, Value>([
  ...Object.entries({
    Object, Array, String, Number, Boolean, Symbol, BigInt, Date, Math, JSON, Promise, RegExp, Map, Set, Reflect, Function, Error, TypeError, RangeError, SyntaxError,
    URL, URLSearchParams, Buffer, console, process, parseInt, parseFloat, isNaN, isFinite, encodeURIComponent, decodeURIComponent, structuredClone,
    setTimeout, setImmediate, queueMicrotask,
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

function freeVariable(run: Run, { code: { fn } }: Scope, name: string): Value {
  const { closures, bindings } = run.analysis;
  const found = closures.lookup(fn, name) ?? ownDescriptor(globalThis, name);
  if (!found || !('value' in found)) return unknown(`\`${name}\` cannot be read`);
  const { value } = found;
  if (typeof value === 'function') return lift(value, name);
  // A secret that the environment does not hold today is still compared with tomorrow.
  if (value === undefined && /^[A-Z_\d]+$|[sS]ecret$|[aA]piKey$|^expected/.test(name) && isCredentialName(name)) return { kind: 'unknown', truthy: true };
  const lifted = lift(value, name);
  if (lifted.kind === 'literal') return bindings.isReassigned(fn, name) ? likeValue(value, `\`${name}\` changes while the server runs`) : lifted;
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
  if (frame.self) return frame.self;
  const owner = run.analysis.closures.ownerOf(frame.code.fn);
  if (!owner) run.gap('unknown-this', 'An arrow function uses `this`, and its instance was not found. Use a bound method, or describe the route with doc().');
  return (frame.self = owner ? live(owner) : unknown('`this` of an arrow function was not found'));
}
