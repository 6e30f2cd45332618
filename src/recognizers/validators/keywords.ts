// The small steps that every schema library's converter takes.
import { copyRegExp, entriesOf, isPlainObject, numberOf, read, textOf } from '../../closure/reflect';
import type { Converted, SchemaContext } from '../../contracts/recognizer';
import { escapeRegExp } from '../../regexp/source';
import { both } from '../../schema/combine';
import { patternKeywords } from '../../schema/patterns';
import { compact, enumOf, isOpen, objectOf, type Schema, typesOf } from '../../schema/schema';
import { isJsonSchema } from '../json-schema';
import { jsonValue, MAX_ENUM } from '../json-value';

const MAX_AFFIX_LENGTH = 1000;
const EXCLUSIVE = { min: 'exclusiveMinimum', max: 'exclusiveMaximum' };
const FLAGS = ['deprecated', 'readOnly', 'writeOnly'];

export const ANYTHING: Converted = { schema: {}, optional: true };
/** Only absence. */
export const NOTHING: Converted = { schema: { not: {} }, optional: true };

/** `schema` with more constraints. A reference gets them beside it. */
export function tighten(schema: Schema, more: Schema | undefined): Schema {
  if (!more || isOpen(more)) return schema;
  const isComposed = schema.anyOf || schema.oneOf || schema.allOf;
  if (schema.$ref || (isComposed && !schema.type)) return { ...schema, ...compact(more) };
  // Beside a type, alternatives are one more constraint, and the schema stays flat.
  const { anyOf: own, ...plain } = schema;
  const { anyOf = own, ...others } = compact(more);
  const result = both(plain, others, (same) => same);
  return anyOf ? { ...result, anyOf } : result;
}

export function pattern(regExp: unknown): Schema {
  const copy = copyRegExp(regExp);
  return copy ? patternKeywords(copy) : {};
}

export function affix(kind: 'start' | 'end' | 'within', text: unknown): Schema {
  if (typeof text !== 'string' || text.length > MAX_AFFIX_LENGTH) return {};
  const before = kind === 'start' ? '^' : '';
  const after = kind === 'end' ? '$' : '';
  return { pattern: `${before}${escapeRegExp(text)}${after}` };
}

function unitOf(schema: Schema): string {
  const [type] = typesOf(schema);
  if (type === 'array') return 'Items';
  return type === 'object' ? 'Properties' : 'Length';
}

/** A bound on whatever the schema's type measures: its length, its items or its keys. */
export function size(schema: Schema, min: unknown, max: unknown): Schema {
  const unit = unitOf(schema);
  return compact({ [`min${unit}`]: numberOf(min) || undefined, [`max${unit}`]: numberOf(max) });
}

export function bound(side: 'min' | 'max', value: unknown, inclusive = true): Schema {
  const keyword = inclusive ? `${side}imum` : EXCLUSIVE[side];
  return compact({ [keyword]: numberOf(typeof value === 'bigint' ? Number(value) : value) });
}

export function multipleOf(value: unknown): Schema {
  return (numberOf(value) ?? 0) > 0 ? { multipleOf: value } : {};
}

/** One of the values; `undefined` among them makes it optional. */
export function listed(values: unknown[]): Converted {
  const optional = values.includes(undefined);
  if (values.length > MAX_ENUM) return { schema: {}, optional };
  const json = values.map((value) => jsonValue(value)).filter((value) => value !== undefined);
  const areAllJson = json.length >= values.filter((value) => value !== undefined).length;
  return { schema: areAllJson ? enumOf([...new Set(json)]) : {}, optional };
}

/** The values of a TypeScript enum, without the reverse entries that numeric members get. */
export function enumValues(entries: [string, unknown][]): unknown[] {
  const numbers = new Set(entries.flatMap(([, value]) => (typeof value === 'number' ? String(value) : [])));
  // A member that is a getter is not read. No JSON value stands in for it, which leaves the list open.
  return entries.filter(([key]) => !numbers.has(key)).map(([, value]) => value ?? Symbol('unread'));
}

