// Zod 4, classic and mini. Its definitions are read directly: its own JSON Schema export calls default
// functions, and does not tell which parts are the same schema, which components need.
import { callLibrary, checkThunk, readLazily } from '../../closure/library-calls';
import { entriesOf, isFunction, itemsOf, keysOf, mapGet, ownDescriptor, read, textOf } from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { both, nullable } from '../../schema/combine';
import { BINARY, BOOLEAN, compact, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import {
  affix,
  annotated,
  ANYTHING,
  bound,
  enumValues,
  lazyResult,
  listed,
  multipleOf,
  pattern,
  shape,
  size,
  tighten,
  tuple,
  union,
  withDefault,
} from './keywords';

type Convert = (def: unknown, context: SchemaContext, internals: unknown) => Converted;

const FORMATS: Record<string, string> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  guid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  duration: 'duration',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
  hostname: 'hostname',
};
const NUMBER_FORMATS: Record<string, Schema> = {
  safeint: INTEGER,
  int32: { type: 'integer', format: 'int32', minimum: -(2 ** 31), maximum: 2 ** 31 - 1 },
  uint32: { type: 'integer', minimum: 0, maximum: 2 ** 32 - 1 },
};

const CHECKS: Record<string, (check: unknown, schema: Schema) => Schema | undefined> = {
  min_length: (check, schema) => size(schema, read(check, 'minimum'), undefined),
  max_length: (check, schema) => size(schema, undefined, read(check, 'maximum')),
  length_equals: (check, schema) => size(schema, read(check, 'length'), read(check, 'length')),
  greater_than: (check) => bound('min', read(check, 'value'), read(check, 'inclusive') === true),
  less_than: (check) => bound('max', read(check, 'value'), read(check, 'inclusive') === true),
  multiple_of: (check) => multipleOf(read(check, 'value')),
  number_format: (check) => NUMBER_FORMATS[textOf(read(check, 'format'))!],
  string_format(check) {
    const format = textOf(read(check, 'format'))!;
    if (format === 'starts_with' || format === 'ends_with') {
      return affix(format === 'starts_with' ? 'start' : 'end', read(check, 'prefix') ?? read(check, 'suffix'));
    }
    if (format === 'includes') return affix('within', read(check, 'includes'));
    return Object.hasOwn(FORMATS, format) && read(check, 'local') !== true
      ? { format: FORMATS[format] }
      : pattern(read(check, 'pattern'));
  },
};

const plain =
  (schema: Schema): Convert =>
  () => ({ schema });
const innerOf = (def: unknown, context: SchemaContext): Converted => context.inner(read(def, 'innerType'));
const typeOf = (schema: unknown): unknown => read(schema, '_zod', 'def', 'type');

function defaulted(def: unknown, context: SchemaContext): Converted {
  const descriptor = ownDescriptor(def, 'defaultValue');
  const value: unknown = descriptor?.get ? context.captured(descriptor.get)[0] : descriptor?.value;
  return withDefault(innerOf(def, context), isFunction(value) ? undefined : value, context.side);
}

