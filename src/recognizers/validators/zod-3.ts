import { callLibrary, checkThunk } from '../../closure/library-calls';
import { entriesOf, isFunction, itemsOf, labelOf, read, sourceOf, textOf } from '../../closure/reflect';
import { both, nullable } from '../../schema/combine';
import { BOOLEAN, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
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

type Convert = (def: unknown, context: SchemaContext) => Converted;

const FORMATS: Record<string, string> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  duration: 'duration',
};

function stringCheck(check: unknown): Schema | undefined {
  const [kind = '', value] = [textOf(read(check, 'kind')), read(check, 'value')];
  if (kind === 'min' || kind === 'max' || kind === 'length')
    return size(STRING, kind === 'max' ? undefined : value, kind === 'min' ? undefined : value);
  if (kind === 'startsWith' || kind === 'endsWith' || kind === 'includes')
    return affix(kind === 'startsWith' ? 'start' : kind === 'endsWith' ? 'end' : 'within', value);
  if (kind === 'ip') return { format: { v4: 'ipv4', v6: 'ipv6' }[labelOf(read(check, 'version'))] };
  return kind === 'regex'
    ? pattern(read(check, 'regex'))
    : read(check, 'local') === true
      ? undefined
      : { format: FORMATS[kind] };
}

function numberCheck(check: unknown): Schema | undefined {
  const [kind, value] = [read(check, 'kind'), read(check, 'value')];
  return kind === 'min' || kind === 'max'
    ? bound(kind, value, read(check, 'inclusive') === true)
    : kind === 'int'
      ? INTEGER
      : kind === 'multipleOf'
        ? multipleOf(value)
        : undefined;
}

const checked =
  (base: Schema, convert: (check: unknown) => Schema | undefined): Convert =>
  (def) => ({ schema: itemsOf(read(def, 'checks')).map(convert).reduce<Schema>(tighten, base) });
const plain =
  (schema: Schema): Convert =>
  () => ({ schema });
const at =
  (key: string): Convert =>
  (def, { inner }) =>
    inner(read(def, key));
const innerOf = at('innerType');
const TYPES: Record<string, Convert> = {
  ZodString: checked(STRING, stringCheck),
  ZodNumber: checked(NUMBER, numberCheck),
  ZodBigInt: checked(INTEGER, numberCheck),
  ZodBoolean: plain(BOOLEAN),
  ZodDate: plain(DATE_TIME),
  ZodNull: plain({ type: 'null' }),
  ZodNever: plain({ not: {} }),
  ZodUndefined: () => ({ schema: { not: {} }, optional: true }),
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
  ZodObject(def, { inner }) {
    const catchall = read(def, 'catchall');
    const rest =
      read(catchall, '_def', 'typeName') !== 'ZodNever'
        ? inner(catchall).schema
        : read(def, 'unknownKeys') === 'strict'
          ? false
          : undefined;
    return {
      schema: shape(
        entriesOf(callLibrary(read(def, 'shape'), def)).map(([name, field]) => [name, inner(field)]),
        rest,
      ),
    };
  },
  ZodRecord: (def, { inner }) => ({
    schema: { type: 'object', additionalProperties: inner(read(def, 'valueType')).schema },
  }),
  ZodUnion: (def, { inner }) => union(itemsOf(read(def, 'options')).map(inner)),
  ZodDiscriminatedUnion: (def, { inner }) =>
    union(itemsOf(read(def, 'options')).map(inner), textOf(read(def, 'discriminator'))),
  ZodIntersection: (def, { inner, resolve }) => ({
    schema: both(inner(read(def, 'left')).schema, inner(read(def, 'right')).schema, resolve),
  }),
  ZodOptional: (def, context) => ({ ...innerOf(def, context), optional: true }),
  ZodNullable: (def, context) => ({ ...innerOf(def, context), schema: nullable(innerOf(def, context).schema) }),
  ZodReadonly: innerOf,
  ZodBranded: at('type'),
  ZodCatch: (def, context) => ({ ...innerOf(def, context), optional: context.side === 'input' }),
  ZodDefault(def, context) {
    // Zod wraps a plain default in a function of its own; any other function is the app's.
    const getter = read(def, 'defaultValue');
    const isPlain =
      sourceOf(getter) === '() => def' ||
      (/^\(\)\s*=>\s*[\w$]+$/.test(sourceOf(getter)) && context.packageOf(getter).startsWith('zod'));
    return withDefault(innerOf(def, context), isPlain ? context.captured(getter)[0] : undefined, context.side);
  },
  ZodLazy(def, context) {
    const getter = read(def, 'getter');
    checkThunk(getter);
    return lazyResult(callLibrary(getter, def), context);
  },
  ZodEffects: (def, { inner, side }) =>
    side === 'output' && read(def, 'effect', 'type') === 'transform' ? ANYTHING : inner(read(def, 'schema')),
  ZodPipeline: (def, { inner, side }) => inner(read(def, side === 'input' ? 'in' : 'out')),
};

export const zod3: Recognizer = {
  name: 'Zod 3',
  schema(value, context) {
    const def = read(value, '_def');
    const type = textOf(read(def, 'typeName'));
    if (type === undefined || !isFunction(read(value, '_parse'))) return undefined;
    const { schema, optional } = Object.hasOwn(TYPES, type) ? TYPES[type]!(def, context) : ANYTHING;
    return annotated({ schema, optional }, { description: read(def, 'description') });
  },
};
