// What is assumed of code that is not read: it may throw, may call its callbacks, and may answer if it gets the reply.
import { isFunction, isNative } from '../../../closure/reflect';
import { calleeName, takesError } from '../../source/syntax';
import { isShared, type Promised, UNDEFINED, type Unknown, unknown, type Value } from '../../values/values';
import { call } from '../calls';
import { credentialIn } from '../inputs/taint';
import { asPromise } from '../promises';
import type { Run } from '../run';
import { repeatedly } from '../objects/sequences';
import { type CallSite, callSite } from './call-sites';
import { noteCaller } from './caller';
import { mayThrow, someFailure } from './record';

const CALLBACK_ARITY = 4;

const requestHandedTo = (name: string): string =>
  `The request is handed to ${name}, which was not read. Describe what it reads with doc().`;

const hasClosure = (args: Value[]): boolean => args.some((arg) => arg.kind === 'closure');

const hasRole = (args: Value[], role: string): boolean =>
  args.some((arg) => (arg.kind === 'object' || arg.kind === 'native') && arg.role === role);

export function opaqueCall(run: Run, callee: Value, args: Value[]): Value {
  const site = callSite(run);
  const { isLogging, reason } = site;
  const implies = credentialIn(run, args) ?? (callee.kind === 'unknown' ? callee.implies : undefined);
  const isLibrarys = leadsIntoLibrary(run, callee) && !site.isContainerLookup;
  const result: Unknown = {
    kind: 'unknown',
    external: true,
    implies,
    isLibrarys,
    madeFrom: args[0]?.kind === 'input' ? args[0].input : undefined,
    reason,
  };
  if (run.isStartingUp) return result;

  mayThrow(run, isLibrarys || isLogging, !isLogging && run.exchange.isOwnCode);
  if (isLogging && !hasClosure(args)) return result;
  for (const arg of args) {
    if (arg.kind === 'input') arg.input.readAt(run.source);
    else if (arg.kind === 'object' && !isShared(arg)) arg.escaped = true;
  }
  // Where a failure is caught, a check of a credential is taken to fail when the credential is missing.
  if (implies && run.tryDepth > 0 && !hasClosure(args)) {
    run.branch(
      implies,
      () => UNDEFINED,
      () => run.raise(someFailure()),
    );
  }
  const work = site.runsCallback ? args.findLast(isAsyncClosure) : undefined;
  if (work) return call(run, work, unknown(), [{ ...result, external: false, truthy: true }]);
  const rejections = handArguments(run, site, args, result);
  // What a transaction's callback throws comes out of the transaction.
  return rejections.reduce<Value>(
    (value, outcome) => run.map(outcome, (leaf) => (isRejected(leaf) ? leaf : value)),
    result,
  );
}

function leadsIntoLibrary(run: Run, callee: Value): boolean {
  if (callee.kind === 'unknown') return callee.isLibrarys === true;
  return callee.kind === 'live' && isFunction(callee.value) && !run.project.owns(callee.value);
}

function isAsyncClosure(value: Value): boolean {
  return value.kind === 'closure' && 'async' in value.node && value.node.async;
}

/** Follows what unread code may do with its callbacks, the request and the reply. Gives each callback's rejections. */
function handArguments(run: Run, site: CallSite, args: Value[], result: Unknown): Value[] {
  const { name } = site;
  const { exchange, unread } = run;
  const rejections: Value[] = [];
  const outcomesBefore = exchange.outcomes.length;
  const hasRequest = hasRole(args, 'request');
  noteCaller(run, args, site.isPermissionCheck);
  if (hasRequest && exchange.step?.route === 'own') unread.note(exchange.position, 'read the body');
  if (exchange.step?.route === 'own' && args.some((arg) => arg.kind === 'object' || arg.kind === 'closure')) {
    unread.note(exchange.position, 'call back');
  }
  for (const arg of args) {
    if (isCallback(run, arg)) rejections.push(mayCall(run, arg, result, hasRole(args, 'reply')));
  }
  const mayAnswer = hasRole(args, 'reply') && exchange.outcomes.length === outcomesBefore;
  if (mayAnswer && (hasRequest || rejections.length === 0)) exchange.handOver(name, hasRole(args, 'next'));
  else if (hasRequest) noteRequestHanded(run, name);
  return rejections;
}

/** What a library's middleware does with the request among its own parts is nothing that the app could describe. */
function noteRequestHanded(run: Run, name: string): void {
  const { isOwnCode, inLastHandler, step } = run.exchange;
  if (!isOwnCode && !inLastHandler) return;
  const side = step?.route === 'own' && !run.exchange.failed ? 'request' : undefined;
  run.gap('unread-call', requestHandedTo(isOwnCode ? name : run.places.libraryName), false, { side });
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
function mayCall(run: Run, callback: Value, { implies, reason, isLibrarys }: Unknown, asMiddleware: boolean): Value {
  const isNext = callback.kind === 'native' && callback.role === 'next';
  const failure = (): Unknown => someFailure(isLibrarys === true);
  if (isNext && asMiddleware) {
    const passOn = (): Value => (run.exchange.inLastHandler ? UNDEFINED : call(run, callback, UNDEFINED, []));
    return perhaps(run, () => run.fork(passOn, () => call(run, callback, UNDEFINED, [failure()])));
  }
  const someResult = (): Unknown => ({ kind: 'unknown', reason, implies, isLibrarys });
  const invoke = (first: Value): Value =>
    rejectionOf(run, callback, [first, ...Array.from({ length: CALLBACK_ARITY - 1 }, someResult)]);
  const params = callback.kind === 'closure' && 'params' in callback.node ? callback.node.params : [];
  if (implies === undefined || params.length <= 1) {
    const isError = isNext || (callback.kind === 'closure' && takesError(callback.node));
    return perhaps(run, () =>
      invoke(isError ? { ...failure(), truthy: undefined } : { ...someResult(), implies: undefined }),
    );
  }
  const succeed = (): Value => invoke(UNDEFINED);
  const fail = (): Value => invoke(failure());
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
  for (const callback of callbacks) mayCall(run, callback, { ...unknown(), isLibrarys: true }, false);
  const takesOverReply = hasRole(args, 'reply') && !hasClosure(args) && !hasRole(args, 'next');
  if (!answered && takesOverReply && run.exchange.inLastHandler) run.exchange.handOver(calleeName(run.at));
}
