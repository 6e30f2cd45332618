// Joi 17 and 18. Its terms are read directly, since `describe()` does not tell which parts are the same schema.
import { isFunction, itemsOf, keysOf, labelOf, read, textOf } from '../../closure/reflect';
import type { Converted, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { memo } from '../../memo';
import { BINARY, BOOLEAN, compact, fieldsOf, NUMBER, type Schema, STRING } from '../../schema/schema';
import { flagOf, hasDefault, rewritesOf, rulesOf, stepsOf, termsOf } from './joi-rules';
import { annotated, ANYTHING, listed, NOTHING, shape, tuple, union, withDefault } from './keywords';
import { afterSteps, alsoAllowing, forgiving, parsedDate } from './leniency';
import { unknownVersionOf } from './versions';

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

export const isJoiRoot = (value: unknown): boolean =>
  isFunction(read(value, 'isSchema')) && isFunction(read(value, 'compile'));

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

/** The flags that leave a present value's verdict as it is. */
const HARMLESS_FLAGS = new Set(['presence', 'default', 'label', 'description', 'error', 'result']);

const allowedBy = (joi: unknown): unknown[] => itemsOf(read(joi, '_valids', '_values'));
const isForbidden = (joi: unknown): boolean => flagOf(joi, 'presence') === 'forbidden' && !termsOf(joi, 'whens')[0];

function base(joi: object, inner: ConvertInner, preferences: Preferences, side: SchemaContext['side']): Schema {
  const type = read(joi, 'type');
  switch (type) {
    case 'string':
      return stringSchema(joi);
    case 'date':
      return dateSchema(flagOf(joi, 'format'), side);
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

function dateSchema(format: unknown, side: SchemaContext['side']): Schema {
  if (side === 'output' || format === undefined || format === 'iso') return parsedDate(side);
  return format === 'unix' || format === 'javascript' ? NUMBER : STRING;
}

function stringSchema(joi: object): Schema {
  const allowsEmpty = (rule: unknown): boolean => read(rule, 'name') === 'min' && read(rule, 'args', 'limit') === 0;
  return rulesOf(joi).some(allowsEmpty) ? { ...STRING } : { ...STRING, minLength: 1 };
}

function arraySchema(joi: object, inner: ConvertInner): Schema {
  const options = termsOf(joi, 'items').filter((item) => !isForbidden(item));
  const items = options.length > 0 ? union(options.map(inner)).schema : undefined;
  const ordered = termsOf(joi, 'ordered');
  return ordered.length > 0 ? tuple(ordered.map(inner), items) : { type: 'array', items: items ?? {} };
}

function objectSchema(joi: object, inner: ConvertInner, { allowsUnknown }: Preferences): Schema {
  const patterns = termsOf(joi, 'patterns');
  const renamed = termsOf(joi, 'renames').map((rename) => read(rename, 'to'));
  const namesNoKeys = read(joi, '$_terms', 'keys') === null && patterns.length === 0;
  const takesUnknown = (flagOf(joi, 'unknown') ?? allowsUnknown) === true;
  const isOpen = namesNoKeys || takesUnknown || renamed.length > 0;
  const byPattern = (): Schema | false =>
    patterns.length > 0 && union(patterns.map((each) => inner(read(each, 'rule')))).schema;
  const keys = termsOf(joi, 'keys').filter((key) => !isForbidden(read(key, 'schema')));
  const fields = keys.map((key): [string, Converted] => {
    const name = read(key, 'key') as string;
    const field = inner(read(key, 'schema'));
    return [name, renamed.includes(name) ? { ...field, optional: true } : field];
  });
  const schema = shape(fields, isOpen ? undefined : byPattern());
  const needsOne = termsOf(joi, 'dependencies').some((each) => ['or', 'xor'].includes(labelOf(read(each, 'rel'))));
  const fillsOne = keys.some((key) => hasDefault(read(key, 'schema')));
  return needsOne && !fillsOne && !schema.required ? { ...schema, minProperties: 1 } : schema;
}

function branchesOf(match: unknown): object[] {
  const own = [read(match, 'schema'), read(match, 'then'), read(match, 'otherwise')];
  return [...own, ...itemsOf(read(match, 'switch')).flatMap(branchesOf)].filter(isJoi);
}

/** Whether a `when` takes one of its branches whatever the value. */
function isExhaustive(when: unknown): boolean {
  const last = itemsOf(read(when, 'switch')).at(-1) ?? when;
  return isJoi(read(last, 'then')) && isJoi(read(last, 'otherwise'));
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

/** Applies the rules, or else `valid`, which replaces them. */
function withRules(joi: object, start: Schema, side: SchemaContext['side']): Schema {
  if (flagOf(joi, 'only') !== true) return afterSteps(start, stepsOf(joi), side);
  const allowed = allowedBy(joi);
  const hasReferences = itemsOf(read(joi, '_valids', '_refs')).length > 0;
  if (hasReferences || flagOf(joi, 'insensitive')) return compact({ type: start.type });
  const rewrites = rewritesOf(joi);
  if (rewrites.length === 0) return listed(allowed).schema;
  return afterSteps(STRING, [...rewrites, listed(allowed.filter((each) => typeof each === 'string')).schema], side);
}

/** Adds what `allow`, `truthy`, `falsy`, `single` and `empty` let through. */
function withExceptions(joi: object, strict: Schema, optional: boolean, inner: ConvertInner, isInput: boolean): Schema {
  const trims = isInput && rewritesOf(joi).includes('trim');
  const isListed = strict.enum !== undefined || 'const' in strict;
  const listedAlready = (value: unknown): boolean => isListed && (strict.enum ?? [strict.const]).includes(value);
  const allowed = allowedBy(joi).filter((value) => !listedAlready(value));
  const isExtra = (value: unknown): boolean => !flagOf(joi, 'only') || typeof value !== 'string' || value === '';
  if (!isInput) return alsoAllowing(strict, allowed.filter(isExtra));
  const words = ['truthy', 'falsy'].flatMap((kind) => itemsOf(read(joi, '$_terms', kind, '_values')));
  const empty = optional ? flagOf(joi, 'empty') : undefined;
  const emptyValues = flagOf(empty, 'only') ? allowedBy(empty) : [];
  const options = [strict];
  if (flagOf(joi, 'single')) options.push(strict.items ?? {});
  if (empty && !flagOf(empty, 'only')) options.push(inner(empty).schema);
  const schema = options.length > 1 ? union(options.map((each) => ({ schema: each }))).schema : strict;
  return alsoAllowing(schema, [...allowed.filter(isExtra), ...words, ...emptyValues], trims);
}

/** The presences that a schema can have, whichever way each `when` goes. */
function presencesOf(joi: unknown, inherited: unknown[]): unknown[] {
  const own = flagOf(joi, 'presence');
  let presences = own === undefined ? inherited : [own];
  for (const when of termsOf(joi, 'whens')) {
    const before = presences;
    const taken = branchesOf(when).flatMap((branch) => presencesOf(branch, before));
    presences = [...new Set(isExhaustive(when) && !read(when, 'break') ? taken : [...before, ...taken])];
  }
  return presences;
}

function isOptional(joi: object, start: Schema, preferences: Preferences, inner: ConvertInner): boolean {
  // Alternatives that end in `otherwise` hand a missing value to the branch.
  if (flagOf(joi, '_endedSwitch') && flagOf(joi, 'presence') === undefined) {
    return termsOf(joi, 'matches')
      .flatMap(branchesOf)
      .some((branch) => inner(branch).optional);
  }
  // `default()` with no argument checks an empty object in place of a missing one.
  if (typeof flagOf(joi, 'default') === 'symbol' && start.required) return false;
  return presencesOf(joi, [preferences.presence]).some((presence) => presence !== 'required');
}

function everyBranchOf(joi: unknown): object[] {
  return termsOf(joi, 'whens')
    .flatMap(branchesOf)
    .flatMap((branch) => [branch, ...everyBranchOf(branch)]);
}

function changesOnlyPresence(branch: object): boolean {
  const addsParts = ['keys', 'items', 'ordered', 'patterns', 'matches'].some((key) => termsOf(branch, key).length > 0);
  const hasOtherFlags = keysOf(read(branch, '_flags')).some((flag) => !HARMLESS_FLAGS.has(flag));
  return !addsParts && !hasOtherFlags && rulesOf(branch).length === 0 && allowedBy(branch).length === 0;
}

/** A branch of `when` can replace rules and add values and keys, so only what no branch touches is sure. */
function underConditions(joi: object, plain: Schema, start: Schema, inner: ConvertInner): Schema {
  const branches = everyBranchOf(joi);
  const [when, another] = termsOf(joi, 'whens');
  const isOnlyChoice = read(joi, 'type') === 'any' && !another && isExhaustive(when) && changesOnlyPresence(joi);
  if (isOnlyChoice) return union(branchesOf(when).map(inner)).schema;
  if (branches.every(changesOnlyPresence)) return plain;
  const all = [joi, ...branches];
  if (all.some((each) => flagOf(each, 'empty') ?? flagOf(each, 'single') ?? flagOf(each, 'failover'))) return {};
  const touched = branches.flatMap((each) => termsOf(each, 'keys')).map((key) => labelOf(read(key, 'key')));
  const fields = new Map<string, Converted>();
  for (const [name, schema, required] of fieldsOf(start)) fields.set(name, { schema, optional: !required });
  for (const name of touched) fields.set(name, ANYTHING);
  const bare = start.type === 'object' ? shape([...fields]) : compact({ type: start.type });
  const isCovered = (value: unknown): boolean => value !== null && typeof value === start.type;
  return alsoAllowing(
    bare,
    all.flatMap(allowedBy).filter((value) => !isCovered(value)),
  );
}

function convert(joi: object, outer: Preferences, context: SchemaContext): Converted {
  if (isForbidden(joi)) return NOTHING;
  const { side } = context;
  const flag = (name: string): unknown => flagOf(joi, name);
  const own = withPreferences(joi, read(joi, '_preferences'), outer);
  const preferences = own instanceof Tuned ? own.preferences : outer;
  const inner: ConvertInner = (each) => context.inner(withPreferences(each, undefined, preferences));
  const start = base(joi, inner, preferences, side);
  const optional = isOptional(joi, start, preferences, inner);
  const plain = withExceptions(joi, withRules(joi, start, side), optional, inner, side === 'input');
  const schema = termsOf(joi, 'whens').length > 0 ? underConditions(joi, plain, start, inner) : plain;
  let converted: Converted = { schema, optional };
  const fallback = flag('default');
  if (fallback !== undefined && optional) {
    converted = withDefault(converted, isFunction(fallback) ? undefined : fallback, side);
  }
  if (flag('failover') !== undefined) converted = forgiving(converted, side);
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
    if (!isJoi(schema) || unknownVersionOf(schema)) return undefined;
    ancestors.push(schema);
    try {
      return convert(schema, preferences, context);
    } finally {
      ancestors.pop();
    }
  },
};
