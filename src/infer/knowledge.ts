// What is known on one path through the code. Instances never change.
import { type Domain, given, joinDomains, meetDomains, MISSING, TESTED, TRUTHY } from './domain';
import type { Input } from './input';

/** A point where paths joined or a test was made, with what each option knew beyond the others. */
export interface Choice {
  options: Knowledge[];
}

/** Alternatives, each the credentials that were all presented. The empty one stands for an anonymous request. */
export type Credentials = readonly (readonly Input[])[];

const ANONYMOUS: Credentials = [[]];
const MAX_ALTERNATIVES = 8;
const NO_MASKS: ReadonlyMap<object, number> = new Map();
const NO_INPUTS: ReadonlyMap<Input, Domain> = new Map();

export class Knowledge {
  static readonly NONE = new Knowledge(NO_MASKS, NO_INPUTS, ANONYMOUS);

  private constructor(
    /** The options still open, as bits, for each choice, unknown value and validation that was decided. */
    readonly masks: ReadonlyMap<object, number>,
    readonly inputs: ReadonlyMap<Input, Domain>,
    readonly credentials: Credentials,
  ) {}

  /** One fact about an input, with what follows from it: a field that is there has a parent that is there. */
  static about(input: Input, domain: Domain): Knowledge {
    const inputs = new Map([[input, domain]]);
    const isThere = !(domain.presence & MISSING);
    for (let parent = input.parent; parent; parent = parent.parent) {
      if (parent.parent || isThere) inputs.set(parent, isThere ? given({}, TRUTHY) : TESTED);
    }
    const credential = isThere && domain.presence & TRUTHY ? input.credential : undefined;
    return new Knowledge(NO_MASKS, inputs, credential ? [[credential]] : ANONYMOUS);
  }

  /** Undefined if none of `bits` is still open. */
  decide(key: object, bits: number): Knowledge | undefined {
    const before = this.masks.get(key) ?? -1;
    const after = before & bits;
    if (after === 0) return undefined;
    return after === before ? this : new Knowledge(new Map(this.masks).set(key, after), this.inputs, this.credentials);
  }

  /** Undefined if the two contradict each other. */
  and(other: Knowledge): Knowledge | undefined {
    if (other === Knowledge.NONE || other === this) return this;
    const masks = meetMaps(this.masks, other.masks, (a, b) => (a & b) || undefined);
    const inputs = masks && meetMaps(this.inputs, other.inputs, meetDomains);
    return inputs && new Knowledge(masks, inputs, meetCredentials(this.credentials, other.credentials));
  }

  or(other: Knowledge): Knowledge {
    if (other === this) return this;
    let masks = this.masks;
    if (other.masks !== masks) {
      const shared = new Map<object, number>();
      for (const [key, bits] of masks) if (other.masks.has(key)) shared.set(key, bits | other.masks.get(key)!);
      masks = shared;
    }
    const credentials = this.credentials === other.credentials ? this.credentials : minimal([...this.credentials, ...other.credentials]);
    return new Knowledge(masks, this.inputs === other.inputs ? this.inputs : this.joinInputs(other), credentials);
  }

  /** What this knows that `common` does not. */
  beyond(common: Knowledge): Knowledge {
    if (this === common) return Knowledge.NONE;
    return new Knowledge(difference(this.masks, common.masks, NO_MASKS), difference(this.inputs, common.inputs, NO_INPUTS), this.credentials === common.credentials ? ANONYMOUS : this.credentials);
  }

  /** Whether the input's parent is not given here, so that this path says nothing about the input. */
  skips(input: Input): boolean {
    for (let parent = input.parent; parent?.parent; parent = parent.parent) {
      const domain = this.inputs.get(parent);
      if (domain && !(domain.presence & TRUTHY)) return true;
    }
    return false;
  }

  private joinInputs(other: Knowledge): Map<Input, Domain> {
    const inputs = new Map<Input, Domain>();
    for (const [input, domain] of this.inputs) {
      const theirs = other.inputs.get(input);
      inputs.set(input, theirs ? joinDomains(domain, theirs) : other.skips(input) ? domain : TESTED);
    }
    for (const [input, domain] of other.inputs) if (!inputs.has(input)) inputs.set(input, this.skips(input) ? domain : TESTED);
    return inputs;
  }
}

function meetMaps<K, V>(mine: ReadonlyMap<K, V>, theirs: ReadonlyMap<K, V>, meet: (a: V, b: V) => V | undefined): ReadonlyMap<K, V> | undefined {
  let result: Map<K, V> | undefined;
  for (const [key, value] of theirs) {
    const before = mine.get(key);
    const after = before === undefined ? value : meet(before, value);
    if (after === undefined) return undefined;
    if (after !== before) (result ??= new Map(mine)).set(key, after);
  }
  return result ?? mine;
}

function difference<K, V>(mine: ReadonlyMap<K, V>, common: ReadonlyMap<K, V>, empty: ReadonlyMap<K, V>): ReadonlyMap<K, V> {
  let result: Map<K, V> | undefined;
  if (mine !== common) for (const [key, value] of mine) if (common.get(key) !== value) (result ??= new Map()).set(key, value);
  return result ?? empty;
}

function meetCredentials(a: Credentials, b: Credentials): Credentials {
  if (a === ANONYMOUS || a === b) return b;
  return b === ANONYMOUS ? a : minimal(a.flatMap((first) => b.map((second) => [...new Set([...first, ...second])])));
}

/** Drops each alternative that only adds to another. The anonymous one does not absorb the rest: they are optional. */
export function minimal(alternatives: Credentials): Credentials {
  const kept: (readonly Input[])[] = [];
  for (const option of [...alternatives].sort((a, b) => a.length - b.length)) {
    if (!kept.some((other) => (other.length > 0 || option.length === 0) && other.every((input) => option.includes(input)))) kept.push(option);
  }
  return kept.length === 1 && kept[0]!.length === 0 ? ANONYMOUS : kept.slice(0, MAX_ALTERNATIVES);
}
