// Chains of member accesses and calls, such as `a.b?.c(...d)`, and their lists of arguments.
import type * as ES from 'acorn';
import { NULLISH } from '../values/domain';
import { nullishTest } from '../values/truth';
import { exactly, FALSE, type Items, NEVER, UNDEFINED, type Value } from '../values/values';
import { call, callMethod } from './calls';
import { superCall } from './objects/classes';
import { evaluate, propertyKey } from './expressions';
import { dereference } from './inputs/input-members';
import { getIndexed, getMember, keyIn } from './objects/members';
import { callInPosition } from './reuse/continuations';
import type { Exit, Run } from './run';
import type { Scope } from './scope';
import { concatenate, itemsIn } from './objects/sequences';
import { thisValue } from './variables';

export type Link = ES.Expression | ES.Super;

/** One member access or call of a chain. Paths that an optional link cuts short go to `skipped`. */
export function link(run: Run, node: Link, scope: Scope, skipped: Exit[]): Value {
  if (node.type === 'MemberExpression') return memberLink(run, node, scope, skipped);
  if (node.type !== 'CallExpression') return evaluate(run, node, scope);
  const invoke = calleeOf(run, node, scope, skipped);
  const args = argumentsOf(run, node.arguments, scope);
  run.at = node;
  return run.state.dead ? NEVER : callInPosition(run, node, invoke, args);
}

function memberLink(run: Run, node: ES.MemberExpression, scope: Scope, skipped: Exit[]): Value {
  const object = receiverOf(run, node, scope, skipped);
  if (node.property.type === 'Identifier' && !node.computed && node.object.type !== 'Super') {
    run.at = node;
    return getMember(run, object, node.property.name);
  }
  const key = propertyKey(run, node.property, node.computed, scope);
  run.at = node;
  if (node.object.type === 'Super') return getMember(run, object, keyIn(key) ?? '', thisValue(run));
  return node.computed ? getIndexed(run, object, key) : getMember(run, object, keyIn(key) ?? '');
}

/** Evaluates what comes before a call's arguments, and gives what makes the call. */
function calleeOf(run: Run, node: ES.CallExpression, scope: Scope, skipped: Exit[]): (args: Value[]) => Value {
  const { callee } = node;
  if (callee.type === 'Super') return (args) => superCall(run, args);
  if (callee.type !== 'MemberExpression') {
    const fn = link(run, callee, scope, skipped);
    if (node.optional) skipNullish(run, fn, skipped);
    return (args) => call(run, fn, UNDEFINED, args);
  }
  const receiver = receiverOf(run, callee, scope, skipped, true);
  const key = propertyKey(run, callee.property, callee.computed, scope);
  const name = keyIn(key);
  if (node.optional && name !== undefined && receiver.kind !== 'input') {
    skipNullish(run, getMember(run, receiver, name), skipped);
  }
  if (callee.object.type === 'Super') return (args) => call(run, getIndexed(run, receiver, key), thisValue(run), args);
  if (name === undefined) return (args) => call(run, getIndexed(run, receiver, key), receiver, args);
  return (args) => callMethod(run, receiver, name, args);
}

function receiverOf(run: Run, node: ES.MemberExpression, scope: Scope, skipped: Exit[], isCalled = false): Value {
  run.tick();
  const object = link(run, node.object, scope, skipped);
  if (node.optional) skipNullish(run, object, skipped, isCalled);
  else dereference(run, object);
  return object;
}

/**
 * A field of a missing input is missing too, and one of an unknown is unknown, so those cut a chain short only before
 * a call. A file does at once, since the rest of the chain would count as a use of it.
 */
function skipNullish(run: Run, value: Value, skipped: Exit[], isCalled = false): void {
  const test = run.map(value, (leaf) => {
    const isCalledInput = isCalled && leaf.kind === 'input' && leaf.view === 'raw';
    const isFile = leaf.kind === 'input' && leaf.input.part === 'files' && leaf.input.depth === 1;
    return leaf.kind === 'literal' || isCalledInput || isFile ? nullishTest(leaf, NULLISH) : FALSE;
  });
  const [nullish, other] = run.split(test);
  skipped.push({ state: nullish, value: UNDEFINED });
  run.state = other;
}

export function argumentsOf(run: Run, elements: (ES.Expression | ES.SpreadElement)[], scope: Scope): Value[] {
  const { list } = listOf(run, elements, scope);
  for (let index = 0; index < list.length; index++) list[index] = run.settle(list[index]!);
  return list;
}

export function listOf(run: Run, elements: (ES.Expression | ES.SpreadElement | null)[], scope: Scope): Items {
  const valueOf = (element: ES.Expression | null): Value => (element ? evaluate(run, element, scope) : UNDEFINED);
  if (elements.every((element) => element?.type !== 'SpreadElement')) return exactly(elements.map(valueOf));
  const parts = elements.map((element) =>
    element?.type === 'SpreadElement' ? itemsIn(run, valueOf(element.argument)) : exactly([valueOf(element)]),
  );
  return concatenate(parts);
}
