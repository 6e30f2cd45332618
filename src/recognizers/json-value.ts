import { types } from 'node:util';
import { entriesOf, isList, isPlainObject, itemsOf } from '../closure/reflect';

const MAX_DEPTH = 20;

/** A copy of a declared default or example, made without running a getter or `toJSON`. Undefined if it is not JSON. */
export function jsonValue(value: unknown, within: unknown[] = []): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (within.length > MAX_DEPTH || within.includes(value)) return undefined;
  if (types.isDate(value)) return Number.isNaN(Date.prototype.getTime.call(value)) ? undefined : Date.prototype.toISOString.call(value);
  const copy = (inner: unknown): unknown => (typeof inner === 'object' ? jsonValue(inner, [...within, value]) : jsonValue(inner));
  if (isList(value)) return itemsOf(value).map(copy).filter((item) => item !== undefined);
  return isPlainObject(value) ? Object.fromEntries(entriesOf(value).map(([key, inner]) => [key, copy(inner)]).filter(([, inner]) => inner !== undefined)) : undefined;
}
