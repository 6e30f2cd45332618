// Watches Express's answers for the observer. It changes nothing that the client gets.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Observer } from '../../src/observe/observer';
import { MOUNT } from '../../src/serve/mount';

type Send = (this: Watched, ...args: unknown[]) => unknown;

interface Watched extends Pick<ServerResponse, 'statusCode' | 'getHeader'> {
  req: IncomingMessage & { route?: object; originalUrl: string; baseUrl?: string; body?: unknown; params?: unknown };
  send: Send;
  end: Send;
}

interface Arrival {
  response: ServerResponse;
  server: { listeners(event: string): unknown[] };
}

/** What Express 4.16 to 5 keeps for each `use` and each route. */
interface Layer {
  handle?: unknown;
  route?: unknown;
  name?: string;
  slash?: boolean;
  regexp?: { fast_slash?: boolean };
}

const REQUEST_START = 'http.server.request.start';
/**
 * Made in the main context and holding its target weakly, or the channel would keep each of Jest's sandboxes alive. An
 * error in a subscriber would end the process.
 */
const SUBSCRIBE_WEAKLY = `(channel, target) => {
  const held = new WeakRef(target);
  target = undefined;
  channel.subscribe(function listener(message) {
    const live = held.deref();
    if (!live) return void queueMicrotask(() => channel.unsubscribe(listener));
    try { live(message); } catch {}
  });
}`;

/** Set with the first watcher: a request may arrive when Jest no longer lets this sandbox load anything. */
let isProxy: ((value: unknown) => boolean) | undefined;

/* eslint-disable @typescript-eslint/no-require-imports -- loaded only with `observe`, and nothing here can wait */

/**
 * Returns what the middleware calls for each request that reaches it. Those that earlier routes answer are taken from
 * Node's own announcement of each request, so the app's routers stay as they are.
 */
export function watcherFor(mount: object, observer: Observer): (response: ServerResponse) => void {
  ({ isProxy } = (require('node:util') as typeof import('node:util')).types);
  // Now, so that the first answer does not wait for it.
  if (observer.recorder) routePaths();
  const early = new WeakSet<ServerResponse>();
  const needs = new WeakMap<object, { size: number; isNeeded: boolean }>();
  function needsEarly(listener: unknown): boolean {
    const router = routerOfApp(listener);
    if (!router) return false;
    const size = stackOf(router).length;
    if (needs.get(router)?.size !== size) needs.set(router, { size, isNeeded: isWatchedEarly(router, mount) });
    return needs.get(router)!.isNeeded;
  }
  function onArrival({ response, server }: Arrival): void {
    if (!server.listeners('request').some(needsEarly)) return;
    early.add(response);
    watch(response, observer);
  }
  observer.isLate = !subscribe(onArrival);
  // Only the app holds `onArrival`, through this function.
  return Object.assign(
    (response: ServerResponse): void => {
      if (early.has(response)) return;
      observer.isLate = true;
      watch(response, observer);
    },
    { onArrival },
  );
}

function subscribe(target: (arrival: Arrival) => void): boolean {
  try {
    const { channel } = require('node:diagnostics_channel') as typeof import('node:diagnostics_channel');
    const { runInThisContext } = require('node:vm') as typeof import('node:vm');
    (runInThisContext(SUBSCRIBE_WEAKLY) as (...args: unknown[]) => void)(channel(REQUEST_START), target);
    return true;
  } catch {
    return false;
  }
}

/** Runs no getter and no trap of the app's. `closure/reflect` does the same, but may not load at start-up. */
function ownValue(holder: unknown, key: PropertyKey): unknown {
  if (typeof holder !== 'function' || isProxy?.(holder)) return undefined;
  return Object.getOwnPropertyDescriptor(holder, key)?.value;
}

function routerOfApp(app: unknown): object | undefined {
  if (!ownValue(app, 'handle') || !ownValue(app, 'settings')) return undefined;
  // In Express 5 `router` is Express's own getter. In 4 that getter throws.
  const router = ownValue(app, 'lazyrouter') ? ownValue(app, '_router') : (app as { router?: unknown }).router;
  return router as object | undefined;
}

function stackOf(router: unknown): Layer[] {
  const stack = ownValue(router, 'stack');
  return Array.isArray(stack) ? (stack as Layer[]) : [];
}

function holds(handle: unknown, mount: object, seen = new Set<unknown>()): boolean {
  if (ownValue(handle, MOUNT) === mount) return true;
  if (seen.has(handle)) return false;
  seen.add(handle);
  return stackOf(handle).some((layer) => holds(layer.handle, mount, seen));
}

/** Where the middleware meets every request it does the watching, since there it sees what is not yet compressed. */
export function isWatchedEarly(router: object, mount: object): boolean {
  const stack = stackOf(router);
  const index = stack.findIndex(({ handle }) => holds(handle, mount));
  const own = stack[index];
  if (!own) return false;
  const takesAll = (own.slash ?? own.regexp?.fast_slash) && ownValue(own.handle, MOUNT) === mount;
  const hasRoutes = ({ route, handle, name }: Layer): boolean =>
    Boolean(route) || name === 'mounted_app' || stackOf(handle).length > 0;
  return !takesAll || stack.slice(0, index).some(hasRoutes);
}

/** `send` has the body before any middleware compresses it; `end` has what is sent without `send`. */
function watch(response: ServerResponse, observer: Observer): void {
  const watched = response as unknown as Watched;
  // A sub-app swaps the response's prototype, so what middleware has not replaced is looked up on each call.
  const ownSend = Object.hasOwn(watched, 'send') ? watched.send : undefined;
  const ownEnd = Object.hasOwn(watched, 'end') ? watched.end : undefined;
  let sent: unknown;
  watched.send = function (...args) {
    [sent] = args;
    return (ownSend ?? (Object.getPrototypeOf(this) as Watched).send).apply(this, args);
  };
  watched.end = function (...args) {
    const { req: request } = watched;
    const route = observer.recorder ? routeToCredit(request) : request.route;
    const end = ownEnd ?? (Object.getPrototypeOf(this) as Watched).end;
    if (!route) return end.apply(this, args);
    // First, so that a server which is killed as soon as its client has the answer has already saved it.
    observer.see(route, request.method!, watched.statusCode, () => ({
      url: request.originalUrl,
      request,
      params: request.params,
      body: request.body,
      payload: sent ?? args[0],
      responseType: watched.getHeader('content-type'),
      paths: () => routePaths().documentedPaths(route, request),
    }));
    return end.apply(this, args);
  };
}

const pathIn = (url = ''): string => url.split('?', 1)[0]!.replace(/\/$/, '');

function routeToCredit(request: Watched['req']): object | undefined {
  const { route, originalUrl, baseUrl = '', url } = request;
  const asked = pathIn(originalUrl);
  const isRewritten = asked !== baseUrl + pathIn(url);
  return route && isRewritten ? routePaths().routeAskedFor(asked, route, request) : route;
}

let loaded: typeof import('./route-paths') | undefined;

function routePaths(): typeof import('./route-paths') {
  loaded ??= require('./route-paths') as typeof import('./route-paths');
  return loaded;
}
