// What Express 4.16 to 5 keeps in its routers, read without calling anything of it.
import type { Closures } from '../../src/closure/closures';
import {
  type AnyFunction,
  hasOwn,
  isFunction,
  isList,
  itemsOf,
  ownDescriptor,
  read,
  sourceOf,
} from '../../src/closure/reflect';

export const isApp = (value: unknown): value is AnyFunction =>
  isFunction(value) && isFunction(read(value, 'handle')) && isFunction(read(value, 'set'));
const isRouter = (value: unknown): value is AnyFunction => isFunction(value) && isList(read(value, 'stack'));
export const isRouterOrApp = (value: unknown): value is AnyFunction => isRouter(value) || isApp(value);

/** `express` itself, or `Router`, which in version 4 is the prototype of its routers. */
export function isRouterFactory(value: unknown): boolean {
  if (!isFunction(value) || isRouterOrApp(value)) return false;
  return [read(value, 'Router'), read(value, 'route'), read(value, 'prototype', 'route')].some(isFunction);
}

/** An app's router, or a router itself. Undefined for an Express 4 app with nothing in it yet. */
export function routerOf(value: unknown): AnyFunction | undefined {
  if (isRouter(value)) return value;
  if (!isApp(value)) return undefined;
  // In Express 5 `router` is Express's own getter, which only makes the router if there is none.
  // In 4 that getter throws.
  const router: unknown = isFunction(read(value, 'lazyrouter'))
    ? read(value, '_router')
    : ownDescriptor(value, 'router')?.get?.call(value);
  return isRouter(router) ? router : undefined;
}

/** A layer's function, from under the wrappers of tracing libraries and of express-async-errors. */
export function handleOf(layer: unknown): AnyFunction | undefined {
  let handle = read(layer, 'handle') ?? read(layer, '__handle');
  for (let depth = 0; depth < 5 && isFunction(read(handle, '__original')); depth++) handle = read(handle, '__original');
  return isFunction(handle) ? handle : undefined;
}

const APPLIED = /([\w$]+)\.apply\(this\b/;

/**
 * express-async-errors 3 wraps each layer's function, and copies its properties as they are at that time. The wrapper
 * belongs in a chain, since it catches rejections, but only the function under it tells what the layer is.
 */
export function registeredOf(layer: unknown, handle: AnyFunction, closures: Closures): AnyFunction {
  const name = hasOwn(layer, '__handle') ? APPLIED.exec(sourceOf(handle))?.[1] : undefined;
  const inner = name === undefined ? undefined : closures.lookup(handle, name)?.value;
  return isFunction(inner) ? inner : handle;
}

/** Express's `mounted_app` calls the sub-app, and then gives the request and the response their prototypes back. */
const SUB_APP_MOUNT = /\.handle\([^]*\.request\)[^]*\.response\)/;
const MAX_MOUNT_LENGTH = 600;

export function isSubAppMount(handle: AnyFunction): boolean {
  return SUB_APP_MOUNT.test(sourceOf(handle).slice(0, MAX_MOUNT_LENGTH));
}

/** The outermost app that a request came through, which is the one whose paths clients use. */
export function rootFor(request: { app?: unknown; baseUrl?: string; socket?: unknown }): AnyFunction {
  let root = request.app;
  for (let depth = 0; depth < 100 && isApp(read(root, 'parent')); depth++) root = read(root, 'parent');
  // An app that is mounted on a router has no parent, but the server knows which app it calls.
  const listener = read(request.socket, 'server', '_events', 'request');
  if (isApp(listener)) return listener;
  if (!isApp(root)) throw new Error('openapi() must be used in an Express app.');
  return root;
}

export function layersOf(holder: unknown): unknown[] {
  return itemsOf(read(holder, 'stack'), Infinity);
}
