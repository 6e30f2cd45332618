// Which functions are read, and which are taken as they come.
import { type AnyFunction, isNative, sourceOf } from '../../../closure/reflect';
import { RUNTIME } from '../../../closure/scripts';
import type { Value } from '../../values/values';
import type { Run } from '../run';

/** A library's `isSomeError(error)` is short, and decides which answer an error handler gives. */
const MAX_PREDICATE_LENGTH = 400;

const LONG_DETOUR =
  'A helper needs more steps than the limit allows, and the rest of it was not read. ' +
  'Describe what it adds with doc().';

/** Whether any value is the request, the reply or `next`, or an object that holds one. */
export function involvesExchange(run: Run, values: Value[]): boolean {
  for (const value of values) {
    if (isPartOfExchange(value)) return true;
    if (value.kind !== 'object' || value.role) continue;
    for (const cell of value.props.values()) if (isPartOfExchange(run.read(cell))) return true;
    const items = value.items && run.read(value.items);
    if (items?.kind === 'items' && items.list.some(isPartOfExchange)) return true;
  }
  return false;
}

function isPartOfExchange(value: Value): boolean {
  if (value.kind === 'native') return value.role === 'next';
  if (value.kind === 'closure') return isGenerator(value);
  return value.kind === 'object' && (value.role === 'request' || value.role === 'reply');
}

/** The app's own code is read. A library's is read only when it is handed the request, the reply or `next`. */
export function mayEnter(run: Run, fn: AnyFunction, args: Value[], involved = involvesExchange(run, args)): boolean {
  if (isNative(fn)) return false;
  const caller = run.stack.at(-1)?.code.fn;
  if (!caller || fn === run.invited) return true;
  if (!involved && run.detours.isSpent) {
    run.gap('limit', LONG_DETOUR, true);
    run.unread.note(run.exchange.position, 'answer');
    return false;
  }
  const { scripts } = run.analysis.closures;
  if (run.project.owns(fn) || scripts.sameScript(fn, caller)) return true;
  const packageName = scripts.packageOf(fn);
  if (packageName === RUNTIME) return false;
  if (involved && !watchesStream(run, args)) return true;
  if (testsError(fn, args)) return true;
  return packageName === scripts.packageOf(caller) || run.analysis.libraries.isTransparent(packageName);
}

/** A library that gets the request or the reply with a callback watches a stream, and only the callback matters. */
function watchesStream(run: Run, args: Value[]): boolean {
  const hasCallback = args.some((arg) => arg.kind === 'closure' || (arg.kind === 'native' && !arg.role));
  const hasBoth = args.includes(run.exchange.request) && args.includes(run.exchange.reply);
  return hasCallback && !hasBoth && !args.some(isGenerator);
}

function testsError(fn: AnyFunction, args: Value[]): boolean {
  const hasError = args.some((arg) => arg.kind === 'object' && arg.role === 'error');
  return hasError && sourceOf(fn).length < MAX_PREDICATE_LENGTH;
}

function isGenerator(value: Value): boolean {
  return value.kind === 'closure' && 'generator' in value.node && value.node.generator;
}
