import { isObject } from './check';
import { type Constraint, type Rule, rulesOf } from './constraints';

export type Constraints = Record<string, Constraint>;

export type Guard = [parameter: string, rules: Rule[]][];

/** A framework may have coerced it already. */
type Parameter = string | string[] | number | boolean;

const NOT_AN_OBJECT = "routelens: constrain() takes an object of constraints by parameter, such as { id: 'int' }.";

const guards = new WeakMap<object, Guard>();

/** Makes a middleware or hook with `make`, which gets the test of a request's parameters. */
export function guard<Fn extends object>(
  constraints: Constraints,
  make: (fits: (request: unknown) => boolean) => Fn,
): Fn {
  if (!isObject(constraints)) throw new TypeError(NOT_AN_OBJECT);
  const rules = Object.entries(constraints).map(([name, constraint]): Guard[number] => [
    name,
    rulesOf(name, constraint),
  ]);
  const fn = make((request) =>
    rules.every(([name, list]) => fitsAll(list, (request as { params?: Record<string, Parameter> }).params?.[name])),
  );
  guards.set(fn, rules);
  return fn;
}

function fitsAll(rules: Rule[], value: Parameter | undefined): boolean {
  // An optional parameter that is left out has nothing to fit, and Express 5 hands a wildcard over in segments.
  if (value === undefined) return !rules.some((rule) => Object.keys(rule.schema).length === 0);
  return rules.every((rule) => rule.passes(Array.isArray(value) ? value.join('/') : String(value)));
}

export function guardOf(fn: object): Guard | undefined {
  return guards.get(fn);
}
