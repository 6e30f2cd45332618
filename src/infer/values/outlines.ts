// The outlines of a string that is put together at run time: each form that it may have, with a hole for every piece
// that is not known. They are kept only for text that looks like SQL, whose known pieces tell what a query gives.
import type { Value } from './values';

export const HOLE = '\uE000';

/** Never empty. */
export type Outlines = readonly string[];

const MAX_OUTLINES = 12;
const MAX_LENGTH = 50_000;
const KEYWORD = /\b(?:select|from|join|where|insert into|update \S+ set|returning|(?:order|group) by)\b/i;
const UPDATE_START = /^\s*update\b/i;
/** What follows picks and orders rows, and seldom changes their shape. */
const FILTER_START = /\b(?:where|set|order by|limit)\b/i;

export function outlinesOf(leaves: Value[]): Outlines {
  return anyOutline(leaves.map(leafOutlines));
}

function leafOutlines(leaf: Value): Outlines {
  if (leaf.kind === 'literal') return [String(leaf.value)];
  return (leaf.kind === 'unknown' && leaf.outlines) || [HOLE];
}

export function mayBeSql(leaf: Value): boolean {
  if (leaf.kind === 'unknown') return leaf.outlines !== undefined;
  if (leaf.kind !== 'literal' || typeof leaf.value !== 'string') return false;
  return KEYWORD.test(leaf.value) || UPDATE_START.test(leaf.value);
}

/** The forms of a text that is any one of these. Of those that differ only in their filters, two are kept. */
export function anyOutline(options: Outlines[]): Outlines {
  const all = [...new Set(options.flat())];
  if (all.length <= MAX_OUTLINES) return all.length > 0 ? all : [HOLE];
  const byLength = all.sort((a, b) => a.length - b.length);
  const headOf = (text: string): string => text.split(FILTER_START, 1)[0]!;
  const longest = new Map(byLength.map((text) => [headOf(text), text]));
  const shortest = new Map(byLength.reverse().map((text) => [headOf(text), text]));
  const kept = [...new Set([...shortest.values(), ...longest.values()])];
  return longest.size <= MAX_OUTLINES ? kept : [commonStart(all) + HOLE];
}

function commonStart([first = '', ...others]: string[]): string {
  let length = 0;
  while (length < first.length && others.every((text) => text[length] === first[length])) length++;
  return first.slice(0, length);
}

/** One after another. Where the pairs would be too many, each form of each part still occurs in some outline. */
export function concatenated(...parts: Outlines[]): Outlines {
  return parts.reduce(
    (before, after) => {
      const pairs =
        before.length * after.length <= MAX_OUTLINES
          ? before.flatMap((start) => after.map((end) => start + end))
          : Array.from({ length: Math.max(before.length, after.length) }, (_, index) => {
              return before[index % before.length]! + after[index % after.length]!;
            });
      return pairs.some(({ length }) => length > MAX_LENGTH) ? [HOLE] : pairs;
    },
    [''],
  );
}

export function separated(parts: Outlines[], separator: Outlines): Outlines {
  return concatenated(...parts.flatMap((part, index) => (index === 0 ? [part] : [separator, part])));
}
