// Plain JSON Schema, from draft 4 on, as Fastify, Ajv and TypeBox hold it. Nothing is ever fetched.
import {
  entriesOf,
  findDescriptor,
  isFunction,
  isList,
  isPlainObject,
  itemsOf,
  keysOf,
  read,
  readSymbol,
  textOf,
} from '../closure/reflect';
import type { Converted } from '../contracts/recognizer';
import type { Diagnose } from '../diagnostics';
import { nullable } from '../schema/combine';
import type { Side } from '../schema/definitions';
import { compact, DATE_TIME, put, type Schema, typesOf } from '../schema/schema';
import { upgradeKeywords } from '../schema/upgrade';
import type { Converter } from './converter';
import { NOT_KNOWN } from './data';
import { jsonValue, MAX_ENUM } from './json-value';

interface Context {
  converter: Converter;
  side: Side;
  shared?: Record<string, unknown>;
  diagnose: Diagnose;
}

type ConvertInner = (each: unknown) => Schema;

const PLAIN_KEYWORDS = new Set(
  (
    'type format title description enum const default examples example deprecated readOnly writeOnly pattern ' +
    'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems ' +
    'uniqueItems minContains maxContains minProperties maxProperties required dependentRequired ' +
    'contentMediaType contentEncoding discriminator xml externalDocs'
  ).split(' '),
);
const SCHEMA_KEYWORDS = new Set(
  (
    'items prefixItems additionalProperties not if then else contains propertyNames unevaluatedProperties ' +
    'unevaluatedItems allOf anyOf oneOf'
  ).split(' '),
);
const MAP_KEYWORDS = new Set(['properties', 'patternProperties', 'dependentSchemas']);
const JSON_TYPES = new Set(['string', 'number', 'integer', 'boolean', 'object', 'array', 'null']);
/** TypeBox's types beyond JSON. */
const OTHER_TYPES: Record<string, Schema> = {
  Date: DATE_TIME,
  RegExp: { type: 'string' },
  bigint: { type: 'integer' },
  Uint8Array: { type: 'string', format: 'binary' },
  file: { type: 'string', format: 'binary' },
};

