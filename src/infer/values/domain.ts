// What is known of one input on one path through the code.
import { escapeRegExp } from '../../regexp/source';
import type { Literal } from './values';

export const MISSING = 1;
export const NULLED = 2;
export const FALSY = 4;
export const TRUTHY = 8;
export const NULLISH = MISSING | NULLED;
export const PRESENT = NULLED | FALSY | TRUTHY;
export const ANY = MISSING | PRESENT;

export interface Bound {
  value: number;
  exclusive?: boolean;
}

/** What the input's value satisfies if it is there. */
export interface Rules {
  types?: readonly string[];
  values?: readonly Literal[];
  /** It matches at least one of them. */
  patterns?: readonly RegExp[];
  format?: string;
  min?: Bound;
  max?: Bound;
  minLength?: Bound;
  maxLength?: Bound;
}

export interface Domain {
  presence: number;
  /** Undefined on a path that treats the input as not given, which then puts no demand on a given one. */
  rules: Rules | undefined;
}

export const NO_RULES: Rules = Object.freeze({});

/** The input was tested on the way here, but nothing is known. */
export const TESTED: Domain = { presence: ANY, rules: NO_RULES };

export function given(rules: Rules = NO_RULES, presence: number = FALSY | TRUTHY): Domain {
  return { presence, rules };
}

export const THERE = given(NO_RULES, TRUTHY);

export function notGiven(presence: number): Domain {
  return { presence, rules: undefined };
}

const lower = (a: Bound, b: Bound): boolean => a.value < b.value || (a.value === b.value && !a.exclusive);
const higher = (a: Bound, b: Bound): boolean => a.value > b.value || (a.value === b.value && !a.exclusive);
const BOUNDS = [
  ['min', lower],
  ['max', higher],
  ['minLength', lower],
  ['maxLength', higher],
] as const;
const hasValue = (values: readonly Literal[], one: Literal): boolean => values.some(({ value }) => value === one.value);

/** `TESTED` is like no other, since it makes any join `TESTED`. */
export function sameDomain(a: Domain, b: Domain | undefined): boolean {
  if (a === b) return true;
  if (!b || a === TESTED || b === TESTED || a.presence !== b.presence) return false;
  return a.rules === b.rules || (a.rules !== undefined && b.rules !== undefined && sameRules(a.rules, b.rules));
}

function sameRules(a: Rules, b: Rules): boolean {
  const haveSameValues = a.types === b.types && a.values === b.values;
  const haveSameForm = a.patterns === b.patterns && a.format === b.format;
  const haveSameRange = a.min === b.min && a.max === b.max;
  return haveSameValues && haveSameForm && haveSameRange && a.minLength === b.minLength && a.maxLength === b.maxLength;
}

/** What holds on either of two paths. */
export function joinDomains(a: Domain, b: Domain): Domain {
  if (a === b) return a;
  if (a === TESTED || b === TESTED) return TESTED;
  return {
    presence: a.presence | b.presence,
    rules: a.rules && b.rules ? joinRules(a.rules, b.rules) : (a.rules ?? b.rules),
  };
}

function joinRules(a: Rules, b: Rules): Rules {
  if (a === b || a === NO_RULES) return a;
  if (b === NO_RULES) return b;
  const rules: Rules = {};
  if (a.types && b.types) rules.types = [...new Set([...a.types, ...b.types])];
  if (a.values && b.values) rules.values = [...a.values, ...b.values.filter((one) => !hasValue(a.values!, one))];
  const patterns = rules.values ? undefined : joinPatterns(a, b);
  if (patterns) rules.patterns = patterns;
  if (a.format === b.format && a.format) rules.format = a.format;
  for (const [key, looser] of BOUNDS) {
    const x = a[key];
    const y = b[key];
    if (x && y) rules[key] = looser(x, y) ? x : y;
  }
  return rules;
}

/** "An image, or exactly this type" is a list of values and a pattern: neither alone describes it. */
function joinPatterns(a: Rules, b: Rules): RegExp[] | undefined {
  if (!a.patterns && !b.patterns) return undefined;
  const first = a.patterns ?? a.values?.map(exactPattern);
  const second = b.patterns ?? b.values?.map(exactPattern);
  if (!first || !second) return undefined;
  const patterns = [...first, ...second];
  return patterns.every((pattern) => pattern !== undefined) ? [...new Set(patterns)] : undefined;
}

function exactPattern({ value, basis, secret }: Literal): RegExp | undefined {
  return typeof value === 'string' && !basis && !secret ? new RegExp(`^${escapeRegExp(value)}$`) : undefined;
}

/** What holds when both do; undefined if they cannot. */
export function meetDomains(a: Domain, b: Domain): Domain | undefined {
  if (a === b || b === TESTED) return a;
  if (a === TESTED) return b;
  const presence = a.presence & b.presence;
  if (presence === 0) return undefined;
  if (b === THERE && presence === a.presence) return a;
  if (!a.rules || !b.rules) return notGiven(presence);
  const rules = meetRules(a.rules, b.rules);
  if (rules.values?.length !== 0) return { presence, rules };
  return presence & NULLISH ? notGiven(presence & NULLISH) : undefined;
}

function meetRules(a: Rules, b: Rules): Rules {
  if (a === b || b === NO_RULES) return a;
  if (a === NO_RULES) return b;
  const rules = { ...a, ...b };
  if (a.values && b.values) rules.values = a.values.filter((one) => hasValue(b.values!, one));
  if (a.types?.includes('integer') && b.types?.includes('number')) rules.types = a.types;
  for (const [key, looser] of BOUNDS) {
    const x = a[key];
    const y = b[key];
    if (x && y) rules[key] = looser(x, y) ? y : x;
  }
  return rules;
}
