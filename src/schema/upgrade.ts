// Keywords of OpenAPI 3.0 and of older drafts, as JSON Schema 2020-12 writes them.
import { nullable } from './combine';
import { compact, mapSubschemas, type Schema } from './schema';

/** One level only. */
export function upgradeKeywords(old: Schema): Schema {
  const isCurrent =
    typeof old.exclusiveMinimum !== 'boolean' &&
    typeof old.exclusiveMaximum !== 'boolean' &&
    old.example === undefined &&
    old.examples === undefined;
  if (isCurrent && (old.required === undefined || (Array.isArray(old.required) && old.required.length > 0))) return old;
  const schema = { ...old };
  for (const [exclusive, inclusive] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (typeof schema[exclusive] === 'boolean')
      Object.assign(
        schema,
        schema[exclusive] ? { [exclusive]: schema[inclusive], [inclusive]: undefined } : { [exclusive]: undefined },
      );
  }
  if (schema.example !== undefined)
    Object.assign(schema, { examples: schema.examples ?? [schema.example], example: undefined });
  if (!Array.isArray(schema.examples)) schema.examples = undefined;
  if (!Array.isArray(schema.required) || schema.required.length === 0) schema.required = undefined;
  return compact(schema);
}

export function upgradeSchema(old: Schema): Schema {
  const { nullable: isNullable, ...schema } = upgradeKeywords(mapSubschemas(old, upgradeSchema));
  return isNullable === true ? nullable(schema) : schema;
}
