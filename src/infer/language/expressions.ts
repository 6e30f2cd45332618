import type * as ES from 'acorn';
import { INTEGER, NUMBER } from '../../schema/schema';
import { call, callMethod } from './calls';
import { construct, defineClass, superCall, superObject } from './classes';
import { not } from './comparisons';
import { NULLISH } from '../values/domain';
import { makeClosure } from './functions';
import { dereference, suggestDefault } from './inputs/input-members';
import { getIndexed, getMember, getters, keyIn, setIndexed, setMember } from './members';
import { copyInto } from './objects';
import { add, BINARY_OPERATORS, UNARY_OPERATORS } from './operators';
import { bind, isEmptyObject } from './patterns';
import { awaitValue } from './promises';
import type { Exit, Run } from './run';
import type { Scope } from './scope';
import { concatenate, itemsIn } from './sequences';
import { nullishTest, truthOf } from '../values/truth';
import {
  ABSENT,
  exactly,
  FALSE,
  type Items,
  literal,
  live,
  NEVER,
  type Primitive,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values';
import { readVariable, thisValue } from './variables';

type Evaluators = {
  [Type in ES.Expression['type']]: (run: Run, node: Extract<ES.Expression, { type: Type }>, scope: Scope) => Value;
};
type Link = ES.Expression | ES.Super;

export function evaluate(run: Run, node: Link | ES.PrivateIdentifier, scope: Scope): Value {
  if (run.state.dead) return NEVER;
  run.tick();
  if (node.type === 'Super') return superObject(run);
  if (node.type === 'PrivateIdentifier') return literal(`#${node.name}`);
  return (EVALUATORS[node.type] as (run: Run, node: ES.Expression, scope: Scope) => Value)(run, node, scope);
}

export function propertyKey(
  run: Run,
  key: ES.Expression | ES.PrivateIdentifier,
  computed: boolean,
  scope: Scope,
): Value {
  return !computed && key.type === 'Identifier' ? literal(key.name) : run.settle(evaluate(run, key, scope));
}

const EVALUATORS: Evaluators = {
  Identifier: (run, node, scope) => readVariable(run, scope, node.name),
  Literal: (_, node) =>
    node.regex
      ? node.value
        ? { ...live(node.value as RegExp), written: true }
        : unknown()
      : literal(node.value as Primitive),
  ThisExpression: (run) => thisValue(run),
  TemplateLiteral: (run, { quasis, expressions }, scope) =>
    expressions.reduce<Value>((text, expression, index) => {
      const joined = add(run, text, evaluate(run, expression, scope), true);
      const tail = quasis[index + 1]!.value.cooked;
      return tail ? add(run, joined, literal(tail), true) : joined;
    }, literal(quasis[0]!.value.cooked)),
  TaggedTemplateExpression(run, { quasi }, scope) {
    for (const expression of quasi.expressions) evaluate(run, expression, scope);
    run.hazards++;
    return { kind: 'unknown', external: true, reason: 'it comes from a tagged template' };
  },
  ArrayExpression: (run, node, scope) => run.array(listOf(run, node.elements, scope)),
  ObjectExpression: objectLiteral,
  FunctionExpression: makeClosure,
  ArrowFunctionExpression: makeClosure,
  ClassExpression: defineClass,
  UnaryExpression(run, { operator, argument }, scope) {
    if (operator !== 'delete') return UNARY_OPERATORS[operator](run, evaluate(run, argument, scope));
    if (argument.type !== 'MemberExpression') return TRUE;
    const object = evaluate(run, argument.object, scope);
    const name = keyIn(propertyKey(run, argument.property, argument.computed, scope));
    return run.each(object, (leaf) => {
      if (name !== undefined) setMember(run, leaf, name, leaf.kind === 'object' && !leaf.spreads ? ABSENT : UNDEFINED);
      else if (leaf.kind === 'object') leaf.escaped = true;
      return TRUE;
    });
  },
  UpdateExpression(run, { operator, argument, prefix }, scope) {
    const before = evaluate(run, argument, scope);
    const after = accumulate(run, BINARY_OPERATORS[operator === '++' ? '+' : '-'](run, before, literal(1)));
    bind(run, argument as ES.Pattern, after, scope, false);
    return prefix ? after : before;
  },
  BinaryExpression: (run, node, scope) =>
    BINARY_OPERATORS[node.operator](run, evaluate(run, node.left, scope), evaluate(run, node.right, scope)),
  LogicalExpression: (run, node, scope) =>
    logical(run, node.operator, evaluate(run, node.left, scope), node.right, scope),
  AssignmentExpression(run, { operator, left, right }, scope) {
    const operation = operator.slice(0, -1);
    let value: Value;
    if (operation === '') value = evaluate(run, right, scope);
    else if (operation === '||' || operation === '&&' || operation === '??')
      value = logical(run, operation, evaluate(run, left as ES.Expression, scope), right, scope);
    else
      value = accumulate(
        run,
        BINARY_OPERATORS[operation as ES.BinaryOperator](
          run,
          evaluate(run, left as ES.Expression, scope),
          evaluate(run, right, scope),
        ),
      );
    bind(run, left, value, scope, false);
    return value;
  },
  ConditionalExpression(run, node, scope) {
    const test = evaluate(run, node.test, scope);
    const arms: Value[] = [];
    const result = run.branch(
      test,
      () => (arms[0] = evaluate(run, node.consequent, scope)),
      () => (arms[1] = evaluate(run, node.alternate, scope)),
    );
    // `x ? Number(x) : 10`, and what compilers make of `x ?? 10`.
    if (arms[0] && arms[1])
      for (const [given, fallback] of [arms, [arms[1], arms[0]]] as [Value, Value][])
        if (testsPresence(run, test, given)) suggestDefault(run, given, fallback);
    return result;
  },
  SequenceExpression: (run, node, scope) =>
    node.expressions.reduce<Value>((_, expression) => evaluate(run, expression, scope), UNDEFINED),
  MemberExpression: (run, node, scope) => link(run, node, scope, []),
  CallExpression: (run, node, scope) => link(run, node, scope, []),
  ChainExpression(run, node, scope) {
    const skipped: Exit[] = [];
    const value = link(run, node.expression, scope, skipped);
    return run.merge([run.leave(value), ...skipped]);
  },
  NewExpression(run, node, scope) {
    const callee = evaluate(run, node.callee, scope);
    const args = argumentsOf(run, node.arguments, scope);
    run.at = node;
    return construct(run, callee, args);
  },
  AwaitExpression: (run, node, scope) => awaitValue(run, evaluate(run, node.argument, scope)),
  // Compilers turn async functions into generators, so `yield` is read as `await`.
  YieldExpression: (run, node, scope) =>
    node.argument ? awaitValue(run, evaluate(run, node.argument, scope)) : UNDEFINED,
  MetaProperty: (run, node) => (node.meta.name === 'new' ? getMember(run, thisValue(run), 'constructor') : unknown()),
  ImportExpression: () => ({ kind: 'unknown', external: true, reason: 'it is imported while the request runs' }),
  ParenthesizedExpression: (run, node, scope) => evaluate(run, node.expression, scope),
};

/** A sum that grows an unknown number of times is not the value of its first turn. */
function accumulate(run: Run, value: Value): Value {
  if (run.repeating === 0) return value;
  return run.map(value, (leaf) =>
    leaf.kind !== 'literal'
      ? leaf
      : typed(typeof leaf.value === 'string' ? { type: 'string' } : Number.isInteger(leaf.value) ? INTEGER : NUMBER),
  );
}

/** Whether a test is about nothing but the presence of the one input that `value` is made from. */
function testsPresence(run: Run, test: Value, value: Value): boolean {
  const input = run.leaves(value).find((leaf) => leaf.kind === 'input')?.input;
  if (test.kind === 'input' || !input) return test.kind === 'input' && test.input === input;
  return (
    test.kind === 'union' && test.choice.options.some((known) => known.domain(input) && !known.domain(input)!.rules)
  );
}

function logical(run: Run, operator: ES.LogicalOperator, left: Value, right: ES.Expression, scope: Scope): Value {
  if (operator === '&&')
    return run.keepIf(
      left,
      (leaf) => truthOf(leaf, false),
      () => evaluate(run, right, scope),
    );
  // A missing object and an empty one have the same fields.
  if (left.kind === 'input' && left.view === 'raw' && isEmptyObject(right)) return left;
  const fallback = (): Value => {
    const value = evaluate(run, right, scope);
    if (value !== FALSE || right.type === 'Literal' || right.type === 'UnaryExpression')
      suggestDefault(run, left, value);
    return value;
  };
  return run.keepIf(left, (leaf) => (operator === '||' ? leaf : not(run, nullishTest(leaf, NULLISH))), fallback);
}

function listOf(run: Run, elements: (ES.Expression | ES.SpreadElement | null)[], scope: Scope): Items {
  if (!elements.some((element) => element?.type === 'SpreadElement'))
    return exactly(elements.map((element) => (element ? evaluate(run, element as ES.Expression, scope) : UNDEFINED)));
  return concatenate(
    elements.map((element) =>
      element?.type === 'SpreadElement'
        ? itemsIn(run, evaluate(run, element.argument, scope))
        : exactly([element ? evaluate(run, element, scope) : UNDEFINED]),
    ),
  );
}

function argumentsOf(run: Run, elements: (ES.Expression | ES.SpreadElement)[], scope: Scope): Value[] {
  return listOf(run, elements, scope).list.map((value) => run.settle(value));
}

function objectLiteral(run: Run, node: ES.ObjectExpression, scope: Scope): Value {
  const object = run.object();
  for (const property of node.properties) {
    if (property.type === 'SpreadElement') copyInto(run, object, evaluate(run, property.argument, scope));
    else if (property.kind !== 'set') {
      const key = propertyKey(run, property.key, property.computed, scope);
      const value = evaluate(run, property.value, scope);
      if (property.kind === 'get') getters.add(value);
      if (property.computed) setIndexed(run, object, key, value);
      else if (object.props.has(keyIn(key)!)) setMember(run, object, keyIn(key)!, value);
      else object.props.set(keyIn(key)!, run.cell(value));
    }
  }
  return object;
}

/** One member access or call of a chain. Paths that an optional link cuts short go to `skipped`. */
function link(run: Run, node: Link, scope: Scope, skipped: Exit[]): Value {
  if (node.type === 'MemberExpression') {
    const object = receiverOf(run, node, scope, skipped);
    const key = propertyKey(run, node.property, node.computed, scope);
    run.at = node;
    if (node.object.type === 'Super') return getMember(run, object, keyIn(key) ?? '', thisValue(run));
    return node.computed ? getIndexed(run, object, key) : getMember(run, object, keyIn(key) ?? '');
  }
  if (node.type !== 'CallExpression') return evaluate(run, node, scope);
  const { callee } = node;
  const withArguments = (invoke: (args: Value[]) => Value): Value => {
    const args = argumentsOf(run, node.arguments, scope);
    run.at = node;
    return run.state.dead ? NEVER : invoke(args);
  };
  if (callee.type === 'Super') return withArguments((args) => superCall(run, args));
  if (callee.type !== 'MemberExpression') {
    const fn = link(run, callee, scope, skipped);
    if (node.optional) skipNullish(run, fn, skipped);
    return withArguments((args) => call(run, fn, UNDEFINED, args));
  }
  const receiver = receiverOf(run, callee, scope, skipped, true);
  const key = propertyKey(run, callee.property, callee.computed, scope);
  const name = keyIn(key);
  if (node.optional && name !== undefined && receiver.kind !== 'input')
    skipNullish(run, getMember(run, receiver, name), skipped);
  if (callee.object.type === 'Super')
    return withArguments((args) => call(run, getIndexed(run, receiver, key), thisValue(run), args));
  return withArguments((args) =>
    name === undefined
      ? call(run, getIndexed(run, receiver, key), receiver, args)
      : callMethod(run, receiver, name, args),
  );
}

function receiverOf(run: Run, node: ES.MemberExpression, scope: Scope, skipped: Exit[], isCalled = false): Value {
  run.tick();
  const object = link(run, node.object, scope, skipped);
  if (node.optional) skipNullish(run, object, skipped, isCalled);
  else dereference(run, object);
  return object;
}

/** A field of a missing input is missing too, and one of an unknown is unknown, so those cut a chain short only before a call. */
function skipNullish(run: Run, value: Value, skipped: Exit[], isCalled = false): void {
  const [nullish, other] = run.split(
    run.map(value, (leaf) =>
      leaf.kind === 'literal' || (isCalled && leaf.kind === 'input' && leaf.view === 'raw')
        ? nullishTest(leaf, NULLISH)
        : FALSE,
    ),
  );
  skipped.push({ state: nullish, value: UNDEFINED });
  run.state = other;
}
