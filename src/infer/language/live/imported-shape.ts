// The shape of an imported file's rows. The values in one place of all rows are judged together, which tells a
// record's fields from a map's keys.
import type { ImportedList } from '../../../closure/imported-rows';
import { entriesOf, isList, isPlainObject, itemsOf } from '../../../closure/reflect';
import { memo } from '../../../memo';
import { either } from '../../../schema/combine';
import { arrayOf, jsonTypeOf, objectOf, type Schema } from '../../../schema/schema';

const MAX_DEPTH = 5;
const MAX_VALUES = 100;
const MAX_KEYS = 100;

type Entries = [string, unknown][];

interface Names {
  inFile: ReadonlySet<string>;
  isInCode: (key: string) => boolean;
}

/** What any row of the list is like. */
export function importedRowShape({ rows, names }: ImportedList, isInCode: Names['isInCode']): Schema {
  return shapeOf(itemsOf(rows, MAX_VALUES), { inFile: names, isInCode }, 1, true);
}

/** `areItems` is for the members of lists, as opposed to the values of one field. */
function shapeOf(all: unknown[], names: Names, depth: number, areItems = false): Schema {
  const values = all.slice(0, MAX_VALUES);
  const lists = values.filter(isList);
  const objects = values.filter(isPlainObject);
  const scalars = values.filter((value) => value === null || typeof value !== 'object');
  const hasOthers = lists.length + objects.length + scalars.length < values.length || scalars.includes(undefined);
  const isTooDeep = depth > MAX_DEPTH && scalars.length < values.length;
  if (hasOthers || isTooDeep) return {};
  const shapes: Schema[] = [...new Set(scalars.map(jsonTypeOf))].map((type) => ({ type }));
  if (objects.length > 0) shapes.push(objectShape(objects.map(entriesOf), names, depth, areItems));
  if (lists.length > 0) {
    const items = lists.flatMap((list) => itemsOf(list, MAX_VALUES));
    shapes.push(arrayOf(shapeOf(items, names, depth + 1, true)));
  }
  return either(shapes);
}

function objectShape(objects: Entries[], names: Names, depth: number, areItems: boolean): Schema {
  const columns = new Map<string, unknown[]>();
  for (const entries of objects) {
    for (const [key, value] of entries.slice(0, MAX_KEYS)) memo(columns, key, () => []).push(value);
  }
  const isInAll = (key: string): boolean => columns.get(key)!.length === objects.length;
  const keys = [...columns.keys()];
  const isMap = areItems ? areKeyedByData(objects, columns) : !keys.every(isInAll);
  // Beside a row's own keys there may be fields, such as its id.
  const isField = (key: string): boolean => !isMap || names.isInCode(key) || (areItems && isInAll(key));
  const fields = keys.filter((key) => names.inFile.has(key) && isField(key)).slice(0, MAX_KEYS);
  const record = objectOf(fields.map((key) => [key, shapeOf(columns.get(key)!, names, depth + 1)]));
  if (!isMap) return record;
  const members = keys.filter((key) => !fields.includes(key)).flatMap((key) => columns.get(key)!);
  return members.length > 0 ? { ...record, additionalProperties: shapeOf(members, names, depth + 1) } : record;
}

/** Rows may have optional fields. Their keys are data if they share none, or if most have one that no other has. */
function areKeyedByData(rows: Entries[], columns: Map<string, unknown[]>): boolean {
  if (rows.length < 2) return false;
  const shareAKey = [...columns.values()].some((values) => values.length === rows.length);
  const withOwnKey = rows.filter((entries) => entries.some(([key]) => columns.get(key)?.length === 1));
  return !shareAKey || withOwnKey.length * 2 > rows.length;
}