const TYPES: Record<string, Convert> = {
  string: plain(STRING),
  number: plain(NUMBER),
  bigint: plain(INTEGER),
  boolean: plain(BOOLEAN),
  date: plain(DATE_TIME),
  file: plain(BINARY),
  null: plain({ type: 'null' }),
  never: plain({ not: {} }),
  undefined: () => ({ schema: { not: {} }, optional: true }),
  literal: (def) => listed(itemsOf(read(def, 'values'))),
  enum: (def) => listed(enumValues(entriesOf(read(def, 'entries')))),
  template_literal: (_def, _context, internals) => ({
    schema: { ...STRING, ...pattern(readLazily(internals, 'pattern')) },
  }),
  array: (def, { inner }) => ({ schema: { type: 'array', items: inner(read(def, 'element')).schema } }),
  set: (def, { inner }) => ({
    schema: { type: 'array', items: inner(read(def, 'valueType')).schema, uniqueItems: true },
  }),
  tuple: (def, { inner }) => ({
    schema: tuple(
      itemsOf(read(def, 'items')).map(inner),
      read(def, 'rest') ? inner(read(def, 'rest')).schema : undefined,
    ),
  }),
  object(def, { inner }) {
    // Zod computes the shape on first use, and a field may be a getter, which is how its schemas recur.
    const fields = readLazily(def, 'shape');
    const rest = read(def, 'catchall');
    return {
      schema: shape(
        keysOf(fields).map((name) => [name, inner(readLazily(fields, name))]),
        rest === undefined ? undefined : typeOf(rest) !== 'never' && inner(rest).schema,
      ),
    };
  },
  record(def, { inner }) {
    const { schema: key } = inner(read(def, 'keyType'));
    const limitsKeys = key.type === 'string' && Object.keys(key).length > 1 && read(def, 'mode') !== 'loose';
    const propertyNames = limitsKeys ? key : undefined;
    return {
      schema: compact({ type: 'object', propertyNames, additionalProperties: inner(read(def, 'valueType')).schema }),
    };
  },
  union: (def, { inner }) => union(itemsOf(read(def, 'options')).map(inner), textOf(read(def, 'discriminator'))),
  intersection: (def, { inner, resolve }) => ({
    schema: both(inner(read(def, 'left')).schema, inner(read(def, 'right')).schema, resolve),
  }),
  optional: (def, context) => ({ ...innerOf(def, context), optional: true }),
  nonoptional: (def, context) => ({ ...innerOf(def, context), optional: false }),
  nullable: (def, context) => ({ ...innerOf(def, context), schema: nullable(innerOf(def, context).schema) }),
  readonly: innerOf,
  promise: innerOf,
  default: defaulted,
  prefault: defaulted,
  catch: (def, context) => ({ ...innerOf(def, context), optional: context.side === 'input' }),
  lazy(def, context, internals) {
    checkThunk(read(def, 'getter'));
    return lazyResult(readLazily(internals, 'innerType'), context);
  },
  // `preprocess` starts with a transform, and what it means to be given is what comes after that.
  pipe: (def, { inner, side }) =>
    inner(read(def, side === 'output' || typeOf(read(def, 'in')) === 'transform' ? 'out' : 'in')),
};

export const zod4: Recognizer = {
  name: 'Zod 4',
  schema(value, context) {
    const internals = read(value, '_zod');
    const def = read(internals, 'def');
    const type = textOf(read(def, 'type'));
    if (type === undefined) return undefined;
    const converted = Object.hasOwn(TYPES, type) ? TYPES[type]!(def, context, internals) : ANYTHING;
    const checks = [def, ...itemsOf(read(def, 'checks')).map((check) => read(check, '_zod', 'def'))];
    const schema = checks.reduce<Schema>(
      (so, check) => tighten(so, CHECKS[textOf(read(check, 'check'))!]?.(check, so)),
      converted.schema,
    );
    return annotated({ schema, optional: converted.optional }, metadataOf(value));
  },
};

function metadataOf(value: object): unknown {
  const registry: unknown = ownDescriptor(globalThis, '__zod_globalRegistry')?.value;
  if (registry) return registered(read(registry, '_map'), value);
  const meta = read(value, 'meta');
  return isFunction(meta) ? callLibrary(meta, value) : undefined;
}

/**
 * A schema inherits all but the id from the one that it was made from.
 * The registry's own `get` would run getters in the metadata.
 */
function registered(map: unknown, schema: unknown): Record<string, unknown> {
  const parent = read(schema, '_zod', 'parent');
  const inherited = parent === undefined ? {} : { ...registered(map, parent), id: undefined };
  return { ...inherited, ...Object.fromEntries(entriesOf(mapGet(map, schema))) };
}
