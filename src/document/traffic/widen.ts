// A schema made wide enough for what was seen, with a line for each place where it was not.
import { looksLikeToken } from '../../observe/censor';
import type { Shape } from '../../observe/shape';
import { either, nullable, type Resolve } from '../../schema/combine';
import { compact, fieldsOf, isRecord, objectOf, own, type Schema, typeKeyword, typesOf } from '../../schema/schema';

export interface Widening {
  resolve: Resolve;
  /** Whether a field that the schema lacks counts: the code's reading lists all, a declaration need not. */
  isComplete: boolean;
  /** Whether it is of an answer, whose fields may be promised. */
  isAnswer: boolean;
  found: string[];
}

const MAX_NESTING = 5;

/** `known` itself if it fits, so that a reference stays one. */
export function widened(known: Schema, seen: Shape, place: string, context: Widening): Schema {
  const before = context.found.length;
  const schema = context.resolve(known);
  const result = withTypes(withParts(schema, seen, place, context), seen, place, context);
  return context.found.length === before ? known : result;
}

function admits(known: Schema, type: string, resolve: Resolve, depth = 0): boolean {
  const schema = resolve(known);
  const options = schema.anyOf ?? schema.oneOf;
  const fitsOption = depth > MAX_NESTING || (options?.some((each) => admits(each, type, resolve, depth + 1)) ?? true);
  const types = typesOf(schema);
  const isNamed = types.length === 0 || types.includes(type) || (type === 'integer' && types.includes('number'));
  return fitsOption && (isNamed || (type === 'null' && schema.nullable === true));
}

function withTypes(schema: Schema, seen: Shape, place: string, { resolve, found, isAnswer }: Widening): Schema {
  const types = [typeKeyword([...seen.types].sort()) ?? []].flat();
  const lacking = types.filter((type) => !admits(schema, type, resolve));
  if (lacking.length === 0) return schema;
  found.push(`${place} can be ${lacking.join(' or ')}`);
  const { description, ...rest } = schema;
  const others = lacking.filter((type) => type !== 'null').map((type) => partOf(seen.schema(isAnswer), type));
  const wider = either([rest, ...others]);
  return compact({ ...(lacking.includes('null') ? nullable(wider) : wider), description });
}

function partOf({ format, items, properties, required, additionalProperties }: Schema, type: string): Schema {
  if (type === 'object') return compact({ type, properties, required, additionalProperties });
  return compact({ type, items: type === 'array' ? items : undefined, format: type === 'string' ? format : undefined });
}

function withParts(schema: Schema, seen: Shape, place: string, context: Widening): Schema {
  if (schema.anyOf) return { ...schema, anyOf: widenedOptions(schema.anyOf, seen, place, context) };
  const result = { ...schema };
  if (seen.items && isRecord(schema.items) && !schema.prefixItems) {
    result.items = widened(schema.items, seen.items, `${place}[]`, context);
  }
  if (seen.values && isRecord(schema.additionalProperties) && !schema.properties) {
    result.additionalProperties = widened(schema.additionalProperties, seen.values, `${place}.*`, context);
  }
  return seen.fields && schema.properties ? withFields(result, seen.fields, place, context) : result;
}

/** A shape is of all answers together, so it says nothing about one of several objects or lists. */
function widenedOptions(options: Schema[], seen: Shape, place: string, context: Widening): Schema[] {
  const result = [...options];
  for (const type of ['object', 'array']) {
    const [only, ...others] = options.filter((option) => admits(option, type, context.resolve));
    if (!only || others.length > 0 || context.resolve(only).anyOf) continue;
    const before = context.found.length;
    const wider = withParts(context.resolve(only), seen, place, context);
    if (context.found.length > before) result[options.indexOf(only)] = wider;
  }
  return result;
}

function withFields(schema: Schema, seen: NonNullable<Shape['fields']>, place: string, context: Widening): Schema {
  const fields = fieldsOf(schema).map(([name, inner, required]): [string, Schema, boolean] => {
    const field = seen.get(name);
    // A file leaves out names that look like tokens, which is no sign that they were not sent.
    const wasMissing = required && !field?.always && !looksLikeToken(name);
    if (wasMissing) context.found.push(`${place}.${name} can be missing`);
    return [name, field ? widened(inner, field.shape, `${place}.${name}`, context) : inner, required && !wasMissing];
  });
  const { additionalProperties: more } = schema;
  const isClosed = more === false || (context.isComplete && more === undefined);
  for (const [name, { shape, always }] of isClosed ? seen : []) {
    if (own(schema.properties, name)) continue;
    context.found.push(`${place} can have ${name}`);
    fields.push([name, shape.schema(context.isAnswer), context.isAnswer && always]);
  }
  return compact({ ...schema, required: undefined, ...objectOf(fields), type: schema.type });
}
