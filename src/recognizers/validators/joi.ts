// Joi 17 and 18. Its terms are read directly, since `describe()` does not tell which parts are the same schema.
import { isFunction, itemsOf, labelOf, read, textOf } from '../../closure/reflect';
import { memo } from '../../memo';
import { nullable } from '../../schema/combine';
import { BINARY, BOOLEAN, compact, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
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
  const allowsUnknown =
    outer.allowsUnknown ||
    read(options, 'allowUnknown') === true ||
    strips === true ||
    read(strips, 'objects') === true;
  const preferences = { allowsUnknown, presence: textOf(read(options, 'presence')) ?? outer.presence };
  if (!isJoi(schema) || (!allowsUnknown && preferences.presence === undefined)) return schema;
  return memo(
    memo(tuned, schema, () => new Map()),
    JSON.stringify(preferences),
    () => new Tuned(schema, preferences),
  );
}

const FORMATS: Record<string, string> = { email: 'email', guid: 'uuid', isoDuration: 'duration', hostname: 'hostname' };
const PATTERNS: Record<string, RegExp> = { alphanum: /^[a-zA-Z0-9]+$/, token: /^\w+$/, hex: /^[a-fA-F0-9]+$/ };

function ruleKeywords(rule: unknown, schema: Schema): Schema | undefined {
  const [name = '', limit] = [textOf(read(rule, 'name')), read(rule, 'args', 'limit')];
  if (schema.type === 'number' || schema.type === 'integer') {
    if (name === 'sign') return bound(read(rule, 'args', 'sign') === 'positive' ? 'min' : 'max', 0, false);
    if (name === 'port') return { type: 'integer', minimum: 0, maximum: 65535 };
    if (name === 'integer' || name === 'multiple')
      return name === 'integer' ? INTEGER : multipleOf(read(rule, 'args', 'base'));
    return ['min', 'max', 'greater', 'less'].includes(name)
      ? bound(name === 'min' || name === 'greater' ? 'min' : 'max', limit, name.length === 3)
      : undefined;
  }
  if (schema === DATE_TIME || schema === BINARY) return undefined;
  if (name === 'min' || name === 'max' || name === 'length')
    return size(schema, name === 'max' ? undefined : limit, name === 'min' ? undefined : limit);
  if (name === 'pattern')
    return schema.type !== 'string' || read(rule, 'args', 'options', 'invert')
      ? undefined
      : pattern(read(rule, 'args', 'regex'));
  if (name === 'uri')
    return {
      format:
        read(rule, 'args', 'options', 'allowRelative') || read(rule, 'args', 'options', 'relativeOnly')
          ? 'uri-reference'
          : 'uri',
    };
  if (name === 'unique') return read(rule, 'args', 'comparator') ? undefined : { uniqueItems: true };
  if (name === 'isoDate') return { pattern: '^\\d{4}' };
  return Object.hasOwn(PATTERNS, name) ? pattern(PATTERNS[name]) : { format: FORMATS[name] };
}

