import type * as ES from 'acorn';
import { findDescriptor } from '../../closure/reflect';
import { INTEGER, NUMBER, STRING } from '../../schema/schema';
import { LIMITS } from '../values/limits';
import { concatenated, mayBeSql, outlinesOf } from '../values/outlines';
import {
  ABSENT,
  derivedLiteral,
  FALSE,
  isNullish,
  type Literal,
  literal,
  type Made,
  type Primitive,
  stringIn,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../values/values';
import { compare, equals, instanceOf, maybe, not, typeOf } from './comparisons';
import { presenceTest } from './inputs/input-members';
import { credentialIn } from './inputs/taint';
import { isStore } from './live/lift';
import { getMember, keyIn } from './objects/members';
import type { Run } from './run';

type Binary = (run: Run, left: Value, right: Value) => Value;

/** The most pairs of literals that are added one by one. */
const MAX_SUMS = 4;

function isInteger(value: Value): boolean {
  if (value.kind === 'literal') return Number.isInteger(value.value);
  if (value.kind === 'unknown') return value.schema?.type === 'integer';
  return value.kind === 'input' && (value.view === 'length' || value.input.hint?.type === 'integer');
}

function isNumeric(value: Value): boolean {
  if (value.kind === 'literal') return typeof value.value === 'number';
  if (value.kind === 'unknown') return value.schema?.type === 'number' || isInteger(value);
  return value.kind === 'input' && (value.view === 'number' || value.view === 'length');
}

function isTextual(value: Value): boolean {
  if (value.kind === 'literal') return typeof value.value === 'string';
  if (value.kind === 'unknown') return value.schema?.type === 'string';
  return value.kind === 'input' && (value.view === 'text' || value.view === 'coerced');
}

const isPlain = (value: Value): value is Literal =>
  value.kind === 'literal' && typeof value.value !== 'symbol' && typeof value.value !== 'bigint';

function arithmetic(apply: (a: number, b: number) => number, keepsIntegers: boolean): Binary {
  const isNeutral = (operand: number): boolean => apply(7, operand) === 7 && apply(11, operand) === 11;
  return (run, left, right) => {
    const a = run.settle(left);
    const b = run.settle(right);
    if (isPlain(a) && isPlain(b)) return derivedLiteral(apply(a.value as number, b.value as number), [a, b]);
    const operands = [...run.leaves(a), ...run.leaves(b)];
    for (const operand of operands) {
      if (operand.kind === 'input' && operand.view === 'raw') operand.input.suggest(NUMBER);
    }
    // `req.query.page * 1` is a conversion.
    if (a.kind === 'input' && isPlain(b) && isNeutral(b.value as number)) return toNumber(run, a);
    return typed(keepsIntegers && operands.every(isInteger) ? INTEGER : NUMBER);
  };
}

/** `left + right`; with `asText`, as a template literal joins them. */
export function add(run: Run, left: Value, right: Value, asText = false): Value {
  const first = run.leaves(left);
  const second = run.leaves(right);
  const operands = [...first, ...second];
  if (operands.every(isPlain) && first.length * second.length <= MAX_SUMS) {
    return run.map(left, (a) => run.map(right, (b) => addLiterals(a as Literal, b as Literal, asText)));
  }
  if (asText || first.every(isTextual) || second.every(isTextual)) {
    const head = soleLeaf(first);
    const tail = soleLeaf(second);
    if (prefixOf(head) === '' && tail?.kind === 'input') return toText(run, right);
    if (head?.kind === 'input' && stringIn(second[0]) === '') return toText(run, left);
    if (tail?.kind === 'literal' && tail.url) return tail;
    return joinedText(first, second);
  }
  if (!operands.every(isNumeric)) return unknown();
  return typed(operands.every(isInteger) ? INTEGER : NUMBER);
}

function addLiterals(a: Literal, b: Literal, asText: boolean): Value {
  const start = asText ? String(a.value) : (a.value as string);
  const sum = start + (b.value as string);
  return sum.length > LIMITS.stringLength ? typed(STRING, true) : { ...derivedLiteral(sum, [a, b]), url: b.url };
}

function joinedText(first: Value[], second: Value[]): Value {
  const [head] = first;
  const prefix = prefixOf(soleLeaf(first));
  const isSql = first.some(mayBeSql) || second.some(mayBeSql);
  const addsOnlySpace = stringIn(second[0])?.trim() === '';
  return {
    kind: 'unknown',
    schema: STRING,
    prefix: prefix || undefined,
    suffix: stringIn(soleLeaf(second)),
    outlines: isSql ? concatenated(outlinesOf(first), outlinesOf(second)) : undefined,
    truthy: prefix || second.every((leaf) => stringIn(leaf)) ? true : undefined,
    json: head?.kind === 'unknown' && addsOnlySpace ? head.json : undefined,
  };
}

function soleLeaf(leaves: Value[]): Value | undefined {
  return leaves.length === 1 ? leaves[0] : undefined;
}

function prefixOf(text: Value | undefined): string | undefined {
  return text?.kind === 'unknown' ? text.prefix : stringIn(text);
}

export function toText(run: Run, value: Value): Value {
  return run.map(value, (leaf) => {
    if (leaf.kind === 'literal') {
      return typeof leaf.value === 'string' ? leaf : derivedLiteral(String(leaf.value), [leaf]);
    }
    if (leaf.kind === 'input' && leaf.view !== 'number' && leaf.view !== 'length') {
      return leaf.view === 'raw' ? viewOf(leaf.input, 'coerced') : leaf;
    }
    return { kind: 'unknown', schema: STRING, implies: leaf.kind === 'unknown' ? leaf.implies : undefined };
  });
}

export function toNumber(
  run: Run,
  value: Value,
  schema = NUMBER,
  convert: (value: Primitive) => number = Number,
): Value {
  return run.map(value, (leaf) => {
    if (isPlain(leaf)) return derivedLiteral(convert(leaf.value), [leaf]);
    if (leaf.kind !== 'input' || leaf.view === 'derived' || leaf.view === 'list') {
      return typed(isInteger(leaf) ? INTEGER : schema);
    }
    if (leaf.view === 'date' || leaf.view === 'length') return leaf;
    leaf.input.suggest(schema);
    return viewOf(leaf.input, 'number');
  });
}

/** `key in object` */
export function hasKey(run: Run, key: Value, object: Value): Value {
  return run.map(key, (leaf) => run.map(object, (target) => leafHasKey(run, leaf, target)));
}

function leafHasKey(run: Run, key: Value, target: Value): Value {
  const name = keyIn(key);
  if (name === undefined) return { ...maybe(), implies: credentialIn(run, [key]) };
  switch (target.kind) {
    case 'input':
      return presenceTest(run, target, name);
    case 'live':
      return isStore(run, target) ? maybe() : literal(findDescriptor(target.value, name) !== undefined);
    case 'object':
      return madeHasKey(run, target, name);
    case 'unknown':
      return maybe();
    default:
      return FALSE;
  }
}

function madeHasKey(run: Run, object: Made, name: string): Value {
  if (object.host?.(name, run, object)) return TRUE;
  const cell = object.props.get(name);
  if (cell) return run.map(run.read(cell), (held) => literal(held !== ABSENT));
  return run.map(getMember(run, object, name), (held) =>
    held.kind === 'unknown' || held.kind === 'input' ? maybe() : literal(!isNullish(held)),
  );
}

export const BINARY_OPERATORS: Record<ES.BinaryOperator, Binary> = {
  '===': (run, a, b) => equals(run, a, b),
  '==': (run, a, b) => equals(run, a, b, true),
  '!==': (run, a, b) => not(run, equals(run, a, b)),
  '!=': (run, a, b) => not(run, equals(run, a, b, true)),
  '<': (run, a, b) => compare(run, '<', a, b),
  '<=': (run, a, b) => compare(run, '<=', a, b),
  '>': (run, a, b) => compare(run, '>', a, b),
  '>=': (run, a, b) => compare(run, '>=', a, b),
  '+': (run, a, b) => add(run, a, b),
  '-': arithmetic((a, b) => a - b, true),
  '*': arithmetic((a, b) => a * b, true),
  '%': arithmetic((a, b) => a % b, true),
  '/': arithmetic((a, b) => a / b, false),
  '**': arithmetic((a, b) => a ** b, false),
  '|': arithmetic((a, b) => a | b, true),
  '&': arithmetic((a, b) => a & b, true),
  '^': arithmetic((a, b) => a ^ b, true),
  '<<': arithmetic((a, b) => a << b, true),
  '>>': arithmetic((a, b) => a >> b, true),
  '>>>': arithmetic((a, b) => a >>> b, true),
  in: hasKey,
  instanceof: instanceOf,
};

export const UNARY_OPERATORS: Record<Exclude<ES.UnaryOperator, 'delete'>, (run: Run, value: Value) => Value> = {
  '!': not,
  '+': (run, value) => toNumber(run, value),
  '-': (run, value) => BINARY_OPERATORS['*'](run, literal(-1), value),
  '~': (run, value) => run.map(value, (leaf) => (isPlain(leaf) ? literal(~(leaf.value as number)) : typed(INTEGER))),
  typeof: typeOf,
  void: () => UNDEFINED,
};
