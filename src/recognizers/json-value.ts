import { types } from 'node:util';
import { entriesOf, isList, isPlainObject, itemsOf } from '../closure/reflect';

const MAX_DEPTH = 20;
const MAX_PARTS = 5000;
const MAX_TEXT_LENGTH = 100_000;
/** A longer list of allowed values is a table of the app's data. */
export const MAX_ENUM = 2000;

/**
 * A copy of a declared default or example, made without running a getter or `toJSON`.
 * Undefined if it is not JSON, or too large.
 */
export function jsonValue(value: unknown): unknown {
  const budget = { parts: MAX_PARTS };
  const copy = copyOf(value, [], budget);
  return budget.parts < 0 ? undefined : copy;
}

function copyOf(value: unknown, within: unknown[], budget: { parts: number }): unknown {
  if (--budget.parts < 0) return undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (typeof value === 'string') return value.length > MAX_TEXT_LENGTH ? undefined : value;
  if (typeof value === 'boolean' || value === null) return value;
  if (within.length > MAX_DEPTH || within.includes(value)) return undefined;
  if (types.isDate(value)) {
    const isValid = !Number.isNaN(Date.prototype.getTime.call(value));
    return isValid ? Date.prototype.toISOString.call(value) : undefined;
  }
  const path = [...within, value];
  if (isList(value)) {
    return itemsOf(value)
      .map((item) => copyOf(item, path, budget))
      .filter((item) => item !== undefined);
  }
  if (!isPlainObject(value)) return undefined;
  const entries = entriesOf(value).map(([key, inner]) => [key, copyOf(inner, path, budget)]);
  return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined));
}
