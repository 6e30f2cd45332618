// The JSON of a Prisma model's fields, as they are stored and as they come back.
import type { Call, Term } from '../../../contracts/recognizer';
import { nullable } from '../../../schema/combine';
import { type Side } from '../../../schema/definitions';
import {
  arrayOf,
  BOOLEAN,
  compact,
  DATE_TIME,
  INTEGER,
  NUMBER,
  objectOf,
  own,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import { listed } from '../../validators/keywords';
import type { Column } from '../relational/tables';
import { type DataModel, type Model, type ModelField, namesIn } from './schema-text';

const SCALARS: Record<string, Schema> = {
  String: STRING,
  Boolean: BOOLEAN,
  Int: INTEGER,
  Float: NUMBER,
  DateTime: DATE_TIME,
  // JSON has no BigInt, so the app turns it into one or the other.
  BigInt: { type: ['string', 'integer'] },
};
const SCALARS_BY_SIDE: Record<Side, Record<string, Schema>> = {
  input: { ...SCALARS, Decimal: { type: ['number', 'string'] } },
  output: { ...SCALARS, Decimal: STRING },
};
const DECIMAL_ARITHMETIC = /^(?:add|plus|sub|minus|mul|times|div|dividedBy|abs|neg|round|toDecimalPlaces|toDP)$/;
const MAX_COMPOSITE_DEPTH = 4;

/** The model that a field leads to, if it is a relation. */
export function relatedBy({ models }: DataModel, field: ModelField): Model | undefined {
  const model = models.get(field.type);
  return model?.isComposite ? undefined : model;
}

export function columnsOf(data: DataModel, model: Model): ModelField[] {
  return model.fields.filter((field) => !relatedBy(data, field));
}

/** The columns that hold a relation's key. */
export function foreignKeysOf({ attributes }: ModelField): string[] {
  return namesIn(/fields\s*:\s*\[([^\]]*)\]/.exec(attributes.get('relation') ?? '')?.[1]);
}

/** One value of the field, be it a list or optional. */
export function valueSchema(data: DataModel, { type, attributes }: ModelField, side: Side, depth = 0): Schema {
  const values = data.enums.get(type);
  if (values) return listed(values).schema;
  const composite = data.models.get(type);
  if (composite) return depth < MAX_COMPOSITE_DEPTH ? compositeSchema(data, composite, side, depth + 1) : {};
  if (attributes.has('db.Uuid')) return UUID;
  const length = Number(attributes.get('db.VarChar') ?? attributes.get('db.NVarChar'));
  if (side === 'input' && length > 0) return { type: 'string', maxLength: length };
  return own(SCALARS_BY_SIDE[side], type) ?? {};
}

function compositeSchema(data: DataModel, { fields }: Model, side: Side, depth: number): Schema {
  return objectOf(fields.map((field) => [field.name, fieldSchema(data, field, side, depth), side === 'output']));
}

export function fieldSchema(data: DataModel, field: ModelField, side: Side, depth = 0): Schema {
  const value = valueSchema(data, field, side, depth);
  const schema = field.isList ? arrayOf(value) : value;
  return compact({ ...(field.isOptional ? nullable(schema) : schema), description: field.description });
}

export function fieldValue(call: Call, data: DataModel, field: ModelField): Term {
  const schema = fieldSchema(data, field, 'output');
  if (field.isList) return call.any(schema, { truthy: true });
  return field.type === 'Decimal' ? decimal(call, schema) : call.any(schema);
}

/** It is sent as a string, but is an object of decimal.js until then. */
function decimal(call: Call, schema: Schema): Term {
  const members = (name: string): Term => {
    if (name === 'toNumber') return call.fn(() => call.any(NUMBER));
    return DECIMAL_ARITHMETIC.test(name) ? call.fn(() => decimal(call, STRING)) : undefined;
  };
  return call.any(schema, { members });
}

/** A default such as `now()` or `uuid()`, or `@updatedAt`. */
function isGenerated({ attributes }: ModelField): boolean {
  return attributes.has('updatedAt') || /^\w+\(/.test(attributes.get('default') ?? '');
}

export function describedColumns(data: DataModel, model: Model): Column[] {
  const references = model.fields.flatMap(foreignKeysOf);
  return columnsOf(data, model).map((field) => ({
    name: field.name,
    input: fieldSchema(data, field, 'input'),
    isNullable: field.isOptional,
    hasDefault: field.attributes.has('default') || isGenerated(field) || field.isList,
    default: defaultOf(data, field),
    isGenerated: isGenerated(field),
    isUnique: field.attributes.has('unique') || field.attributes.has('id') || model.uniqueTogether.includes(field.name),
    isReference: references.includes(field.name),
  }));
}

function defaultOf({ enums }: DataModel, { type, attributes }: ModelField): unknown {
  const text = attributes.get('default');
  if (text === undefined || type === 'Json') return undefined;
  if (enums.get(type)?.includes(text)) return text;
  try {
    return JSON.parse(text);
  } catch {
    return undefined; // a function, or a list of an enum's values
  }
}
