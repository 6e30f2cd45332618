// The content of a cell where paths have joined. Most cells are never read again, so a costly union waits for a read.
import type { Choice } from './knowledge';
import { LIMITS } from './limits';
import { settle, sizeOf, union } from './unions';
import type { Value } from './values';

/** A chain of joins that wait is made by recursion, so it is kept short. */
const MAX_DEPTH = 40;

interface Waiting {
  kind: 'waiting';
  choice: Choice;
  options: Content[];
  depth: number;
  made?: Value;
}

export type Content = Value | Waiting;

export function joinContents(choice: Choice, options: Content[]): Content {
  let depth = 0;
  let size = 0;
  for (const option of options) {
    if (option.kind === 'waiting' && !option.made) depth = Math.max(depth, option.depth);
    else size += sizeOf(valueOf(option));
  }
  const waits = (depth > 0 || size > LIMITS.unionSize) && depth < MAX_DEPTH;
  return waits ? { kind: 'waiting', choice, options, depth: depth + 1 } : unionOf(choice, options);
}

export function valueOf(content: Content): Value {
  if (content.kind !== 'waiting') return content;
  content.made ??= unionOf(content.choice, content.options);
  return content.made;
}

function unionOf(choice: Choice, options: Content[]): Value {
  return union(
    choice,
    options.map((option, index) => settle(valueOf(option), choice.paths[index]!)),
  );
}
