// Prisma 5, 6 and 7. The client and its models' delegates are Proxies.
import { isFunction, keysOf, read } from '../../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../../contracts/recognizer';
import type { Queries } from '../clients/queries';
import { pending } from '../records';
import { hasUnseenKeys } from '../rows';
import { type Client, clientOf, dataModelIn, type Delegate, delegateOf, extensionsOf, keyOf } from './client';
import { isOperation, startQuery } from './operations';
import { rawMethod } from './raw';

const IDENTITY = /^function\s*[\w$]*\(([\w$]+)\)\s*\{\s*return \1;?\s*\}$/;

function clientValue(call: Call, client: Client, queries: Queries): Term {
  const self: Term = call.any(undefined, {
    truthy: true,
    members: (name) => clientMember(call, client, name, self, queries),
  });
  return self;
}

function clientMember(call: Call, client: Client, name: string, self: Term, queries: Queries): Term {
  const added = client.extensions.map((extension) => read(extension, 'client', name)).findLast(Boolean);
  if (added) return call.live(added);
  const raw = rawMethod(name, client.data, queries);
  if (raw) return call.fn(raw);
  if (name === '$transaction') return call.fn((inner) => transaction(inner, self));
  if (name === '$extends') return call.fn((inner) => (onlyWatches(inner.data(inner.args[0])) ? self : inner.decline));
  const model = [...client.data.models.values()].find((each) => each.name === name || keyOf(each) === name);
  if (!model) return undefined;
  return call.any(undefined, { truthy: true, members: (member) => delegateMember(call, { client, model }, member) });
}

/** An extension that a request makes, as for a tenant's rows. */
function onlyWatches(extension: unknown): boolean {
  return !hasUnseenKeys(extension) && keysOf(extension).every((key) => key === 'query' || key === 'name');
}

function transaction(call: Call, client: Term): Term {
  const [work] = call.args;
  const all = call.live(Promise.all);
  return pending(call, () => call.await(call.isFunction(work) ? call.invoke(work, client) : call.invoke(all, work)));
}

function delegateMember(call: Call, delegate: Delegate, name: string): Term {
  const added = extensionsOf(delegate, 'model').get(name);
  if (added) return call.live(added);
  if (name === 'name' || name === '$name') return delegate.model.name;
  return isOperation(name) ? call.fn((inner) => startQuery(inner, delegate, name)) : undefined;
}

const orDecline =
  (member: (call: Call) => Term): CallModel =>
  (call) =>
    member(call) ?? call.decline;

export const prisma = (queries: Queries): Recognizer => ({
  name: 'Prisma',
  proxy({ target, handler }, name, context) {
    const client = clientOf(target, context);
    if (client) {
      queries.build.spelling.addSchemaFile(client.data.text);
      // A class of the app may extend PrismaClient.
      const method = /^[$_]|^constructor$/.test(name) ? undefined : read(target, name);
      if (isFunction(method)) return (call) => call.live(method);
      return orDecline((call) => clientMember(call, client, name, call.self, queries));
    }
    const delegate = delegateOf(handler, context);
    if (delegate) queries.build.spelling.addSchemaFile(delegate.client.data.text);
    return delegate && orDecline((call) => delegateMember(call, delegate, name));
  },
  function(fn, context) {
    const { source, name } = context;
    if (name === 'getExtensionContext' && IDENTITY.test(source)) return (call) => call.args[0];
    const isClientClass = source.startsWith('class') && source.includes('_runtimeDataModel');
    const data = isClientClass ? context.captured(fn).map(dataModelIn).find(Boolean) : undefined;
    if (!data) return undefined;
    queries.build.spelling.addSchemaFile(data.text);
    return (call) => {
      const options = call.data(call.args[0]);
      const omitted = read(options, 'omit');
      if ([options, omitted].some(hasUnseenKeys)) return call.decline;
      return clientValue(call, { data, omitted, extensions: [], context }, queries);
    };
  },
});
