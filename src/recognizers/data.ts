// A value of the interpreter as plain data, for a model that reads its options.
import { entriesOf } from '../closure/reflect';
import { itemsIn } from '../infer/language/objects/sequences';
import { ownKeys } from '../infer/language/objects/wholes';
import type { Run } from '../infer/language/run';
import type { Made, Value } from '../infer/values/values';
import { put } from '../schema/schema';

const MAX_DEPTH = 10;

/** What `data` gives for a value that is not known. */
export const NOT_KNOWN = Symbol('not known');

export function dataOf(run: Run, given: Value, depth = 0): unknown {
  const [value, other] = run.leaves(given);
  if (!value || other || depth > MAX_DEPTH) return NOT_KNOWN;
  if (value.kind === 'literal' || value.kind === 'live') return value.value;
  if (value.kind === 'closure' || value.kind === 'native') return (): undefined => undefined;
  if (value.kind !== 'object' || value.role) return NOT_KNOWN;
  if (!value.items) return recordOf(run, value, depth);
  const { list, exact } = itemsIn(run, value);
  return exact ? list.map((item) => dataOf(run, item, depth + 1)) : NOT_KNOWN;
}

function recordOf(run: Run, object: Made, depth: number): Record<string, unknown> {
  const record: Record<string, unknown> = {};
  for (const { value } of object.spreads ?? []) {
    if (value.kind !== 'live') record['...'] = NOT_KNOWN;
    else for (const [name, held] of entriesOf(value.value)) put(record, name, held);
  }
  const notes = [...object.props.keys()].filter((name) => name.startsWith('@@'));
  for (const name of [...ownKeys(run, object), ...notes]) {
    put(record, name, dataOf(run, run.read(object.props.get(name)!), depth + 1));
  }
  return record;
}
