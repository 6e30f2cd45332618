// The last guard: no part of a document shows the value of an environment variable whose name suggests a credential.
import type { Pacer } from '../../pacer';
import { isRecord, put } from '../../schema/schema';
import type { Secrets } from '../../secrets/environment';
import type { Fields } from '../model/openapi';

/** These can be left out. Elsewhere a secret is replaced, and the document stays valid. */
const KEYWORDS = new Set([
  'enum',
  'const',
  'default',
  'example',
  'examples',
  'pattern',
  'description',
  'summary',
  'title',
]);
/** In these the keys are names, which may happen to be keywords. */
const NAME_MAPS = new Set(['properties', 'responses', 'schemas', 'headers']);

/** A copy of a document without the secrets. */
export async function guardDocument<T extends object>(document: T, secrets: Secrets, pacer: Pacer): Promise<T> {
  if (secrets.isEmpty) return document;
  const { paths } = document as Fields;
  const guarded = guard({ ...document, paths: undefined }, secrets) as Fields;
  if (!isRecord(paths)) return { ...guarded, paths } as T;
  const items: Fields = {};
  await pacer.each(Object.keys(paths), (path) => {
    const item = paths[path];
    const isSuspect = secrets.mayBeIn(JSON.stringify(item) ?? '');
    put(items, secrets.redact(path), isSuspect ? guard(item, secrets) : item);
  });
  return { ...guarded, paths: items } as T;
}

/** `holder` is the key that the node stands under, or that of the map of names that it is in. */
function guard(node: unknown, secrets: Secrets, holder = '', isNamed = false): unknown {
  if (Array.isArray(node)) return node.map((item: unknown) => guard(item, secrets));
  if (!isRecord(node) || node instanceof Date) return secrets.redactAll(node);
  const isNameMap = NAME_MAPS.has(holder) && !isNamed;
  const copy: Fields = {};
  for (const [key, value] of Object.entries(node)) {
    const isKeyword = !isNameMap && (KEYWORDS.has(key) || key.startsWith('x-'));
    if (!isKeyword) put(copy, secrets.redact(key), guard(value, secrets, isNameMap ? holder : key, isNameMap));
    else if (holder === 'info' && key === 'title') copy.title = secrets.redactAll(value);
    else if (!secrets.areHeldBy(value)) put(copy, secrets.redact(key), secrets.redactAll(value));
    else if (holder === 'responses' && key === 'description') copy.description = 'Response';
  }
  return copy;
}
