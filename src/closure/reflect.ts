// Reading the application's objects without running its code: no getter is called and no proxy is touched.
import { types } from 'node:util';

export type AnyFunction = (...args: never[]) => unknown;

const { isProxy } = types;
const functionToString = Function.prototype.toString;

export function isFunction(value: unknown): value is AnyFunction {
  return typeof value === 'function';
}

/** An object or function that can be looked into. */
export function isReadable(value: unknown): value is object {
  return ((typeof value === 'object' && value !== null) || typeof value === 'function') && !isProxy(value);
}

export function isList(value: unknown): value is unknown[] {
  return isReadable(value) && Array.isArray(value);
}

export function prototypeOf(value: unknown): object | undefined {
  const prototype: unknown = isReadable(value) ? Object.getPrototypeOf(value) : undefined;
  return isReadable(prototype) ? prototype : undefined;
}

/** Tested by depth, since each VM context has its own Object.prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isReadable(value) && typeof value === 'object' && !Array.isArray(value) && prototypeOf(prototypeOf(value)) === undefined;
}

export function ownDescriptor(value: unknown, key: PropertyKey): PropertyDescriptor | undefined {
  return isReadable(value) ? descriptorIn(value, key) : undefined;
}

function descriptorIn(value: object, key: PropertyKey): PropertyDescriptor | undefined {
  // Reading an error's stack runs the application's Error.prepareStackTrace.
  if (key === 'stack' && types.isNativeError(value)) return undefined;
  try {
    return Object.getOwnPropertyDescriptor(value, key);
  } catch {
    return undefined; // a module namespace throws for a binding that is not initialised yet
  }
}

export function findDescriptor(value: unknown, key: PropertyKey): PropertyDescriptor | undefined {
  for (let holder = value; isReadable(holder); holder = Object.getPrototypeOf(holder)) {
    const descriptor = descriptorIn(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** Follows data properties, inherited ones too; a getter, a proxy or a missing step gives undefined. */
export function read(value: unknown, ...path: PropertyKey[]): unknown {
  let at = value;
  for (const key of path) at = findDescriptor(at, key)?.value;
  return at;
}

/** The symbol that each description last led to. Trying it first spares listing an object's symbols. */
const lastSymbols = new Map<string, symbol>();

/** The property keyed by a library's private symbol, found by the symbol's description. */
export function readSymbol(value: unknown, description: string): unknown {
  const known = lastSymbols.get(description);
  const descriptor = known && findDescriptor(value, known);
  if (descriptor) return descriptor.value;
  for (let holder = value; isReadable(holder); holder = Object.getPrototypeOf(holder)) {
    const symbol = Object.getOwnPropertySymbols(holder).find((each) => each.description === description);
    if (!symbol) continue;
    lastSymbols.set(description, symbol);
    return read(holder, symbol);
  }
  return undefined;
}

export function keysOf(value: unknown): string[] {
  try {
    return isReadable(value) ? Object.keys(value) : [];
  } catch {
    return []; // as in ownDescriptor
  }
}

export function entriesOf(value: unknown): [string, unknown][] {
  return keysOf(value).map((key) => [key, descriptorIn(value as object, key)?.value]);
}

/** The first members of an array or Set. */
export function itemsOf(value: unknown, limit = 100_000): unknown[] {
  const items: unknown[] = [];
  if (isList(value)) for (let index = 0; index < value.length && index < limit; index++) items.push(descriptorIn(value, index)?.value);
  if (!types.isSet(value)) return items;
  for (const item of Set.prototype.values.call(value)) if (items.push(item) >= limit) break;
  return items;
}

export function sourceOf(fn: unknown): string {
  return isFunction(fn) ? functionToString.call(fn) : '';
}

export function isNative(fn: unknown): boolean {
  const source = sourceOf(fn);
  return source.length < 120 && source.endsWith('{ [native code] }');
}

export function nameOf(fn: unknown): string {
  const name: unknown = ownDescriptor(fn, 'name')?.value;
  return typeof name === 'string' ? name.replace(/^(bound )+/, '') : '';
}

export function arityOf(fn: unknown): number {
  const length: unknown = ownDescriptor(fn, 'length')?.value;
  return typeof length === 'number' ? length : 0;
}

const FLAGS = { ignoreCase: 'i', multiline: 'm', dotAll: 's', unicode: 'u' };

/** A stateless copy of a RegExp, which shares no `lastIndex` and no overridden method with the original. */
export function copyRegExp(value: unknown): RegExp | undefined {
  if (!types.isRegExp(value)) return undefined;
  const flags = Object.entries(FLAGS).map(([key, flag]) => (Reflect.get(RegExp.prototype, key, value) ? flag : '')).join('');
  try {
    return new RegExp(Reflect.get(RegExp.prototype, 'source', value), flags);
  } catch {
    return undefined; // valid only with the v flag
  }
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function numberOf(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}
