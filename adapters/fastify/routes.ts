// Fastify 4 and 5's routes, read from its router. `onRoute` would miss every route that was declared before the plugin.
import type { Closures } from '../../src/closure/closures';
import {
  type AnyFunction,
  entriesOf,
  isFunction,
  isList,
  itemsOf,
  mapEntriesOf,
  nameOf,
  ownDescriptor,
  prototypeOf,
  read,
  readSymbol,
  textOf,
} from '../../src/closure/reflect';
import type { DocSpec } from '../../src/contracts/doc-spec';
import { READ_AHEAD, type Surveyor } from '../../src/document/read/survey';
import { memo } from '../../src/memo';
import { type Declared, type Route, type Step, USUAL_METHODS } from '../../src/route/route';
import { sampleOf } from '../../src/route/sample';
import { tidy, withUniqueNames } from '../../src/route/template';
import { MOUNT } from '../../src/serve/mount';
import { conditionsOf } from './constraints';
import { dialect } from './dialect';
import { Handlers, type Registration } from './handlers';
import type { Installation } from './installation';
import { hasFlatQuery, nestsForms } from './parsers';
import { templatesOf } from './paths';
import { declaredBy } from './route-schema';

/** `fastify.all` registers every method that Fastify knows, which is at least this many. */
const MANY_METHODS = 7;
const HOOKS = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization'];
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+$/;
const UNKNOWN_ROUTER =
  "This Fastify version's router was not found, so only routes declared after the plugin are listed. " +
  'Register the plugin first, with await.';
const SCOPE = [{}];
const nothing = (): void => undefined;

/** `seen` are the routes that `onRoute` reported, for where there is no inspector. */
export function surveyorOf(instance: object, seen: Installation['seen'] = []): Surveyor {
  return (closures, diagnose) => {
    const registered = registrationsOf(instance, closures);
    if (!registered && closures.available) diagnose({ code: 'unknown-router', message: UNKNOWN_ROUTER });
    const registrations = registered ?? seen.flatMap(asRegistrations);
    // Fastify takes no more routes once it is ready.
    return {
      dialect,
      routes: routesOf(registrations, new Handlers(seen, closures), closures),
      roots: () => rootsOf(registrations),
      isCurrent: () => true,
    };
  };
}

/** A scope inherits the decorators of those around it. Fastify's own members are functions. */
function rootsOf(registrations: Registration[]): unknown[] {
  const scopes = new Set(registrations.map(({ store }) => read(store, 'server')));
  for (const scope of scopes) scopes.add(prototypeOf(scope));
  const decorators = [...scopes]
    .flatMap(entriesOf)
    .map(([, value]) => value)
    .filter((value) => !isFunction(value));
  return [...decorators, ...registrations.map(({ store }) => read(store, 'handler'))];
}

/**
 * `hasRoute` closes over Fastify's routing object, and that one's `hasRoute` (in late version 4, `findRoute`) over
 * find-my-way's router.
 */
function registrationsOf(instance: object, closures: Closures): Registration[] | undefined {
  const routers = closures
    .captured(read(instance, 'hasRoute'))
    .flatMap((routing) => ['hasRoute', 'findRoute'].flatMap((name) => closures.captured(read(routing, name))));
  const router = routers.find((each) => isList(read(each, 'routes')));
  if (!router) return undefined;
  return itemsOf(read(router, 'routes'), Infinity).map((route) => ({
    method: read(route, 'method') as string,
    path: read(route, 'path') as string,
    store: read(route, 'store'),
    conditions: conditionsOf(read(route, 'opts', 'constraints'), router),
  }));
}

function asRegistrations([options, server]: Installation['seen'][number]): Registration[] {
  const held = (name: string): unknown => readSymbol(server, `fastify.${name}`);
  const hooks = HOOKS.map((name): [string, unknown[]] => {
    const inScope = itemsOf(read(held('hooks'), name));
    const own = [read(options, name) ?? []].flat();
    return [name, [...inScope, ...own]];
  });
  const methods = [read(options, 'method') as string].flat();
  const store = {
    ...options,
    ...Object.fromEntries(hooks),
    server,
    config: { ...(read(options, 'config') as object), method: methods },
    errorHandler: held('errorHandler'),
    Request: held('Request'),
    Reply: held('Reply'),
    contentTypeParser: held('contentTypeParser'),
  };
  if (methods[0] === 'HEAD' && hasAutomaticHeadHook(options)) return [];
  const conditions = conditionsOf(read(options, 'constraints'), undefined);
  return methods.map((method) => ({ method, path: read(options, 'url') as string, store, conditions }));
}

function hasAutomaticHeadHook(options: object): boolean {
  return [read(options, 'onSend')].flat().some((hook) => nameOf(hook) === 'headRouteOnSendHandler');
}

