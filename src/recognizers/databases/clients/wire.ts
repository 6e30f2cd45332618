// A query's rows as they go over the wire: each column as its driver decodes it, and as JSON then writes it.
import type { Call, Term } from '../../../contracts/recognizer';
import { unknown } from '../../../infer/values/values';
import {
  arrayOf,
  BOOLEAN,
  DATE,
  DATE_TIME,
  INTEGER,
  NUMBER,
  objectOf,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import { term } from '../../terms';
import { schemaOf } from '../relational/joins';
import type { Dialect } from '../relational/tables';
import type { Kind, Relation, SqlCell, SqlType } from '../relational/types';
import { named, namedRow } from '../rows';
import { type Driver } from './driver';

const OWN_DECODING = "the driver's settings or a type parser of the app decide what its type becomes";

/** What the database itself writes into JSON. */
const IN_JSON: Partial<Record<Kind, Schema>> = {
  integer: INTEGER,
  bigint: INTEGER,
  decimal: NUMBER,
  float: NUMBER,
  text: STRING,
  uuid: UUID,
  date: DATE,
  timestamp: STRING,
  time: STRING,
  interval: STRING,
  bytes: STRING,
};
const IN_JSON_BY_DIALECT: Record<Dialect, typeof IN_JSON> = {
  postgres: { ...IN_JSON, boolean: BOOLEAN },
  mysql: { ...IN_JSON, boolean: { type: ['integer', 'boolean'] } },
  sqlite: { ...IN_JSON, boolean: INTEGER, date: STRING, timestamp: { type: ['string', 'number'] } },
};

const withValues = (schema: Schema, { values }: SqlType): Schema =>
  values && schema === STRING ? { ...schema, enum: values } : schema;

function inJson({ type, isNullable }: SqlCell, driver: Driver): Schema {
  return schemaOf({ type: typeInJson(type, driver), isNullable });
}

function typeInJson(type: SqlType, driver: Driver): Schema {
  const { kind, inner, fields } = type;
  if (kind === 'json') return inner ? inJson(inner, driver) : {};
  if (kind === 'array') return arrayOf(inner ? inJson(inner, driver) : {});
  if (kind === 'timestamp' && type.hasZone) return DATE_TIME;
  if (!fields) return withValues(IN_JSON_BY_DIALECT[driver.dialect][kind] ?? {}, type);
  const rename = (name: string): string => (driver.names?.isDeep ? driver.names.toProperty(name) : name);
  const schema = objectOf(
    [...fields.columns].map(([name, cell]) => [rename(name), inJson(cell, driver), !cell.isUnsure]),
  );
  return fields.isOpen ? { ...schema, additionalProperties: true } : schema;
}

/** Undefined if it is left open. */
function decoded({ type, isNullable }: SqlCell, driver: Driver): Schema | undefined {
  if (type.kind === 'null') return { type: 'null' };
  const result = driver.decode(type);
  if (result === undefined) return undefined;
  if (result === 'parsed') return schemaOf({ type: typeInJson(type, driver), isNullable });
  if (result !== 'items') return schemaOf({ type: withValues(result, type), isNullable });
  return schemaOf({ type: arrayOf((type.inner && decoded(type.inner, driver)) ?? {}), isNullable });
}

function cellValue(call: Call, cell: SqlCell, driver: Driver): Term {
  const { type, isUnsure: optional } = cell;
  const schema = decoded(cell, driver);
  if (!schema) return term({ ...unknown(type.kind === 'unknown' ? type.reason : OWN_DECODING), schema: {}, optional });
  const isObject = schema.type === 'array' || schema.type === 'object' || schema.format === 'date-time';
  return call.any(schema, { optional, truthy: (isObject && !cell.isNullable && !optional) || undefined });
}

export const openRow = (reason: string): Term => term({ ...unknown(reason), truthy: true });

/** A whole table's row is a component, and so is a selection that recurs. */
export function rowOf(call: Call, { columns, model, isOpen, reason, usual }: Relation, driver: Driver): Term {
  if (driver.reshapes) return openRow(driver.reshapes);
  const rename = (name: string): string => driver.names?.toProperty(name) ?? name;
  const members = [...columns].map(([name, cell]): [string, Term] => [rename(name), cellValue(call, cell, driver)]);
  if (isOpen) {
    const row = call.object({});
    call.invoke(call.live(Object.assign), row, term({ ...unknown(reason), truthy: true }));
    for (const [name, value] of members) call.set(row, name, value);
    return row;
  }
  if (model && usual) return namedRow(call, model, members, usual.map(rename));
  const row = call.object(Object.fromEntries(members));
  return model ? named(call, row, `${model}Selection`, true) : row;
}
