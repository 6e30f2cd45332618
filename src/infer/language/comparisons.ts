// Comparisons, and what they say of an input that takes part in one.
import { isFunction, isList, prototypeOf, read } from '../../closure/reflect';
import { BOOLEAN, INTEGER, jsonTypeOf, NUMBER, typesOf } from '../../schema/schema';
import {
  ANY,
  type Bound,
  type Domain,
  FALSY,
  given,
  MISSING,
  notGiven,
  NULLED,
  NULLISH,
  type Rules,
  TESTED,
  THERE,
  TRUTHY,
} from '../values/domain';
import { noteScheme } from './inputs/input-members';
import { Knowledge } from '../values/knowledge';
import { classNameOf, getMember } from './members';
import type { Run } from './run';
import { alwaysExists, assume, inputTest, nullishTest, truthOf } from '../values/truth';
import { verdict } from '../values/unions';
import {
  FALSE,
  type InputValue,
  isCallable,
  isNullish,
  type Literal,
  literal,
  type Made,
  numberIn,
  same,
  TRUE,
  typed,
  type Unknown,
  type Value,
  viewOf,
} from '../values/values';

export type Relation = '<' | '<=' | '>' | '>=';

const MIRRORED: Record<Relation, Relation> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
const NEGATED: Record<Relation, Relation> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };
const RELATIONS: Record<Relation, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export const maybe = (): Unknown => typed(BOOLEAN);

export function not(run: Run, value: Value): Value {
  return run.map(value, (leaf) => truthOf(leaf, false));
}

export function equals(run: Run, left: Value, right: Value, loose = false): Value {
  return run.map(left, (a) =>
    run.map(right, (b) => (rank(a) >= rank(b) ? leafEquals(run, a, b, loose) : leafEquals(run, b, a, loose))),
  );
}

const rank = (value: Value): number =>
  value.kind === 'input' ? 3 : value.kind === 'unknown' ? 2 : value.kind === 'literal' ? 0 : 1;

function leafEquals(run: Run, a: Value, b: Value, loose: boolean): Value {
  if (b.kind === 'literal' && isNullish(b))
    return nullishTest(a, loose ? NULLISH : b.value === null ? NULLED : MISSING);
  if (a.kind === 'literal' && b.kind === 'literal') return literal(loose ? a.value == b.value : a.value === b.value);
  if (a.kind === 'input') return b.kind === 'literal' ? inputEquals(a, b) : inputMatches(a, b);
  if (a.kind !== 'unknown') return literal(same(a, b));
  if (a === b) return TRUE;
  if (b.kind === 'unknown' && b.implies && !a.implies) return leafEquals(run, b, a, loose);
  if (b.kind === 'literal' && !loose && cannotBe(run, a, b)) return FALSE;
  const whenTrue =
    b.kind === 'literal' || a.implies
      ? assume(a, b.kind !== 'literal' || Boolean(b.value), Knowledge.NONE)
      : Knowledge.NONE;
  if (!whenTrue) return FALSE;
  return verdict(whenTrue, a.implies ? whenTrue.or(assume(a, false, Knowledge.NONE) ?? whenTrue) : Knowledge.NONE);
}

function cannotBe(run: Run, value: Unknown, { value: other }: Literal): boolean {
  if (typeof other === 'string' && value.prefix !== undefined) return !other.startsWith(value.prefix);
  const types = value.schema ? typesOf(run.analysis.libraries.resolve(value.schema)) : [];
  return types.length > 0 && !types.some((type) => type.replace('integer', 'number') === typeof other);
}

/** An input that equals something not known is there if that is; a credential is taken to be compared with a secret. */
function inputMatches({ input, view }: InputValue, other: Value): Value {
  if (other.kind === 'unknown') noteScheme(input, other.prefix);
  const isThere =
    view !== 'typeof' &&
    view !== 'length' &&
    (input.credential !== undefined || (other.kind === 'unknown' && other.truthy === true));
  if (other.kind === 'input' && other.input.credential && !isThere) return inputTest(other.input, THERE, TESTED);
  return isThere ? inputTest(input, THERE, TESTED) : maybe();
}

