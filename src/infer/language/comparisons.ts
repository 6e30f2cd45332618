// Comparisons, and what they say of an input that takes part in one.
import { isList } from '../../closure/reflect';
import { BOOLEAN, INTEGER, jsonTypeOf, NUMBER, STRING, typesOf } from '../../schema/schema';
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
import { Knowledge } from '../values/knowledge';
import { alwaysExists, assume, inputTest, nullishTest, truthOf } from '../values/truth';
import { verdict } from '../values/unions';
import {
  FALSE,
  type InputValue,
  isCallable,
  isNullish,
  type Literal,
  literal,
  numberIn,
  type Primitive,
  same,
  TRUE,
  typed,
  type Unknown,
  type Value,
  type View,
  viewOf,
} from '../values/values';
import { inherits, liveInherits } from './objects/inheritance';
import { noteScheme } from './inputs/schemes';
import { classNameOf } from './objects/members';
import type { Run } from './run';
import { failureHolds, failureIsOf } from './unread/failures';

export type Relation = '<' | '<=' | '>' | '>=';

const MIRRORED: Record<Relation, Relation> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
const NEGATED: Record<Relation, Relation> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };
const RELATIONS: Record<Relation, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const ORDERED_VIEWS = new Set<View>(['raw', 'number', 'length']);
/** The schema types that `typeof` calls otherwise. */
const TYPEOF_NAMES: Record<string, string> = { integer: 'number', array: 'object' };

/** Of two operands, the one of higher rank is taken as the subject of the comparison. */
const RANKS: Partial<Record<Value['kind'], number>> = { input: 3, unknown: 2, literal: 0 };
const rank = (value: Value): number => RANKS[value.kind] ?? 1;

export const maybe = (): Unknown => typed(BOOLEAN);

export function not(run: Run, value: Value): Value {
  return run.map(value, (leaf) => truthOf(leaf, false));
}

export function equals(run: Run, left: Value, right: Value, loose = false): Value {
  return run.map(left, (a) =>
    run.map(right, (b) => (rank(a) >= rank(b) ? leafEquals(run, a, b, loose) : leafEquals(run, b, a, loose))),
  );
}

function leafEquals(run: Run, a: Value, b: Value, loose: boolean): Value {
  if (b.kind === 'literal' && isNullish(b)) return nullishTest(a, loose ? NULLISH : presenceOf(b.value));
  if (a.kind === 'literal' && b.kind === 'literal') return literal(loose ? a.value == b.value : a.value === b.value);
  if (a.kind === 'input') return b.kind === 'literal' ? inputEquals(a, b) : inputMatches(a, b);
  return a.kind === 'unknown' ? unknownEquals(run, a, b, loose) : literal(same(a, b));
}

function presenceOf(value: Primitive): number {
  if (value === undefined) return MISSING;
  if (value === null) return NULLED;
  return value ? TRUTHY : FALSY;
}

function unknownEquals(run: Run, a: Unknown, b: Value, loose: boolean): Value {
  if (a === b) return TRUE;
  if (b.kind === 'unknown' && b.implies && !a.implies) return unknownEquals(run, b, a, loose);
  if (b.kind === 'literal' && !loose && cannotBe(run, a, b)) return FALSE;
  const ownText = b.kind === 'literal' && failureHolds(run, a, b);
  if (ownText) return ownText;
  const isTruthy = b.kind !== 'literal' || Boolean(b.value);
  const whenTrue = b.kind === 'literal' || a.implies ? assume(a, isTruthy, Knowledge.NONE) : Knowledge.NONE;
  if (!whenTrue) return FALSE;
  const whenFalse = a.implies ? whenTrue.or(assume(a, false, Knowledge.NONE) ?? whenTrue) : Knowledge.NONE;
  return verdict(whenTrue, whenFalse);
}

function cannotBe(run: Run, value: Unknown, { value: other }: Literal): boolean {
  if (typeof other === 'string' && value.prefix !== undefined) return !other.startsWith(value.prefix);
  const types = value.schema ? typesOf(run.analysis.libraries.resolve(value.schema)) : [];
  return types.length > 0 && !types.some((type) => type.replace('integer', 'number') === typeof other);
}

