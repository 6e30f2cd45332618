// Calls: to what is modelled, to what is read, and to what stays unread.
import { type AnyFunction, isFunction, nameOf } from '../../closure/reflect';
import { calleeName, isClassNode } from '../source/syntax';
import { LIMITS } from '../values/limits';
import { isNullish, type Live, live, NEVER, type Value } from '../values/values';
import { originalOf, promisified } from './builtins/async-functions';
import { collectionMethod } from './builtins/collections';
import { INTRINSICS } from './builtins/intrinsics';
import { literalMethod } from './builtins/strings';
import { unknownMethod } from './builtins/unknowns';
import { enterClosure, enterLive } from './functions';
import { inputMethod } from './inputs/input-members';
import { traversalResult } from './inputs/write-back';
import { lazyInstance } from './live/lazy-instance';
import { lift } from './live/lift';
import { getMember } from './objects/members';
import { continuePromise } from './promises';
import { withPlainArguments } from './reuse/arguments';
import { suspend, withoutWaiting } from './reuse/continuations';
import { withPlainResult } from './reuse/results';
import type { Run } from './run';
import type { Code } from './scope';
import { involvesExchange, mayEnter } from './unread/entering';
import { callLeftovers, opaqueCall } from './unread/opaque-calls';
import { giveUp } from './unread/record';
import { isStateMachine, skipStateMachine } from './unread/state-machines';

const unreadable = (fn: AnyFunction): string =>
  `${nameOf(fn) || 'A function'} could not be parsed or is longer than ${LIMITS.sourceLength} characters. ` +
  'Describe what it does with doc().';

export function call(run: Run, callee: Value, self: Value, args: Value[]): Value {
  if (args.some(isStateMachine)) return skipStateMachine(run);
  const settled = run.settle(callee);
  if (run.isSingle(settled)) return callLeaf(run, settled, self, args);
  return run.each(settled, (target) => (isNullish(target) ? run.abandon() : callLeaf(run, target, self, args)));
}

function callLeaf(run: Run, target: Value, self: Value, args: Value[]): Value {
  run.tick();
  if (target.kind === 'native') return target.call(run, self, args);
  if (target.kind === 'closure' && !isClassNode(target.node)) {
    if (suspend(run, target, self, args)) return NEVER;
    const name = (): string => target.node.id?.name ?? calleeName(run.at).replace('()', '');
    return traversalResult(run, target.node, name, args) ?? enterClosure(run, target, self, args);
  }
  if (target.kind === 'live' && isFunction(target.value)) return callLive(run, target, self, args);
  return opaqueCall(run, target, args);
}

export function callMethod(run: Run, receiver: Value, name: string, args: Value[]): Value {
  if (isStateMachine(args[0])) return skipStateMachine(run);
  const settled = run.settle(receiver);
  if (run.isSingle(settled)) return callLeafMethod(run, settled, name, args);
  const continued = continuePromise(run, settled, name, args);
  if (continued) return continued;
  return run.each(settled, (target) => (isNullish(target) ? run.abandon() : callLeafMethod(run, target, name, args)));
}

function callLeafMethod(run: Run, target: Value, name: string, args: Value[]): Value {
  if (target.kind === 'input' && !target.input.overrides?.has(name)) return inputMethod(run, target, name, args);
  if (target.kind === 'unknown') return unknownMethod(run, target, name, args);
  if (target.kind === 'literal' && !isNullish(target)) return literalMethod(run, target, name, args);
  const modelled = target.kind === 'live' ? modelledMethod(run, target, name, args) : undefined;
  return modelled ?? call(run, getMember(run, target, name), target, args);
}

function modelledMethod(run: Run, target: Live, name: string, args: Value[]): Value | undefined {
  const model = run.analysis.libraries.methodModel(target, name);
  return (
    model?.(run, target, args) ?? (isFunction(target.value) ? undefined : collectionMethod(run, target, name, args))
  );
}

function callLive(run: Run, callee: Live, self: Value, args: Value[]): Value {
  const fn = callee.value as AnyFunction;
  const intrinsic = INTRINSICS.get(fn);
  if (intrinsic) return intrinsic(run, self, args);
  const { closures, libraries } = run.analysis;
  const original = originalOf(run, fn);
  const isWorthUnwrapping =
    original && (args.includes(run.exchange.request) || libraries.functionModel(live(closures.unbind(original))));
  if (isWorthUnwrapping) return call(run, promisified(lift(original, nameOf(original))), self, args);
  run.exchange.handlers.noteCall(callee, args);
  const bound = closures.bound(fn);
  if (bound) {
    const target = lift(bound.target, callee.name);
    return call(run, target, lift(bound.self), [...bound.args.map((arg) => lift(arg)), ...args]);
  }
  const modelled = libraries.functionModel(callee)?.(run, self, args);
  if (modelled) return modelled;
  const handed = [self, ...args];
  const involved = involvesExchange(run, handed);
  if (!mayEnter(run, fn, handed, involved)) return opaqueCall(run, callee, args);
  const code = run.analysis.codeOf(fn);
  if (!code || isClassNode(code.node)) {
    if (involved) giveUp(run, 'unreadable-function', unreadable(fn));
    return opaqueCall(run, callee, args);
  }
  const known = traversalResult(run, code.node, () => nameOf(fn), args) ?? lazyInstance(run, code, self, args);
  if (known) return known;
  const read = (given: Value[]): Value => readCall(run, code, self, given);
  const takesOnlyData = !involved && !holdsFunction(run, args);
  return run.detours.call(!involved, () => (takesOnlyData ? withPlainArguments(run, args, read) : read(args)));
}

function readCall(run: Run, code: Code, self: Value, args: Value[]): Value {
  const outcomes = run.exchange.outcomes.length;
  const isLibrary = run.stack.length > 0 && args.some(mayBeKept) && !run.project.owns(code.fn);
  const read = (): Value => withPlainResult(run, [self, ...args], () => enterLive(run, code, self, args));
  const summarised = (): Value => run.analysis.summaries.call(run, code, self, args, read);
  run.invited = undefined;
  // A call that is handed no callback leaves none waiting, so that it can be summarised.
  const result = run.queue && !holdsFunction(run, args) ? withoutWaiting(run, summarised) : summarised();
  if (isLibrary) callLeftovers(run, args, run.exchange.outcomes.length > outcomes);
  return result;
}

/** Whether a function that the code made is among the values, or in one of them. */
function holdsFunction(run: Run, values: Value[]): boolean {
  const isMade = (value: Value): boolean => value.kind === 'closure' || value.kind === 'native';
  const holds = (value: Value): boolean =>
    value.kind === 'object' && !value.role && [...value.props.values()].some((cell) => isMade(run.read(cell)));
  return values.some((value) => isMade(value) || holds(value));
}

function mayBeKept(arg: Value): boolean {
  return arg.kind === 'closure' || (arg.kind === 'object' && arg.role === 'reply');
}
