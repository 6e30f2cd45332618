// `const createUser = wrap(async () => …)` leaves a function with no name, but its module exports it under one.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { entriesOf, isPlainObject, isReadable, read } from './reflect';

const MAX_EXPORTS = 2000;

export class ExportNames {
  private names?: WeakMap<object, string>;

  /** Only CommonJS modules can be listed. */
  of(value: object): string | undefined {
    return (this.names ??= index()).get(value);
  }
}

function index(): WeakMap<object, string> {
  const names = new WeakMap<object, string>();
  const { cache } = createRequire(join(process.cwd(), 'index.js'));
  const note = (holder: unknown, prefix: string): void => {
    for (const [key, value] of entriesOf(holder).slice(0, MAX_EXPORTS)) {
      if (!isReadable(value) || names.has(value)) continue;
      if (key !== 'default') names.set(value, prefix + (prefix ? key[0]!.toUpperCase() + key.slice(1) : key));
      // `exports.createUser = { body: schema }`
      if (prefix === '' && isPlainObject(value) && (key === 'default' || ['body', 'query', 'params'].some((part) => part in value))) note(value, key === 'default' ? '' : key);
    }
  };
  for (const file of Object.keys(cache).sort()) if (!/[\\/]node_modules[\\/]|\.json$/.test(file)) note(read(cache[file], 'exports'), '');
  return names;
}
