import type * as ES from 'acorn';
import { INTEGER, NUMBER, STRING } from '../../schema/schema';
import type { Guess } from '../source/analysis';
import { NULLISH } from '../values/domain';
import { mayBeSql } from '../values/outlines';
import { nullishTest, truthOf } from '../values/truth';
import { anyOf } from '../values/unions';
import {
  ABSENT,
  exactly,
  FALSE,
  literal,
  live,
  type Made,
  NEVER,
  type Primitive,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values';
import { argumentsOf, type Link, link, listOf } from './chains';
import { construct, defineClass, superObject } from './objects/classes';
import { not } from './comparisons';
import { makeClosure } from './functions';
import { suggestDefault } from './inputs/input-members';
import { getMember, getters, keyIn } from './objects/members';
import { copyInto } from './objects/wholes';
import { setIndexed, setMember } from './objects/assignments';
import { add, BINARY_OPERATORS, UNARY_OPERATORS } from './operators';
import { bind, isEmptyObject } from './patterns';
import { awaitValue } from './promises';
import type { Exit, Run } from './run';
import type { Scope } from './scope';
import { mayThrow } from './unread/record';
import { readVariable, thisValue } from './variables';

type Evaluator<Node> = (run: Run, node: Node, scope: Scope) => Value;
type Evaluators = { [Type in ES.Expression['type']]: Evaluator<Extract<ES.Expression, { type: Type }>> };

export function evaluate(run: Run, node: Link | ES.PrivateIdentifier, scope: Scope): Value {
  if (run.state.dead) return NEVER;
  run.tick();
  if (node.type === 'Super') return superObject(run);
  if (node.type === 'PrivateIdentifier') return literal(`#${node.name}`);
  return (EVALUATORS[node.type] as Evaluator<ES.Expression>)(run, node, scope);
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
  Literal(_, node) {
    if (!node.regex) return literal(node.value as Primitive);
    return node.value ? { ...live(node.value as RegExp), written: true } : unknown();
  },
  ThisExpression: (run) => thisValue(run),
  TemplateLiteral: (run, { quasis, expressions }, scope) =>
    expressions.reduce<Value>((text, expression, index) => {
      const joined = add(run, text, evaluate(run, expression, scope), true);
      const tail = quasis[index + 1]!.value.cooked;
      return tail ? add(run, joined, literal(tail), true) : joined;
    }, literal(quasis[0]!.value.cooked)),
  TaggedTemplateExpression(run, { tag, quasi }, scope) {
    const callee = evaluate(run, tag, scope);
    const values = quasi.expressions.map((expression) => evaluate(run, expression, scope));
    const model = tagModel(run, callee);
    const texts = quasi.quasis.map(({ value }) => literal(value.cooked));
    const modelled = model?.(run, callee, [run.array(exactly(texts)), ...values]);
    if (modelled) return modelled;
    mayThrow(run, true, false);
    return { kind: 'unknown', external: true, reason: 'it comes from a tagged template' };
  },
  ArrayExpression: (run, node, scope) => run.array(listOf(run, node.elements, scope)),
  ObjectExpression: objectLiteral,
  FunctionExpression: makeClosure,
  ArrowFunctionExpression: makeClosure,
  ClassExpression: defineClass,
  UnaryExpression(run, { operator, argument }, scope) {
    if (operator !== 'delete') return UNARY_OPERATORS[operator](run, evaluate(run, argument, scope));
    return argument.type === 'MemberExpression' ? deleteMember(run, argument, scope) : TRUE;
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
  AssignmentExpression(run, node, scope) {
    const value = assignedValue(run, node, scope);
    bind(run, node.left, value, scope, false);
    return value;
  },
  ConditionalExpression: conditional,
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

/** A tag is followed only where a recognizer has a model of it, or has made it. */
function tagModel(run: Run, tag: Value): Guess | undefined {
  if (tag.kind === 'native') return tag.call;
  return tag.kind === 'live' ? run.analysis.libraries.methodModel(tag, '@@tag') : undefined;
}

/** Under a key that is not known, any property may be the one that goes. */
function deleteAny(run: Run, object: Made): void {
  object.escaped = true;
  for (const cell of object.props.values()) run.state.write(cell, anyOf([run.read(cell), ABSENT]));
}

function deleteMember(run: Run, node: ES.MemberExpression, scope: Scope): Value {
  const object = evaluate(run, node.object, scope);
  const name = keyIn(propertyKey(run, node.property, node.computed, scope));
  return run.each(object, (leaf) => {
    if (name !== undefined) setMember(run, leaf, name, leaf.kind === 'object' && !leaf.spreads ? ABSENT : UNDEFINED);
    else if (leaf.kind === 'object' && !leaf.role) deleteAny(run, leaf);
    return TRUE;
  });
}

function assignedValue(run: Run, { operator, left, right }: ES.AssignmentExpression, scope: Scope): Value {
  if (operator === '=') return evaluate(run, right, scope);
  const operation = operator.slice(0, -1);
  const before = evaluate(run, left as ES.Expression, scope);
  if (operation === '||' || operation === '&&' || operation === '??') {
    return logical(run, operation, before, right, scope);
  }
  const apply = BINARY_OPERATORS[operation as ES.BinaryOperator];
  return accumulate(run, apply(run, before, evaluate(run, right, scope)));
}

/** A sum that grows an unknown number of times is not the value of its first turn. */
function accumulate(run: Run, value: Value): Value {
  if (run.repeating === 0) return value;
  return run.map(value, (leaf) => {
    if (leaf.kind !== 'literal') return leaf;
    if (typeof leaf.value === 'string')
      return { ...typed(STRING), outlines: mayBeSql(leaf) ? [leaf.value] : undefined };
    return typed(Number.isInteger(leaf.value) ? INTEGER : NUMBER);
  });
}

function conditional(run: Run, node: ES.ConditionalExpression, scope: Scope): Value {
  const test = evaluate(run, node.test, scope);
  const arms: Value[] = [];
  const arm = (index: number, expression: ES.Expression): Value => {
    arms[index] = evaluate(run, expression, scope);
    return arms[index];
  };
  const result = run.branch(
    test,
    () => arm(0, node.consequent),
    () => arm(1, node.alternate),
  );
  const [consequent, alternate] = arms;
  // `x ? Number(x) : 10`, and what compilers make of `x ?? 10`.
  if (consequent && alternate) {
    if (testsPresence(run, test, consequent)) suggestDefault(run, consequent, alternate);
    if (testsPresence(run, test, alternate)) suggestDefault(run, alternate, consequent);
  }
  return result;
}

/** Whether a test is about nothing but the presence of the one input that `value` is made from. */
function testsPresence(run: Run, test: Value, value: Value): boolean {
  const input = run.leaves(value).find((leaf) => leaf.kind === 'input')?.input;
  if (!input) return false;
  if (test.kind === 'input') return test.input === input;
  if (test.kind !== 'union') return false;
  return test.choice.options.some((known) => {
    const domain = known.domain(input);
    return domain && !domain.rules;
  });
}

function logical(run: Run, operator: ES.LogicalOperator, left: Value, right: ES.Expression, scope: Scope): Value {
  if (operator === '&&') {
    return run.keepIf(
      left,
      (leaf) => truthOf(leaf, false),
      () => evaluate(run, right, scope),
    );
  }
  // A missing object and an empty one have the same fields.
  if (left.kind === 'input' && left.view === 'raw' && isEmptyObject(right)) {
    left.input.hasFallback = true;
    return left;
  }
  const isUnread = run.leaves(left).some((leaf) => leaf.kind === 'unknown');
  const fallback = (): Value => {
    const value = evaluate(run, right, scope);
    const isSpelt = right.type === 'Literal' || right.type === 'UnaryExpression';
    if (value !== FALSE || isSpelt) suggestDefault(run, left, value);
    const standsIn = value.kind === 'literal' && typeof value.value === 'string' && isUnread;
    return standsIn ? { ...value, isFallback: true } : value;
  };
  return run.keepIf(left, (leaf) => (operator === '||' ? leaf : not(run, nullishTest(leaf, NULLISH))), fallback);
}

function objectLiteral(run: Run, node: ES.ObjectExpression, scope: Scope): Value {
  const object = run.object();
  for (const property of node.properties) {
    if (property.type === 'SpreadElement') copyInto(run, object, evaluate(run, property.argument, scope));
    else if (property.kind !== 'set') defineProperty(run, object, property, scope);
  }
  return object;
}

function defineProperty(run: Run, object: Made, property: ES.Property, scope: Scope): void {
  const key = propertyKey(run, property.key, property.computed, scope);
  const value = evaluate(run, property.value, scope);
  if (property.kind === 'get') getters.add(value);
  if (property.computed) return setIndexed(run, object, key, value);
  const name = keyIn(key)!;
  if (object.props.has(name)) setMember(run, object, name, value);
  else object.props.set(name, run.cell(value));
}