/** An input that equals something not known is there if that is; a credential is taken to be compared with a secret. */
function inputMatches({ input, view }: InputValue, other: Value): Value {
  if (other.kind === 'unknown') noteScheme(input, other.prefix);
  const otherIsTruthy = other.kind === 'unknown' && other.truthy === true;
  const isContent = view !== 'typeof' && view !== 'length';
  const isThere = isContent && (input.credential !== undefined || otherIsTruthy);
  if (other.kind === 'input' && other.input.credential && !isThere) return inputTest(other.input, THERE, TESTED);
  return isThere ? inputTest(input, THERE, TESTED) : maybe();
}

function inputEquals(value: InputValue, other: Literal): Value {
  const { input, view } = value;
  const expected = other.value;
  if (view === 'typeof') return typeTest(viewOf(input, 'raw'), String(expected));
  if (view === 'length') return lengthEquals(value, expected);
  input.naming?.compared.push(other);
  if (typeof expected === 'string') noteScheme(input, expected);
  if (view === 'derived' && !input.isMediaType) return inputTest(input, expected ? THERE : TESTED, TESTED);
  if (view === 'list' || view === 'keys' || view === 'date') return maybe();
  if (expected === '') return inputTest(input, notGiven(view === 'raw' ? FALSY : ANY), TESTED);
  suggestTypeOf(value, other);
  const truthiness = expected ? TRUTHY : FALSY;
  return inputTest(input, given({ values: [other] }, view === 'raw' ? truthiness : FALSY | TRUTHY), TESTED);
}

function lengthEquals(length: InputValue, expected: Primitive): Value {
  if (typeof expected !== 'number') return FALSE;
  if (expected === 0) return truthOf(length, false);
  const rules = { minLength: { value: expected }, maxLength: { value: expected } };
  return inputTest(length.input, given(rules, TRUTHY), TESTED);
}

function suggestTypeOf({ input }: InputValue, { value, secret }: Literal): void {
  const spellsFlag = input.part !== 'body' && (value === 'true' || value === 'false');
  if (typeof value === 'boolean' || spellsFlag) {
    input.suggest(BOOLEAN);
  } else if (input.part === 'body' && !secret) {
    input.suggest(typeof value === 'number' ? NUMBER : { type: jsonTypeOf(value) });
  }
}

/** `list.includes(value)` for a list of literals. */
export function oneOfTest(value: InputValue, options: Literal[]): Value {
  const { input, view } = value;
  if (view === 'typeof' || view === 'length') return inputTest(input, TESTED, TESTED);
  if (view === 'derived' && !input.isMediaType) return inputTest(input, THERE, TESTED);
  input.naming?.compared.push(...options);
  if (options.length === 0) return inputTest(input, given(), TESTED);
  const values = options.filter((option) => !isNullish(option));
  if (values.length === 0) return nullishTest(value, NULLISH);
  const presence = options.reduce((bits, option) => bits | presenceOf(option.value), 0);
  return inputTest(input, given({ values }, presence), TESTED);
}

/** `typeof value === type`, and `Array.isArray(value)` for the type `array`. */
export function typeTest({ input, view }: InputValue, type: string): Value {
  if (view === 'number' || view === 'length') return literal(type === 'number');
  if (view === 'list' || view === 'keys') return literal(type === 'array' || type === 'object');
  if (type === 'undefined') return nullishTest(viewOf(input, view), MISSING);
  if (view !== 'raw') return type === 'string' ? inputTest(input, THERE, TESTED) : FALSE;
  if (alwaysExists(input) && !input.parent) return literal(type === 'object');
  if (type === 'function' || type === 'symbol' || type === 'bigint') return FALSE;
  if (input.part === 'path' || input.part === 'header') {
    return type === 'string' ? inputTest(input, given(), notGiven(MISSING)) : FALSE;
  }
  // `typeof x === 'object'` is as often a guard against arrays and injection as a sign of an object.
  if (type !== 'object' && (type !== 'string' || input.part === 'body')) input.suggest({ type });
  return inputTest(input, given({ types: [type] }, presenceOfType(type)), TESTED);
}

function presenceOfType(type: string): number {
  if (type === 'array') return TRUTHY;
  return type === 'object' ? TRUTHY | NULLED : FALSY | TRUTHY;
}

export function typeOf(run: Run, value: Value): Value {
  return run.map(value, (leaf) => {
    if (leaf.kind === 'literal') return literal(typeof leaf.value);
    if (leaf.kind === 'input') return typeOfInput(leaf);
    if (leaf.kind === 'unknown') return typeOfUnknown(leaf);
    return literal(isCallable(leaf) ? 'function' : 'object');
  });
}

