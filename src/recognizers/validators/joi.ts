// Joi 17 and 18. Its terms are read directly, since `describe()` does not tell which parts are the same schema.
import { isFunction, itemsOf, labelOf, read, textOf } from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { memo } from '../../memo';
import { nullable } from '../../schema/combine';
import { BINARY, BOOLEAN, compact, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import {
  annotated,
  ANYTHING,
  bound,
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

/** The preferences that change what a schema accepts. They hold for everything inside it. */
interface Preferences {
  allowsUnknown: boolean;
  presence?: unknown;
}

type ConvertInner = (schema: unknown) => Converted;

/** A schema under preferences other than the default ones. */
class Tuned {
  constructor(
    readonly schema: object,
    readonly preferences: Preferences,
  ) {}
}

const tuned = new WeakMap<object, Map<string, Tuned>>();
/** The schemas being converted, outermost first, which is what a link refers to. */
const ancestors: object[] = [];

export const isJoi = (value: unknown): value is object =>
  read(value, '$_terms') !== undefined && read(value, '_flags') !== undefined;

export function withPreferences(
  schema: unknown,
  options: unknown,
  outer: Preferences = { allowsUnknown: false },
): unknown {
  const strips = read(options, 'stripUnknown');
  const stripsKeys = strips === true || read(strips, 'objects') === true;
  const allowsUnknown = outer.allowsUnknown || read(options, 'allowUnknown') === true || stripsKeys;
  const preferences = { allowsUnknown, presence: textOf(read(options, 'presence')) ?? outer.presence };
  const isDefault = !allowsUnknown && preferences.presence === undefined;
  if (!isJoi(schema) || isDefault) return schema;
  const variants = memo(tuned, schema, () => new Map<string, Tuned>());
  return memo(variants, JSON.stringify(preferences), () => new Tuned(schema, preferences));
}

const FORMATS: Record<string, string> = { email: 'email', guid: 'uuid', isoDuration: 'duration', hostname: 'hostname' };
const PATTERNS: Record<string, RegExp> = { alphanum: /^[a-zA-Z0-9]+$/, token: /^\w+$/, hex: /^[a-fA-F0-9]+$/ };

const termsOf = (joi: unknown, key: string): unknown[] => itemsOf(read(joi, '$_terms', key));
const flagOf = (joi: unknown, name: string): unknown => read(joi, '_flags', name);

function numberKeywords(name: string, args: unknown): Schema | undefined {
  const limit = read(args, 'limit');
  switch (name) {
    case 'sign':
      return bound(read(args, 'sign') === 'positive' ? 'min' : 'max', 0, false);
    case 'port':
      return { type: 'integer', minimum: 0, maximum: 65535 };
    case 'integer':
      return INTEGER;
    case 'multiple':
      return multipleOf(read(args, 'base'));
    case 'min':
    case 'max':
      return bound(name, limit);
    case 'greater':
      return bound('min', limit, false);
    case 'less':
      return bound('max', limit, false);
    default:
      return undefined;
  }
}

function ruleKeywords(rule: unknown, schema: Schema): Schema | undefined {
  const name = textOf(read(rule, 'name')) ?? '';
  const args = read(rule, 'args');
  if (schema.type === 'number' || schema.type === 'integer') return numberKeywords(name, args);
  if (schema === DATE_TIME || schema === BINARY) return undefined;
  const limit = read(args, 'limit');
  const option = (key: string): unknown => read(args, 'options', key);
  switch (name) {
    case 'min':
      return size(schema, limit, undefined);
    case 'max':
      return size(schema, undefined, limit);
    case 'length':
      return size(schema, limit, limit);
    case 'pattern':
      return schema.type !== 'string' || option('invert') ? undefined : pattern(read(args, 'regex'));
    case 'uri':
      return { format: option('allowRelative') || option('relativeOnly') ? 'uri-reference' : 'uri' };
    case 'unique':
      return read(args, 'comparator') ? undefined : { uniqueItems: true };
    case 'isoDate':
      return { pattern: '^\\d{4}' };
    default:
      return Object.hasOwn(PATTERNS, name) ? pattern(PATTERNS[name]) : { format: FORMATS[name] };
  }
}

function base(joi: object, inner: ConvertInner, preferences: Preferences): Schema {
  const type = read(joi, 'type');
  switch (type) {
    case 'string':
      return stringSchema(joi);
    case 'date':
      return flagOf(joi, 'format') === 'unix' || flagOf(joi, 'format') === 'javascript' ? NUMBER : DATE_TIME;
    case 'array':
      return arraySchema(joi, inner);
    case 'object':
      return objectSchema(joi, inner, preferences);
    case 'alternatives':
      return alternativesSchema(joi, inner);
    case 'link':
      return inner(linked(read(termsOf(joi, 'link')[0], 'ref'))).schema;
    default:
      return { number: NUMBER, boolean: BOOLEAN, binary: BINARY }[labelOf(type)] ?? {};
  }
}

function stringSchema(joi: object): Schema {
  const allowsEmpty = (rule: unknown): boolean => read(rule, 'name') === 'min' && read(rule, 'args', 'limit') === 0;
  return itemsOf(read(joi, '_rules')).some(allowsEmpty) ? { ...STRING } : { ...STRING, minLength: 1 };
}

function arraySchema(joi: object, inner: ConvertInner): Schema {
  const options = termsOf(joi, 'items');
  const items = options.length > 0 ? union(options.map(inner)).schema : undefined;
  const ordered = termsOf(joi, 'ordered');
  return ordered.length > 0 ? tuple(ordered.map(inner), items) : { type: 'array', items: items ?? {} };
}

function objectSchema(joi: object, inner: ConvertInner, { allowsUnknown }: Preferences): Schema {
  const patterns = termsOf(joi, 'patterns');
  const namesNoKeys = read(joi, '$_terms', 'keys') === null && patterns.length === 0;
  const takesUnknown = (flagOf(joi, 'unknown') ?? allowsUnknown) === true;
  const isOpen = namesNoKeys || takesUnknown || termsOf(joi, 'renames').length > 0;
  const byPattern = (): Schema | false =>
    patterns.length > 0 && union(patterns.map((each) => inner(read(each, 'rule')))).schema;
  const rest = isOpen ? undefined : byPattern();
  const keys = termsOf(joi, 'keys').filter(
    (key) => read(key, 'schema', '_flags', 'presence') !== 'forbidden' || read(key, 'schema', '$_terms', 'whens'),
  );
  return shape(
    keys.map((key) => [read(key, 'key') as string, inner(read(key, 'schema'))]),
    rest,
  );
}

function branchesOf(match: unknown): unknown[] {
  const own = [read(match, 'schema'), read(match, 'then'), read(match, 'otherwise')];
  return [...own, ...itemsOf(read(match, 'switch')).flatMap(branchesOf)].filter(isJoi);
}

function alternativesSchema(joi: object, inner: ConvertInner): Schema {
  const options = termsOf(joi, 'matches').flatMap(branchesOf).map(inner);
  return flagOf(joi, 'match') === 'all' ? { allOf: options.map(({ schema }) => schema) } : union(options).schema;
}

function linked(ref: unknown): unknown {
  const [id] = itemsOf(read(ref, 'path'));
  if (read(ref, 'type') === 'local') {
    return ancestors
      .flatMap((each) => [each, ...termsOf(each, 'shared')])
      .findLast((each) => flagOf(each, 'id') === id);
  }
  if (id !== undefined) return undefined;
  const ancestor = read(ref, 'ancestor');
  if (ancestor === 'root') return ancestors[0];
  const levelsUp = Number(labelOf(ancestor));
  return ancestors.at(-1 - levelsUp) ?? ancestors.findLast((each) => read(each, 'type') === 'object');
}

/** Applies `valid` and `allow`. */
function withValues(joi: object, schema: Schema): Schema {
  const allowed = itemsOf(read(joi, '_valids', '_values'));
  if (flagOf(joi, 'only') === true) {
    const cannotBeListed = itemsOf(read(joi, '_valids', '_refs')).length > 0 || flagOf(joi, 'insensitive');
    return cannotBeListed ? compact({ type: schema.type }) : listed(allowed).schema;
  }
  const others = allowed.filter((value) => value !== null);
  const widened = alsoAllowing(schema, others);
  return allowed.includes(null) ? nullable(widened) : widened;
}

function alsoAllowing(schema: Schema, values: unknown[]): Schema {
  if (values.length === 0) return schema;
  const addsOnlyEmpty = values.length === 1 && values[0] === '';
  const isPlainText = schema.type === 'string' && !schema.format && !schema.pattern;
  if (addsOnlyEmpty && isPlainText && schema.minLength === 1) return compact({ ...schema, minLength: undefined });
  return union([{ schema }, listed(values)]).schema;
}

function convert(joi: object, outer: Preferences, context: SchemaContext): Converted {
  const flag = (name: string): unknown => flagOf(joi, name);
  const own = withPreferences(joi, read(joi, '_preferences'), outer);
  const preferences = own instanceof Tuned ? own.preferences : outer;
  let schema = base(joi, (each) => context.inner(withPreferences(each, undefined, preferences)), preferences);
  for (const rule of itemsOf(read(joi, '_rules'))) schema = tighten(schema, ruleKeywords(rule, schema));
  schema = withValues(joi, schema);
  let converted: Converted = { schema, optional: (flag('presence') ?? preferences.presence) !== 'required' };
  // What `when` demands depends on other fields, so only the type is sure.
  if (termsOf(joi, 'whens').length > 0) {
    converted = { ...ANYTHING, schema: schema.properties || schema.items ? {} : compact({ type: schema.type }) };
  }
  const fallback = flag('default');
  if (fallback !== undefined && converted.optional) {
    converted = withDefault(converted, isFunction(fallback) ? undefined : fallback, context.side);
  }
  const notes = [
    ...termsOf(joi, 'metas'),
    { id: flag('id'), description: flag('description'), examples: read(joi, '$_terms', 'examples') },
  ];
  return notes.reduce<Converted>(annotated, converted);
}

export const joi: Recognizer = {
  name: 'Joi',
  schema(value, context) {
    const { schema, preferences } =
      value instanceof Tuned ? value : { schema: value, preferences: { allowsUnknown: false } };
    if (!isJoi(schema)) return undefined;
    ancestors.push(schema);
    try {
      return convert(schema, preferences, context);
    } finally {
      ancestors.pop();
    }
  },
};
