// A long list of flat records that the code builds is a table, such as a lexer's. Each search through it would be read
// for every row, only to find too many values to tell apart. So it keeps one row of each kind.
import { types } from 'node:util';
import { memo } from '../../../memo';
import { LIMITS } from '../../values/limits';
import { anyOf } from '../../values/unions';
import { type Items, type Made, someOf, unknown, type Value } from '../../values/values';
import { likeValue } from '../live/lift';
import type { Run } from '../run';

const IN_TABLE = 'it is a field of a long table';

/** The items as they are, unless they are such a table. */
export function shortened(run: Run, items: Items): Items {
  const { list, isTable } = items;
  const isLong = isTable === true || list.length > LIMITS.unionOptions;
  if (!isLong || !list.every((item) => isFlatRecord(run, item))) return items;
  const kinds = new Map<string, Made[]>();
  for (const record of list) memo(kinds, [...record.props.keys()].join(), () => []).push(record);
  const rows = [...kinds.values()].map((records) => joinRecords(run, records));
  return { ...someOf(rows, items.nonEmpty), isTable: true };
}

function isFlatRecord(run: Run, value: Value): value is Made {
  if (value.kind !== 'object') return false;
  const isPlain = !(value.role ?? value.proto ?? value.items ?? value.spreads ?? value.host);
  const isScalar = (leaf: Value): boolean =>
    leaf.kind === 'literal' || (leaf.kind === 'unknown' && !leaf.host) || isPattern(leaf);
  return isPlain && [...value.props.values()].every((cell) => run.leaves(run.read(cell)).every(isScalar));
}

function isPattern(value: Value): boolean {
  return value.kind === 'live' && types.isRegExp(value.value);
}

function joinRecords(run: Run, records: Made[]): Made {
  const joined = run.object();
  for (const name of records[0]!.props.keys()) {
    const values = records.flatMap(({ props }) => run.leaves(run.read(props.get(name)!)));
    joined.props.set(name, run.cell(joinFields(values)));
  }
  return joined;
}

/** Strings and numbers give their type, patterns are unknown, and flags stay as they are. */
function joinFields(values: Value[]): Value {
  const widened = values.map((value) => {
    if (isPattern(value)) return unknown(IN_TABLE);
    const varies = value.kind === 'literal' && (typeof value.value === 'string' || typeof value.value === 'number');
    return varies ? likeValue(value.value, IN_TABLE) : value;
  });
  const byType = new Map(widened.map((value) => [value.kind === 'unknown' ? value.schema : value, value]));
  return anyOf([...byType.values()]);
}
