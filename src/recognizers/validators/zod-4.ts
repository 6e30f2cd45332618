// Zod 4, classic and mini. Its definitions are read directly: its own JSON Schema export calls default
// functions, and does not tell which parts are the same schema, which components need.
import { callLibrary, checkThunk, readLazily } from '../../closure/library-calls';
import {
  entriesOf,
  isFunction,
  itemsOf,
  keysOf,
  mapGet,
  numberOf,
  ownDescriptor,
  read,
  textOf,
} from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { nullable } from '../../schema/combine';
import { BINARY, BOOLEAN, compact, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import {
  affix,
  annotated,
  ANYTHING,
  bound,
  enumValues,
  intersection,
  lazyResult,
  listed,
  multipleOf,
  NOTHING,
  openApiNotes,
  pattern,
  shape,
  size,
  tuple,
  union,
  withDefault,
} from './keywords';
import {
  afterSteps,
  behindFunction,
  forgiving,
  parsedDate,
  rewriteBy,
  type Step,
  takesWordUndefined,
  withCheckedDefault,
} from './leniency';
import { unknownVersionOf } from './versions';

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

const OPTIONAL_TYPES = new Set<unknown>(['optional', 'default', 'prefault', 'catch', 'transform', 'lazy']);

const CHECKS: Record<string, (check: unknown, schema: Schema) => Step> = {
  overwrite: (check) => rewriteBy(read(check, 'tx')) ?? 'other',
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
    const isLooser = read(check, 'local') === true || read(check, 'precision') === -1;
    return Object.hasOwn(FORMATS, format) && !isLooser ? { format: FORMATS[format] } : pattern(read(check, 'pattern'));
  },
};

const plain =
  (schema: Schema): Convert =>
  () => ({ schema });
const innerOf = (def: unknown, context: SchemaContext): Converted => context.inner(read(def, 'innerType'));
const typeOf = (schema: unknown): unknown => read(schema, '_zod', 'def', 'type');

const coerces = (def: unknown, { side }: SchemaContext): boolean => side === 'input' && read(def, 'coerce') === true;

function defaultOf(def: unknown, { captured }: SchemaContext): unknown {
  const descriptor = ownDescriptor(def, 'defaultValue');
  const value: unknown = descriptor?.get ? captured(descriptor.get)[0] : descriptor?.value;
  return isFunction(value) ? undefined : value;
}

/** Zod's own `optin`, which would call the function of any lazy schema. */
function isMarkedOptional(schema: unknown): boolean {
  const def = read(schema, '_zod', 'def');
  switch (typeOf(schema)) {
    case 'nullable':
    case 'readonly':
      return isMarkedOptional(read(def, 'innerType'));
    case 'pipe':
      return isMarkedOptional(read(def, 'in'));
    case 'union':
      return itemsOf(read(def, 'options')).some(isMarkedOptional);
    default:
      return def === undefined || OPTIONAL_TYPES.has(typeOf(schema));
  }
}

/** From 4.4 on a key must be there unless its schema is marked optional, even if that schema takes `undefined`. */
function keyOf(schema: unknown, { inner }: SchemaContext): Converted {
  const converted = inner(schema);
  const needsMark = (numberOf(read(schema, '_zod', 'version', 'minor')) ?? 0) >= 4;
  return needsMark && !isMarkedOptional(schema) ? { ...converted, optional: false } : converted;
}

function pipe(def: unknown, { inner, side }: SchemaContext): Converted {
  const first = read(def, 'in');
  if (side === 'output') return inner(read(def, 'out'));
  if (typeOf(first) === 'transform')
    return behindFunction(inner(read(def, 'out')), read(first, '_zod', 'def', 'transform'));
  const passesAbsenceOn = ['optional', 'any', 'unknown'].includes(typeOf(first) as string) && !read(def, 'transform');
  return passesAbsenceOn ? { ...inner(first), optional: inner(read(def, 'out')).optional } : inner(first);
}

const TYPES: Record<string, Convert> = {
  string: plain(STRING),
  number: plain(NUMBER),
  bigint: plain(INTEGER),
  boolean: (def, context) => ({ schema: BOOLEAN, optional: coerces(def, context) }),
  date: (def, context) => ({ schema: coerces(def, context) ? parsedDate('input') : DATE_TIME }),
  file: plain(BINARY),
  null: plain({ type: 'null' }),
  never: plain({ not: {} }),
  undefined: () => NOTHING,
  void: () => NOTHING,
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
  object(def, context) {
    // Zod computes the shape on first use, and a field may be a getter, which is how its schemas recur.
    const fields = readLazily(def, 'shape');
    const rest = read(def, 'catchall');
    return {
      schema: shape(
        keysOf(fields).map((name) => [name, keyOf(readLazily(fields, name), context)]),
        rest === undefined ? undefined : typeOf(rest) !== 'never' && context.inner(rest).schema,
      ),
    };
  },
  record(def, { inner }) {
    const { schema: key } = inner(read(def, 'keyType'));
    if (read(def, 'mode') === 'loose') return { schema: { type: 'object' } };
    const limitsKeys = key.type === 'string' && Object.keys(key).length > 1;
    const propertyNames = limitsKeys ? key : undefined;
    return {
      schema: compact({ type: 'object', propertyNames, additionalProperties: inner(read(def, 'valueType')).schema }),
    };
  },
  union: (def, { inner }) => union(itemsOf(read(def, 'options')).map(inner), textOf(read(def, 'discriminator'))),
  intersection: (def, { inner, resolve }) => intersection(inner(read(def, 'left')), inner(read(def, 'right')), resolve),
  optional: (def, context) => ({ ...innerOf(def, context), optional: true }),
  nonoptional: (def, context) => ({ ...innerOf(def, context), optional: false }),
  nullable: (def, context) => ({ ...innerOf(def, context), schema: nullable(innerOf(def, context).schema) }),
  readonly: innerOf,
  promise: innerOf,
  default: (def, context) => withDefault(innerOf(def, context), defaultOf(def, context), context.side),
  prefault: (def, context) => withCheckedDefault(innerOf(def, context), defaultOf(def, context), context),
  catch: (def, context) => forgiving(innerOf(def, context), context.side),
  lazy(def, context, internals) {
    checkThunk(read(def, 'getter'));
    return lazyResult(readLazily(internals, 'innerType'), context);
  },
  pipe,
};

export const zod4: Recognizer = {
  name: 'Zod 4',
  schema(value, context) {
    const internals = read(value, '_zod');
    const def = read(internals, 'def');
    const type = textOf(read(def, 'type'));
    if (type === undefined || unknownVersionOf(value)) return undefined;
    const converted = Object.hasOwn(TYPES, type) ? TYPES[type]!(def, context, internals) : ANYTHING;
    const checks = [def, ...itemsOf(read(def, 'checks')).map((check) => read(check, '_zod', 'def'))];
    const steps = checks.map((check) => CHECKS[textOf(read(check, 'check'))!]?.(check, converted.schema));
    const schema = afterSteps(converted.schema, steps, context.side);
    const spellsAbsence = type === 'string' && coerces(def, context) && takesWordUndefined(schema);
    const described = annotated({ schema, optional: converted.optional || spellsAbsence }, metadataOf(value));
    const registry = context.variable(read(value, 'openapi'), 'zodToOpenAPIRegistry');
    return annotated(described, openApiNotes(mapGet(read(registry, '_map'), value), def));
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
