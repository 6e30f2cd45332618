// Entering a function's body.
import type * as ES from 'acorn';
import { hoistedNames, takesError } from '../source/syntax';
import { LIMITS } from '../values/limits';
import {
  type Closure,
  exactly,
  isCallable,
  isNullish,
  native,
  numberIn,
  same,
  TRUE,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values';
import { evaluate } from './expressions';
import { bind } from './patterns';
import { asPromise } from './promises';
import { isNodeCallback, Queue, workOff } from './reuse/continuations';
import type { Run } from './run';
import { type Code, type Frame, newFrame, Scope } from './scope';
import { executeAll } from './statements';
import { giveUp } from './unread/record';

const TOO_DEEP =
  `Calls nest deeper than ${LIMITS.callDepth}, and the deeper ones were not read. ` +
  'Describe what they add with doc().';

const RECURSES =
  'A function that has the reply calls itself, and the deeper calls were not read. Describe their answers with doc().';

export function makeClosure(run: Run, node: ES.Function | ES.Class, scope: Scope): Closure {
  const named = node.type === 'FunctionExpression' && node.id ? scope.child() : scope;
  const frame = run.stack.at(-1)!;
  const closure: Closure = { kind: 'closure', node, scope: named, frame, statics: run.object(), madeAt: run.steps };
  frame.isCaptured = true;
  frame.hasCallbacks ||= takesError(node);
  if (named !== scope) named.declare(node.id!.name, run.cell(closure));
  return closure;
}

/** The scope in which a live function's free variables are found. */
export function rootScope(run: Run, code: Code): Scope {
  const known = run.roots.get(code.fn);
  if (known) return known;
  const scope = new Scope(code);
  run.roots.set(code.fn, scope);
  // A function expression's own name is in no enclosing scope.
  const { id } = code.node;
  if (id) scope.declare(id.name, run.cell({ kind: 'live', value: code.fn, name: id.name }));
  return scope;
}

export function enterClosure(run: Run, closure: Closure, self: Value, args: Value[]): Value {
  run.entered.add(closure);
  const frame = newFrame(closure.scope.code, self, args);
  frame.identity = closure.node;
  frame.parent = closure.parent;
  frame.hasCallbacks = closure.frame.hasCallbacks;
  if (closure.node.type === 'ArrowFunctionExpression') frame.lexical = closure.frame;
  return run.detours.callBack(closure.frame, () => enter(run, closure.node as ES.Function, closure.scope, frame));
}

export function enterLive(run: Run, code: Code, self: Value, args: Value[]): Value {
  const frame = newFrame(code, code.node.type === 'ArrowFunctionExpression' ? undefined : self, args);
  frame.identity = code.fn;
  frame.hasCallbacks = args.some(isNodeCallback);
  return enter(run, code.node as ES.Function, rootScope(run, code), frame);
}

/**
 * Wrappers, compilers' helpers and middleware runners nest in themselves without recursing: each time they get another
 * function or index.
 */
function recursionOf(run: Run, frame: Frame): 'none' | 'repeated' | 'too deep' {
  const active: Frame[] = [];
  for (const outer of run.stack) if (outer.identity === frame.identity) active.push(outer);
  if (active.length === 0) return 'none';
  const differs = (arg: Value, index: number): boolean =>
    active.every(({ args }) => !same(args[index] ?? UNDEFINED, arg));
  const isInner = frame.identity !== frame.code.fn;
  // A helper that counts through a text or a list of data runs no middleware.
  const mayRunSteps = isInner || !run.detours.isInOne;
  const picksNext = (arg: Value): boolean => isCallable(arg) || (mayRunSteps && numberIn(arg) !== undefined);
  const isCombinator =
    (isInner && frame.args.every(isPlainData)) ||
    frame.args.some((arg, index) => picksNext(arg) && differs(arg, index));
  if (isCombinator) return active.length >= LIMITS.combinatorRecursion ? 'too deep' : 'none';
  const hasNewArgument = frame.args.some((arg, index) => tellsAnything(run, arg) && differs(arg, index));
  if (!hasNewArgument) return 'repeated';
  return active.length >= LIMITS.recursion ? 'too deep' : 'none';
}

/** Another round with a value that was not read, or with some part of a text, would find nothing new. */
function tellsAnything(run: Run, arg: Value): boolean {
  const isVague = (leaf: Value): boolean =>
    leaf.kind === 'unknown' || (leaf.kind === 'input' && leaf.view === 'derived');
  const leaves = run.leaves(arg);
  return !leaves.some(isVague) || leaves.some((leaf) => !isVague(leaf) && !isNullish(leaf));
}

/** Whether any call of the recursion's last round is handed the reply. */
function passesReplyOn({ stack, exchange }: Run, frame: Frame): boolean {
  const round = stack.slice(stack.findLastIndex(({ identity }) => identity === frame.identity));
  return round.some(({ args }) => args.includes(exchange.reply));
}

const isPlainData = (value: Value): boolean => value.kind === 'literal' || value.kind === 'input';

/** Runs `body` as the given call, if the bounds allow one more. */
export function inFrame(run: Run, frame: Frame, body: () => Value): Value {
  run.trace?.functions.add(frame.identity);
  const recursion = recursionOf(run, frame);
  if (recursion === 'too deep' && passesReplyOn(run, frame)) giveUp(run, 'limit', RECURSES);
  if (recursion !== 'none') return unknown('it is computed by recursion');
  if (run.stack.length >= LIMITS.callDepth) {
    giveUp(run, 'limit', TOO_DEEP);
    return unknown('calls nest too deep');
  }
  const { at, queue } = run;
  frame.queue = queue;
  run.queue = undefined;
  frame.calledAt = at;
  frame.isGone = false;
  frame.detourLimit = run.detours.limit;
  run.stack.push(frame);
  run.at = frame.node ?? frame.code.node;
  try {
    return body();
  } finally {
    run.stack.pop();
    frame.isGone = !frame.isCaptured;
    run.at = at;
    run.queue = queue;
  }
}

export function enter(run: Run, node: ES.Function, outer: Scope, frame: Frame): Value {
  frame.node = node;
  const body = (): Value => {
    const scope = outer.child();
    if (node.body.type === 'BlockStatement') {
      for (const name of hoistedNames(node.body)) scope.declare(name, run.variable(UNDEFINED));
    }
    node.params.forEach((param, index) => {
      const value = param.type === 'RestElement' ? run.array(exactly(frame.args.slice(index))) : frame.args[index];
      bind(run, param, value ?? UNDEFINED, scope, true);
    });
    if (node.body.type !== 'BlockStatement') return evaluate(run, node.body, scope);
    frame.ownQueue = new Queue(run);
    executeAll(run, node.body.body, scope);

    frame.returns.push(run.leave());
    for (const { state } of workOff(run, frame.ownQueue)) frame.returns.push({ state, value: UNDEFINED });
    return run.merge(frame.returns.splice(0));
  };
  if (!node.async && !node.generator) return inFrame(run, frame, body);
  const promise = inFrame(run, frame, () => asPromise(run, body));
  return node.generator ? finishedIterator(run, promise) : promise;
}

/** A generator's body runs as if it were async, so whatever drives it finds it finished, with that promise. */
export function finishedIterator(run: Run, promise: Value): Value {
  const iterator = run.object({ next: native(() => run.object({ done: TRUE, value: promise })) });
  return { kind: 'unknown', truthy: true, reason: 'it comes from a generator', props: iterator.props };
}
