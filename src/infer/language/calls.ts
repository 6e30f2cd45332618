// Calls: to what is modelled, to what is read, and to what stays unread.
import { type AnyFunction, isFunction, isNative, nameOf, sourceOf } from '../../closure/reflect';
import { RUNTIME } from '../../closure/scripts';
import { collectionMethod } from './builtins/collections';
import { INTRINSICS } from './builtins/intrinsics';
import { literalMethod } from './builtins/strings';
import { unknownMethod } from './builtins/unknowns';
import { enterClosure, enterLive } from './functions';
import { inputMethod } from './inputs/input-members';
import { lift } from './live/lift';
import { LIMITS } from '../values/limits';
import { getMember } from './members';
import type { Run } from './run';
import { isClassNode } from '../source/syntax';
import { callLeftovers, opaqueCall } from './unread';
import { isNullish, type Live, NEVER, type Value } from '../values/values';

/** A library's `isSomeError(error)` is short, and decides which answer an error handler gives. */
const MAX_PREDICATE_LENGTH = 400;

export function call(run: Run, callee: Value, self: Value, args: Value[]): Value {
  const isUnion = run.settle(callee).kind === 'union';
  return run.each(run.settle(callee), (target) => {
    run.tick();
    if (target.kind === 'native') return target.call(run, self, args);
    if (target.kind === 'closure' && !isClassNode(target.node)) return enterClosure(run, target, self, args);
    if (target.kind === 'live' && isFunction(target.value)) return callLive(run, target, self, args);
    if (isUnion && isNullish(target)) return (run.leave(), NEVER);
    return opaqueCall(run, target, args);
  });
}

export function callMethod(run: Run, receiver: Value, name: string, args: Value[]): Value {
  const isUnion = run.settle(receiver).kind === 'union';
  return run.each(run.settle(receiver), (target) => {
    if (isUnion && isNullish(target)) return (run.leave(), NEVER);
    if (target.kind === 'input' && !target.input.overrides?.has(name)) return inputMethod(run, target, name, args);
    if (target.kind === 'unknown') return unknownMethod(run, target, name, args);
    if (target.kind === 'literal' && !isNullish(target)) return literalMethod(run, target, name, args);
    const modelled =
      target.kind === 'live'
        ? (run.analysis.libraries.methodModel(target, name)?.(run, target, args) ??
          collectionMethod(run, target, name, args))
        : undefined;
    return modelled ?? call(run, getMember(run, target, name), target, args);
  });
}

function callLive(run: Run, callee: Live, self: Value, args: Value[]): Value {
  const fn = callee.value as AnyFunction;
  const intrinsic = INTRINSICS.get(fn);
  if (intrinsic) return intrinsic(run, self, args);
  const { closures, libraries } = run.analysis;
  run.exchange.noteCall(callee, args);
  const bound = closures.bound(fn);
  if (bound)
    return call(run, lift(bound.target, callee.name), lift(bound.self), [
      ...bound.args.map((arg) => lift(arg)),
      ...args,
    ]);
  const modelled = libraries.functionModel(callee)?.(run, self, args);
  if (modelled) return modelled;
  const involved = [self, ...args].some((arg) => isPartOfExchange(run, arg));
  if (!mayEnter(run, fn, [self, ...args])) return opaqueCall(run, callee, args);
  const code = run.analysis.codeOf(fn);
  if (!code || isClassNode(code.node)) {
    if (involved)
      run.gap(
        'unreadable-function',
        `${nameOf(fn) || 'A function'} could not be parsed or is longer than ${LIMITS.sourceLength} characters. Describe what it does with doc().`,
        true,
      );
    return opaqueCall(run, callee, args);
  }
  const { detourLimit } = run;
  const outcomes = run.exchange.outcomes.length;
  run.detourLimit = involved ? Infinity : Math.min(detourLimit, run.steps + LIMITS.stepsPerDetour);
  try {
    const isLibrary =
      run.stack.length > 0 &&
      args.some((arg) => arg.kind === 'closure' || (arg.kind === 'object' && arg.role === 'reply')) &&
      !run.analysis.isOwn(fn, run.route);
    const result = enterLive(run, code, self, args);
    if (isLibrary) callLeftovers(run, args, run.exchange.outcomes.length > outcomes);
    return result;
  } finally {
    run.detourLimit = detourLimit;
  }
}

/** Whether the value is the request, the reply or `next`, or an object that holds one. */
function isPartOfExchange(run: Run, value: Value, depth = 0): boolean {
  if (value.kind === 'native') return value.role === 'next';
  if (value.kind === 'closure') return 'generator' in value.node && value.node.generator;
  if (value.kind !== 'object') return false;
  if (value.role) return value.role === 'request' || value.role === 'reply';
  if (depth > 0) return false;
  const held = [...value.props.values(), ...(value.items ? [value.items] : [])].map((cell) => run.read(cell));
  return held
    .flatMap((each) => (each.kind === 'items' ? each.list : [each]))
    .some((each) => isPartOfExchange(run, each, 1));
}

/** The app's own code is read. A library's is read only when it is handed the request, the reply or `next`. */
export function mayEnter(run: Run, fn: AnyFunction, args: Value[]): boolean {
  if (isNative(fn)) return false;
  const caller = run.stack.at(-1)?.code.fn;
  if (!caller || fn === run.invited) return true;
  const {
    closures: { scripts },
    libraries,
  } = run.analysis;
  const involved = args.some((arg) => isPartOfExchange(run, arg));
  if (!involved && run.steps > run.detourLimit) {
    run.gap(
      'limit',
      `A helper needs more than ${LIMITS.stepsPerDetour} steps, and the rest of it was not read. Describe what it adds with doc().`,
      true,
    );
    return false;
  }
  if (scripts.sameScript(fn, caller) || run.analysis.isOwn(fn, run.route)) return true;
  const packageName = scripts.packageOf(fn);
  const testsError =
    args.some((arg) => arg.kind === 'object' && arg.role === 'error') && sourceOf(fn).length < MAX_PREDICATE_LENGTH;
  // A library that gets the request or the reply with a callback watches a stream, and all that matters is the callback.
  const takesStream =
    args.some((arg) => arg.kind === 'closure' || (arg.kind === 'native' && !arg.role)) &&
    !(args.includes(run.exchange.request) && args.includes(run.exchange.reply));
  return (
    packageName !== RUNTIME &&
    ((involved && (!takesStream || args.some((arg) => arg.kind === 'closure' && isPartOfExchange(run, arg)))) ||
      testsError ||
      packageName === scripts.packageOf(caller) ||
      libraries.isTransparent(packageName))
  );
}
