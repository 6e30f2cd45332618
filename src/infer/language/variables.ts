// Names in the interpreted code: its own variables, the live ones that it closes over, and the globals.
import { types } from 'node:util';
import { type AnyFunction, isList, itemsOf, ownDescriptor } from '../../closure/reflect';
import { isCredentialName } from '../../secrets/credential-names';
import { isConstant } from '../source/constants';
import { namesAssignedIn } from '../source/syntax';
import { Cell } from '../values/state';
import { exactly, literal, type Live, live, UNDEFINED, unknown, type Value } from '../values/values';
import { rootScope } from './functions';
import { lift, likeValue } from './live/lift';
import { ownerOf } from './live/owner';
import type { Run } from './run';
import type { Code, Frame, Scope } from './scope';
import type { Probe } from './summaries/trace';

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

/** How a variable that holds a secret is spelt, as opposed to one that holds what a client sent. */
const SECRET_SPELLING = /^[A-Z_\d]+$|[sS]ecret$|[aA]piKey$|^expected/;

export function cellOf(run: Run, scope: Scope, name: string): Cell {
  for (let at = scope; ; at = at.parent) {
    if (!at.parent) return freeCell(run, at, name);
    const cell = at.own(name);
    if (cell) return cell;
  }
}

function freeCell(run: Run, root: Scope, name: string): Cell {
  let cell = root.own(name);
  if (!cell) root.declare(name, (cell = new Cell(GLOBALS.get(name) ?? freeVariable(run, root, name))));
  if (run.trace) noteVariable(run, root.code, name, cell);
  return cell;
}

/** A constant is the same in every run. Of any other variable each run has a value of its own. */
function noteVariable({ trace, analysis }: Run, code: Code, name: string, { value }: Cell): void {
  if (isConstant(value) && !namesAssignedIn(code.node).has(name)) return;
  const probe: Probe = (picture, run) => picture.cell(freeCell(run, rootScope(run, code), name));
  trace?.probes.set(`${analysis.numberOf(code.fn)} ${name}`, probe);
}

export function readVariable(run: Run, scope: Scope, name: string): Value {
  return name === 'arguments' ? run.array(exactly(ownFrame(run).args)) : run.read(cellOf(run, scope, name));
}

function freeVariable(run: Run, { code, declared }: Scope, name: string): Value {
  const found = declared ? declared(name) : liveVariable(run, code.fn, name);
  if (found) return found;
  const global = ownDescriptor(globalThis, name);
  if (global && 'value' in global) return valueOfVariable(run, code.fn, name, global.value);
  return unknown(`\`${name}\` cannot be read`);
}

/** Undefined if the function closes over no variable of this name. */
export function liveVariable(run: Run, fn: AnyFunction, name: string): Value | undefined {
  const { variables } = run.project;
  const constant = variables.get(fn, name);
  if (constant) return constant;
  const found = run.analysis.closures.lookup(fn, name);
  if (!found || !('value' in found)) return undefined;
  return variables.keep(fn, name, valueOfVariable(run, fn, name, found.value));
}

function mayChange({ analysis, project }: Run, fn: AnyFunction, name: string, value: unknown): boolean {
  const { bindings } = analysis;
  if (bindings.isReassigned(fn, name)) return true;
  if (value === undefined && bindings.isAssignedAfter(fn, name)) return true;
  const exported = bindings.importedAs(fn, name);
  return exported !== undefined && project.mentions('exportsVariable', exported);
}

function valueOfVariable(run: Run, fn: AnyFunction, name: string, value: unknown): Value {
  if (typeof value === 'function') return lift(value, name);
  // A secret that the environment does not hold today is still compared with tomorrow.
  const isUnsetSecret = value === undefined && SECRET_SPELLING.test(name) && isCredentialName(name);
  if (isUnsetSecret) return { kind: 'unknown', truthy: true };
  const lifted = lift(value, name);
  if (lifted.kind === 'literal' && mayChange(run, fn, name, value)) {
    return likeValue(value, `\`${name}\` changes while the server runs`);
  }
  if (lifted.kind === 'live' && (isList(value) || types.isSet(value))) {
    markStore(run, fn, name, lifted, itemsOf(value, 2));
  }
  return lifted;
}

/** Notes whether requests change a collection, where its variable and its first items tell. */
function markStore(run: Run, fn: AnyFunction, name: string, collection: Live, items: unknown[]): void {
  const { bindings } = run.analysis;
  const isEmpty = items.length === 0;
  if (!isEmpty && items.every((item) => typeof item === 'function')) return;
  const mayChange = isEmpty || run.project.mentions('fills', name);
  const binding = mayChange ? bindings.describe(fn, name) : undefined;
  if (bindings.isReassigned(fn, name) || binding?.filled) {
    collection.store = true;
  } else if (binding) {
    const isFixed = isEmpty ? binding.parameter : typeof items[0] !== 'object';
    if (isFixed) collection.store = false;
  }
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
