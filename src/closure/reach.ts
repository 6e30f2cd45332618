// An arrow function's `this` is in none of its scopes, so instances are looked for among what the app's functions can
// reach.
import { memo } from '../memo';
import type { Pausable } from '../pacer';
import type { Closures } from './closures';
import {
  type AnyFunction,
  isFunction,
  isList,
  isNative,
  isPlainObject,
  isReadable,
  itemsOf,
  keysOf,
  mapValuesOf,
  ownDescriptor,
  prototypeOf,
  sourceOf,
} from './reflect';
import type { SourceFile } from './source-file';

const MAX_VALUES = 20_000;
/** Each costs a message to the inspector. */
const MAX_FUNCTIONS = 600;
/** Each is asked for every key that the code spells. */
const MAX_PLAIN_OBJECTS = 500;
/** Of one list or Map. A container of services has few; a store has many, and none that matter. */
const MAX_MEMBERS = 100;
const LARGE_SCOPE = 200;

/** A breadth-first search that stays in the code of some packages, and is bounded by count. */
export class Reach {
  /** The instances of classes that hold an arrow function. */
  readonly instances: object[] = [];
  /** For each script, one function of it, through which its top-level variables can be read. */
  readonly witnesses = new Map<SourceFile, AnyFunction>();
  private readonly seen = new Set<object>();
  private readonly arrowClasses = new Map<object | undefined, boolean>();
  private readonly bundles = new Set<SourceFile>();
  private functions = 0;
  private plainObjects = 0;

  constructor(
    private readonly closures: Closures,
    private readonly packages: string[],
    roots: Iterable<unknown>,
  ) {
    for (const root of roots) this.add(root);
  }

  *search(): Pausable<void> {
    // A Set's iterator also visits what is added on the way.
    for (const value of this.seen) {
      for (const member of this.membersOf(value)) this.add(member);
      yield;
    }
  }

  /** Whether it ended before a bound did. */
  get isComplete(): boolean {
    return this.functions <= MAX_FUNCTIONS && this.plainObjects <= MAX_PLAIN_OBJECTS && this.seen.size < MAX_VALUES;
  }

  private add(value: unknown): void {
    if (!isReadable(value) || this.seen.has(value) || this.seen.size >= MAX_VALUES) return;
    this.seen.add(value);
    if (!isFunction(value) && this.holdsArrows(prototypeOf(value))) this.instances.push(value);
  }

  private membersOf(value: object): unknown[] {
    if (isFunction(value)) return this.closedOver(value);
    if (isList(value)) return itemsOf(value, MAX_MEMBERS).filter((item) => !isPlainObject(item));
    const members = mapValuesOf(value, MAX_MEMBERS);
    if (members.length > 0) return members;
    if (isPlainObject(value) && ++this.plainObjects > MAX_PLAIN_OBJECTS) return [];
    const vocabularies = this.packages.map((name) => this.closures.scripts.vocabulary(name));
    return heldUnder(value, this.closures.listing.keys(value, undefined, vocabularies).keys);
  }

  private closedOver(fn: AnyFunction): unknown[] {
    if (++this.functions > MAX_FUNCTIONS) return [];
    const bound = this.closures.bound(fn);
    if (bound) return [bound.self, bound.target];
    const file = this.closures.scripts.fileOf(fn);
    if (!file || !this.packages.includes(file.packageName)) return [];
    if (!this.witnesses.has(file)) this.witnesses.set(file, fn);
    // A class may keep its only instance in a static field.
    const holders: object[] = [fn, ...this.closures.scopes(fn)];
    // Each function of a bundle has its own copy of the one large scope.
    if (this.bundles.has(file)) holders.pop();
    else if (keysOf(holders.at(-1)).length > LARGE_SCOPE) this.bundles.add(file);
    return holders.flatMap((holder) => heldUnder(holder, keysOf(holder)));
  }

  private holdsArrows(prototype: object | undefined): boolean {
    return memo(this.arrowClasses, prototype, () => classTextsOf(prototype).some((text) => text.includes('=>')));
  }
}

/** A getter stands for what it gives: a compiled export's getter closes over the value. */
function heldUnder(holder: object, keys: string[]): unknown[] {
  return keys.map((key): unknown => {
    const descriptor: { value?: unknown; get?: unknown } | undefined = ownDescriptor(holder, key);
    return descriptor?.get ?? descriptor?.value;
  });
}

/** The text of each class on a prototype chain. */
export function classTextsOf(prototype: object | undefined): string[] {
  const texts: string[] = [];
  for (let at = prototype; at; at = prototypeOf(at)) {
    const constructor: unknown = ownDescriptor(at, 'constructor')?.value;
    if (!isNative(constructor)) texts.push(sourceOf(constructor));
  }
  return texts;
}