function inputEquals(value: InputValue, other: Literal): Value {
  const { input, view } = value;
  const expected = other.value;
  if (view === 'typeof') return typeTest(viewOf(input, 'raw'), String(expected));
  if (view === 'length') {
    if (typeof expected !== 'number') return FALSE;
    if (expected === 0) return truthOf(value, false);
    return inputTest(input, given({ minLength: { value: expected }, maxLength: { value: expected } }, TRUTHY), TESTED);
  }
  if (typeof expected === 'string') noteScheme(input, expected);
  if (view === 'derived' && !input.isMediaType) return inputTest(input, expected ? THERE : TESTED, TESTED);
  if (view === 'list' || view === 'keys' || view === 'date') return maybe();
  if (expected === '') return inputTest(input, notGiven(view === 'raw' ? FALSY : ANY), TESTED);
  const isFlag =
    typeof expected === 'boolean' || (input.part !== 'body' && (expected === 'true' || expected === 'false'));
  if (isFlag) input.suggest(BOOLEAN);
  else if (input.part === 'body' && !other.secret)
    input.suggest(typeof expected === 'number' ? NUMBER : { type: jsonTypeOf(expected) });
  return inputTest(
    input,
    given({ values: [other] }, view === 'raw' ? (expected ? TRUTHY : FALSY) : FALSY | TRUTHY),
    TESTED,
  );
}

/** `list.includes(value)` for a list of literals. */
export function oneOfTest(value: InputValue, options: Literal[]): Value {
  const values = options.filter((option) => !isNullish(option));
  if (value.view === 'typeof' || value.view === 'length' || (value.view === 'derived' && !value.input.isMediaType))
    return inputTest(value.input, value.view === 'derived' ? THERE : TESTED, TESTED);
  if (values.length === 0)
    return options.length === 0 ? inputTest(value.input, given(), TESTED) : nullishTest(value, NULLISH);
  const presence = options.reduce(
    (bits, { value: each }) => bits | (each === undefined ? MISSING : each === null ? NULLED : each ? TRUTHY : FALSY),
    0,
  );
  return inputTest(value.input, given({ values }, presence), TESTED);
}

/** `typeof value === type`, and `Array.isArray(value)` for the type `array`. */
export function typeTest({ input, view }: InputValue, type: string): Value {
  if (view === 'number' || view === 'length') return literal(type === 'number');
  if (view === 'list' || view === 'keys') return literal(type === 'array' || type === 'object');
  if (view !== 'raw')
    return type === 'string'
      ? inputTest(input, THERE, TESTED)
      : type === 'undefined'
        ? nullishTest(viewOf(input, view), MISSING)
        : FALSE;
  if (type === 'undefined') return nullishTest(input.value, MISSING);
  if (alwaysExists(input) && !input.parent) return literal(type === 'object');
  if (type === 'function' || type === 'symbol' || type === 'bigint') return FALSE;
  if (input.part === 'path' || input.part === 'header')
    return type === 'string' ? inputTest(input, given(), notGiven(MISSING)) : FALSE;
  // `typeof x === 'object'` is as often a guard against arrays and injection as a sign of an object.
  if (type !== 'object' && (type !== 'string' || input.part === 'body')) input.suggest({ type });
  return inputTest(
    input,
    given({ types: [type] }, type === 'array' ? TRUTHY : type === 'object' ? TRUTHY | NULLED : FALSY | TRUTHY),
    TESTED,
  );
}

export function typeOf(run: Run, value: Value): Value {
  return run.map(value, (leaf) => {
    if (leaf.kind === 'literal') return literal(typeof leaf.value);
    if (leaf.kind === 'input')
      return leaf.view === 'raw'
        ? viewOf(leaf.input, 'typeof')
        : leaf.view === 'number' || leaf.view === 'length'
          ? literal('number')
          : leaf.view === 'list' || leaf.view === 'date'
            ? literal('object')
            : typed({ type: 'string' }, true);
    if (leaf.kind !== 'unknown') return literal(isCallable(leaf) ? 'function' : 'object');
    const [type, other] = leaf.schema && !leaf.optional ? typesOf(leaf.schema) : [];
    return type && !other && !leaf.schema!.format
      ? literal({ integer: 'number', array: 'object' }[type] ?? type)
      : typed({ type: 'string' }, true);
  });
}

export function compare(run: Run, relation: Relation, left: Value, right: Value): Value {
  return run.map(left, (a) =>
    run.map(right, (b) => (rank(a) >= rank(b) ? leafCompare(relation, a, b) : leafCompare(MIRRORED[relation], b, a))),
  );
}

