// Yup 0.32 and 1. Its tests are read directly, since `describe()` calls default functions.
import { types } from 'node:util';
import { callLibrary, checkThunk } from '../../closure/library-calls';
import {
  entriesOf,
  hasOwn,
  isFunction,
  isReadable,
  itemsOf,
  mapEntriesOf,
  read,
  sourceOf,
  textOf,
} from '../../closure/reflect';
import type { Converted, Inspection, Recognizer, SchemaContext } from '../../contracts/recognizer';
import { memo } from '../../memo';
import { nullable } from '../../schema/combine';
import { BOOLEAN, compact, INTEGER, NUMBER, type Schema, STRING } from '../../schema/schema';
import { annotated, ANYTHING, bound, lazyResult, listed, pattern, shape, size, tuple } from './keywords';
import {
  afterSteps,
  alsoAllowing,
  formatOr,
  orAnything,
  parsedDate,
  rewriteBy,
  type Step,
  withCheckedDefault,
} from './leniency';
import { unknownVersionOf } from './versions';

const FORMATS: Record<string, Schema> = {
  email: { format: 'email' },
  url: formatOr('uri', '^//'),
  uuid: { format: 'uuid' },
  datetime: { format: 'date-time' },
};

// Each of these is tried on the text of a branch of `when`.
const METHOD = /(?<=\.)\w+(?=\()/g;
const DEMANDS = /\.(?:required|defined)\(/;
const CHOOSES = /\?|\bif\b|&&|\|\|/;
const EXCUSES = /\.(?:optional|notRequired|default)\(/;
const TAKES_NULL = /\.(?:nullable|notRequired)\(/;
const REPLACES = /\.(?:transform|ensure|strip|concat|when|clone)\(/;
const KEEPS_RULES = new Set(['required', 'defined', 'nullable', 'optional', 'label', 'typeError', 'test']);

/** A schema that is checked without casting, so that neither transforms nor defaults apply to anything inside it. */
class Strict {
  constructor(readonly schema: object) {}
}

const stricts = new WeakMap<object, Strict>();

export const isYup = (value: unknown): value is object => read(value, '__isYupSchema__') === true;

export function withStrictness(schema: unknown, isStrict: boolean): unknown {
  return isStrict && isYup(schema) ? memo(stricts, schema, () => new Strict(schema)) : schema;
}

const testsOf = (yup: unknown): unknown[] => itemsOf(read(yup, 'tests')).map((test) => read(test, 'OPTIONS'));
const hasTest = (yup: unknown, name: string): boolean => testsOf(yup).some((test) => read(test, 'name') === name);
const allowedBy = (yup: unknown): unknown[] => itemsOf(read(yup, '_whitelist', 'list') ?? read(yup, '_whitelist'));
/** Version 0.32 keeps presence among its tests, and version 1 in its spec. */
const isLegacy = (yup: unknown): boolean => read(yup, 'spec', 'optional') === undefined;

function isDemanded(yup: unknown): boolean {
  return isLegacy(yup) ? hasTest(yup, 'required') || hasTest(yup, 'defined') : read(yup, 'spec', 'optional') === false;
}

function takesNull(yup: unknown): boolean {
  const isNullable = read(yup, 'spec', 'nullable') === true;
  if (!isLegacy(yup)) return isNullable;
  const allowed = allowedBy(yup);
  const isLeftOffList = allowed.length > 0 && !allowed.includes(null);
  return (isNullable || read(yup, 'type') === 'mixed') && !hasTest(yup, 'required') && !isLeftOffList;
}

function testKeywords(test: unknown, type: unknown): Schema | undefined {
  const name = textOf(read(test, 'name')) ?? '';
  const param = (key: string): unknown => read(test, 'params', key);
  if (type === 'number') {
    if (name !== 'min' && name !== 'max') return name === 'integer' ? INTEGER : undefined;
    const exclusive = param(name === 'min' ? 'more' : 'less');
    return bound(name, param(name) ?? exclusive, param(name) !== undefined);
  }
  if (type === 'object') return name === 'exact' ? { additionalProperties: false } : undefined;
  if (type !== 'string' && type !== 'array') return undefined;
  if (name === 'min' || name === 'max' || name === 'length') {
    return size({ type }, param('min') ?? param('length'), param('max') ?? param('length'));
  }
  if (type !== 'string') return undefined;
  if (name === 'required') return { minLength: 1 };
  return Object.hasOwn(FORMATS, name) && param('regex') ? FORMATS[name] : pattern(param('regex'));
}

function base(yup: object, inner: SchemaContext['inner'], side: SchemaContext['side']): Schema {
  const type = textOf(read(yup, 'type')) ?? '';
  if (type === 'object') return shape(entriesOf(read(yup, 'fields')).map(([name, field]) => [name, inner(field)]));
  if (type === 'array') return { type, items: inner(read(yup, 'innerType')).schema };
  if (type === 'tuple') {
    const items = itemsOf(read(yup, 'spec', 'types')).map((item) => ({ schema: inner(item).schema }));
    return tuple(items, undefined);
  }
  return { string: STRING, number: NUMBER, boolean: BOOLEAN, date: parsedDate(side) }[type] ?? {};
}

/** Without the one by which Yup casts to the schema's type, which `concat` repeats. */
function transformsOf(yup: object): unknown[] {
  const all = itemsOf(read(yup, 'transforms'));
  const first = sourceOf(all[0]);
  return first.includes('.isType(') ? all.filter((each) => sourceOf(each) !== first) : all;
}

/** `email`, `url` and `matches` with `excludeEmptyString` pass the empty string. */
function excusesEmpty(yup: object, { captured }: Inspection): boolean {
  const patterns = testsOf(yup).filter((test) => read(test, 'params', 'regex'));
  return patterns.length > 0 && patterns.every((test) => captured(read(test, 'test')).includes(true));
}

function withRules(yup: object, start: Schema, isStrict: boolean, context: SchemaContext): Schema {
  const type = read(yup, 'type');
  const casts = !isStrict && context.side === 'input';
  const rewrites = casts ? transformsOf(yup).map(rewriteBy) : [];
  const allowed = allowedBy(yup);
  const values = allowed.filter((each) => each !== null && each !== undefined);
  const hasReferences =
    allowed.some((each) => read(each, '__isYupRef')) || mapEntriesOf(read(yup, '_whitelist', 'refs')).length > 0;
  const isListed = values.length > 0 && !hasReferences && type !== 'date';
  const rules: Step[] = isListed ? [listed(values).schema] : testsOf(yup).map((test) => testKeywords(test, type));
  let schema = afterSteps(isListed ? {} : start, [...rewrites, ...rules]);
  if (!isListed && !schema.minLength && excusesEmpty(yup, context)) {
    schema = alsoAllowing(schema, [''], rewrites.includes('trim'));
  }
  if (takesNull(yup)) schema = nullable(schema);
  const isReplaced = rewrites.includes(undefined) || (casts && read(yup, 'spec', 'strip') === true);
  return isReplaced ? orAnything(schema) : schema;
}

/** A missing object is made from its fields' defaults, and checked like one that was sent. */
function withPresence(
  yup: object,
  schema: Schema,
  start: Schema,
  isStrict: boolean,
  context: SchemaContext,
): Converted {
  const declared = { schema, optional: !isDemanded(yup) };
  if (isStrict) return declared;
  const isMade = start.properties !== undefined && !hasOwn(read(yup, 'spec'), 'default');
  if (isMade) return { schema, optional: context.side === 'input' && start.required === undefined };
  const fallback = read(yup, 'spec', 'default');
  if (fallback === undefined) return declared;
  if (fallback === null && !takesNull(yup)) return { schema, optional: false };
  return withCheckedDefault(declared, isFunction(fallback) ? undefined : fallback, context);
}

/** What one branch of `when` may do to the schema. */
interface Branch {
  demands?: boolean;
  excuses?: boolean;
  addsNull?: boolean;
  changes?: 'rules' | 'all';
}

/** A function is judged by its text, if all that it can return is made from the schema that it is given. */
function branchOf(branch: unknown, { captured }: Inspection): Branch {
  if (branch === undefined) return {};
  if (isYup(branch)) {
    const changes = transformsOf(branch).length > 0 || read(branch, 'type') === 'lazy' ? 'all' : 'rules';
    const excuses = read(branch, 'spec', 'default') !== undefined;
    return { demands: isDemanded(branch) && !excuses, excuses, addsNull: takesNull(branch), changes };
  }
  const source = sourceOf(branch);
  const mayReturnAnother = captured(branch).some((value) => isReadable(value) && !types.isRegExp(value));
  if (mayReturnAnother || REPLACES.test(source)) return { excuses: true, changes: 'all' };
  const excuses = EXCUSES.test(source);
  return {
    demands: !excuses && DEMANDS.test(source) && !CHOOSES.test(source),
    excuses,
    addsNull: TAKES_NULL.test(source),
    changes: (source.match(METHOD) ?? []).every((name) => KEEPS_RULES.has(name)) ? undefined : 'rules',
  };
}

function branchesOf(condition: unknown, inspection: Inspection): Branch[] {
  const fn = read(condition, 'fn');
  const sides = ['then', 'otherwise'].map((name) => inspection.variable(fn, name));
  return (sides.some(Boolean) ? sides : [fn]).map((branch) => branchOf(branch, inspection));
}

/** What holds whichever way each `when` goes. */
function underConditions(yup: object, plain: Converted, start: Schema, inspection: Inspection): Converted {
  const conditions = itemsOf(read(yup, 'conditions')).map((condition) => branchesOf(condition, inspection));
  const branches = conditions.flat();
  const isAlwaysDemanded = conditions.some((sides) => sides.every(({ demands }) => demands));
  const hasDefault = read(yup, 'spec', 'default') !== undefined || start.properties !== undefined;
  const optional = branches.some(({ excuses }) => excuses) || (plain.optional && (hasDefault || !isAlwaysDemanded));
  const isReplaced =
    branches.some(({ changes }) => changes === 'all') || transformsOf(yup).some((each) => !rewriteBy(each));
  if (isReplaced) return { schema: orAnything(start), optional };
  const keepsRules = branches.every(({ changes }) => !changes);
  const names = Object.keys(start.properties ?? {}).map((name): [string, Converted] => [name, ANYTHING]);
  const bare = start.properties ? shape(names) : compact({ type: start.type });
  const schema = keepsRules ? plain.schema : bare;
  return { schema: takesNull(yup) || branches.some(({ addsNull }) => addsNull) ? nullable(schema) : schema, optional };
}

export const yup: Recognizer = {
  name: 'Yup',
  schema(given, context) {
    const value = given instanceof Strict ? given.schema : given;
    if (!isYup(value) || unknownVersionOf(value)) return undefined;
    const isStrict = value !== given || read(value, 'spec', 'strict') === true;
    const builder = read(value, 'builder');
    if (isFunction(builder)) {
      checkThunk(builder);
      return lazyResult(withStrictness(callLibrary(builder, value), isStrict), context);
    }
    const start = base(value, (each) => context.inner(withStrictness(each, isStrict)), context.side);
    const plain = withPresence(value, withRules(value, start, isStrict, context), start, isStrict, context);
    const hasConditions = itemsOf(read(value, 'conditions')).length > 0;
    return annotated(
      hasConditions ? underConditions(value, plain, start, context) : plain,
      read(value, 'spec', 'meta'),
    );
  },
};
