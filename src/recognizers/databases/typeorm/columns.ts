// The schemas of a TypeORM entity's columns, as they are read and as they are written.
import {
  entriesOf,
  isFunction,
  isList,
  itemsOf,
  labelOf,
  nameOf,
  read,
  sourceOf,
  textOf,
} from '../../../closure/reflect';
import { nullable } from '../../../schema/combine';
import {
  arrayOf,
  BOOLEAN,
  compact,
  DATE,
  DATE_TIME,
  INTEGER,
  NUMBER,
  objectOf,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import { jsonValue } from '../../json-value';
import { type Field, isFilledBy, type Writable } from '../records';
import { listed } from '../../validators/keywords';
import { type Column as AnyColumn, inputFields } from '../relational/tables';
import type { Column, Entity, Relation } from './entities';

/** Drivers other than SQLite's read these as strings, while a saved entity keeps the number that it was given. */
const EXACT_NUMBER: Schema = { type: ['string', 'number'] };
const TYPES: [RegExp, Schema][] = [
  [/^(?:number|(?:tiny|small|medium)?int(?:eger|2|4)?|year)$/, INTEGER],
  [/^(?:bigint|int8|int64|decimal|dec|numeric|money)$/, EXACT_NUMBER],
  [/^(?:float\d*|double(?: precision)?|real)$/, NUMBER],
  [/^bool(?:ean)?$/, BOOLEAN],
  [/^(?:datetime|timestamp)/, DATE_TIME],
  [/^date$/, DATE],
  [/^(?:uuid|uniqueidentifier)$/, UUID],
  [/^simple-array$/, arrayOf(STRING)],
  [/^(?:string|time|timetz|inet|cidr|macaddr|xml|enum|simple-enum)$|char|text$/, STRING],
];

export const isSqlite = ({ driver }: Entity): boolean => /sqlite|sqljs/.test(driver);
export const isHidden = ({ options }: Column): boolean => read(options, 'select') === false;
export const isKey = ({ options }: Column): boolean => read(options, 'primary') === true;
export const isNullable = ({ options, mode }: Column): boolean =>
  read(options, 'nullable') === true || mode === 'deleteDate';
const isAutomatic = ({ isGenerated, mode, options }: Column): boolean =>
  isGenerated || mode !== 'regular' || read(options, 'asExpression') !== undefined;

function baseType(entity: Entity, { options, mode }: Column): Schema {
  const given = read(options, 'type');
  if (given === undefined && mode === 'version') return INTEGER;
  const isDate = given === undefined ? mode.endsWith('Date') : nameOf(given) === 'Date';
  if (isDate) return DATE_TIME;
  const name = (textOf(given) ?? nameOf(given)).toLowerCase();
  const type = TYPES.find(([pattern]) => pattern.test(name))?.[1] ?? {};
  // A tinyint is often a flag, which keeps the boolean that it was given.
  if (name === 'tinyint') return { type: ['integer', 'boolean'] };
  return type === EXACT_NUMBER && isSqlite(entity) ? NUMBER : type;
}

/** A numeric TypeScript enum also maps each number back to its name. */
function valuesOf(given: unknown): unknown[] {
  if (isList(given)) return itemsOf(given);
  return entriesOf(given)
    .filter(([key]) => Number.isNaN(Number(key)))
    .map(([, value]) => value);
}

export function columnSchema(entity: Entity, column: Column): Schema {
  const { options } = column;
  // A transformer may turn the stored value into anything.
  if (read(options, 'transformer')) return {};
  const values = valuesOf(read(options, 'enum'));
  const one = values.length > 0 ? listed(values).schema : baseType(entity, column);
  const schema = read(options, 'array') === true || read(options, 'type') === 'set' ? arrayOf(one) : one;
  return isNullable(column) ? nullable(schema) : schema;
}

/** Whether an initialiser, the constructor or a listener gives the property a value. */
function isSetByClass({ type }: Entity, name: string): boolean {
  const isField = (line: string): boolean => line.trimStart().startsWith(`${name} = `);
  return isFilledBy([type], name) || sourceOf(type).split('\n').some(isField);
}

function described(entity: Entity, column: Column): AnyColumn {
  const { name, options } = column;
  const schema = columnSchema(entity, column);
  const fallback = read(options, 'default');
  // SQLite keeps text of any length.
  const hasLength = schema.type?.includes('string') === true && entity.driver !== '' && !isSqlite(entity);
  const maxLength = (hasLength && Number(labelOf(read(options, 'length')))) || undefined;
  return {
    name,
    input: compact({ ...schema, maxLength }),
    isNullable: isNullable(column),
    hasDefault: fallback !== undefined || isSetByClass(entity, name),
    default: isFunction(fallback) || schema.format ? undefined : jsonValue(fallback),
    isGenerated: isAutomatic(column),
  };
}

function ownFields(entity: Entity): Field[] {
  const columns = inputFields(entity.columns.map((column) => described(entity, column)));
  const embedded = entity.embedded.map(({ name, entity: inner }): Field => {
    return [name, inner ? objectOf(ownFields(inner)) : {}, false];
  });
  return [...columns, ...embedded];
}

export const comparable = (entity: Entity): Field[] =>
  entity.columns.map((column) => [column.name, columnSchema(entity, column), false]);

export const cascades = ({ options }: Relation): boolean => Boolean(read(options, 'cascade'));

/** A related row is named by its key, bare or in an object, and one that is saved along may have any column. */
function relationField(relation: Relation): Field {
  const target = relation.target();
  if (!target) return [relation.name, {}, false];
  const keys = target.columns.filter(isKey).map((key): Field => [key.name, columnSchema(target, key), false]);
  const saved = cascades(relation) ? ownFields(target).map(([name, schema]): Field => [name, schema, false]) : [];
  const row = objectOf([...keys, ...saved]);
  if (relation.isMany) return [relation.name, arrayOf(row), false];
  return [relation.name, keys.length === 1 ? nullable({ anyOf: [keys[0]![1], row] }) : row, false];
}

/** Of the relations, it has those that the code names and those that are saved along. */
export function writable(entity: Entity, named: string[]): Writable {
  const relations = entity.relations.filter((relation) => named.includes(relation.name) || cascades(relation));
  return {
    name: entity.name,
    fields: [...ownFields(entity), ...relations.map(relationField)],
    errorClasses: ['QueryFailedError', 'TypeORMError'],
  };
}
