// Any value seen as a list: a literal array, a live one, a field of the request, or something unknown.
import { STRING } from '../../../schema/schema';
import { LIMITS } from '../../values/limits';
import { type Cell, writesSince } from '../../values/state';
import { pooled } from '../../values/unions';
import {
  exactly,
  type InputValue,
  type Items,
  type Made,
  someOf,
  typed,
  UNDEFINED,
  type Unknown,
  unknown,
  type Value,
} from '../../values/values';
import { liveItems } from '../live/lift';
import { withoutWaiting } from '../reuse/continuations';
import { shortened } from '../reuse/tables';
import type { Run } from '../run';

export function itemsIn(run: Run, value: Value): Items {
  const options = run
    .leaves(value)
    .filter((leaf) => leaf.kind !== 'literal' || leaf.value)
    .flatMap((leaf) => {
      if (leaf.kind === 'object' && leaf.items) return run.leaves(run.read(leaf.items)) as Items[];
      return [leafItems(run, leaf)];
    });
  if (options.length === 1) return options[0]!;
  const candidates = options.flatMap(({ list }) => list);
  return pooled(candidates, options.length > 0 && options.every(({ nonEmpty }) => nonEmpty));
}

/** Each content that a list can have on the current path. Undefined unless all are known. */
export function exactListsIn(run: Run, value: Value): Value[][] | undefined {
  const options = run.leaves(value).flatMap((leaf) => {
    if (leaf.kind === 'object' && leaf.items) return run.leaves(run.read(leaf.items)) as Items[];
    return leaf.kind === 'live' ? liveItems(run, leaf) : someOf([]);
  });
  return options.every(({ exact }) => exact) ? options.map(({ list }) => list) : undefined;
}

/** The items of a list of which the code uses every one. */
export function iterated(run: Run, list: Value): Items {
  for (const leaf of run.leaves(list)) if (leaf.kind === 'input' && leaf.view === 'raw') leaf.input.isIterated = true;
  return itemsIn(run, list);
}

function leafItems(run: Run, value: Value): Items {
  if (value.kind === 'live') return liveItems(run, value);
  if (value.kind === 'input') return inputItems(run, value);
  return value.kind === 'unknown' ? unknownItems(run, value) : someOf([unknown()]);
}

function inputItems(run: Run, value: InputValue): Items {
  if (value.view === 'keys') return someOf([{ ...typed(STRING), isInputKey: true }]);
  if (value.view !== 'raw' && value.view !== 'list') return someOf([value]);
  const element = value.input.element();
  element.readAt(run.source);
  value.input.readAt(run.source);
  // Taken as not empty: a check on each element holds for an empty list too, and must not be lost to it.
  return someOf([element.value], true);
}

function unknownItems(run: Run, value: Unknown): Items {
  if (value.produce) return { ...someOf([unknown()]), produce: value.produce };
  const { libraries } = run.analysis;
  const schema = value.schema && libraries.resolve(value.schema).items;
  const isObject = schema && libraries.resolve(schema).type === 'object';
  return someOf([{ kind: 'unknown', schema, reason: value.reason, truthy: isObject || undefined }]);
}

export function concatenate(parts: Items[]): Items {
  const list = parts.flatMap((part) => part.list);
  if (parts.every(({ exact }) => exact) && list.length <= 3 * LIMITS.iterations) return exactly(list);
  const nonEmpty = parts.some((part) => part.nonEmpty);
  return pooled(list, nonEmpty);
}

export function pushItem(run: Run, array: Made, value: Value, anywhere = false): void {
  append(run, array, value, run.repeating > 0 || anywhere);
}

/** No earlier turn of a loop can have added to a list that was just made. */
export function pushToNewList(run: Run, array: Made, value: Value): void {
  append(run, array, value, false);
}

function append(run: Run, array: Made, value: Value, losesOrder: boolean): void {
  const before = shortened(run, itemsIn(run, array));
  const after = losesOrder ? pooled([...before.list, value], true) : concatenate([before, exactly([value])]);
  run.state.write(array.items!, before.isTable ? { ...after, isTable: true } : after);
}

export function repeatedly<T>(run: Run, body: () => T): T {
  run.repeating++;
  try {
    return body();
  } finally {
    run.repeating--;
  }
}

/** Visits each element in order if they are known, and otherwise each possible one, which may also be skipped. */
export function forEachItem(run: Run, items: Items, visit: (item: Value, index: number | undefined) => void): void {
  const turn = (item: Value, index: number): void => {
    if (run.state.dead) return;
    run.tick();
    if (items.exact) return visit(item, index);
    const once = (): Value => {
      repeatedly(run, () => visit(items.produce?.() ?? item, undefined));
      return UNDEFINED;
    };
    if (items.nonEmpty && items.list.length === 1) once();
    else visitOrSkip(run, once, items.isUniform ? item : UNDEFINED);
  };
  withoutWaiting(run, () => items.list.forEach(turn));
}

/**
 * Without a turn there is no object that the turn made, nor an item of a uniform list to be left as it was. So what a
 * turn writes to those holds on that path too.
 */
function visitOrSkip(run: Run, once: () => Value, uniformItem: Value): void {
  const contents = new Map<Cell, Value>();
  const visit = (): Value => {
    const { epoch: start, writes } = run.state;
    once();
    if (run.state.dead) return UNDEFINED;
    contentsOf(run, uniformItem, contents);
    for (const { cell } of writesSince(run.state.writes, writes)) {
      const isNewProperty = cell.epoch >= start && cell.written && !cell.frame;
      if (isNewProperty) contents.set(cell, run.read(cell));
    }
    return UNDEFINED;
  };
  run.fork(visit, () => {
    for (const [cell, value] of contents) if (run.read(cell) !== value) run.state.write(cell, value);
    return UNDEFINED;
  });
}

function contentsOf(run: Run, value: Value, found = new Map<Cell, Value>()): Map<Cell, Value> {
  for (const leaf of run.leaves(value)) {
    if (leaf.kind !== 'unknown' && (leaf.kind !== 'object' || leaf.role)) continue;
    const stored = leaf.kind === 'unknown' ? leaf.host?.('@@stored', run) : undefined;
    if (stored) contentsOf(run, stored, found);
    for (const cell of leaf.props?.values() ?? []) {
      if (found.has(cell)) continue;
      found.set(cell, run.read(cell));
      // What the turn put there may have been made before the loop, and is not part of the item.
      contentsOf(run, cell.value, found);
    }
  }
  return found;
}
