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
import type { Diagnose } from '../diagnostics';
import { nullable } from '../schema/combine';
import type { Side } from '../schema/definitions';
import { compact, DATE_TIME, put, type Schema, typesOf } from '../schema/schema';
import { upgradeKeywords } from '../schema/upgrade';
import type { Converter } from './converter';
import { jsonValue, MAX_ENUM } from './json-value';
import type { Converted } from '../contracts/recognizer';

interface Context {
  converter: Converter;
  side: Side;
  shared?: Record<string, unknown>;
  diagnose: Diagnose;
}

const PLAIN_KEYWORDS = new Set(
  (
    'type format title description enum const default examples example deprecated readOnly writeOnly pattern minimum maximum exclusiveMinimum exclusiveMaximum ' +
    'multipleOf minLength maxLength minItems maxItems uniqueItems minContains maxContains minProperties maxProperties required dependentRequired contentMediaType contentEncoding ' +
    'discriminator xml externalDocs'
  ).split(' '),
);
const SCHEMA_KEYWORDS = new Set(
  'items prefixItems additionalProperties not if then else contains propertyNames unevaluatedProperties unevaluatedItems allOf anyOf oneOf'.split(
    ' ',
  ),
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

/** A plain object with no sign of being a library's schema. */
export function isJsonSchema(value: unknown): boolean {
  return (
    isPlainObject(value) &&
    !findDescriptor(value, '~standard') &&
    !findDescriptor(value, '_zod') &&
    !keysOf(value).some((key) => key !== 'default' && key !== 'toJSON' && isFunction(read(value, key))) &&
    !(textOf(read(value, 'kind')) && findDescriptor(value, 'expects'))
  );
}

/** Whether an object is a schema itself, and not a map from names to schemas. */
export function hasSchemaKeywords(value: unknown): boolean {
  const type = read(value, 'type');
  return (
    typeof type === 'string' ||
    isList(type) ||
    typeof read(value, '$ref') === 'string' ||
    ['allOf', 'anyOf', 'oneOf', 'enum'].some((keyword) => isList(read(value, keyword))) ||
    (isPlainObject(read(value, 'properties')) && typeof read(value, 'properties', 'type') !== 'string')
  );
}

export function convertJsonSchema(value: object, context: Context, roots: object[] = [], name?: string): Converted {
  const id = textOf(read(value, '$id'));
  const within = roots.length === 0 || (id && !id.startsWith('#')) ? [...roots, value] : roots;
  return context.converter.once(value, context.side, () => ({
    schema: normalise(value, context, within),
    optional: readSymbol(value, 'TypeBox.Optional') !== undefined || read(value, '~optional') === true,
    id: name ?? (id && !/^T\d+$/.test(id) ? nameFrom(id, value) : undefined),
  }))!;
}

function nameFrom(id: string, schema: unknown): string {
  return /([^/#:]+?)(?:\.schema)?(?:\.json)?[/#]*$/.exec(id)?.[1] ?? textOf(read(schema, 'title')) ?? 'Schema';
}

function normalise(value: object, context: Context, roots: object[]): Schema {
  const inner = (each: unknown): Schema => {
    if (each === false) return { not: {} };
    return (
      (isJsonSchema(each)
        ? convertJsonSchema(each as object, context, roots)
        : context.converter.convert(each, context.side)
      )?.schema ?? {}
    );
  };
  const copy: Schema = {};
  for (const [keyword, held] of entriesOf(value)) {
    if (held === undefined) continue;
    if (MAP_KEYWORDS.has(keyword))
      copy[keyword] = Object.fromEntries(
        entriesOf(held)
          .filter(([, each]) => each !== undefined)
          .map(([key, each]) => [key, inner(each)]),
      );
    else if (SCHEMA_KEYWORDS.has(keyword))
      copy[keyword] = isList(held) ? itemsOf(held).map(inner) : typeof held === 'boolean' ? held : inner(held);
    else if (PLAIN_KEYWORDS.has(keyword) || keyword.startsWith('x-'))
      put(copy, keyword, keyword === 'enum' && itemsOf(held).length > MAX_ENUM ? undefined : jsonValue(held));
  }
  const schema = modernise(upgradeKeywords(copy), value, inner);
  const ref = textOf(read(value, '$ref'));
  const whole = ref === undefined ? schema : { ...follow(ref, context, roots), ...schema };
  return read(value, 'nullable') === true ? nullable(whole) : whole;
}

function modernise(schema: Schema, original: object, inner: (each: unknown) => Schema): Schema {
  if (Array.isArray(schema.items)) {
    const rest = read(original, 'additionalItems');
    Object.assign(schema, {
      prefixItems: schema.items,
      items: isPlainObject(rest) ? inner(rest) : undefined,
      maxItems: rest === false ? schema.items.length : schema.maxItems,
    });
  }
  const odd = read(original, 'isFile') === true ? 'file' : typesOf(schema).find((type) => !JSON_TYPES.has(type));
  if (odd !== undefined)
    Object.assign(
      schema,
      { type: undefined, pattern: odd === 'RegExp' ? textOf(read(original, 'source')) : schema.pattern },
      OTHER_TYPES[odd],
    );
  // TypeBox writes an enum as a union of constants.
  const options = schema.anyOf;
  if (
    options &&
    options.length > 1 &&
    options.every(
      (option) => option.const !== undefined && option.type === options[0]!.type && keysOf(option).length <= 2,
    )
  ) {
    Object.assign(schema, { anyOf: undefined, type: options[0]!.type, enum: options.map((option) => option.const) });
  }
  return compact(schema);
}

function follow(ref: string, context: Context, roots: object[]): Schema {
  const [base = '', fragment = ''] = ref.split('#');
  const named = (id: string): unknown =>
    read(context.shared, id) ?? roots.map((root) => findId(root, id, 0)).find((found) => found);
  const root =
    base === ''
      ? roots.at(-1)
      : (named(base) ?? named(`${base}#`) ?? entriesOf(context.shared).find(([id]) => id.endsWith(`/${base}`))?.[1]);
  const steps = fragment.startsWith('/')
    ? fragment
        .slice(1)
        .split('/')
        .map((step) => safeDecode(step).replaceAll('~1', '/').replaceAll('~0', '~'))
    : [];
  const target = fragment === '' || steps.length > 0 ? read(root, ...steps) : findId(root, `#${fragment}`, 0);
  if (isPlainObject(target)) {
    const name =
      ['definitions', '$defs'].includes(steps.at(-2) ?? '') &&
      !/^_*(?:schema|intersection|alias|union)\d+$/.test(steps.at(-1)!)
        ? steps.at(-1)
        : undefined;
    return convertJsonSchema(target, context, root === roots.at(-1) ? roots : [...roots, root as object], name).schema;
  }
  // A component of the document itself, from `base` or a transformer.
  if (ref.startsWith('#/components/')) return { $ref: ref };
  context.diagnose({
    code: 'unresolved-reference',
    message: `The reference ${ref} leads to no schema that the app holds, and is left open. Register that schema, since nothing is fetched.`,
  });
  return {};
}

function findId(node: unknown, id: string, depth: number): object | undefined {
  if ((!isPlainObject(node) && !isList(node)) || depth > 8) return undefined;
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
