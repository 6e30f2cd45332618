// Reading the application's objects without running its code: no getter is called and no proxy is touched.
import { types } from 'node:util';
import { memo } from '../memo';

export type AnyFunction = (...args: never[]) => unknown;

const { isProxy } = types;
const functionToString = Function.prototype.toString;

export function isFunction(value: unknown): value is AnyFunction {
  return typeof value === 'function';
}

/** An object or function that can be looked into. */
export function isReadable(value: unknown): value is object {
  const isObject = typeof value === 'object' && value !== null;
  return (isObject || typeof value === 'function') && !isProxy(value);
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
  if (!isReadable(value) || typeof value !== 'object' || Array.isArray(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || (isReadable(prototype) && Object.getPrototypeOf(prototype) === null);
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
  for (let index = 0; index < path.length && at !== undefined; index++) at = findDescriptor(at, path[index]!)?.value;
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

export function hasMethods(value: unknown, ...names: string[]): value is object {
  return names.every((name) => isFunction(read(value, name)));
}

export function hasOwn(value: unknown, key: PropertyKey): boolean {
  return ownDescriptor(value, key) !== undefined;
}

/** More keys or items than code would write out. Nothing is listed past this. */
export const MAX_KEYS = 10_000;
/** An object that turned out to be a store is not listed again. */
const firstKeys = new WeakMap<object, string[]>();

/** For an object that may hold data, ask a `Listing`: the first call here takes as long as the object is large. */
export function keysOf(value: unknown): string[] {
  if (!isReadable(value) || ArrayBuffer.isView(value) || types.isStringObject(value)) return [];
  if (Array.isArray(value) && value.length > MAX_KEYS) return [];
  try {
    const keys = firstKeys.get(value) ?? Object.keys(value);
    if (keys.length > MAX_KEYS) firstKeys.set(value, keys.slice(0, MAX_KEYS));
    return firstKeys.get(value) ?? keys;
  } catch {
    return []; // as in ownDescriptor
  }
}

/** Those that are not enumerable too, as a class's methods are. */
export function methodNamesOf(prototype: unknown): string[] {
  return isReadable(prototype) && hasOwn(prototype, 'constructor')
    ? Object.getOwnPropertyNames(prototype)
    : keysOf(prototype);
}

export function entriesOf(value: unknown): [string, unknown][] {
  return keysOf(value).map((key) => [key, descriptorIn(value as object, key)?.value]);
}

/** The first members of an array or Set. */
export function itemsOf(value: unknown, limit = MAX_KEYS): unknown[] {
  const items: unknown[] = [];
  if (isList(value)) {
    for (let index = 0; index < value.length && index < limit; index++) items.push(descriptorIn(value, index)?.value);
  }
  if (!isReadable(value) || Array.isArray(value) || !types.isSet(value)) return items;
  for (const item of Set.prototype.values.call(value)) {
    items.push(item);
    if (items.length >= limit) break;
  }
  return items;
}

/** The first entries of a Map. */
export function mapEntriesOf(value: unknown, limit = MAX_KEYS): [key: unknown, value: unknown][] {
  const entries: [unknown, unknown][] = [];
  if (!types.isMap(value)) return entries;
  for (const entry of Map.prototype.entries.call(value)) {
    entries.push(entry);
    if (entries.length >= limit) break;
  }
  return entries;
}

export function mapValuesOf(value: unknown, limit: number): unknown[] {
  return mapEntriesOf(value, limit).map(([, held]) => held);
}

/** The entry of a Map or WeakMap. */
export function mapGet(map: unknown, key: unknown): unknown {
  if (types.isWeakMap(map)) return WeakMap.prototype.get.call(map, key as object);
  return types.isMap(map) ? Map.prototype.get.call(map, key) : undefined;
}

export function sourceOf(fn: unknown): string {
  return isFunction(fn) ? functionToString.call(fn) : '';
}

const natives = new WeakMap<AnyFunction, boolean>();

export function isNative(fn: unknown): boolean {
  return isFunction(fn) && memo(natives, fn, () => hasNativeText(fn));
}

function hasNativeText(fn: AnyFunction): boolean {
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
  const flags = Object.entries(FLAGS)
    .map(([key, flag]) => (Reflect.get(RegExp.prototype, key, value) ? flag : ''))
    .join('');
  try {
    return new RegExp(Reflect.get(RegExp.prototype, 'source', value), flags);
  } catch {
    return undefined; // valid only with the v flag
  }
}

export function hasFlag(regExp: object, flag: 'global' | 'sticky'): boolean {
  return types.isRegExp(regExp) && Reflect.get(RegExp.prototype, flag, regExp);
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

type Primitive = string | number | bigint | boolean | symbol | null | undefined;

function isPrimitive(value: unknown): value is Primitive {
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}

/**
 * `String(value)` for a primitive or a RegExp. An object's own `toString` is never asked, so it gives the empty string.
 */
export function labelOf(value: unknown): string {
  return String(isPrimitive(value) ? value : (copyRegExp(value) ?? ''));
}

export function numberOf(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}
