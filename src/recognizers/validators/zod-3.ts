import { callLibrary, checkThunk } from '../../closure/library-calls';
import { entriesOf, isFunction, itemsOf, labelOf, read, sourceOf, textOf } from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { nullable } from '../../schema/combine';
import { BOOLEAN, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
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
} from './keywords';
import {
  afterSteps,
  behindFunction,
  forgiving,
  parsedDate,
  type Step,
  takesWordUndefined,
  withCheckedDefault,
} from './leniency';

type Convert = (def: unknown, context: SchemaContext) => Converted;

const FORMATS: Record<string, string> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  duration: 'duration',
};

const RETURNS_VARIABLE = /^\(\)\s*=>\s*[\w$]+$/;

function stringCheck(check: unknown): Step {
  const kind = textOf(read(check, 'kind')) ?? '';
  const value = read(check, 'value');
  switch (kind) {
    case 'min':
      return size(STRING, value, undefined);
    case 'max':
      return size(STRING, undefined, value);
    case 'length':
      return size(STRING, value, value);
    case 'startsWith':
      return affix('start', value);
    case 'endsWith':
      return affix('end', value);
    case 'includes':
      return affix('within', value);
    case 'trim':
      return 'trim';
    case 'toLowerCase':
      return 'lower';
    case 'toUpperCase':
      return 'upper';
    case 'ip':
      return { format: { v4: 'ipv4', v6: 'ipv6' }[labelOf(read(check, 'version'))] };
    case 'regex':
      return pattern(read(check, 'regex'));
    default:
      return read(check, 'local') === true ? { pattern: '^\\d{4}-' } : { format: FORMATS[kind] };
  }
}

function numberCheck(check: unknown): Schema | undefined {
  const kind = read(check, 'kind');
  const value = read(check, 'value');
  if (kind === 'min' || kind === 'max') return bound(kind, value, read(check, 'inclusive') === true);
  if (kind === 'int') return INTEGER;
  return kind === 'multipleOf' ? multipleOf(value) : undefined;
}

function otherKeys(def: unknown, { inner }: SchemaContext): Schema | false | undefined {
  const catchall = read(def, 'catchall');
  if (read(catchall, '_def', 'typeName') !== 'ZodNever') return inner(catchall).schema;
  return read(def, 'unknownKeys') === 'strict' ? false : undefined;
}

const checked =
  (base: Schema, convert: (check: unknown) => Step): Convert =>
  (def, { side }) => ({ schema: afterSteps(base, itemsOf(read(def, 'checks')).map(convert), side) });
const coerces = (def: unknown, { side }: SchemaContext): boolean => side === 'input' && read(def, 'coerce') === true;
const plain =
  (schema: Schema): Convert =>
  () => ({ schema });
const at =
  (key: string): Convert =>
  (def, { inner }) =>
    inner(read(def, key));
const innerOf = at('innerType');
const TYPES: Record<string, Convert> = {
  ZodString(def, context) {
    const { schema } = checked(STRING, stringCheck)(def, context);
    return { schema, optional: coerces(def, context) && takesWordUndefined(schema) };
  },
  ZodNumber: checked(NUMBER, numberCheck),
  ZodBigInt: checked(INTEGER, numberCheck),
  ZodBoolean: (def, context) => ({ schema: BOOLEAN, optional: coerces(def, context) }),
  ZodDate: (def, context) => ({ schema: coerces(def, context) ? parsedDate('input') : DATE_TIME }),
  ZodNull: plain({ type: 'null' }),
  ZodNever: plain({ not: {} }),
  ZodUndefined: () => NOTHING,
  ZodVoid: () => NOTHING,
  ZodLiteral: (def) => listed([read(def, 'value')]),
  ZodEnum: (def) => listed(itemsOf(read(def, 'values'))),
  ZodNativeEnum: (def) => listed(enumValues(entriesOf(read(def, 'values')))),
  ZodArray(def, { inner }) {
    const schema = { type: 'array', items: inner(read(def, 'type')).schema };
    const limit = (key: string): unknown => read(def, 'exactLength', 'value') ?? read(def, key, 'value');
    return { schema: { ...schema, ...size(schema, limit('minLength'), limit('maxLength')) } };
  },
  ZodTuple: (def, { inner }) => ({
    schema: tuple(
      itemsOf(read(def, 'items')).map((item) => ({ schema: inner(item).schema })),
      read(def, 'rest') ? inner(read(def, 'rest')).schema : undefined,
    ),
  }),
  ZodObject(def, context) {
    const rest = otherKeys(def, context);
    const entries = entriesOf(callLibrary(read(def, 'shape'), def));
    const fields = entries.map(([name, field]): [string, Converted] => [name, context.inner(field)]);
    return { schema: shape(fields, rest) };
  },
  ZodRecord: (def, { inner }) => ({
    schema: { type: 'object', additionalProperties: inner(read(def, 'valueType')).schema },
  }),
  ZodUnion: (def, { inner }) => union(itemsOf(read(def, 'options')).map(inner)),
  ZodDiscriminatedUnion: (def, { inner }) =>
    union(itemsOf(read(def, 'options')).map(inner), textOf(read(def, 'discriminator'))),
  ZodIntersection: (def, { inner, resolve }) =>
    intersection(inner(read(def, 'left')), inner(read(def, 'right')), resolve),
  ZodOptional: (def, context) => ({ ...innerOf(def, context), optional: true }),
  ZodNullable: (def, context) => ({ ...innerOf(def, context), schema: nullable(innerOf(def, context).schema) }),
  ZodReadonly: innerOf,
  ZodBranded: at('type'),
  ZodCatch: (def, context) => forgiving(innerOf(def, context), context.side),
  ZodDefault(def, context) {
    // Zod wraps a plain default in a function of its own; any other function is the app's.
    const getter = read(def, 'defaultValue');
    const source = sourceOf(getter);
    const isPlain =
      source === '() => def' || (RETURNS_VARIABLE.test(source) && context.packageOf(getter).startsWith('zod'));
    return withCheckedDefault(innerOf(def, context), isPlain ? context.captured(getter)[0] : undefined, context);
  },
  ZodLazy(def, context) {
    const getter = read(def, 'getter');
    checkThunk(getter);
    return lazyResult(callLibrary(getter, def), context);
  },
  ZodEffects(def, { inner, side }) {
    const effect = read(def, 'effect', 'type');
    if (side === 'output' && effect === 'transform') return ANYTHING;
    const converted = inner(read(def, 'schema'));
    return side === 'input' && effect === 'preprocess'
      ? behindFunction(converted, read(def, 'effect', 'transform'))
      : converted;
  },
  ZodPipeline(def, { inner, side }) {
    if (side === 'output') return inner(read(def, 'out'));
    const first = inner(read(def, 'in'));
    const passesAbsenceOn = ['ZodOptional', 'ZodAny', 'ZodUnknown'].includes(
      labelOf(read(def, 'in', '_def', 'typeName')),
    );
    return passesAbsenceOn ? { ...first, optional: inner(read(def, 'out')).optional } : first;
  },
};

export const zod3: Recognizer = {
  name: 'Zod 3',
  schema(value, context) {
    const def = read(value, '_def');
    const type = textOf(read(def, 'typeName'));
    if (type === undefined || !isFunction(read(value, '_parse'))) return undefined;
    const { schema, optional } = Object.hasOwn(TYPES, type) ? TYPES[type]!(def, context) : ANYTHING;
    const described = annotated({ schema, optional }, { description: read(def, 'description') });
    return annotated(described, openApiNotes(read(def, 'openapi'), def));
  },
};