export function shape(fields: [string, Converted][], rest?: Schema | false): Schema {
  const schema = objectOf(fields.map(([name, field]) => [name, field.schema, !field.optional]));
  const takesAny = rest === undefined || (rest !== false && Object.keys(rest).length === 0);
  return takesAny ? schema : { ...schema, additionalProperties: rest };
}

export function tuple(items: Converted[], rest: Schema | undefined): Schema {
  const needed = items.findLastIndex(({ optional }) => !optional) + 1;
  return compact({
    type: 'array',
    prefixItems: items.length > 0 ? items.map(({ schema }) => schema) : undefined,
    items: rest,
    minItems: needed || undefined,
    maxItems: rest ? undefined : items.length,
  });
}

/** The values of a schema that does no more than list them. */
function constantsOf(schema: Schema): unknown[] | undefined {
  if (Object.keys(schema).length > 2) return undefined;
  return schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
}

/** Alternatives, each kept as it is: `either` would blur them into one. */
export function union(options: Converted[], discriminator?: string): Converted {
  const optional = options.some((option) => option.optional);
  const schemas = options
    .map(({ schema }) => schema)
    .filter((schema) => !schema.not || Object.keys(schema.not).length > 0);
  if (schemas.some((schema) => Object.keys(schema).length === 0)) return { schema: {}, optional };
  const constants = schemas.map(constantsOf);
  if (constants.every((values) => values !== undefined)) {
    return { schema: enumOf([...new Set(constants.flat())]), optional };
  }
  if (schemas.length === 1) return { schema: schemas[0]!, optional };
  if (discriminator === undefined) return { schema: { anyOf: schemas }, optional };
  return { schema: { oneOf: schemas, discriminator: { propertyName: discriminator } }, optional };
}

export function intersection(first: Converted, second: Converted, resolve: SchemaContext['resolve']): Converted {
  return { schema: both(first.schema, second.schema, resolve), optional: first.optional && second.optional };
}

/** With a default a client may leave it out, and parsing always gives it. A function's result is never published. */
export function withDefault(inner: Converted, value: unknown, side: 'input' | 'output'): Converted {
  const fallback = side === 'input' ? jsonValue(value) : undefined;
  return {
    ...inner,
    schema: fallback === undefined ? inner.schema : { ...inner.schema, default: fallback },
    optional: side === 'input',
  };
}

/** What a lazy schema's function gave. */
export function lazyResult(result: unknown, { convert, side }: SchemaContext): Converted {
  const converted = isPlainObject(result) && isJsonSchema(result) ? undefined : convert(result, side);
  if (!converted) throw new Error('its lazy function gave no schema');
  return converted;
}

/** What zod-to-openapi's `.openapi()` has noted. It copies a name to each wrapper of the schema that was given it. */
export function openApiNotes(noted: unknown, definition: unknown): unknown {
  const isWrapper = ['innerType', 'in', 'schema'].some((key) => read(definition, key) !== undefined);
  const notes = Object.fromEntries(entriesOf(read(noted, 'metadata') ?? noted));
  return { ...notes, id: isWrapper ? undefined : read(noted, '_internal', 'refId') };
}

function examplesIn(meta: unknown): unknown[] | undefined {
  const examples = jsonValue(read(meta, 'examples'));
  if (Array.isArray(examples) && examples.length > 0) return examples as unknown[];
  const example = jsonValue(read(meta, 'example'));
  return example === undefined ? undefined : [example];
}

/** Adds what a library's free-form metadata says. */
export function annotated(converted: Converted, meta: unknown): Converted {
  const flags = FLAGS.filter((flag) => read(meta, flag) === true);
  const notes = compact({
    title: textOf(read(meta, 'title')),
    description: textOf(read(meta, 'description')),
    format: textOf(read(meta, 'format')),
    examples: examplesIn(meta),
    ...Object.fromEntries(flags.map((flag) => [flag, true])),
  });
  const id = textOf(read(meta, 'id')) ?? textOf(read(meta, 'className')) ?? converted.id;
  if (Object.keys(notes).length === 0 && id === undefined) return converted;
  return { ...converted, id, schema: { ...converted.schema, ...notes } };
}