const GENERATED_ID = /^T\d+$/;
const GENERATED_NAME = /^_*(?:schema|intersection|alias|union)\d+$/;
const LAST_NAME_IN_ID = /([^/#:]+?)(?:\.schema)?(?:\.json)?[/#]*$/;
const MAX_ID_DEPTH = 8;

const unresolved = (ref: string): string =>
  `The reference ${ref} leads to no schema that the app holds, and is left open. ` +
  'Register that schema, since nothing is fetched.';

/** A plain object with no sign of being a library's schema. */
export function isJsonSchema(value: unknown): boolean {
  if (!isPlainObject(value)) return false;
  if (findDescriptor(value, '~standard') || findDescriptor(value, '_zod')) return false;
  const isMethod = (key: string): boolean => key !== 'default' && key !== 'toJSON' && isFunction(read(value, key));
  if (keysOf(value).some(isMethod)) return false;
  const looksLikeValibot = textOf(read(value, 'kind')) && findDescriptor(value, 'expects');
  return !looksLikeValibot;
}

/** Whether an object is a schema itself, and not a map from names to schemas. */
export function hasSchemaKeywords(value: unknown): boolean {
  const type = read(value, 'type');
  if (typeof type === 'string' || isList(type)) return true;
  if (typeof read(value, '$ref') === 'string') return true;
  if (['allOf', 'anyOf', 'oneOf', 'enum'].some((keyword) => isList(read(value, keyword)))) return true;
  return isPlainObject(read(value, 'properties')) && typeof read(value, 'properties', 'type') !== 'string';
}

export function convertJsonSchema(value: object, context: Context, roots: object[] = [], name?: string): Converted {
  const id = textOf(read(value, '$id'));
  const isRoot = roots.length === 0 || (id && !id.startsWith('#'));
  const within = isRoot ? [...roots, value] : roots;
  return context.converter.once(value, context.side, () => ({
    schema: normalise(value, context, within),
    optional: readSymbol(value, 'TypeBox.Optional') !== undefined || read(value, '~optional') === true,
    id: name ?? nameFrom(id, value),
  }))!;
}

function nameFrom(id: string | undefined, schema: unknown): string | undefined {
  if (!id || GENERATED_ID.test(id)) return undefined;
  return LAST_NAME_IN_ID.exec(id)?.[1] ?? textOf(read(schema, 'title')) ?? 'Schema';
}

function normalise(value: object, context: Context, roots: object[]): Schema {
  const inner: ConvertInner = (each) => {
    if (each === false) return { not: {} };
    const converted = isJsonSchema(each)
      ? convertJsonSchema(each as object, context, roots)
      : context.converter.convert(each, context.side);
    return converted?.schema ?? {};
  };
  const schema = modernise(upgradeKeywords(copyKeywords(value, inner)), value, inner);
  const ref = textOf(read(value, '$ref'));
  const whole = ref === undefined ? schema : { ...follow(ref, context, roots), ...schema };
  return read(value, 'nullable') === true ? nullable(whole) : whole;
}

/** How the data of an object that a handler makes tells that it has more keys. */
export const isUnknownSpread = (key: string, held: unknown): boolean => key === '...' && held === NOT_KNOWN;

function copyKeywords(value: object, inner: ConvertInner): Schema {
  const copy: Schema = {};
  for (const keyword of keysOf(value)) {
    const held = read(value, keyword);
    if (held === undefined) continue;
    if (MAP_KEYWORDS.has(keyword)) {
      const entries = entriesOf(held).filter(([key, each]) => each !== undefined && !isUnknownSpread(key, each));
      copy[keyword] = Object.fromEntries(entries.map(([key, each]) => [key, inner(each)]));
    } else if (SCHEMA_KEYWORDS.has(keyword)) {
      copy[keyword] = subschemas(held, inner);
    } else if (PLAIN_KEYWORDS.has(keyword) || keyword.startsWith('x-')) {
      const isUnlistable = keyword === 'enum' && (itemsOf(held).length > MAX_ENUM || itemsOf(held).includes(NOT_KNOWN));
      put(copy, keyword, isUnlistable ? undefined : jsonValue(held));
    }
  }
  return copy;
}

function subschemas(held: unknown, inner: ConvertInner): Schema | Schema[] | boolean {
  if (isList(held)) return itemsOf(held).map(inner);
  return typeof held === 'boolean' ? held : inner(held);
}

function modernise(schema: Schema, original: object, inner: ConvertInner): Schema {
  if (Array.isArray(schema.items)) {
    const rest = read(original, 'additionalItems');
    Object.assign(schema, {
      prefixItems: schema.items,
      items: isPlainObject(rest) ? inner(rest) : undefined,
      maxItems: rest === false ? schema.items.length : schema.maxItems,
    });
  }
  const odd = read(original, 'isFile') === true ? 'file' : typesOf(schema).find((type) => !JSON_TYPES.has(type));
  if (odd !== undefined) {
    const pattern = odd === 'RegExp' ? textOf(read(original, 'source')) : schema.pattern;
    Object.assign(schema, { type: undefined, pattern }, OTHER_TYPES[odd]);
  }
  // TypeBox writes an enum as a union of constants.
  const options = schema.anyOf;
  if (options && options.length > 1 && areConstantsOfOneType(options)) {
    Object.assign(schema, { anyOf: undefined, type: options[0]!.type, enum: options.map((option) => option.const) });
  }
  return compact(schema);
}

function areConstantsOfOneType(options: Schema[]): boolean {
  return options.every(
    (option) => option.const !== undefined && option.type === options[0]!.type && keysOf(option).length <= 2,
  );
}

function follow(ref: string, context: Context, roots: object[]): Schema {
  const [base = '', fragment = ''] = ref.split('#');
  const root = rootNamed(base, context, roots);
  const steps = pointerSteps(fragment);
  const isPointer = fragment === '' || steps.length > 0;
  const target = isPointer ? read(root, ...steps) : findId(root, `#${fragment}`, 0);
  if (isPlainObject(target)) {
    const within = root === roots.at(-1) ? roots : [...roots, root as object];
    return convertJsonSchema(target, context, within, definitionName(steps)).schema;
  }
  // A component of the document itself, from `base` or a transformer.
  if (ref.startsWith('#/components/')) return { $ref: ref };
  context.diagnose({ code: 'unresolved-reference', message: unresolved(ref) });
  return {};
}

function rootNamed(base: string, { shared }: Context, roots: object[]): unknown {
  if (base === '') return roots.at(-1);
  const named = (id: string): unknown =>
    read(shared, id) ?? roots.map((root) => findId(root, id, 0)).find((found) => found);
  return named(base) ?? named(`${base}#`) ?? entriesOf(shared).find(([id]) => id.endsWith(`/${base}`))?.[1];
}

function pointerSteps(fragment: string): string[] {
  if (!fragment.startsWith('/')) return [];
  return fragment
    .slice(1)
    .split('/')
    .map((step) => safeDecode(step).replaceAll('~1', '/').replaceAll('~0', '~'));
}

function definitionName(steps: string[]): string | undefined {
  const isDefinition = ['definitions', '$defs'].includes(steps.at(-2) ?? '');
  return isDefinition && !GENERATED_NAME.test(steps.at(-1)!) ? steps.at(-1) : undefined;
}

function findId(node: unknown, id: string, depth: number): object | undefined {
  if (!isPlainObject(node) && !isList(node)) return undefined;
  if (depth > MAX_ID_DEPTH) return undefined;
  if (read(node, '$id') === id || `#${textOf(read(node, '$anchor'))}` === id) return node;
  for (const [, inner] of entriesOf(node)) {
    const found = findId(inner, id, depth + 1);
    if (found) return found;
  }
  return undefined;
}

function safeDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
