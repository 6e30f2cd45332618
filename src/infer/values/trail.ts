// A map as an immutable list, newest entry first.
// Paths that forked share its tail, so they are compared by their heads alone.

export interface Key {
  /** When it first entered any trail. Most keys are young, so a search ends long before the trail does. */
  since?: number;
}

export interface Link<K, V> {
  readonly key: K;
  readonly value: V;
  readonly next: Trail<K, V>;
  readonly length: number;
  readonly time: number;
}

export type Trail<K, V> = Link<K, V> | undefined;

interface Linked<L> {
  readonly next: L | undefined;
  readonly length: number;
}

let clock = 0;

/** A time that is later than all so far. */
export function now(): number {
  return ++clock;
}

export function extend<K extends Key, V>(trail: Trail<K, V>, key: K, value: V): Link<K, V> {
  const time = now();
  key.since ??= time;
  return { key, value, next: trail, length: trail ? trail.length + 1 : 1, time };
}

/** `end` cuts the search short. */
export function lookUp<K extends Key, V>(trail: Trail<K, V>, key: K, end?: Trail<K, V>): V | undefined {
  const { since } = key;
  if (since === undefined) return undefined;
  for (let link = trail; link && link !== end && link.time >= since; link = link.next) {
    if (link.key === key) return link.value;
  }
  return undefined;
}

export function commonTail<L extends Linked<L>>(first: L | undefined, second: L | undefined): L | undefined {
  let a = first;
  let b = second;
  while (a && b && a !== b) {
    if (a.length >= b.length) a = a.next;
    else b = b.next;
  }
  return a && b;
}

/** The trail must have no hidden entries, since the order is reversed. */
export function filtered<K extends Key, V>(trail: Trail<K, V>, keeps: (key: K) => boolean): Trail<K, V> {
  let kept: Trail<K, V>;
  for (let link = trail; link; link = link.next) if (keeps(link.key)) kept = extend(kept, link.key, link.value);
  return kept;
}

/** The entries before `end` that no newer one hides, as a trail of their own. */
export function headOf<K extends Key, V>(trail: Trail<K, V>, end: Trail<K, V>): Trail<K, V> {
  let head: Trail<K, V>;
  for (let link = trail; link && link !== end; link = link.next) {
    if (lookUp(head, link.key) === undefined) head = extend(head, link.key, link.value);
  }
  return head;
}
