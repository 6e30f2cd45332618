// Whole objects: their keys, spreading them, and making errors.
import { isList } from '../../../closure/reflect';
import { STRING } from '../../../schema/schema';
import { LIMITS } from '../../values/limits';
import { assume } from '../../values/truth';
import {
  ABSENT,
  type Literal,
  literal,
  type Live,
  live,
  type Made,
  typed,
  UNDEFINED,
  type Value,
} from '../../values/values';
import { call } from '../calls';
import { isStore } from '../live/lift';
import { getMember } from './members';
import { isFieldName, setMember } from './assignments';
import type { Run } from '../run';

/** The enumerable keys that an object may have, or undefined if they are not all known. */
export function keysIn(run: Run, object: Value): Literal[] | undefined {
  if (object.kind === 'literal') return [];
  if (object.kind === 'object') {
    const hasOtherKeys = object.spreads || object.items || object.host;
    return hasOtherKeys ? undefined : ownKeys(run, object).map(literal);
  }
  if (object.kind !== 'live' || isList(object.value) || object.value === process.env) return undefined;
  if (isStore(run, object)) return undefined;
  const { keys, isWhole } = run.analysis.keysOf(run, object.value, object.name);
  if (!isWhole || keys.length > LIMITS.iterations) return undefined;
  // The keys of a live object name things in the code, but may be data, so they are never published as values.
  return keys.map((key) => ({ kind: 'literal', value: key, basis: [key], secret: true }));
}

export function ownKeys(run: Run, object: Made): string[] {
  return [...object.props].filter(([, cell]) => !cell.hidden && run.read(cell) !== ABSENT).map(([name]) => name);
}

/** `Object.assign(target, source)`, and a spread in an object literal. */
export function copyInto(run: Run, target: Value, source: Value): void {
  const assign = run
    .leaves(target)
    .map((leaf) => (leaf.kind === 'unknown' ? leaf.host?.('@@assign', run) : undefined))
    .find((found) => found);
  if (assign) {
    call(run, assign, target, [source]);
    return;
  }
  run.each(source, (leaf) => {
    const targetHasRole = target.kind === 'object' && target.role;
    if (leaf.kind === 'object' && isRecord(leaf)) copyMade(run, target, leaf);
    else if (leaf.kind === 'live' && !leaf.secret && targetHasRole) copyLive(run, target, leaf);
    else if (leaf.kind !== 'literal' && mayBeTruthy(run, leaf)) addSpread(run, target, leaf);
    return UNDEFINED;
  });
}

/** In `...(title && { title })`, the `title` that is spread is empty. */
function mayBeTruthy(run: Run, leaf: Value): boolean {
  return assume(leaf, true, run.state.known) !== undefined;
}

function isRecord({ items, role }: Made): boolean {
  return !items && role !== 'request' && role !== 'reply';
}

function copyMade(run: Run, target: Value, source: Made): void {
  for (const spread of source.spreads ?? []) copyInto(run, target, spread.value);
  for (const name of ownKeys(run, source)) setMember(run, target, name, mayBeAbsent(run, source, target, name));
}

function copyLive(run: Run, target: Value, source: Live): void {
  for (const key of keysIn(run, source) ?? []) {
    const name = key.value as string;
    if (isFieldName(run, { ...key, secret: false })) setMember(run, target, name, getMember(run, source, name));
  }
}

function addSpread(run: Run, target: Value, source: Value): void {
  if (source.kind === 'input') source.input.readAt(run.source);
  for (const object of run.leaves(target)) {
    if (object.kind !== 'object' || object.role) continue;
    object.spreads ??= [];
    const over = new Map(ownKeys(run, object).map((name) => [name, run.read(object.props.get(name)!)]));
    object.spreads.push({ value: source, over });
  }
}

function mayBeAbsent(run: Run, source: Made, target: Value, name: string): Value {
  const value = run.read(source.props.get(name)!);
  if (!run.leaves(value).includes(ABSENT)) return getMember(run, source, name);
  const before = target.kind === 'object' ? target.props.get(name) : undefined;
  return before ? run.map(value, (leaf) => (leaf === ABSENT ? run.read(before) : leaf)) : value;
}

/** What is left of `source` in `const { a, b, ...rest } = source`. */
export function without(run: Run, source: Value, names: string[]): Made {
  const rest = run.object();
  copyInto(run, rest, source);
  for (const name of names) setMember(run, rest, name, UNDEFINED);
  return rest;
}

export function defineHidden(run: Run, object: Made, name: string, value: Value): void {
  const cell = run.cell(value);
  cell.hidden = true;
  object.props.set(name, cell);
}

/** What the Error constructor does to its instance. */
export function initialiseError(run: Run, error: Made, message: Value | undefined): Made {
  error.role = 'error';
  defineHidden(run, error, 'message', message ?? literal(''));
  defineHidden(run, error, 'stack', typed(STRING, true));
  return error;
}

export function makeError(run: Run, message: Value | undefined, prototype: object = Error.prototype): Made {
  return initialiseError(run, { ...run.object(), proto: live(prototype) }, message);
}

/** A failure inside code that was not read, as a shared error handler should see it: an Error and no more. */
export function incidentalError(run: Run, prototype?: object): Made {
  // A message that no test of the app looks for.
  const message: Literal = { kind: 'literal', value: '\u2026', secret: true };
  return { ...makeError(run, message, prototype), incidental: true };
}
