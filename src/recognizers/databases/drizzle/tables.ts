// The tables and columns of Drizzle 0.3x and 0.4x, for PostgreSQL, MySQL and SQLite.
import { entriesOf, itemsOf, numberOf, prototypeOf, read, sourceOf, textOf } from '../../../closure/reflect';
import type { Side } from '../../../schema/definitions';
import {
  arrayOf,
  BOOLEAN,
  compact,
  DATE,
  DATE_TIME,
  INTEGER,
  NUMBER,
  own,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import { jsonValue } from '../../json-value';
import type { Writable } from '../records';
import { type Column, componentNameOf, inputFields } from '../relational/tables';
import { listed } from '../../validators/keywords';

const BY_DATA_TYPE: Record<string, Schema> = {
  string: STRING,
  number: NUMBER,
  boolean: BOOLEAN,
  date: DATE_TIME,
  array: arrayOf(NUMBER),
  // JSON has no BigInt, so the app turns it into one or the other.
  bigint: { type: ['string', 'integer'] },
};
const BY_COLUMN_TYPE: Record<string, Schema> = {
  PgUUID: UUID,
  PgDateString: DATE,
  MySqlDateString: DATE,
};
const WHOLE_NUMBER = /Int|Serial|Year/;
const EXACT_NUMBER = /(?:Numeric|Decimal)$/;
const HAS_LENGTH = /^(?:Pg|MySql)(?:Var)?char$/i;

/** One of the properties that Drizzle keys by a registered symbol. */
export const internal = (value: unknown, name: string): unknown => read(value, Symbol.for(`drizzle:${name}`));

/** Each of Drizzle's classes carries its name in a string, which minifying leaves alone. */
export function isKind(value: unknown, kind: string): boolean {
  for (let type = read(value, 'constructor'); type; type = prototypeOf(type)) {
    if (internal(type, 'entityKind') === kind) return true;
  }
  return false;
}

export const columnsOf = (table: unknown): [string, unknown][] => entriesOf(internal(table, 'Columns'));

export const tableNameOf = (table: unknown): string => textOf(internal(table, 'Name')) ?? '';

/** A value of the column that is not null. */
export function valueSchema(column: unknown, side: Side): Schema {
  const base = read(column, 'baseColumn');
  if (base) return arrayOf(valueSchema(base, side));
  const values = itemsOf(read(column, 'enumValues'));
  if (values.length > 0) return listed(values).schema;
  const columnType = textOf(read(column, 'columnType')) ?? '';
  const schema = own(BY_COLUMN_TYPE, columnType) ?? own(BY_DATA_TYPE, textOf(read(column, 'dataType')) ?? '') ?? {};
  if (schema === NUMBER && WHOLE_NUMBER.test(columnType)) return INTEGER;
  if (side === 'output') return schema;
  if (EXACT_NUMBER.test(columnType)) return { type: ['string', 'number'] };
  return HAS_LENGTH.test(columnType) ? compact({ ...schema, maxLength: numberOf(read(column, 'length')) }) : schema;
}

/** A serial number, a function's result or an SQL expression. */
function isGenerated(column: unknown): boolean {
  const fallback = read(column, 'default');
  const isComputed = read(column, 'hasDefault') === true && (fallback === undefined || isKind(fallback, 'SQL'));
  return isComputed || read(column, 'generated') !== undefined;
}

/** Where a table keeps the keys that `references` makes. */
const INLINE_KEYS = ['PgInlineForeignKeys', 'MySqlInlineForeignKeys', 'SQLiteInlineForeignKeys'];
const CONSTRAINT_START = /(?=\b(?:\w*[iI]ndex|unique|primaryKey|foreignKey|check)\)?\()/;

export function describedColumns(table: unknown): Column[] {
  // Constraints over several columns are made by a function of the app, so only its text tells of them.
  const constraints = sourceOf(internal(table, 'ExtraConfigBuilder')).split(CONSTRAINT_START);
  const isIn = (kind: RegExp, name: string): boolean =>
    constraints.some((text) => kind.test(text) && text.split(/[^\w$]+/).includes(name));
  const hasReferences = INLINE_KEYS.some((key) => itemsOf(internal(table, key)).length > 0);
  return columnsOf(table).map(([name, column]) => ({
    name,
    input: valueSchema(column, 'input'),
    isNullable: read(column, 'notNull') !== true,
    hasDefault: read(column, 'hasDefault') === true,
    default: jsonValue(read(column, 'default')),
    isGenerated: isGenerated(column),
    isUnique: ['isUnique', 'primary'].some((key) => read(column, key) === true) || isIn(/^(?:unique|primaryKey)/, name),
    isReference: (hasReferences && /.id$/i.test(name)) || isIn(/^foreignKey/, name),
  }));
}

export function writable(table: unknown, named: string[]): Writable {
  const fields = inputFields(describedColumns(table), named);
  return { name: componentNameOf(tableNameOf(table)), fields, errorClasses: ['DrizzleQueryError'] };
}
