import { type Constraint, type Rule, rulesOf } from './constraints';
import { isObject } from './check';

export type Constraints = Record<string, Constraint>;

export type Guard = [parameter: string, rules: Rule[]][];

const guards = new WeakMap<object, Guard>();

/** Makes a middleware or hook with `make`, which gets the test of a request's parameters. */
export function guard<Fn extends object>(
  constraints: Constraints,
  make: (fits: (request: unknown) => boolean) => Fn,
): Fn {
  if (!isObject(constraints))
    throw new TypeError("routelens: constrain() takes an object of constraints by parameter, such as { id: 'int' }.");
  const rules = Object.entries(constraints).map(([name, constraint]): Guard[number] => [
    name,
    rulesOf(name, constraint),
  ]);
  const fn = make((request) =>
    rules.every(([name, list]) => {
      const value = (request as { params?: Record<string, unknown> }).params?.[name];
      // An optional parameter that is left out has nothing to fit, and Express 5 hands a wildcard over in segments.
      if (value === undefined) return !list.some((rule) => Object.keys(rule.schema).length === 0);
      return list.every((rule) => rule.passes(Array.isArray(value) ? value.join('/') : String(value)));
    }),
  );
  guards.set(fn, rules);
  return fn;
}

export function guardOf(fn: object): Guard | undefined {
  return guards.get(fn);
}
