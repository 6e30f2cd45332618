// What is assumed of code that is not read: it may throw, may call its callbacks, and may answer if it gets the reply.
import { isFunction, isNative } from '../../closure/reflect';
import { call } from './calls';
import { asPromise, someFailure } from './promises';
import type { Run } from './run';
import { repeatedly } from './sequences';
import { calleeName } from '../source/syntax';
import { credentialIn } from './inputs/taint';
import { UNDEFINED, type Unknown, unknown, type Value } from '../values/values';

const CALLBACK_ARITY = 4;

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
  if (implies && run.tryDepth > 0 && !args.some((arg) => arg.kind === 'closure'))
    run.branch(
      implies,
      () => UNDEFINED,
      () => run.raise(someFailure()),
    );
  const rejections: Value[] = [];
  const answered = run.exchange.outcomes.length;
  for (const arg of args)
    if (isCallback(run, arg)) rejections.push(mayCall(run, arg, implies, result.reason, hasRole(args, 'reply')));
  if (
    hasRole(args, 'reply') &&
    run.exchange.outcomes.length === answered &&
    (hasRole(args, 'request') || rejections.length === 0)
  )
    run.exchange.handOver(name);
  else if (hasRole(args, 'request'))
    run.gap('unread-call', `The request is handed to ${name}, which was not read. Describe what it reads with doc().`);
  // What a transaction's callback throws comes out of the transaction.
  return rejections.reduce(
    (value, outcome) =>
      run.map(outcome, (leaf) => (leaf.kind === 'promise' && leaf.status === 'rejected' ? leaf : value)),
    result as Value,
  );
}

function isCallback(run: Run, value: Value): boolean {
  if (value.kind === 'closure') return 'params' in value.node;
  // A bound function may carry the reply; any other live one cannot, and is not worth reading.
  return (
    value.kind === 'native' ||
    (value.kind === 'live' &&
      isFunction(value.value) &&
      isNative(value.value) &&
      run.analysis.closures.bound(value.value) !== undefined)
  );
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
  if (isNext && asMiddleware)
    return run.exchange.inLastHandler
      ? UNDEFINED
      : run.fork(
          () => call(run, callback, UNDEFINED, []),
          () => UNDEFINED,
        );
  const invoke = (error: Value): Value => {
    const args = [
      error,
      ...Array.from({ length: CALLBACK_ARITY - 1 }, (): Value => ({ kind: 'unknown', reason, implies })),
    ];
    const outcome = asPromise(run, () => repeatedly(run, () => call(run, callback, unknown(), args)));
    return run.map(outcome, (leaf) =>
      leaf.kind === 'promise' && leaf.status === 'rejected' && leaf.value.kind !== 'unknown' ? leaf : UNDEFINED,
    );
  };
  const first = callback.kind === 'closure' && 'params' in callback.node ? callback.node.params : [];
  const takesError = implies !== undefined && first.length > 1;
  const called = (): Value =>
    takesError
      ? run.fork(
          () => invoke(someFailure()),
          () =>
            run.branch(
              implies,
              () => invoke(UNDEFINED),
              () => invoke(someFailure()),
            ),
        )
      : invoke(unknown(reason));
  return run.fork(called, () => UNDEFINED);
}

/** A library that was read may still have kept a callback or the reply for later, where the reading could not follow. */
export function callLeftovers(run: Run, args: Value[], answered: boolean): void {
  if (run.state.dead) return;
  const callbacks = args.filter((arg) => arg.kind === 'closure' && 'params' in arg.node && !run.entered.has(arg));
  for (const callback of callbacks) mayCall(run, callback, undefined, undefined, false);
  if (
    !answered &&
    hasRole(args, 'reply') &&
    !args.some((arg) => arg.kind === 'closure') &&
    !hasRole(args, 'next') &&
    run.exchange.inLastHandler
  )
    run.exchange.handOver(calleeName(run.at));
}
