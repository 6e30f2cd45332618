// Any value seen as a list: a literal array, a live one, a field of the request, or something unknown.
import { STRING } from '../../schema/schema';
import { liveItems } from './live/lift';
import { LIMITS } from '../values/limits';
import type { Run } from './run';
import { pooled } from '../values/unions';
import { exactly, type Items, type Made, someOf, typed, UNDEFINED, unknown, type Value } from '../values/values';

export function itemsIn(run: Run, value: Value): Items {
  const options = run
    .leaves(value)
    .filter((leaf) => leaf.kind !== 'literal' || leaf.value)
    .flatMap((leaf) => {
      return leaf.kind === 'object' && leaf.items
        ? (run.leaves(run.read(leaf.items)) as Items[])
        : [leafItems(run, leaf)];
    });
  return options.length === 1
    ? options[0]!
    : pooled(
        options.flatMap(({ list }) => list),
        options.length > 0 && options.every(({ nonEmpty }) => nonEmpty),
      );
}

function leafItems(run: Run, value: Value): Items {
  if (value.kind === 'live') return liveItems(run, value);
  if (value.kind === 'input') {
    if (value.view === 'keys') return someOf([typed(STRING)]);
    if (value.view !== 'raw' && value.view !== 'list') return someOf([value]);
    const element = value.input.element();
    element.readAt(run.source);
    value.input.readAt(run.source);
    // Taken as not empty: a check on each element holds for an empty list too, and must not be lost to it.
    return someOf([element.value], true);
  }
  if (value.kind !== 'unknown') return someOf([unknown()]);
  if (value.produce) return { ...someOf([unknown()]), produce: value.produce };
  const schema = value.schema && run.analysis.libraries.resolve(value.schema).items;
  return someOf([
    {
      kind: 'unknown',
      schema,
      reason: value.reason,
      truthy: (schema && run.analysis.libraries.resolve(schema).type === 'object') || undefined,
    },
  ]);
}

export function concatenate(parts: Items[]): Items {
  const list = parts.flatMap((part) => part.list);
  return parts.every(({ exact }) => exact) && list.length <= 3 * LIMITS.iterations
    ? exactly(list)
    : pooled(
        list,
        parts.some(({ nonEmpty }) => nonEmpty),
      );
}

export function pushItem(run: Run, array: Made, value: Value, anywhere = false): void {
  const before = itemsIn(run, array);
  run.state.write(
    array.items!,
    run.repeating > 0 || anywhere ? pooled([...before.list, value], true) : concatenate([before, exactly([value])]),
  );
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
  items.list.forEach((item, index) => {
    if (run.state.dead) return;
    run.tick();
    if (items.exact) return visit(item, index);
    const once = (): Value => (repeatedly(run, () => visit(items.produce?.() ?? item, undefined)), UNDEFINED);
    if (items.nonEmpty && items.list.length === 1) once();
    else run.fork(once, () => UNDEFINED);
  });
}
