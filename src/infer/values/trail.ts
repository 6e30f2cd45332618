// A map as an immutable list, newest entry first.
// Paths that forked share its tail, so they are compared by their heads alone.

export interface Link<K, V> {
  readonly key: K;
  readonly value: V;
  readonly next: Trail<K, V>;
  readonly length: number;
}

export type Trail<K, V> = Link<K, V> | undefined;

export function extend<K, V>(trail: Trail<K, V>, key: K, value: V): Link<K, V> {
  return { key, value, next: trail, length: (trail?.length ?? 0) + 1 };
}

/** `end` cuts the search short. */
export function lookUp<K, V>(trail: Trail<K, V>, key: K, end?: Trail<K, V>): V | undefined {
  for (let link = trail; link && link !== end; link = link.next) if (link.key === key) return link.value;
  return undefined;
}

export function commonTail<K, V>(first: Trail<K, V>, second: Trail<K, V>): Trail<K, V> {
  let a = first;
  let b = second;
  while (a && b && a !== b) {
    if (a.length >= b.length) a = a.next;
    else b = b.next;
  }
  return a && b;
}

/** The entries before `end` that no newer one hides, oldest first. */
export function entriesBefore<K, V>(trail: Trail<K, V>, end: Trail<K, V>): Link<K, V>[] {
  const found: Link<K, V>[] = [];
  for (let link = trail; link && link !== end; link = link.next) {
    const { key } = link;
    if (!found.some((newer) => newer.key === key)) found.push(link);
  }
  return found.reverse();
}
