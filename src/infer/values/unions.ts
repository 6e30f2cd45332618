// Building unions and taking them apart, with no change to any state.
import { Choice, Knowledge } from './knowledge';
import { LIMITS } from './limits';
import { FALSE, type Items, NEVER, same, someOf, TRUE, type Union, unknown, type Value } from './values';

export interface Case {
  value: Value;
  known: Knowledge;
}

const BOOLEANS = [TRUE, FALSE];
const MAX_POSSIBLE_ELEMENTS = 40;
const TOO_MANY = 'it has too many possible values';

export function union(choice: Choice, options: Value[]): Value {
  const first = options[0]!;
  let size = 0;
  let isUniform = true;
  for (const option of options) {
    size += sizeOf(option);
    isUniform &&= same(option, first);
  }
  if (isUniform) return first;
  const value: Value = { kind: 'union', choice, options, size };
  return size > LIMITS.unionSize ? flatten(value) : value;
}

export function sizeOf(value: Value): number {
  return value.kind === 'union' ? value.size : 1;
}

function flatten(value: Value): Value {
  const found = cases(value, Knowledge.NONE);
  if (found.length > LIMITS.unionOptions) {
    if (found[0]!.value.kind !== 'items') return unknown(TOO_MANY);
    return emptyOrNot(found);
  }
  if (found.length <= 1) return found[0]?.value ?? NEVER;
  return {
    kind: 'union',
    choice: new Choice(found.map(({ known }) => known)),
    options: found.map((each) => each.value),
    size: found.length,
  };
}

/** Of a list with many forms, such as complaints that are collected, it is still worth knowing when it is empty. */
function emptyOrNot(found: Case[]): Value {
  const isEmpty = ({ value }: Case): boolean => (value as Items).exact && (value as Items).list.length === 0;
  const empty = found.filter(isEmpty);
  const others = found.filter((each) => !isEmpty(each));
  const lists = others.map(({ value }) => value as Items);
  const rest = pooled(
    lists.flatMap(({ list }) => list),
    lists.every(({ nonEmpty }) => nonEmpty),
  );
  if (empty.length === 0 || others.length === 0) return empty[0]?.value ?? rest;
  const knownIn = (group: Case[]): Knowledge => group.map(({ known }) => known).reduce((a, b) => a.or(b));
  return {
    kind: 'union',
    choice: new Choice([knownIn(empty), knownIn(others)]),
    options: [empty[0]!.value, rest],
    size: 2,
  };
}

/** Any of the values, with nothing known about which. */
export function anyOf(values: Value[]): Value {
  const distinct = values.filter((value, index) => values.findIndex((other) => same(other, value)) === index);
  if (distinct.length > LIMITS.unionOptions) return unknown(TOO_MANY);
  return distinct.length === 0 ? NEVER : union(new Choice(distinct.map(() => Knowledge.NONE)), distinct);
}

/** A list that may hold any of the values. */
export function pooled(values: Value[], nonEmpty: boolean): Items {
  const distinct: Value[] = [];
  for (const value of values) {
    if (distinct.length > MAX_POSSIBLE_ELEMENTS) return someOf([...distinct, unknown()], nonEmpty);
    if (value.kind !== 'never' && !includesSame(distinct, value)) distinct.push(value);
  }
  return someOf(distinct, nonEmpty);
}

/** A boolean that teaches one thing where it is true and another where it is false. */
export function verdict(whenTrue: Knowledge, whenFalse: Knowledge): Value {
  return { kind: 'union', choice: new Choice([whenTrue, whenFalse]), options: BOOLEANS, size: 2 };
}

export function isVerdict({ options }: Union): boolean {
  return options === BOOLEANS;
}

/** What is known if the union is its option at `index`; undefined if it cannot be. */
export function choosing({ choice }: Union, index: number, known: Knowledge): Knowledge | undefined {
  const decided = known.decide(choice, 1 << index);
  // A path that has taken this option before knows what it knew.
  return decided === known ? known : decided?.and(choice.option(index));
}

/** Each distinct value that it can be, with what is known then. */
export function cases(value: Value, known: Knowledge, found: Case[] = []): Case[] {
  if (value.kind === 'union') {
    for (let index = 0; index < value.options.length; index++) {
      const option = value.options[index]!;
      const within = option === NEVER ? undefined : choosing(value, index, known);
      if (within) cases(option, within, found);
    }
  } else if (value !== NEVER) {
    const twin = found.find((each) => same(each.value, value));
    if (twin) twin.known = twin.known.or(known);
    else found.push({ value, known });
  }
  return found;
}

/** The values that it can be. Cheaper than `cases`, and may keep one that an input's state rules out. */
export function leaves(value: Value, known: Knowledge): Value[] {
  if (value.kind === 'union') return addLeaves(value, known, []);
  return value === NEVER ? [] : [value];
}

function addLeaves({ choice, options }: Union, known: Knowledge, found: Value[]): Value[] {
  const open = known.mask(choice) ?? -1;
  for (let index = 0; index < options.length; index++) {
    const option = options[index]!;
    if (!(open & (1 << index)) || option === NEVER) continue;
    if (option.kind === 'union') addLeaves(option, known, found);
    else if (!includesSame(found, option)) found.push(option);
  }
  return found;
}

function includesSame(values: Value[], value: Value): boolean {
  for (const other of values) if (same(other, value)) return true;
  return false;
}

/** The value without the options that are ruled out, where that leaves just one. */
export function settle(value: Value, known: Knowledge): Value {
  if (value.kind !== 'union') return value;
  const open = known.mask(value.choice);
  const hasOneOption = open !== undefined && (open & (open - 1)) === 0;
  return hasOneOption ? settle(value.options[31 - Math.clz32(open)]!, known) : value;
}

/** Applies a function that has no effect on the path to each option, and keeps what each knew. */
export function mapLeaves(value: Value, known: Knowledge, change: (leaf: Value) => Value): Value {
  const settled = settle(value, known);
  if (settled.kind !== 'union') return settled.kind === 'never' ? NEVER : change(settled);
  const open = known.mask(settled.choice) ?? -1;
  return union(
    settled.choice,
    settled.options.map((option, index) => (open & (1 << index) ? mapLeaves(option, known, change) : NEVER)),
  );
}
