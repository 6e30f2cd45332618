// Comparing and blending the schemas of error bodies.
import { memo } from '../../memo';
import { either, namesOf } from '../../schema/combine';
import { arrayOf, isOpen, objectOf, own, type Schema, typesOf } from '../../schema/schema';

const optionsOf = (schema: Schema): Schema[] => (schema.anyOf && !schema.type ? schema.anyOf : [schema]);
const isWithin = (some: string[], all: string[]): boolean => some.every((key) => all.includes(key));

const texts = new WeakMap<Schema, string>();

/** The same for schemas that differ only in the order of their keys and alternatives. */
export function canonicalText(schema: Schema): string {
  return memo(texts, schema, () => sortedText(schema));
}

function sortedText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? '';
  if (Array.isArray(value)) return `(${value.map(sortedText).sort().join()})`;
  const members = value as Record<string, unknown>;
  const keys = Object.keys(members).filter((key) => members[key] !== undefined);
  const parts = keys.map((key) => `${key}:${sortedText(members[key])}`);
  return `(${parts.sort().join()})`;
}

export function haveNestedKeys(a: Schema, b: Schema): boolean {
  return isWithin(namesOf(a), namesOf(b)) || isWithin(namesOf(b), namesOf(a));
}

/** They differ only in optional fields, and in detail within a field's type. */
export function areOfOneKind(a: Schema, b: Schema): boolean {
  const shared = namesOf(a).filter((key) => own(b.properties, key));
  const sharesRequired = [a, b].every(({ required = [] }) => isWithin(required, shared));
  return (
    shared.length > 0 && sharesRequired && shared.every((key) => overlap(a.properties![key]!, b.properties![key]!))
  );
}

function overlap(a: Schema, b: Schema): boolean {
  if ([a, b].flatMap(optionsOf).some((option) => isOpen(option) || option.$ref)) return true;
  const types = optionsOf(b).flatMap(typesOf);
  return optionsOf(a).some((option) => typesOf(option).some((type) => types.includes(type)));
}

/** Like `either`, but all objects become one, at any depth. */
export function blend(schemas: Schema[]): Schema {
  const options = schemas.flatMap(optionsOf);
  const objects = options.filter(({ type, properties }) => type === 'object' && properties);
  const lists = options.filter(({ type }) => type === 'array');
  const others = options.filter((option) => !objects.includes(option) && !lists.includes(option));
  // An empty list says nothing of the items of the others.
  const items = lists.flatMap(({ items: inner }) => (inner ? [inner] : []));
  const list = items.length > 0 ? [arrayOf(blend(items))] : lists.slice(0, 1);
  return either([...(objects.length > 0 ? [blendObjects(objects)] : []), ...others, ...list]);
}

function blendObjects(objects: Schema[]): Schema {
  const names = [...new Set(objects.flatMap(namesOf))];
  return objectOf(
    names.map((name) => [
      name,
      blend(objects.map(({ properties }) => own(properties, name)).filter((field) => field !== undefined)),
      objects.every(({ required }) => required?.includes(name)),
    ]),
  );
}