function* routesOf(registrations: Registration[], handlers: Handlers, closures: Closures): Generator<Route> {
  const byName = new Map(registrations.map((each) => [keyOf(each), each]));
  const shared = new Map<unknown, Record<string, unknown>>();
  const written = registrations.filter(({ store }) => readSymbol(store, 'fastify.routeByFastify') !== true);
  for (const [index, registration] of written.entries()) {
    if (index % READ_AHEAD === 0) {
      const coming = written.slice(index, index + READ_AHEAD);
      closures.readAhead(coming.map((each) => handlers.firstRead(each)));
    }
    const { method, path, store } = registration;
    if (isForAnyMethod(store) && !USUAL_METHODS.includes(method)) continue;
    // A plugin's `/` is registered both with and without the slash.
    const hasLastSlash = path.length > 1 && path.endsWith('/');
    const twin = hasLastSlash ? byName.get(keyOf({ ...registration, path: path.slice(0, -1) })) : undefined;
    if (twin && handlers.of(twin) === handlers.of(registration)) continue;
    const declared = { ...declaredIn(store, shared), nestsForms: nestsForms(store, closures) };
    yield* formsOf(registration, handlers.of(registration), declared);
  }
}

function keyOf({ method, path, conditions }: Registration): string {
  return [method, path, ...conditions.map(({ key }) => key)].join(' ');
}

function* formsOf(registration: Registration, handler: AnyFunction, declared: Declared): Generator<Route> {
  const { method, path, store, conditions } = registration;
  const server = read(store, 'server') as object;
  const anyMethod = isForAnyMethod(store);
  const chain = chainOf(store, server, handler);
  const prototypes = {
    request: read(store, 'Request', 'prototype') as object,
    reply: read(store, 'Reply', 'prototype') as object,
  };
  for (const form of templatesOf(path)) {
    const template = withUniqueNames(tidy(form, true));
    yield {
      method,
      identity: read(store, 'config', 'url') ?? path,
      written: path.slice(prefixOf(server).length) || '/',
      template,
      sample: sampleOf(template),
      chain,
      anyMethod,
      prototypes,
      declared,
      conditions,
      hasFlatQuery: hasFlatQuery(server),
    };
  }
}

/** `shared` keeps the schemas of each scope, so that its routes get one object. */
function declaredIn(store: unknown, shared: Map<unknown, Record<string, unknown>>): Declared {
  const server = read(store, 'server');
  return {
    ...declaredBy(read(store, 'schema')),
    lenient: read(store, 'attachValidation') === true,
    config: read(store, 'config') as object,
    spec: read(store, 'config', 'openapi') as DocSpec | undefined,
    shared: memo(shared, server, () => sharedSchemasOf(server)),
    mediaTypes: parsedTypes(read(store, 'contentTypeParser', 'customParsers')),
  };
}

function sharedSchemasOf(server: unknown): Record<string, unknown> {
  const controller = readSymbol(server, 'fastify.schemaController');
  return Object.fromEntries(entriesOf(read(controller, 'schemaBucket', 'store')));
}

const isForAnyMethod = (store: unknown): boolean => itemsOf(read(store, 'config', 'method')).length >= MANY_METHODS;
const prefixOf = (server: object): string => textOf(readSymbol(server, 'fastify.routePrefix')) ?? '';

function parsedTypes(parsers: unknown): string[] {
  return mapEntriesOf(parsers).flatMap(([key]) => {
    if (key === '') return ['*/*'];
    return typeof key === 'string' && MEDIA_TYPE.test(key) ? [key] : [];
  });
}

function errorHandlersOf(store: unknown): AnyFunction[] {
  const handlers: AnyFunction[] = [];
  for (let holder = read(store, 'errorHandler'); prototypeOf(prototypeOf(holder)); holder = prototypeOf(holder)) {
    const fn: unknown = ownDescriptor(holder, 'func')?.value;
    if (isFunction(fn)) handlers.push(fn);
  }
  return handlers;
}

function chainOf(store: unknown, self: object, handler: AnyFunction): Step[] {
  const step = (fn: AnyFunction, role: Step['role'], own = false): Step => ({
    fn,
    role,
    self,
    scopes: SCOPE,
    route: own ? 'own' : undefined,
  });
  // A context holds its scope's hooks and then the route's, each bound anew. The scope still has the originals.
  const hooks = (name: string, role: Step['role'] = 'middleware'): Step[] => {
    const inScope = itemsOf(read(readSymbol(self, 'fastify.hooks'), name));
    return itemsOf(read(store, name))
      .map((bound, index) => step((inScope[index] ?? bound) as AnyFunction, role, index >= inScope.length))
      .filter(({ fn }) => !read(fn, MOUNT));
  };
  const errorHandlers = errorHandlersOf(store).map((fn) => step(fn, 'error'));
  return [
    ...hooks('onRequest'),
    ...hooks('preParsing', 'parsing'),
    ...hooks('preValidation'),
    step(nothing, 'validation'),
    ...hooks('preHandler'),
    step(handler, 'handler', true),
    ...hooks('preSerialization', 'serializing'),
    ...errorHandlers,
  ];
}