function leafCompare(relation: Relation, a: Value, b: Value): Value {
  if (a.kind === 'literal' && b.kind === 'literal')
    return typeof a.value === 'symbol' || typeof b.value === 'symbol'
      ? FALSE
      : literal(RELATIONS[relation](a.value as number, b.value as number));
  const limit = numberIn(b);
  if (limit === undefined || !Number.isFinite(limit)) return maybe();
  const asksForAny = (relation === '>' && limit === 0) || (relation === '>=' && limit === 1);
  const asksForNone = (relation === '<' && limit === 1) || (relation === '<=' && limit === 0);
  const isCount =
    a.kind === 'input' ? a.view === 'length' : a.kind === 'unknown' && a.schema?.type === 'integer' && a.truthy;
  if (isCount && (asksForAny || asksForNone)) return truthOf(a, asksForAny);
  if (a.kind !== 'input' || (a.view !== 'raw' && a.view !== 'number' && a.view !== 'length') || (b as Literal).secret)
    return maybe();
  if (a.view === 'raw') a.input.suggest(NUMBER);
  // Every comparison with a missing value is false, so only a true one shows that the input is there.
  const whenFalse: Domain = { presence: ANY, rules: boundRules(a, NEGATED[relation], limit) };
  return inputTest(a.input, given(boundRules(a, relation, limit)), whenFalse);
}

function boundRules({ view }: InputValue, relation: Relation, value: number): Rules {
  const bound: Bound = { value, exclusive: relation.length === 1 };
  const isLower = relation[0] === '>';
  return view === 'length'
    ? isLower
      ? { minLength: bound }
      : { maxLength: bound }
    : isLower
      ? { min: bound }
      : { max: bound };
}

/** `Number.isInteger(value)` and its kin: a test that only a number of `type` passes. */
export function numberTest(value: InputValue, type: 'integer' | 'number'): Value {
  const { input, view } = value;
  if (view === 'date') return inputTest(input, given({ format: 'date-time' }, TRUTHY), TESTED);
  if (view === 'derived' || view === 'length') return maybe();
  input.suggest(type === 'integer' ? INTEGER : NUMBER);
  return inputTest(input, given({ types: [type] }), TESTED);
}

export function instanceOf(run: Run, value: Value, constructor: Value): Value {
  return run.map(constructor, (target) =>
    run.map(value, (leaf) => {
      const isArrayTest = target.kind === 'live' && target.value === Array;
      if (leaf.kind === 'literal') return FALSE;
      if (leaf.kind === 'input')
        return isArrayTest
          ? typeTest(leaf, 'array')
          : leaf.view === 'date'
            ? literal(classNameOf(target) === 'Date')
            : FALSE;
      if (leaf.kind === 'promise') return literal(classNameOf(target) === 'Promise');
      if (leaf.kind === 'unknown') return leaf.schema ? literal(isArrayTest && leaf.schema.type === 'array') : maybe();
      if (target.kind !== 'live' && target.kind !== 'closure')
        return leaf.kind === 'object' && leaf.incidental ? FALSE : maybe();
      if (leaf.kind === 'object') return literal(isArrayTest ? leaf.items !== undefined : inherits(run, leaf, target));
      return literal(
        leaf.kind === 'live' &&
          target.kind === 'live' &&
          (isArrayTest ? isList(leaf.value) : liveInherits(leaf.value, target.value)),
      );
    }),
  );
}

function inherits(run: Run, object: Made, constructor: Value): boolean {
  if (
    object.classes?.some(
      (name) => name === classNameOf(constructor) || (constructor.kind === 'live' && name === constructor.name),
    )
  )
    return true;
  const prototype = getMember(run, constructor, 'prototype');
  for (let at = object.proto; at; at = at.kind === 'object' ? at.proto : undefined) {
    if (same(at, prototype)) return true;
    if (at.kind === 'live') return constructor.kind === 'live' && liveInherits(at.value, constructor.value);
  }
  return constructor.kind === 'live' && constructor.value === Object;
}

function liveInherits(object: object, constructor: object): boolean {
  const prototype = isFunction(constructor) ? read(constructor, 'prototype') : undefined;
  for (let at = prototypeOf(object); at; at = prototypeOf(at)) if (at === prototype) return true;
  return false;
}
