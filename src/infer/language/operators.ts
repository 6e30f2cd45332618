import type * as ES from 'acorn';
import { findDescriptor } from '../../closure/reflect';
import { INTEGER, NUMBER, STRING } from '../../schema/schema';
import { compare, equals, instanceOf, maybe, not, typeOf } from './comparisons';
import { presenceTest } from './inputs/input-members';
import { isStore } from './live/lift';
import { LIMITS } from '../values/limits';
import { getMember, keyIn } from './members';
import type { Run } from './run';
import { credentialIn } from './inputs/taint';
import {
  ABSENT,
  derivedLiteral,
  FALSE,
  isNullish,
  type Literal,
  literal,
  type Primitive,
  stringIn,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../values/values';

type Binary = (run: Run, left: Value, right: Value) => Value;

const isInteger = (value: Value): boolean =>
  value.kind === 'literal'
    ? Number.isInteger(value.value)
    : value.kind === 'unknown'
      ? value.schema?.type === 'integer'
      : value.kind === 'input' && (value.view === 'length' || value.input.hint?.type === 'integer');

const isNumeric = (value: Value): boolean =>
  value.kind === 'literal'
    ? typeof value.value === 'number'
    : value.kind === 'unknown'
      ? value.schema?.type === 'number' || isInteger(value)
      : value.kind === 'input' && (value.view === 'number' || value.view === 'length');

const isTextual = (value: Value): boolean =>
  value.kind === 'literal'
    ? typeof value.value === 'string'
    : value.kind === 'unknown'
      ? value.schema?.type === 'string'
      : value.kind === 'input' && (value.view === 'text' || value.view === 'coerced');

const isPlain = (value: Value): value is Literal =>
  value.kind === 'literal' && typeof value.value !== 'symbol' && typeof value.value !== 'bigint';

function arithmetic(apply: (a: number, b: number) => number, keepsIntegers: boolean): Binary {
  return (run, left, right) => {
    const [a, b] = [run.settle(left), run.settle(right)];
    if (isPlain(a) && isPlain(b)) return derivedLiteral(apply(a.value as number, b.value as number), [a, b]);
    const operands = [...run.leaves(a), ...run.leaves(b)];
    for (const operand of operands)
      if (operand.kind === 'input' && operand.view === 'raw') operand.input.suggest(NUMBER);
    // `req.query.page * 1` is a conversion.
    if (a.kind === 'input' && isPlain(b) && apply(7, b.value as number) === 7 && apply(11, b.value as number) === 11)
      return toNumber(run, a);
    return typed(keepsIntegers && operands.every(isInteger) ? INTEGER : NUMBER);
  };
}

/** `left + right`; with `asText`, as a template literal joins them. */
export function add(run: Run, left: Value, right: Value, asText = false): Value {
  const [first, second] = [run.leaves(left), run.leaves(right)];
  const operands = [...first, ...second];
  if (operands.every(isPlain) && first.length * second.length <= 4) {
    return run.map(left, (a) =>
      run.map(right, (b) => {
        const sum =
          (asText ? String((a as Literal).value) : ((a as Literal).value as string)) + ((b as Literal).value as string);
        return sum.length > LIMITS.stringLength
          ? typed(STRING, true)
          : { ...derivedLiteral(sum, [a as Literal, b as Literal]), url: (b as Literal).url };
      }),
    );
  }
  if (asText || first.every(isTextual) || second.every(isTextual)) {
    const [head] = first;
    const prefix = first.length !== 1 ? undefined : head?.kind === 'unknown' ? head.prefix : stringIn(head);
    if (prefix === '' && second.length === 1 && second[0]!.kind === 'input') return toText(run, right);
    if (head?.kind === 'input' && first.length === 1 && stringIn(second[0]) === '') return toText(run, left);
    if (second.length === 1 && second[0]!.kind === 'literal' && second[0]!.url) return second[0]!;
    const json = head?.kind === 'unknown' && stringIn(second[0])?.trim() === '' ? head.json : undefined;
    return {
      kind: 'unknown',
      schema: STRING,
      prefix: prefix || undefined,
      suffix: second.length === 1 ? stringIn(second[0]) : undefined,
      truthy: prefix || second.every((leaf) => stringIn(leaf)) ? true : undefined,
      json,
    };
  }
  return operands.every(isNumeric) ? typed(operands.every(isInteger) ? INTEGER : NUMBER) : unknown();
}

export function toText(run: Run, value: Value): Value {
  return run.map(value, (leaf) => {
    if (leaf.kind === 'literal')
      return typeof leaf.value === 'string' ? leaf : derivedLiteral(String(leaf.value), [leaf]);
    if (leaf.kind === 'input' && leaf.view !== 'number' && leaf.view !== 'length')
      return leaf.view === 'raw' ? viewOf(leaf.input, 'coerced') : leaf;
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
    if (leaf.kind !== 'input' || leaf.view === 'derived' || leaf.view === 'list')
      return typed(isInteger(leaf) ? INTEGER : schema);
    if (leaf.view === 'date' || leaf.view === 'length') return leaf;
    leaf.input.suggest(schema);
    return viewOf(leaf.input, 'number');
  });
}

/** `key in object` */
export function hasKey(run: Run, key: Value, object: Value): Value {
  return run.map(key, (leaf) =>
    run.map(object, (target) => {
      const name = keyIn(leaf);
      if (name === undefined) return { ...maybe(), implies: credentialIn(run, [leaf]) };
      if (target.kind === 'input') return presenceTest(run, target, name);
      if (target.kind === 'live')
        return isStore(run, target) ? maybe() : literal(findDescriptor(target.value, name) !== undefined);
      if (target.kind !== 'object') return target.kind === 'unknown' ? maybe() : FALSE;
      if (target.host?.(name, run)) return TRUE;
      const cell = target.props.get(name);
      if (cell) return run.map(run.read(cell), (held) => literal(held !== ABSENT));
      return run.map(getMember(run, target, name), (held) =>
        held.kind === 'unknown' || held.kind === 'input' ? maybe() : isNullish(held) ? FALSE : TRUE,
      );
    }),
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
