// What is assumed of code that is not read: it may throw, may call its callbacks, and may answer if it gets the reply.
import { isFunction, isNative } from '../../closure/reflect';
import { calleeName } from '../source/syntax';
import { type Promised, UNDEFINED, type Unknown, unknown, type Value } from '../values/values';
import { call } from './calls';
import { credentialIn } from './inputs/taint';
import { asPromise, someFailure } from './promises';
import type { Run } from './run';
import { repeatedly } from './sequences';

const CALLBACK_ARITY = 4;

const requestHandedTo = (name: string): string =>
  `The request is handed to ${name}, which was not read. Describe what it reads with doc().`;

const hasClosure = (args: Value[]): boolean => args.some((arg) => arg.kind === 'closure');

const hasRole = (args: Value[], role: string): boolean =>
  args.some((arg) => (arg.kind === 'object' || arg.kind === 'native') && arg.role === role);

export function opaqueCall(run: Run, callee: Value, args: Value[]): Value {
  const name = run.stack.length > 0 ? calleeName(run.at) : 'a function in the chain';
  const implies = credentialIn(run, args) ?? (callee.kind === 'unknown' ? callee.implies : undefined);
  const result: Unknown = {
    kind: 'unknown',
    external: true,
    implies,
    reason: `it comes from ${name}, which was not read`,
  };
  if (run.isStartingUp) return result;
  run.hazards++;
  for (const arg of args) {
    if (arg.kind === 'input') arg.input.readAt(run.source);
    else if (arg.kind === 'object') arg.escaped = true;
  }
  // Where a failure is caught, a check of a credential is taken to fail when the credential is missing.
  if (implies && run.tryDepth > 0 && !hasClosure(args)) {
    run.branch(
      implies,
      () => UNDEFINED,
      () => run.raise(someFailure()),
    );
  }
  const rejections = handArguments(run, name, args, implies, result.reason);
  // What a transaction's callback throws comes out of the transaction.
  return rejections.reduce<Value>(
    (value, outcome) => run.map(outcome, (leaf) => (isRejected(leaf) ? leaf : value)),
    result,
  );
}

/** Follows what unread code may do with its callbacks, the request and the reply. Gives each callback's rejections. */
function handArguments(run: Run, name: string, args: Value[], implies?: Value, reason?: string): Value[] {
  const rejections: Value[] = [];
  const outcomesBefore = run.exchange.outcomes.length;
  for (const arg of args) {
    if (isCallback(run, arg)) rejections.push(mayCall(run, arg, implies, reason, hasRole(args, 'reply')));
  }
  const mayAnswer = hasRole(args, 'reply') && run.exchange.outcomes.length === outcomesBefore;
  const hasRequest = hasRole(args, 'request');
  if (mayAnswer && (hasRequest || rejections.length === 0)) run.exchange.handOver(name);
  else if (hasRequest) run.gap('unread-call', requestHandedTo(name));
  return rejections;
}

function isRejected(value: Value): value is Promised & { status: 'rejected' } {
  return value.kind === 'promise' && value.status === 'rejected';
}

function isCallback(run: Run, value: Value): boolean {
  if (value.kind === 'closure') return 'params' in value.node;
  if (value.kind === 'native') return true;
  if (value.kind !== 'live' || !isFunction(value.value)) return false;
  // A bound function may carry the reply; any other live one cannot, and is not worth reading.
  return isNative(value.value) && run.analysis.closures.bound(value.value) !== undefined;
}

/** Follows the path on which a callback is called with unknown arguments, and the one on which it is not. */
function mayCall(
  run: Run,
  callback: Value,
  implies: Value | undefined,
  reason: string | undefined,
  asMiddleware: boolean,
): Value {
  const isNext = callback.kind === 'native' && callback.role === 'next';
  if (isNext && asMiddleware) {
    return run.exchange.inLastHandler ? UNDEFINED : perhaps(run, () => call(run, callback, UNDEFINED, []));
  }
  const invoke = (error: Value): Value => {
    const results = Array.from({ length: CALLBACK_ARITY - 1 }, (): Value => ({ kind: 'unknown', reason, implies }));
    return rejectionOf(run, callback, [error, ...results]);
  };
  const params = callback.kind === 'closure' && 'params' in callback.node ? callback.node.params : [];
  const takesError = implies !== undefined && params.length > 1;
  if (!takesError) return perhaps(run, () => invoke(unknown(reason)));
  const succeed = (): Value => invoke(UNDEFINED);
  const fail = (): Value => invoke(someFailure());
  return perhaps(run, () => run.fork(fail, () => run.branch(implies, succeed, fail)));
}

function perhaps(run: Run, body: () => Value): Value {
  return run.fork(body, () => UNDEFINED);
}

/** Calls a callback any number of times, and gives a rejected promise on the paths where it throws something known. */
function rejectionOf(run: Run, callback: Value, args: Value[]): Value {
  const outcome = asPromise(run, () => repeatedly(run, () => call(run, callback, unknown(), args)));
  return run.map(outcome, (leaf) => (isRejected(leaf) && leaf.value.kind !== 'unknown' ? leaf : UNDEFINED));
}

/** A library that was read may still have kept a callback or the reply for later, where reading could not follow. */
export function callLeftovers(run: Run, args: Value[], answered: boolean): void {
  if (run.state.dead) return;
  const callbacks = args.filter((arg) => arg.kind === 'closure' && 'params' in arg.node && !run.entered.has(arg));
  for (const callback of callbacks) mayCall(run, callback, undefined, undefined, false);
  const takesOverReply = hasRole(args, 'reply') && !hasClosure(args) && !hasRole(args, 'next');
  if (!answered && takesOverReply && run.exchange.inLastHandler) run.exchange.handOver(calleeName(run.at));
}
