// The few lodash functions through which handlers read a request or build a reply.
import { itemsOf } from '../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { mapValues } from '../../schema/schema';

const namesIn = (call: Call, terms: Term[]): string[] =>
  terms
    .map((each) => call.data(each))
    .flatMap((value) => (typeof value === 'string' ? [value] : itemsOf(value)))
    .filter((name) => typeof name === 'string');
const stepsIn = (call: Call, path: Term): string[] =>
  namesIn(call, [path]).flatMap((name) => name.split(/[.[\]]+/).filter((step) => step !== ''));

export const assign: CallModel = (call) => call.invoke(call.live(Object.assign), ...call.args);

/** A copy of the first argument without the keys that the others name. */
export function omit(call: Call): Term {
  const copy = call.invoke(call.live(Object.assign), call.object({}), call.args[0]);
  for (const name of namesIn(call, call.args.slice(1))) call.set(copy, name, undefined);
  return copy;
}

/** These are never called: their text is read in place of lodash's. */
const PREDICATES: Record<string, (value: unknown) => boolean> = {
  isString: (value) => typeof value === 'string',
  isNumber: (value) => typeof value === 'number',
  isBoolean: (value) => typeof value === 'boolean',
  isFunction: (value) => typeof value === 'function',
  isObject: (value) => typeof value === 'object' && value !== null,
  isPlainObject: (value) =>
    typeof value === 'object' && value !== null && !(value instanceof Error) && !(value instanceof Array),
  isArray: (value) => Array.isArray(value),
  isError: (value) => value instanceof Error,
  isNil: (value) => value === undefined || value === null,
  isNull: (value) => value === null,
  isUndefined: (value) => value === undefined,
};

const MODELS: Record<string, CallModel> = {
  ...mapValues(
    PREDICATES,
    (predicate): CallModel =>
      (call) =>
        call.invoke(call.live(predicate), call.args[0]),
  ),
  noop: () => undefined,
  pick(call) {
    const names = namesIn(call, call.args.slice(1));
    return call.object(Object.fromEntries(names.map((name) => [name, call.get(call.args[0], name)])));
  },
  omit,
  get(call) {
    const steps = stepsIn(call, call.args[1]);
    const value = steps.length > 0 ? call.get(call.args[0], ...steps) : call.any();
    if (call.args.length <= 2) return value;
    return call.when(
      value,
      () => value,
      () => call.args[2],
    );
  },
  isEmpty: (call) =>
    call.when(
      call.args[0],
      () => call.any({ type: 'boolean' }),
      () => true,
    ),
  assign,
  extend: assign,
  merge: assign,
};

export const lodash: Recognizer = {
  name: 'lodash',
  function: (fn, { name, packageOf }) =>
    Object.hasOwn(MODELS, name) && /^(?:lodash|underscore)/.test(packageOf(fn)) ? MODELS[name] : undefined,
};
