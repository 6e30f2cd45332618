// Valibot 1, whose schemas are plain data.
import { callLibrary, checkThunk, readLazily } from '../../closure/library-calls';
import { entriesOf, isFunction, itemsOf, keysOf, read, textOf } from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { both, nullable } from '../../schema/combine';
import { BINARY, BOOLEAN, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import {
  affix,
  annotated,
  ANYTHING,
  bound,
  lazyResult,
  listed,
  multipleOf,
  NOTHING,
  pattern,
  shape,
  size,
  tuple,
  union,
  withDefault,
} from './keywords';
import { afterSteps, forgiving, type Rewrite, type Step } from './leniency';

type Convert = (node: unknown, context: SchemaContext) => Converted;
type Action = (requirement: unknown, schema: Schema) => Schema;

const format =
  (name: string): Action =>
  () => ({ format: name });
const ACTIONS: Record<string, Action> = {
  min_length: (n, schema) => size(schema, n, undefined),
  max_length: (n, schema) => size(schema, undefined, n),
  length: (n, schema) => size(schema, n, n),
  non_empty: (_, schema) => size(schema, 1, undefined),
  min_value: (n) => bound('min', n),
  max_value: (n) => bound('max', n),
  gt_value: (n) => bound('min', n, false),
  lt_value: (n) => bound('max', n, false),
  multiple_of: multipleOf,
  integer: () => INTEGER,
  safe_integer: () => INTEGER,
  starts_with: (text) => affix('start', text),
  ends_with: (text) => affix('end', text),
  email: format('email'),
  url: format('uri'),
  uuid: format('uuid'),
  iso_date: format('date'),
  iso_timestamp: format('date-time'),
  ipv4: format('ipv4'),
  ipv6: format('ipv6'),
};
const REWRITES: Record<string, Rewrite> = {
  trim: 'trim',
  trim_start: 'trim',
  trim_end: 'trim',
  to_lower_case: 'lower',
  to_upper_case: 'upper',
};
/** Other transformations after which a string is still a string. */
const KEEPS_TYPE = new Set(['normalize', 'brand', 'flavor', 'readonly']);
/** A lazy schema that cannot be read is optional, like any other that is not known. */
const OPTIONAL_KEYS = new Set<unknown>(['optional', 'exact_optional', 'nullish', 'lazy']);

/** A key must be there unless its outermost schema excuses it, even if that schema takes `undefined`. */
function keyOf(node: unknown, { inner }: SchemaContext): Converted {
  const isExcused = !isValibot(node) || OPTIONAL_KEYS.has(read(node, 'type')) || read(node, 'fallback') !== undefined;
  return isExcused ? inner(node) : { ...inner(node), optional: false };
}

const plain =
  (schema: Schema): Convert =>
  () => ({ schema });
const itemsIn = (node: unknown, key: string, { inner }: SchemaContext): Converted[] =>
  itemsOf(read(node, key)).map(inner);

const object =
  (closed: boolean): Convert =>
  (node, context) => {
    // Entries may be getters, which is how Valibot's schemas recur.
    const entries = read(node, 'entries');
    const fields = keysOf(entries).map((name): [string, Converted] => [
      name,
      keyOf(readLazily(entries, name), context),
    ]);
    if (closed) return { schema: shape(fields, false) };
    const rest = read(node, 'rest');
    return { schema: shape(fields, rest ? context.inner(rest).schema : undefined) };
  };
const sequence =
  (closed: boolean): Convert =>
  (node, context) => ({
    schema: tuple(itemsIn(node, 'items', context), closed ? undefined : context.inner(read(node, 'rest')).schema),
  });
const wrapper =
  (optional: boolean | undefined, isNullable: boolean): Convert =>
  (node, context) => {
    const inner = context.inner(read(node, 'wrapped'));
    const wrapped = {
      schema: isNullable ? nullable(inner.schema) : inner.schema,
      optional: optional ?? inner.optional,
    };
    const fallback = read(node, 'default');
    if (!optional || fallback === undefined) return wrapped;
    return withDefault(wrapped, isFunction(fallback) ? undefined : fallback, context.side);
  };

const TYPES: Record<string, Convert> = {
  string: plain(STRING),
  number: plain(NUMBER),
  bigint: plain(INTEGER),
  boolean: plain(BOOLEAN),
  date: plain(DATE_TIME),
  file: plain(BINARY),
  null: plain({ type: 'null' }),
  never: plain({ not: {} }),
  undefined: () => NOTHING,
  void: () => NOTHING,
  literal: (node) => listed([read(node, 'literal')]),
  picklist: (node) => listed(itemsOf(read(node, 'options'))),
  enum: (node) => listed(itemsOf(read(node, 'options'))),
  array: (node, { inner }) => ({ schema: { type: 'array', items: inner(read(node, 'item')).schema } }),
  object: object(false),
  loose_object: object(false),
  object_with_rest: object(false),
  strict_object: object(true),
  tuple: sequence(false),
  loose_tuple: sequence(false),
  tuple_with_rest: sequence(false),
  strict_tuple: sequence(true),
  record: (node, { inner }) => ({
    schema: { type: 'object', additionalProperties: inner(read(node, 'value')).schema },
  }),
  union: (node, context) => union(itemsIn(node, 'options', context)),
  variant: (node, context) => union(itemsIn(node, 'options', context), textOf(read(node, 'key'))),
  intersect: (node, context) => ({
    schema: itemsIn(node, 'options', context).reduce<Schema>(
      (all, { schema }) => both(all, schema, context.resolve),
      {},
    ),
  }),
  optional: wrapper(true, false),
  exact_optional: wrapper(true, false),
  undefinedable: wrapper(true, false),
  nullish: wrapper(true, true),
  nullable: wrapper(undefined, true),
  non_optional: wrapper(false, false),
  non_nullable: wrapper(undefined, false),
  non_nullish: wrapper(false, false),
  lazy(node, context) {
    const getter = read(node, 'getter');
    checkThunk(getter);
    return lazyResult(callLibrary(getter, node), context);
  },
};

export const isValibot = (value: unknown): boolean =>
  read(value, 'kind') === 'schema' && isFunction(read(value, '~run'));

/** The steps after a pipe's first schema, with those of a pipe that it starts with. */
function stepsOf(node: unknown): unknown[] {
  const [first, ...rest] = itemsOf(read(node, 'pipe'));
  return first === undefined ? [] : [...stepsOf(first), ...rest];
}

function metadataOf(step: unknown, name: string): unknown {
  return read(step, 'metadata') ?? Object.fromEntries(entriesOf(step).filter(([key]) => key === name));
}

function actionKeywords(name: string, requirement: unknown, schema: Schema): Schema {
  const isNumeric = schema.type === 'number' || schema.type === 'integer';
  const applies = Object.hasOwn(ACTIONS, name) && (isNumeric || !name.endsWith('_value'));
  return applies ? ACTIONS[name]!(requirement, schema) : pattern(requirement);
}

function piped(start: Converted, steps: unknown[], context: SchemaContext): Converted {
  let converted = start;
  let rules: Step[] = [];
  let isTransformed = false;
  for (const step of steps) {
    const kind = read(step, 'kind');
    const name = textOf(read(step, 'type')) ?? '';
    const isSeen = !isTransformed || context.side === 'output';
    if (kind === 'metadata') {
      converted = annotated(converted, metadataOf(step, name));
    } else if (Object.hasOwn(REWRITES, name)) {
      rules.push(REWRITES[name]);
    } else if (kind === 'transformation' && !KEEPS_TYPE.has(name)) {
      isTransformed = true;
      if (context.side === 'input') continue;
      converted = { ...converted, schema: {} };
      rules = [];
    } else if (isSeen && kind === 'schema') {
      const next = context.inner(step);
      rules.push(next.schema);
      converted = { ...converted, optional: converted.optional && next.optional };
    } else if (isSeen) {
      const soFar = afterSteps(converted.schema, rules, 'output');
      rules.push(actionKeywords(name, read(step, 'requirement'), soFar));
    }
  }
  return { ...converted, schema: afterSteps(converted.schema, rules, context.side) };
}

export const valibot: Recognizer = {
  name: 'Valibot',
  schema(value, context) {
    if (!isValibot(value)) return undefined;
    const type = textOf(read(value, 'type'))!;
    const { schema, optional } = Object.hasOwn(TYPES, type) ? TYPES[type]!(value, context) : ANYTHING;
    const converted = piped({ schema, optional }, stepsOf(value), context);
    return read(value, 'fallback') === undefined ? converted : forgiving(converted, context.side);
  },
};
