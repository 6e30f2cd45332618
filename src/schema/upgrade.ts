// Keywords of OpenAPI 3.0 and of older drafts, as JSON Schema 2020-12 writes them.
import { nullable } from './combine';
import { compact, mapSubschemas, type Schema } from './schema';

const BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const;

function isCurrent(schema: Schema): boolean {
  if (typeof schema.exclusiveMinimum === 'boolean' || typeof schema.exclusiveMaximum === 'boolean') return false;
  if (schema.example !== undefined || schema.examples !== undefined) return false;
  return schema.required === undefined || listsRequired(schema);
}

function listsRequired({ required }: Schema): boolean {
  return Array.isArray(required) && required.length > 0;
}

/** One level only. */
export function upgradeKeywords(old: Schema): Schema {
  if (isCurrent(old)) return old;
  const schema = { ...old };
  for (const [exclusive, inclusive] of BOUNDS) {
    const flag: unknown = schema[exclusive];
    if (typeof flag !== 'boolean') continue;
    schema[exclusive] = flag ? schema[inclusive] : undefined;
    if (flag) schema[inclusive] = undefined;
  }
  if (schema.example !== undefined) {
    schema.examples ??= [schema.example];
    schema.example = undefined;
  }
  if (!Array.isArray(schema.examples)) schema.examples = undefined;
  if (!listsRequired(schema)) schema.required = undefined;
  return compact(schema);
}

export function upgradeSchema(old: Schema): Schema {
  const { nullable: isNullable, ...schema } = upgradeKeywords(mapSubschemas(old, upgradeSchema));
  return isNullable === true ? nullable(schema) : schema;
}
