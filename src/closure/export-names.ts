// `const createUser = wrap(async () => …)` leaves a function with no name, but its module exports it under one.
import type { Pausable } from '../pacer';
import type { Closures } from './closures';
import { appModules, exportsOf } from './modules';
import { hasOwn, isPlainObject, isReadable, read } from './reflect';
import { APP } from './scripts';

const MAX_EXPORTS = 2000;
const REQUEST_PARTS = ['body', 'query', 'params'];

/** The name under which a module of the app exports each value. Only CommonJS modules can be listed. */
export function* exportNames({ listing, scripts }: Closures): Pausable<WeakMap<object, string>> {
  const names = new WeakMap<object, string>();
  const note = (holder: unknown, prefix: string): void => {
    if (!isReadable(holder)) return;
    const { keys } = listing.keys(holder, undefined, [scripts.vocabulary(APP)]);
    for (const key of keys.slice(0, MAX_EXPORTS)) {
      const value = read(holder, key);
      if (!isReadable(value) || names.has(value)) continue;
      if (key !== 'default') names.set(value, prefixed(prefix, key));
      if (prefix !== '' || !isPlainObject(value)) continue;
      if (key === 'default') note(value, '');
      // `exports.createUser = { body: schema }`
      else if (REQUEST_PARTS.some((part) => hasOwn(value, part))) note(value, key);
    }
  };
  for (const file of appModules()) {
    note(exportsOf(file), '');
    yield;
  }
  return names;
}

function prefixed(prefix: string, key: string): string {
  return prefix ? prefix + key[0]!.toUpperCase() + key.slice(1) : key;
}
