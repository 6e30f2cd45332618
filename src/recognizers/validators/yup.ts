// Yup 1. Its tests are read directly, since `describe()` calls default functions.
import { callLibrary, checkThunk } from '../../closure/library-calls';
import { entriesOf, isFunction, itemsOf, labelOf, read, textOf } from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { nullable } from '../../schema/combine';
import { BOOLEAN, compact, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import {
  annotated,
  ANYTHING,
  bound,
  lazyResult,
  listed,
  pattern,
  shape,
  size,
  tighten,
  tuple,
  withDefault,
} from './keywords';

const FORMATS: Record<string, string> = { email: 'email', url: 'uri', uuid: 'uuid', datetime: 'date-time' };

export const isYup = (value: unknown): boolean => read(value, '__isYupSchema__') === true;

function testKeywords(test: unknown, schema: Schema): Schema | undefined {
  const name = textOf(read(test, 'OPTIONS', 'name')) ?? '';
  const param = (key: string): unknown => read(test, 'OPTIONS', 'params', key);
  if (schema === DATE_TIME) return undefined;
  if (schema.type === 'number' || schema.type === 'integer') {
    if (name !== 'min' && name !== 'max') return name === 'integer' ? INTEGER : undefined;
    const exclusive = param(name === 'min' ? 'more' : 'less');
    return bound(name, param(name) ?? exclusive, param(name) !== undefined);
  }
  if (name === 'min' || name === 'max' || name === 'length') {
    return size(schema, param('min') ?? param('length'), param('max') ?? param('length'));
  }
  if (name === 'exact') return { additionalProperties: false };
  if (schema.type !== 'string') return undefined;
  if (name === 'required') return { minLength: 1 };
  return Object.hasOwn(FORMATS, name) ? { format: FORMATS[name] } : pattern(param('regex'));
}

function base(yup: object, { inner }: SchemaContext): Schema {
  const type = read(yup, 'type');
  if (type === 'object') return shape(entriesOf(read(yup, 'fields')).map(([name, field]) => [name, inner(field)]));
  if (type === 'array') return { type, items: inner(read(yup, 'innerType')).schema };
  if (type === 'tuple') {
    const items = itemsOf(read(yup, 'spec', 'types')).map((item) => ({ schema: inner(item).schema }));
    return tuple(items, undefined);
  }
  return { string: STRING, number: NUMBER, boolean: BOOLEAN, date: DATE_TIME }[labelOf(type)] ?? {};
}

export const yup: Recognizer = {
  name: 'Yup',
  schema(value, context) {
    if (!isYup(value)) return undefined;
    const builder = read(value, 'builder');
    if (isFunction(builder)) {
      checkThunk(builder);
      return lazyResult(callLibrary(builder, value), context);
    }
    const spec = (key: string): unknown => read(value, 'spec', key);
    let schema = base(value, context);
    if (itemsOf(read(value, 'conditions')).length > 0) {
      return { ...ANYTHING, schema: compact({ type: spec('nullable') ? undefined : schema.type }) };
    }
    schema = itemsOf(read(value, 'tests')).reduce<Schema>((so, test) => tighten(so, testKeywords(test, so)), schema);
    const allowed = itemsOf(read(value, '_whitelist')).filter((each) => each !== null && each !== undefined);
    if (allowed.length > 0 && !allowed.some((each) => read(each, '__isYupRef'))) schema = listed(allowed).schema;
    let converted: Converted = {
      schema: spec('nullable') ? nullable(schema) : schema,
      optional: spec('optional') !== false,
    };
    const fallback = spec('default');
    if (fallback !== undefined) {
      converted = withDefault(converted, isFunction(fallback) ? undefined : fallback, context.side);
    }
    return annotated(converted, spec('meta'));
  },
};
