// A long list of records that the code builds is a table, such as a lexer's. Each search through it would be read for
// every row, only to find too many values to tell apart. So its rows are kept by their kinds.
import { memo } from '../../../memo';
import { STRING } from '../../../schema/schema';
import { LIMITS } from '../../values/limits';
import { anyOf } from '../../values/unions';
import { type Items, type Made, someOf, stringIn, typed, type Unknown, type Value } from '../../values/values';
import type { Run } from '../run';

/** The items as they are, unless they are such a table. */
export function shortened(run: Run, items: Items): Items {
  const { list, isTable } = items;
  const isLong = isTable === true || list.length > LIMITS.unionOptions;
  if (!isLong || !list.every(isPlainRecord)) return items;
  const kinds = new Map<string, Made[]>();
  for (const record of list) memo(kinds, [...record.props.keys()].join(), () => []).push(record);
  const rows = [...kinds.values()].map((records) => joinRecords(run, records));
  return { ...someOf(rows, items.nonEmpty), isTable: true };
}

function isPlainRecord(value: Value): value is Made {
  return value.kind === 'object' && !(value.role ?? value.proto ?? value.items ?? value.spreads ?? value.host);
}

function joinRecords(run: Run, records: Made[]): Made {
  const joined = run.object();
  for (const name of records[0]!.props.keys()) {
    const values = records.flatMap(({ props }) => run.leaves(run.read(props.get(name)!)));
    joined.props.set(name, run.cell(joinFields(values)));
  }
  return joined;
}

function joinFields(values: Value[]): Value {
  const isText = (value: Value): boolean =>
    stringIn(value) !== undefined || (value.kind === 'unknown' && value.schema === STRING);
  if (values.every(isText) && (values.length > LIMITS.unionOptions || values.some(isUnknown))) return typed(STRING);
  return values.every((value) => isUnknown(value) && !value.schema) ? values[0]! : anyOf(values);
}

const isUnknown = (value: Value): value is Unknown => value.kind === 'unknown';