const someTypeName = (): Value => typed(STRING, true);

function typeOfInput({ input, view }: InputValue): Value {
  if (view === 'raw') return viewOf(input, 'typeof');
  if (view === 'number' || view === 'length') return literal('number');
  if (view === 'list' || view === 'date') return literal('object');
  return someTypeName();
}

function typeOfUnknown({ schema, optional }: Unknown): Value {
  if (!schema || optional) return someTypeName();
  const [type, other] = typesOf(schema);
  if (!type || other || schema.format) return someTypeName();
  return literal(TYPEOF_NAMES[type] ?? type);
}

export function compare(run: Run, relation: Relation, left: Value, right: Value): Value {
  return run.map(left, (a) =>
    run.map(right, (b) => (rank(a) >= rank(b) ? leafCompare(relation, a, b) : leafCompare(MIRRORED[relation], b, a))),
  );
}

function leafCompare(relation: Relation, a: Value, b: Value): Value {
  if (a.kind === 'literal' && b.kind === 'literal') {
    if (typeof a.value === 'symbol' || typeof b.value === 'symbol') return FALSE;
    return literal(RELATIONS[relation](a.value as number, b.value as number));
  }
  const limit = numberIn(b);
  if (limit === undefined || !Number.isFinite(limit)) return maybe();
  const asksForAny = (relation === '>' && limit === 0) || (relation === '>=' && limit === 1);
  const asksForNone = (relation === '<' && limit === 1) || (relation === '<=' && limit === 0);
  if (isCount(a) && (asksForAny || asksForNone)) return truthOf(a, asksForAny);
  if (a.kind !== 'input' || !ORDERED_VIEWS.has(a.view) || (b as Literal).secret) return maybe();
  if (a.view === 'raw') a.input.suggest(NUMBER);
  // Every comparison with a missing value is false, so only a true one shows that the input is there.
  const whenFalse: Domain = { presence: ANY, rules: boundRules(a, NEGATED[relation], limit) };
  return inputTest(a.input, given(boundRules(a, relation, limit)), whenFalse);
}

function isCount(value: Value): boolean {
  if (value.kind === 'input') return value.view === 'length';
  return value.kind === 'unknown' && value.schema?.type === 'integer' && Boolean(value.truthy);
}

function boundRules({ view }: InputValue, relation: Relation, value: number): Rules {
  const bound: Bound = { value, exclusive: relation.length === 1 };
  const isLower = relation[0] === '>';
  if (view === 'length') return isLower ? { minLength: bound } : { maxLength: bound };
  return isLower ? { min: bound } : { max: bound };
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
  return run.map(constructor, (target) => run.map(value, (leaf) => leafInstanceOf(run, leaf, target)));
}

function leafInstanceOf(run: Run, leaf: Value, target: Value): Value {
  const isArrayTest = target.kind === 'live' && target.value === Array;
  if (leaf.kind === 'literal') return FALSE;
  if (leaf.kind === 'input') {
    if (isArrayTest) return typeTest(leaf, 'array');
    return literal(leaf.view === 'date' && classNameOf(target) === 'Date');
  }
  if (leaf.kind === 'promise') return literal(classNameOf(target) === 'Promise');
  const failure = leaf.kind === 'object' ? leaf.foreign : leaf.kind === 'unknown' && leaf.thrown && leaf;
  const verdict = failure && failureIsOf(run, failure.isLibrarys, target);
  if (verdict) return verdict;
  if (leaf.kind === 'object' && leaf.foreign && !isArrayTest) return classNameOf(target) === 'Error' ? TRUE : maybe();
  if (leaf.kind === 'unknown') return leaf.schema ? literal(isArrayTest && leaf.schema.type === 'array') : maybe();
  const isKnownClass = target.kind === 'live' || target.kind === 'closure';
  if (!isKnownClass) return leaf.kind === 'object' && leaf.incidental ? FALSE : maybe();
  if (leaf.kind === 'object') return literal(isArrayTest ? leaf.items !== undefined : inherits(run, leaf, target));
  if (leaf.kind !== 'live' || target.kind !== 'live') return FALSE;
  return literal(isArrayTest ? isList(leaf.value) : liveInherits(leaf.value, target.value));
}
