// Which credentials a path has presented.
import { memo } from '../../memo';
import type { Input } from './input';

/** Alternatives, each the credentials that were all presented. The empty one stands for an anonymous request. */
export type Credentials = readonly (readonly Input[])[];

type Combination = (a: Credentials, b: Credentials) => Credentials;

export const ANONYMOUS: Credentials = [[]];
const MAX_ALTERNATIVES = 8;

const singles = new WeakMap<Input, Credentials>();

export function only(credential: Input): Credentials {
  return memo(singles, credential, () => [[credential]]);
}

const isAmong = (some: readonly Input[], all: readonly Input[]): boolean => some.every((input) => all.includes(input));

const covers = (all: Credentials, some: Credentials): boolean =>
  some.every((option) => all.some((other) => other.length === option.length && isAmong(other, option)));

const isSame = (a: Credentials, b: Credentials): boolean =>
  a.length === b.length &&
  a.every((option, index) => option.length === b[index]!.length && option.every((each, at) => each === b[index]![at]));

/** A run has few sets of credentials, and combines them at every branch. */
function remembered(combine: Combination): Combination {
  const results = new WeakMap<Credentials, WeakMap<Credentials, Credentials>>();
  return (a, b) => {
    const known = results.get(a)?.get(b);
    if (known) return known;
    const made = combine(a, b);
    const result = [a, b].find((operand) => isSame(operand, made)) ?? made;
    memo(results, a, () => new WeakMap()).set(b, result);
    return result;
  };
}

const either = remembered((a, b) => {
  if (covers(a, b)) return a;
  return covers(b, a) ? b : minimal([...a, ...b]);
});

const both = remembered((a, b) => {
  if (a.length === b.length && covers(a, b)) return a;
  return minimal(a.flatMap((first) => b.map((second) => together(first, second))));
});

export function joinCredentials(a: Credentials, b: Credentials): Credentials {
  return a === b ? a : either(a, b);
}

export function meetCredentials(a: Credentials, b: Credentials): Credentials {
  if (b === ANONYMOUS || a === b) return a;
  return a === ANONYMOUS ? b : both(a, b);
}

function together(first: readonly Input[], second: readonly Input[]): Input[] {
  return first.concat(second.filter((input) => !first.includes(input)));
}

/** Drops each alternative that only adds to another. The anonymous one does not absorb the rest: they are optional. */
export function minimal(alternatives: Credentials): Credentials {
  const kept: (readonly Input[])[] = [];
  for (const option of [...alternatives].sort((a, b) => a.length - b.length)) {
    const isAbsorbed = kept.some((other) => (other.length > 0 || option.length === 0) && isAmong(other, option));
    if (!isAbsorbed) kept.push(option);
  }
  return kept.length === 1 && kept[0]!.length === 0 ? ANONYMOUS : kept.slice(0, MAX_ALTERNATIVES);
}
