// Making one schema out of several: either of them, both of them, or one corrected by another.
import { compact, fieldsOf, isOpen, mapValues, objectOf, own, type Schema, typesOf } from './schema';

export type Resolve = (schema: Schema) => Schema;

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];

export function sameSchema(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

export function nullable(schema: Schema): Schema {
  if (isOpen(schema) || typesOf(schema).includes('null') || schema.anyOf?.some(({ type }) => type === 'null'))
    return schema;
  if (schema.anyOf && !schema.type) return { ...schema, anyOf: [...schema.anyOf, { type: 'null' }] };
  if (!schema.type || schema.$ref || schema.oneOf || schema.anyOf || schema.allOf)
    return { anyOf: [schema, { type: 'null' }] };
  const { const: only, ...rest } = schema;
  const values = only === undefined ? schema.enum : [only];
  return compact({ ...rest, type: [...typesOf(schema), 'null'], enum: values && [...values, null] });
}

/** A schema that accepts what any of them does. Objects of one family become one object; others stay alternatives. */
export function either(schemas: Schema[]): Schema {
  if (schemas.length === 1) return schemas[0]!;
  const flat = schemas.flatMap((schema) =>
    schema.anyOf && Object.keys(schema).length === 1 ? schema.anyOf : [schema],
  );
  if (flat.length === 0 || flat.some(isOpen)) return {};
  const kept: Schema[] = [];
  for (const schema of flat) {
    if (schema.type === 'null') continue;
    const index = kept.findIndex((other) => sameSchema(other, schema) || related(other, schema));
    if (index < 0) kept.push(schema);
    else kept[index] = widen(kept[index]!, schema);
  }
  if (kept.length === 0) return { type: 'null' };
  const result = kept.length === 1 ? kept[0]! : { anyOf: kept };
  return flat.some(({ type }) => type === 'null') ? nullable(result) : result;
}

function family(schema: Schema): string {
  if (schema.$ref || schema.oneOf || schema.anyOf || schema.allOf) return '';
  return typesOf(schema)
    .filter((type) => type !== 'null')
    .join()
    .replace('integer', 'number');
}

function related(a: Schema, b: Schema): boolean {
  if (!family(a) || family(a) !== family(b)) return false;
  if (family(a) !== 'object') return true;
  const [first, second] = [Object.keys(a.properties ?? {}), Object.keys(b.properties ?? {})];
  const shared = first.filter((name) => second.includes(name)).length;
  return shared === Math.min(first.length, second.length) || shared * 2 > Math.max(first.length, second.length);
}

function widen(a: Schema, b: Schema): Schema {
  if (sameSchema(a, b)) return a;
  const result = compact(
    mapValues(a, (value, keyword) => (sameSchema(value, b[keyword]) ? value : undefined)),
  ) as Schema;
  const types = [...new Set([...typesOf(a), ...typesOf(b)])].filter(
    (type, _, all) => type !== 'integer' || !all.includes('number'),
  );
  result.type = types.length === 1 ? types[0] : types;
  const [first, second] = [a, b].map(
    (schema) => schema.enum ?? (schema.const === undefined ? undefined : [schema.const]),
  );
  if (first && second && result.const === undefined) result.enum = [...new Set([...first, ...second])];
  // An array literal that is empty says nothing about the items of its siblings.
  if (a.items || b.items) result.items = either([a.items, b.items].filter((items) => items !== undefined));
  if (!a.properties && !b.properties) return result;
  const names = new Set([...Object.keys(a.properties ?? {}), ...Object.keys(b.properties ?? {})]);
  const fields = [...names].map(
    (name) =>
      [
        name,
        either([own(a.properties, name), own(b.properties, name)].filter((each) => each !== undefined)),
        [a, b].every(({ required }) => required?.includes(name)),
      ] as const,
  );
  return { ...result, ...objectOf(fields), type: result.type };
}

/** `strong` where it speaks and `weak` elsewhere, field by field. A reference stays one unless `weak` adds a field. */
export function overlay(weak: Schema, strong: Schema, resolve: Resolve, depth = 0): Schema {
  if (isOpen(weak) || depth > 12) return strong;
  if (isOpen(strong)) return weak;
  const [under, over] = [resolve(weak), resolve(strong)];
  if (over.anyOf || over.oneOf || over.allOf) return strong;
  if (over.type && family(over) !== family(under) && (under.type || under.anyOf || under.oneOf)) return strong;
  const isClosed = over.additionalProperties === false;
  const added = isClosed ? [] : fieldsOf(under).filter(([name]) => !own(over.properties, name));
  if (strong.$ref && added.length === 0) return strong;
  const result = { ...under, ...over };
  if (under.items && over.items) result.items = overlay(under.items, over.items, resolve, depth + 1);
  if (!under.properties || !over.properties) return result;
  const shared = fieldsOf(over).map(
    ([name, schema, required]) =>
      [
        name,
        overlay(own(under.properties, name) ?? {}, schema, resolve, depth + 1),
        required || under.required?.includes(name),
      ] as const,
  );
  return compact({ ...result, required: undefined, ...objectOf([...shared, ...added]), type: result.type ?? 'object' });
}

/** A schema that accepts what both do, flat where it can be. */
export function both(a: Schema, b: Schema, resolve: Resolve): Schema {
  if (isOpen(a) || sameSchema(a, b)) return b;
  if (isOpen(b)) return a;
  const [first, second] = [resolve(a), resolve(b)];
  if ([first, second].some((schema) => schema.anyOf || schema.oneOf || schema.allOf)) return { allOf: [a, b] };
  const result = { ...first, ...second };
  if (first.type === 'integer' && second.type === 'number') result.type = 'integer';
  for (const [keywords, tighter] of [
    [LOWER_BOUNDS, Math.max],
    [UPPER_BOUNDS, Math.min],
  ] as const) {
    for (const keyword of keywords)
      if (keyword in first && keyword in second)
        result[keyword] = tighter(first[keyword] as number, second[keyword] as number);
  }
  if (first.pattern && second.pattern && first.pattern !== second.pattern)
    result.pattern = `^(?=[\\s\\S]*?(?:${first.pattern}))(?=[\\s\\S]*?(?:${second.pattern}))`;
  if (first.items && second.items)
    result.items = a.$ref || b.$ref ? second.items : both(first.items, second.items, resolve);
  if (!first.properties || !second.properties) return result;
  const names = new Set([...Object.keys(first.properties), ...Object.keys(second.properties)]);
  // References inside are not followed: that is where a schema can recur.
  const inner = (name: string): Schema => {
    const [x = {}, y = {}] = [own(first.properties, name), own(second.properties, name)];
    return x.$ref && y.$ref && x.$ref !== y.$ref ? { allOf: [x, y] } : both(x, y, resolve);
  };
  return {
    ...result,
    ...objectOf(
      [...names].map((name) => [name, inner(name), first.required?.includes(name) || second.required?.includes(name)]),
    ),
  };
}

/** The fields of an object schema, looking through references, `allOf` and alternatives. */
export function flatFields(schema: Schema, resolve: Resolve, depth = 0): ReturnType<typeof fieldsOf> {
  const resolved = resolve(schema);
  if (depth > 6) return [];
  const fields = new Map(fieldsOf(resolved).map((field) => [field[0], field]));
  for (const part of resolved.allOf ?? [])
    for (const field of flatFields(part, resolve, depth + 1)) fields.set(field[0], field);
  const options = (resolved.anyOf ?? resolved.oneOf ?? [])
    .filter(({ type }) => type !== 'null')
    .map((part) => flatFields(part, resolve, depth + 1));
  for (const [name] of options.flat()) {
    const found = options.flatMap((option) => option.filter((field) => field[0] === name));
    if (!fields.has(name))
      fields.set(name, [
        name,
        either(found.map((field) => field[1])),
        found.length === options.length && found.every((field) => field[2]),
      ]);
  }
  return [...fields.values()];
}
