// What is known on one path through the code. Instances never change.
import { ANONYMOUS, type Credentials, joinCredentials, meetCredentials, only } from './credentials';
import { type Domain, joinDomains, meetDomains, MISSING, sameDomain, TESTED, THERE, TRUTHY } from './domain';
import type { Input } from './input';
import { commonTail, extend, filtered, headOf, type Key, lookUp, now, type Trail } from './trail';

export type Masks = Trail<Key, number>;
export type Domains = Trail<Input, Domain>;

/** A point where paths joined or a test was made. */
export class Choice {
  since: number | undefined = undefined;
  readonly born = now();
  /** The content of something that outlives its call depends on it. */
  isStored = false;
  private beyond: (Knowledge | undefined)[];

  /** Without `common`, `paths` hold only what each option knows beyond the others. */
  constructor(
    readonly paths: Knowledge[],
    private readonly common?: Knowledge,
  ) {
    this.beyond = common ? [] : paths;
  }

  get size(): number {
    return this.paths.length;
  }

  /** What an option knew beyond the others. Most choices are never asked. */
  option(index: number): Knowledge {
    this.beyond[index] ??= this.paths[index]!.beyond(this.common!);
    return this.beyond[index];
  }

  /** For a choice that was made with only a part of what its options know. */
  complete(options: Knowledge[]): void {
    this.beyond = options;
  }

  get options(): Knowledge[] {
    return this.paths.map((_, index) => this.option(index));
  }
}

export class Knowledge {
  static readonly NONE = new Knowledge(undefined, undefined, ANONYMOUS);

  constructor(
    readonly masks: Masks,
    readonly domains: Domains,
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
    return new Knowledge(undefined, domains, credential ? only(credential) : ANONYMOUS);
  }

  /** A measure of the work that using it takes. */
  get size(): number {
    return (this.masks?.length ?? 0) + (this.domains?.length ?? 0);
  }

  /** The options still open, as bits, for a choice, an unknown value or a validation that was decided. */
  mask(key: Key): number | undefined {
    return lookUp(this.masks, key);
  }

  /** Undefined if no test on the way here was about the input. */
  domain(input: Input): Domain | undefined {
    return lookUp(this.domains, input);
  }

  /** Undefined if none of `bits` is still open. */
  decide(key: Key, bits: number): Knowledge | undefined {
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
      if (!sameDomain(after, before)) domains = extend(domains, link.key, after);
    }
    return this.with(masks, domains, meetCredentials(this.credentials, other.credentials));
  }

  or(other: Knowledge): Knowledge {
    if (other === this) return this;
    return this.with(
      joinMasks(this.masks, other.masks),
      this.domains === other.domains ? this.domains : this.joinDomains(other),
      joinCredentials(this.credentials, other.credentials),
    );
  }

  /** What this knows that `common`, a join of it with others, does not. */
  beyond(common: Knowledge): Knowledge {
    if (this === common) return Knowledge.NONE;
    return new Knowledge(
      headOf(this.masks, commonTail(this.masks, common.masks)),
      headOf(this.domains, commonTail(this.domains, common.domains)),
      this.credentials === common.credentials ? ANONYMOUS : this.credentials,
    );
  }

  /** The same, less what it knows of other keys and inputs. */
  keeping(lasts: (key: Key) => boolean): Knowledge {
    return new Knowledge(filtered(this.masks, lasts), filtered(this.domains, lasts), this.credentials);
  }

  /** Whether the input's parent is not given here, so that this path says nothing about the input. */
  skips(input: Input): boolean {
    for (let parent = input.parent; parent?.parent; parent = parent.parent) {
      const domain = this.domain(parent);
      if (domain && !(domain.presence & TRUTHY)) return true;
    }
    return false;
  }

  private with(masks: Masks, domains: Domains, credentials: Credentials): Knowledge {
    const isSame = masks === this.masks && domains === this.domains && credentials === this.credentials;
    return isSame ? this : new Knowledge(masks, domains, credentials);
  }

  private joinDomains(other: Knowledge): Domains {
    const tail = commonTail(this.domains, other.domains);
    const seen: Input[] = [];
    let domains = tail;
    for (const head of [this.domains, other.domains]) {
      for (let link = head; link && link !== tail; link = link.next) {
        const input = link.key;
        if (seen.includes(input)) continue;
        seen.push(input);
        const joined = this.joinDomainOf(input, other);
        if (!sameDomain(joined, lookUp(tail, input))) domains = extend(domains, input, joined);
      }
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

function joinMasks(a: Masks, b: Masks): Masks {
  if (!a || !b) return undefined;
  const tail = commonTail(a, b);
  // The keys that came up on the later path need no search in the earlier one.
  const later = a.time > b.time ? a : b;
  const earlier = later === a ? b : a;
  if (earlier === tail) return tail;
  let masks = tail;
  for (let link: Masks = later; link && link !== tail; link = link.next) {
    const { key, value } = link;
    const theirs = lookUp(earlier, key, tail);
    if (theirs === undefined || lookUp(masks, key, tail) !== undefined) continue;
    const rulesOutNothing = key instanceof Choice && (theirs | value) === (1 << key.size) - 1;
    if (!rulesOutNothing) masks = extend(masks, key, theirs | value);
  }
  return masks;
}
