// What is known on one path through the code. Instances never change.
import { type Domain, joinDomains, meetDomains, MISSING, TESTED, THERE, TRUTHY } from './domain';
import type { Input } from './input';
import { commonTail, entriesBefore, extend, lookUp, type Trail } from './trail';

/** A point where paths joined or a test was made, with what each option knew beyond the others. */
export interface Choice {
  options: Knowledge[];
}

/** Alternatives, each the credentials that were all presented. The empty one stands for an anonymous request. */
export type Credentials = readonly (readonly Input[])[];

const ANONYMOUS: Credentials = [[]];
const MAX_ALTERNATIVES = 8;

type Masks = Trail<object, number>;
type Domains = Trail<Input, Domain>;

export class Knowledge {
  static readonly NONE = new Knowledge(undefined, undefined, ANONYMOUS);

  private constructor(
    private readonly masks: Masks,
    private readonly domains: Domains,
    readonly credentials: Credentials,
  ) {}

  /** One fact about an input, with what follows from it: a field that is there has a parent that is there. */
  static about(input: Input, domain: Domain): Knowledge {
    let domains = extend(undefined, input, domain);
    const isThere = !(domain.presence & MISSING);
    let child = input;
    // A loop over a list that is missing, or empty, checks no element, so an element says nothing of its list.
    while (child.parent && child.parent.items !== child) {
      const { parent } = child;
      const isOptionalPart = parent.part === 'body' || parent.part === 'files';
      if (parent.parent || (isThere && isOptionalPart)) domains = extend(domains, parent, isThere ? THERE : TESTED);
      child = parent;
    }
    const credential = isThere && domain.presence & TRUTHY ? input.credential : undefined;
    return new Knowledge(undefined, domains, credential ? [[credential]] : ANONYMOUS);
  }

  /** A measure of the work that using it takes. */
  get size(): number {
    return (this.masks?.length ?? 0) + (this.domains?.length ?? 0);
  }

  /** The options still open, as bits, for a choice, an unknown value or a validation that was decided. */
  mask(key: object): number | undefined {
    return lookUp(this.masks, key);
  }

  /** Undefined if no test on the way here was about the input. */
  domain(input: Input): Domain | undefined {
    return lookUp(this.domains, input);
  }

  /** Undefined if none of `bits` is still open. */
  decide(key: object, bits: number): Knowledge | undefined {
    const before = this.mask(key) ?? -1;
    const after = before & bits;
    if (after === 0) return undefined;
    return after === before ? this : new Knowledge(extend(this.masks, key, after), this.domains, this.credentials);
  }

  /** Undefined if the two contradict each other. */
  and(other: Knowledge): Knowledge | undefined {
    if (other === Knowledge.NONE || other === this) return this;
    let { masks, domains } = this;
    for (let link = other.masks; link; link = link.next) {
      const before = lookUp(masks, link.key) ?? -1;
      const after = before & link.value;
      if (after === 0) return undefined;
      if (after !== before) masks = extend(masks, link.key, after);
    }
    for (let link = other.domains; link; link = link.next) {
      const before = lookUp(domains, link.key);
      const after = before ? meetDomains(before, link.value) : link.value;
      if (!after) return undefined;
      if (after !== before) domains = extend(domains, link.key, after);
    }
    return new Knowledge(masks, domains, meetCredentials(this.credentials, other.credentials));
  }

  or(other: Knowledge): Knowledge {
    if (other === this) return this;
    const credentials = joinCredentials(this.credentials, other.credentials);
    return new Knowledge(
      this.joinMasks(other),
      this.domains === other.domains ? this.domains : this.joinDomains(other),
      credentials,
    );
  }

  /** What this knows that `common`, a join of it with others, does not. */
  beyond(common: Knowledge): Knowledge {
    if (this === common) return Knowledge.NONE;
    return new Knowledge(
      headOf(this.masks, common.masks),
      headOf(this.domains, common.domains),
      this.credentials === common.credentials ? ANONYMOUS : this.credentials,
    );
  }

  /** Whether the input's parent is not given here, so that this path says nothing about the input. */
  skips(input: Input): boolean {
    for (let parent = input.parent; parent?.parent; parent = parent.parent) {
      const domain = this.domain(parent);
      if (domain && !(domain.presence & TRUTHY)) return true;
    }
    return false;
  }

  private joinMasks(other: Knowledge): Masks {
    const tail = commonTail(this.masks, other.masks);
    let masks = tail;
    for (const { key, value } of other.masks === tail ? [] : entriesBefore(this.masks, tail)) {
      const theirs = lookUp(other.masks, key, tail);
      const size = 'options' in key ? (key as Choice).options.length : 31;
      if (theirs !== undefined && (theirs | value) !== 2 ** size - 1) masks = extend(masks, key, theirs | value);
    }
    return masks;
  }

  private joinDomains(other: Knowledge): Domains {
    const tail = commonTail(this.domains, other.domains);
    let domains = tail;
    for (const { key } of [...entriesBefore(this.domains, tail), ...entriesBefore(other.domains, tail)]) {
      if (lookUp(domains, key, tail)) continue;
      const joined = this.joinDomainOf(key, other);
      if (joined !== lookUp(tail, key)) domains = extend(domains, key, joined);
    }
    return domains;
  }

  private joinDomainOf(input: Input, other: Knowledge): Domain {
    const mine = this.domain(input);
    const theirs = other.domain(input);
    if (mine && theirs) return joinDomains(mine, theirs);
    const untested = mine ? other : this;
    return untested.skips(input) ? (mine ?? theirs)! : TESTED;
  }
}

function headOf<K, V>(mine: Trail<K, V>, common: Trail<K, V>): Trail<K, V> {
  return entriesBefore(mine, commonTail(mine, common)).reduce<Trail<K, V>>(
    (head, { key, value }) => extend(head, key, value),
    undefined,
  );
}

const isWithin = (some: readonly Input[], all: readonly Input[]): boolean => some.every((input) => all.includes(input));

const covers = (all: Credentials, some: Credentials): boolean =>
  some.every((option) => all.some((other) => other.length === option.length && isWithin(other, option)));

function joinCredentials(a: Credentials, b: Credentials): Credentials {
  if (a === b || covers(a, b)) return a;
  return covers(b, a) ? b : minimal([...a, ...b]);
}

function meetCredentials(a: Credentials, b: Credentials): Credentials {
  if (b === ANONYMOUS || a === b) return a;
  if (a.length === b.length && covers(a, b)) return a;
  if (a === ANONYMOUS) return b;
  return minimal(a.flatMap((first) => b.map((second) => together(first, second))));
}

function together(first: readonly Input[], second: readonly Input[]): Input[] {
  return first.concat(second.filter((input) => !first.includes(input)));
}

/** Drops each alternative that only adds to another. The anonymous one does not absorb the rest: they are optional. */
export function minimal(alternatives: Credentials): Credentials {
  const kept: (readonly Input[])[] = [];
  for (const option of [...alternatives].sort((a, b) => a.length - b.length)) {
    const isAbsorbed = kept.some((other) => (other.length > 0 || option.length === 0) && isWithin(other, option));
    if (!isAbsorbed) kept.push(option);
  }
  return kept.length === 1 && kept[0]!.length === 0 ? ANONYMOUS : kept.slice(0, MAX_ALTERNATIVES);
}