function base(joi: object, inner: (schema: unknown) => Converted, { allowsUnknown }: Preferences): Schema {
  const terms = (key: string): unknown[] => itemsOf(read(joi, '$_terms', key));
  const type = read(joi, 'type');
  if (type === 'string')
    return {
      ...STRING,
      ...(itemsOf(read(joi, '_rules')).some((rule) => read(rule, 'name') === 'min' && read(rule, 'args', 'limit') === 0)
        ? {}
        : { minLength: 1 }),
    };
  if (type === 'date')
    return read(joi, '_flags', 'format') === 'unix' || read(joi, '_flags', 'format') === 'javascript'
      ? NUMBER
      : DATE_TIME;
  if (type === 'array') {
    const items = terms('items').length > 0 ? union(terms('items').map(inner)).schema : undefined;
    return terms('ordered').length > 0 ? tuple(terms('ordered').map(inner), items) : { type, items: items ?? {} };
  }
  if (type === 'object') {
    const isOpen =
      (read(joi, '$_terms', 'keys') === null && terms('patterns').length === 0) ||
      (read(joi, '_flags', 'unknown') ?? allowsUnknown) === true ||
      terms('renames').length > 0;
    const rest = isOpen
      ? undefined
      : terms('patterns').length > 0 && union(terms('patterns').map((each) => inner(read(each, 'rule')))).schema;
    const keys = terms('keys').filter(
      (key) => read(key, 'schema', '_flags', 'presence') !== 'forbidden' || read(key, 'schema', '$_terms', 'whens'),
    );
    return shape(
      keys.map((key) => [read(key, 'key') as string, inner(read(key, 'schema'))]),
      rest,
    );
  }
  if (type === 'alternatives') {
    const branches = (match: unknown): unknown[] =>
      [
        read(match, 'schema'),
        read(match, 'then'),
        read(match, 'otherwise'),
        ...itemsOf(read(match, 'switch')).flatMap(branches),
      ].filter(isJoi);
    const options = terms('matches').flatMap(branches).map(inner);
    return read(joi, '_flags', 'match') === 'all'
      ? { allOf: options.map(({ schema }) => schema) }
      : union(options).schema;
  }
  if (type === 'link') return inner(linked(read(terms('link')[0], 'ref'))).schema;
  return { number: NUMBER, boolean: BOOLEAN, binary: BINARY }[labelOf(type)] ?? {};
}

function linked(ref: unknown): unknown {
  const [id] = itemsOf(read(ref, 'path'));
  const objects = ancestors.filter((each) => read(each, 'type') === 'object');
  if (read(ref, 'type') === 'local')
    return ancestors
      .flatMap((each) => [each, ...itemsOf(read(each, '$_terms', 'shared'))])
      .findLast((each) => read(each, '_flags', 'id') === id);
  if (id !== undefined) return undefined;
  return read(ref, 'ancestor') === 'root'
    ? ancestors[0]
    : (ancestors.at(-1 - Number(labelOf(read(ref, 'ancestor')))) ?? objects.at(-1));
}

function convert(joi: object, outer: Preferences, context: SchemaContext): Converted {
  const flag = (name: string): unknown => read(joi, '_flags', name);
  const own = withPreferences(joi, read(joi, '_preferences'), outer);
  const preferences = own instanceof Tuned ? own.preferences : outer;
  let schema = base(joi, (each) => context.inner(withPreferences(each, undefined, preferences)), preferences);
  for (const rule of itemsOf(read(joi, '_rules'))) schema = tighten(schema, ruleKeywords(rule, schema));
  const allowed = itemsOf(read(joi, '_valids', '_values'));
  if (flag('only') === true)
    schema =
      itemsOf(read(joi, '_valids', '_refs')).length > 0 || flag('insensitive')
        ? compact({ type: schema.type })
        : listed(allowed).schema;
  else {
    const others = allowed.filter((value) => value !== null);
    const isEmptyAllowed =
      others.length === 1 &&
      others[0] === '' &&
      schema.type === 'string' &&
      !schema.format &&
      !schema.pattern &&
      schema.minLength === 1;
    if (isEmptyAllowed) schema = compact({ ...schema, minLength: undefined });
    else if (others.length > 0) schema = union([{ schema }, listed(others)]).schema;
    if (allowed.includes(null)) schema = nullable(schema);
  }
  let converted: Converted = { schema, optional: (flag('presence') ?? preferences.presence) !== 'required' };
  // What `when` demands depends on other fields, so only the type is sure.
  if (itemsOf(read(joi, '$_terms', 'whens')).length > 0)
    converted = { ...ANYTHING, schema: schema.properties || schema.items ? {} : compact({ type: schema.type }) };
  if (flag('default') !== undefined && converted.optional)
    converted = withDefault(converted, isFunction(flag('default')) ? undefined : flag('default'), context.side);
  const notes = [
    ...itemsOf(read(joi, '$_terms', 'metas')),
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
