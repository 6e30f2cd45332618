// What the containers share: a token leads to a provider, and a provider to a value, with no call into either.
import type { Call, CallModel, Term } from '../../contracts/recognizer';

/** Gives the value of another token. */
export type Lookup = (token: unknown) => Term;

/** Makes a token's value. Undefined if the container does not have the token. */
export type Provide = (call: Call, token: unknown, lookUp: Lookup) => Term | undefined;

/** Deeper dependencies of a service that is not built yet are left unknown. */
const MAX_DEPTH = 5;

/** The model of a method that takes a token. */
export function resolving(provide: Provide): CallModel {
  return (call) => {
    const token = call.data(call.args[0]);
    return provide(call, token, lookupWithin(call, provide, [token])) ?? call.decline;
  };
}

export function lookupWithin(call: Call, provide: Provide, within: unknown[]): Lookup {
  return (token) => {
    const isTooDeep = within.includes(token) || within.length > MAX_DEPTH;
    const value = isTooDeep ? undefined : provide(call, token, lookupWithin(call, provide, [...within, token]));
    return value ?? call.any(undefined, { truthy: true });
  };
}

/** An instance, with the dependencies that a container sets once it is made. */
export function withProperties(call: Call, instance: Term, properties: [name: unknown, value: Term][]): Term {
  for (const [name, value] of properties) if (typeof name === 'string') call.set(instance, name, value);
  return instance;
}
