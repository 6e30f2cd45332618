// What a live client of Prisma 5, 6 or 7 knows: its schema, what it omits, and its extensions.
import { entriesOf, isFunction, isReadable, mapGet, read, sourceOf, textOf } from '../../../closure/reflect';
import type { Inspection } from '../../../contracts/recognizer';
import { memo } from '../../../memo';
import { type DataModel, type Model, parseSchema } from './schema-text';

export interface Client {
  data: DataModel;
  /** The `omit` option, by each model's key. */
  omitted: unknown;
  /** What `$extends` was given, the earliest first. */
  extensions: unknown[];
  context: Inspection;
}

/** A model, as one client sees it. */
export interface Delegate {
  client: Client;
  model: Model;
}

const MAX_EXTENSIONS = 50;
const parsed = new WeakMap<object, DataModel | undefined>();

/** The client's property for a model. */
export const keyOf = ({ name }: Model): string => name.charAt(0).toLowerCase() + name.slice(1);

/** `config` is a client's `_engineConfig`, or what its class was made from. */
export function dataModelIn(config: unknown): DataModel | undefined {
  if (!isReadable(config)) return undefined;
  return memo(parsed, config, () => {
    const text = textOf(read(config, 'inlineSchema'));
    if (!text) return undefined;
    // Early versions of 5 hold it in Base64.
    return parseSchema(text.includes('{') ? text : Buffer.from(text, 'base64').toString());
  });
}

/** `target` is what a client's Proxy stands for. An extended one inherits from the first. */
export function clientOf(target: unknown, context: Inspection): Client | undefined {
  const data = read(target, '_runtimeDataModel') ? dataModelIn(read(target, '_engineConfig')) : undefined;
  if (!data) return undefined;
  const extensions: unknown[] = [];
  let link = read(target, '_extensions', 'head');
  while (link && extensions.length < MAX_EXTENSIONS) {
    extensions.unshift(read(link, 'extension'));
    link = read(link, 'previous');
  }
  return { data, omitted: read(target, '_globalOmit'), extensions, context };
}

/**
 * `prisma.user` is a Proxy of an empty object. Its `get` trap closes over a Map from keys to layers, and the layer of
 * the finders closes over the client and the model's name.
 */
export function delegateOf(handler: unknown, context: Inspection): Delegate | undefined {
  const trap = read(handler, 'get');
  if (!sourceOf(trap).includes('getPropertyValue')) return undefined;
  const layers = context.captured(trap);
  // An extension may have replaced either of the two.
  const held = ['findFirstOrThrow', 'groupBy']
    .flatMap((key) => layers.map((map) => mapGet(map, key)))
    .flatMap((layer) => context.captured(read(layer, 'getPropertyValue')));
  const client = held.map((value) => clientOf(value, context)).find(Boolean);
  const model = held.map((value) => client?.data.models.get(textOf(value) ?? '')).find(Boolean);
  return client && model && { client, model };
}

/** What the extensions add to a model or to its records. A later one replaces an earlier one. */
export function extensionsOf({ client, model }: Delegate, part: 'model' | 'result'): Map<string, unknown> {
  const added = client.extensions.flatMap((extension) =>
    ['$allModels', keyOf(model)].flatMap((key) => entriesOf(read(extension, part, key))),
  );
  return new Map(added);
}

/** The app's own functions that a query passes through, the outermost first. */
export function queryHooksOf({ client, model }: Delegate, operation: string): unknown[] {
  const paths = [keyOf(model), '$allModels'].flatMap((key) => [
    [key, operation],
    [key, '$allOperations'],
  ]);
  return client.extensions
    .flatMap((extension) => [...paths, ['$allOperations']].map((path) => read(extension, 'query', ...path)))
    .filter((hook) => isFunction(hook) && client.context.packageOf(hook) === '');
}
