// Making one schema out of several: either of them, both of them, or one corrected by another.
import { compact, fieldsOf, isOpen, mapValues, objectOf, own, type Schema, typeKeyword, typesOf } from './schema';

export type Resolve = (schema: Schema) => Schema;

type Field = ReturnType<typeof fieldsOf>[number];

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];

export function sameSchema(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/** Whether two object schemas differ in no more than the order of their fields. */
export function hasSameFields(a: Schema, b: Schema): boolean {
  const sorted = (schema: Schema): unknown => fieldsOf(schema).sort(([first], [second]) => (first < second ? -1 : 1));
  return a.additionalProperties === b.additionalProperties && sameSchema(sorted(a), sorted(b));
}

const isNull = ({ type }: Schema): boolean => type === 'null';
const isComposed = ({ anyOf, oneOf, allOf }: Schema): boolean => Boolean(anyOf || oneOf || allOf);
export const namesOf = (schema: Schema): string[] => Object.keys(schema.properties ?? {});
const namesOfEither = (a: Schema, b: Schema): string[] => [...new Set([...namesOf(a), ...namesOf(b)])];

export function nullable(schema: Schema): Schema {
  if (isOpen(schema) || typesOf(schema).includes('null') || schema.anyOf?.some(isNull)) return schema;
  const isOnlyUnion = !schema.type && !schema.$ref && !schema.oneOf && !schema.allOf && !listedValues(schema);
  if (schema.anyOf && isOnlyUnion) return { ...schema, anyOf: [...schema.anyOf, { type: 'null' }] };
  if (!schema.type || schema.$ref || isComposed(schema)) return { anyOf: [schema, { type: 'null' }] };
  const { const: only, ...rest } = schema;
  const values = only === undefined ? schema.enum : [only];
  return compact({ ...rest, type: [...typesOf(schema), 'null'], enum: values && [...values, null] });
}

/** A schema that accepts what any of them does. Objects of one family become one object; others stay alternatives. */
export function either(schemas: Schema[]): Schema {
  if (schemas.length === 1) return schemas[0]!;
  const flat = schemas.some(({ anyOf }) => anyOf) ? schemas.flatMap(optionsOf) : schemas;
  if (flat.length === 0 || flat.some(isOpen)) return {};
  const kept: Schema[] = [];
  for (const schema of flat) {
    if (isNull(schema)) continue;
    const index = kept.findIndex((other) => related(other, schema) || sameSchema(other, schema));
    if (index < 0) kept.push(schema);
    else kept[index] = widen(kept[index]!, schema);
  }
  if (kept.length === 0) return { type: 'null' };
  const result = kept.length === 1 ? kept[0]! : { anyOf: kept };
  return flat.some(isNull) ? nullable(result) : result;
}

function optionsOf(schema: Schema): Schema[] {
  return schema.anyOf && Object.keys(schema).length === 1 ? schema.anyOf : [schema];
}

function family(schema: Schema): string {
  if (schema.$ref || isComposed(schema)) return '';
  if (schema.type === 'object' || schema.type === 'string') return schema.type;
  return typesOf(schema)
    .filter((type) => type !== 'null')
    .join()
    .replace('integer', 'number');
}

function related(a: Schema, b: Schema): boolean {
  const kind = family(a);
  if (!kind || kind !== family(b)) return false;
  if (kind !== 'object') return true;
  const first = namesOf(a);
  const second = namesOf(b);
  const shared = first.filter((name) => second.includes(name)).length;
  const isOneInOther = shared === Math.min(first.length, second.length);
  const areMostShared = shared * 2 > Math.max(first.length, second.length);
  return isOneInOther || areMostShared;
}

function widen(a: Schema, b: Schema): Schema {
  if (sameSchema(a, b)) return a;
  const result = commonKeywords(a, b);
  result.type = typeKeyword([...typesOf(a), ...typesOf(b)]);
  const first = listedValues(a);
  const second = listedValues(b);
  if (first && second && result.const === undefined) result.enum = [...new Set([...first, ...second])];
  // An array literal that is empty says nothing about the items of its siblings.
  if (a.items || b.items) result.items = eitherPresent(a.items, b.items);
  if (!a.properties && !b.properties) return result;
  const fields = namesOfEither(a, b).map((name) => {
    const schema = eitherPresent(own(a.properties, name), own(b.properties, name));
    const isRequired = [a, b].every(({ required }) => required?.includes(name));
    return [name, schema, isRequired] as const;
  });
  return { ...result, ...objectOf(fields), type: result.type };
}

function commonKeywords(a: Schema, b: Schema): Schema {
  return compact(mapValues(a, (value, keyword) => (sameSchema(value, b[keyword]) ? value : undefined)));
}

function listedValues(schema: Schema): unknown[] | undefined {
  return schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
}

function eitherPresent(...schemas: (Schema | undefined)[]): Schema {
  return either(schemas.filter((schema) => schema !== undefined));
}

/** `strong` where it speaks and `weak` elsewhere, field by field. A reference stays one unless `weak` adds a field. */
export function overlay(weak: Schema, strong: Schema, resolve: Resolve, depth = 0): Schema {
  if (isOpen(weak) || depth > 12) return strong;
  if (isOpen(strong)) return weak;
  const under = resolve(weak);
  const over = resolve(strong);
  if (isComposed(over) || contradicts(over, under)) return strong;
  const isClosed = over.additionalProperties === false;
  const added = isClosed ? [] : fieldsOf(under).filter(([name]) => !own(over.properties, name));
  if (strong.$ref && added.length === 0) return strong;
  const result = { ...under, ...over };
  if (under.items && over.items) result.items = overlay(under.items, over.items, resolve, depth + 1);
  if (!under.properties || !over.properties) return result;
  const shared = fieldsOf(over).map(([name, schema, required]) => {
    const merged = overlay(own(under.properties, name) ?? {}, schema, resolve, depth + 1);
    return [name, merged, required || under.required?.includes(name)] as const;
  });
  return compact({ ...result, required: undefined, ...objectOf([...shared, ...added]), type: result.type ?? 'object' });
}

function contradicts(over: Schema, under: Schema): boolean {
  if (!over.type || family(over) === family(under)) return false;
  return Boolean(under.type || under.anyOf || under.oneOf);
}

/** A schema that accepts what both do, flat where it can be. */
export function both(a: Schema, b: Schema, resolve: Resolve): Schema {
  if (isOpen(a) || sameSchema(a, b)) return b;
  if (isOpen(b)) return a;
  const first = resolve(a);
  const second = resolve(b);
  const container = prevailingContainer(first, second);
  if (container) return container === first ? a : b;
  if (isComposed(first) || isComposed(second)) return { allOf: [a, b] };
  const result = tighterKeywords(first, second);
  if (first.items && second.items) {
    result.items = a.$ref || b.$ref ? second.items : both(first.items, second.items, resolve);
  }
  if (!first.properties || !second.properties) return result;
  const fields = namesOfEither(first, second).map((name) => {
    const schema = bothInside(resolve, own(first.properties, name), own(second.properties, name));
    const isRequired = first.required?.includes(name) || second.required?.includes(name);
    return [name, schema, isRequired] as const;
  });
  return { ...result, ...objectOf(fields) };
}

function commonTypes(first: Schema, second: Schema): string[] {
  const covers = (schema: Schema, type: string): boolean =>
    typesOf(schema).includes(type) || (type === 'integer' && typesOf(schema).includes('number'));
  return [...typesOf(first), ...typesOf(second)].filter((type) => covers(first, type) && covers(second, type));
}

/** Types conflict where one validator checks a value's text and another its parts. The parts say more. */
function prevailingContainer(first: Schema, second: Schema): Schema | undefined {
  const conflict = first.type && second.type && commonTypes(first, second).every((type) => type === 'null');
  if (!conflict) return undefined;
  const having = (type: string): Schema | undefined => [first, second].find((each) => typesOf(each).includes(type));
  return having('object') ?? having('array');
}

/** Undefined unless both list values, and share some. */
function commonValues(first: Schema, second: Schema): unknown[] | undefined {
  const others = listedValues(second) ?? [];
  const shared = listedValues(first)?.filter((value) => others.some((other) => sameSchema(value, other)));
  return shared?.length ? shared : undefined;
}

function tighterKeywords(first: Schema, second: Schema): Schema {
  const result = { ...first, ...second };
  const types = commonTypes(first, second);
  if (types.some((type) => type !== 'null')) result.type = typeKeyword(types);
  const values = commonValues(first, second);
  if (values && 'const' in result) delete result.enum;
  else if (values) result.enum = values;
  const tighten = (keyword: string, tighter: (a: number, b: number) => number): void => {
    if (!(keyword in first && keyword in second)) return;
    result[keyword] = tighter(first[keyword] as number, second[keyword] as number);
  };
  for (const keyword of LOWER_BOUNDS) tighten(keyword, Math.max);
  for (const keyword of UPPER_BOUNDS) tighten(keyword, Math.min);
  if (first.pattern && second.pattern && first.pattern !== second.pattern) {
    result.pattern = `^(?=[\\s\\S]*?(?:${first.pattern}))(?=[\\s\\S]*?(?:${second.pattern}))`;
  }
  return result;
}

/** References inside are not followed: that is where a schema can recur. */
function bothInside(resolve: Resolve, a: Schema = {}, b: Schema = {}): Schema {
  const areTwoReferences = a.$ref && b.$ref && a.$ref !== b.$ref;
  return areTwoReferences ? { allOf: [a, b] } : both(a, b, resolve);
}

/** The fields of an object schema, looking through references, `allOf` and alternatives. */
export function flatFields(schema: Schema, resolve: Resolve, depth = 0): ReturnType<typeof fieldsOf> {
  const resolved = resolve(schema);
  if (depth > 6) return [];
  if (!isComposed(resolved)) return fieldsOf(resolved);
  const fields = new Map(fieldsOf(resolved).map((field) => [field[0], field]));
  for (const part of resolved.allOf ?? []) {
    for (const field of flatFields(part, resolve, depth + 1)) fields.set(field[0], field);
  }
  const options = (resolved.anyOf ?? resolved.oneOf ?? [])
    .filter((part) => !isNull(part))
    .map((part) => flatFields(part, resolve, depth + 1));
  for (const [name] of options.flat()) {
    if (!fields.has(name)) fields.set(name, fieldAcross(options, name));
  }
  return [...fields.values()];
}

function fieldAcross(options: Field[][], name: string): Field {
  const found = options.flatMap((option) => option.filter(([other]) => other === name));
  const isRequired = found.length === options.length && found.every(([, , required]) => required);
  return [name, either(found.map(([, schema]) => schema)), isRequired];
}
