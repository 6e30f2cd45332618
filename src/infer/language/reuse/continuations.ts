// A callback in Node's style is called from many places, and holds the rest of the handler. Read at each, layers of
// them would multiply. So a path whose last act is to call one waits, and the callback is read once for all of them.
import type * as ES from 'acorn';
import { type Position, positionOf } from '../../source/call-positions';
import { takesError, usesThis } from '../../source/syntax';
import { Cell, type State } from '../../values/state';
import { type Closure, UNDEFINED, unknown, type Value } from '../../values/values';
import { enterClosure } from '../functions';
import { asPromise } from '../promises';
import type { Exit, Run } from '../run';
import type { Frame } from '../scope';
import { joinAlike } from './alike-errors';

/** The calls of one callback, and the surroundings of the first. */
interface Continuation {
  callback: Closure;
  calls: { state: State; args: Value[] }[];
  stack: Frame[];
  repeating: number;
  /** It is called in a `try`, whose `catch` calls it again with what it throws. */
  isRetried: boolean;
  /** It is called later, so that what it throws does not reach the code that is waiting. */
  isDetached: boolean;
}

export class Queue {
  readonly continuations: Continuation[] = [];
  /** The handlers of promises. What one returns settles the next promise, so it cannot wait, though it takes an error. */
  readonly handlers = new Set<Value>();

  /** Both are as they will be when the queue is worked off. */
  readonly thrown: Exit[];
  readonly tryDepth: number;

  constructor({ thrown, tryDepth }: Run) {
    this.thrown = thrown;
    this.tryDepth = tryDepth;
  }
}

export function isNodeCallback(value: Value): boolean {
  return value.kind === 'closure' && takesError(value.node);
}

/** Makes the call at `node`, so that a callback may wait where nothing comes after it. */
export function callInPosition(run: Run, node: ES.Node, invoke: (args: Value[]) => Value, args: Value[]): Value {
  const frame = run.stack.at(-1)!;
  // What gets the reply is asked afterwards whether it has answered.
  const mayWait = (frame.hasCallbacks || frame.queue !== undefined) && !args.includes(run.exchange.reply);
  const position = mayWait && frame.node && positionOf(node, frame.node);
  if (!position) return invoke(args);
  const outer = queueAround(frame, position);
  if (outer) return withQueue(run, outer, () => invoke(args));
  const queue = new Queue(run);
  const result = withQueue(run, queue, () => invoke(args));
  if (queue.continuations.length === 0) return result;
  const returned = run.leave(result);
  const given = ({ state, value }: Exit): Exit => ({ state, value: returned.state.dead ? value : result });
  return run.merge([returned, ...workOff(run, queue).map(given)]);
}

/** What a function returns may be used, unless its own call is the last act of a path. */
function queueAround(frame: Frame, position: Position): Queue | undefined {
  if (position === 'statement') return undefined;
  return position === 'returned' ? frame.queue : (frame.queue ?? frame.ownQueue);
}

/** Runs a model that has more to do after it has called a function. */
export function withoutWaiting<T>(run: Run, body: () => T): T {
  return withQueue(run, undefined, body);
}

function withQueue<T>(run: Run, queue: Queue | undefined, body: () => T): T {
  const outer = run.queue;
  run.queue = queue;
  try {
    return body();
  } finally {
    run.queue = outer;
  }
}

/** Ends the current path if this call of the closure can wait, and tells whether it did. */
export function suspend(run: Run, callback: Closure, self: Value, args: Value[]): boolean {
  const { queue, stack, repeating } = run;
  if (!queue || !isNodeCallback(callback) || queue.handlers.has(callback) || needsSelf(callback, self)) return false;
  const isDetached = run.thrown !== queue.thrown;
  let continuation = queue.continuations.find((each) => each.callback === callback);
  if (!continuation) {
    continuation = { callback, calls: [], stack: [...stack], repeating, isDetached, isRetried: false };
    queue.continuations.push(continuation);
  }
  continuation.isDetached &&= isDetached;
  continuation.isRetried ||= run.tryDepth > queue.tryDepth;
  continuation.repeating = Math.max(continuation.repeating, repeating);
  continuation.calls.push({ state: run.leave().state, args });
  run.entered.add(callback);
  return true;
}

function needsSelf({ node }: Closure, self: Value): boolean {
  const isKnown = self.kind !== 'literal' && self.kind !== 'unknown';
  return isKnown && node.type !== 'ArrowFunctionExpression' && usesThis(node);
}

/** Reads the callbacks that wait, and gives the paths on which they end. */
export function workOff(run: Run, queue: Queue): Exit[] {
  const exits: Exit[] = [];
  if (queue.continuations.length === 0) return exits;
  const { stack, repeating } = run;
  try {
    while (queue.continuations.length > 0) {
      // A callback calls those that were made before it, so the newest goes first.
      const continuation = queue.continuations.sort((a, b) => a.callback.madeAt - b.callback.madeAt).pop()!;
      Object.assign(run, { stack: continuation.stack, repeating: continuation.repeating });
      exits.push(run.leave(withQueue(run, queue, () => resume(run, continuation))));
    }
  } finally {
    Object.assign(run, { stack, repeating });
  }
  return exits;
}

function resume(run: Run, { callback, calls, isDetached, isRetried }: Continuation): Value {
  const enter = (args: Value[]): Value => enterClosure(run, callback, unknown(), args);
  const enterAll = (): Value => {
    const args = joinArguments(run, calls);
    if (!isRetried) return enter(args);
    const { value, thrown } = run.attempt(() => enter(args));
    const returned = run.leave(value);
    const error = run.merge(thrown);
    return run.merge([returned, run.follow(run.state, () => enter([error]))]);
  };
  run.state = calls[0]!.state;
  return isDetached ? asPromise(run, enterAll) : enterAll();
}

/** Joins the paths of the calls into the current one. */
function joinArguments(run: Run, calls: Continuation['calls']): Value[] {
  if (calls.length === 1) {
    run.state = calls[0]!.state;
    return calls[0]!.args;
  }
  const count = Math.max(...calls.map(({ args }) => args.length));
  const results = Array.from({ length: count - 1 }, () => new Cell(UNDEFINED));
  for (const { state, args } of calls) args.slice(1).forEach((arg, index) => state.write(results[index]!, arg));
  const errors = calls.map(({ state, args: [value = UNDEFINED] }) => ({ state, value }));
  const error = run.merge(joinAlike(run, errors));
  return [error, ...results.map((cell) => run.read(cell))].slice(0, count);
}
