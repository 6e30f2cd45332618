// Fastify binds each handler to its scope, and reading a binding costs a message to the inspector.
// For a route that was declared after the plugin, `onRoute` has shown the handler as the app gave it.
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, isFunction, read, textOf } from '../../src/closure/reflect';
import type { Condition } from '../../src/route/route';
import type { Installation } from './installation';

export interface Registration {
  method: string;
  path: string;
  /** Fastify's route context, or something shaped like one. */
  store: unknown;
  conditions: Condition[];
}

const FIXED_KEYS = ['method', 'url', 'handler'];

type Seen = Installation['seen'][number];

export class Handlers {
  /** By method and path, which the router lets only one route without constraints have. Undefined if several tried. */
  private readonly seen = new Map<string, Seen | undefined>();

  constructor(
    seen: Installation['seen'],
    private readonly closures: Closures,
  ) {
    for (const each of seen) {
      const [options] = each;
      const key = `${textOf(read(options, 'method'))} ${textOf(read(options, 'url'))}`;
      this.seen.set(key, this.seen.has(key) ? undefined : each);
    }
  }

  /** The function whose closure will be asked for first. */
  firstRead(route: Registration): unknown {
    return this.declared(route) ?? read(route.store, 'handler');
  }

  /** A binding under Fastify's is the app's, and holds the handler's instance. */
  of(route: Registration): AnyFunction {
    const declared = this.declared(route);
    if (declared) return declared;
    const handler = read(route.store, 'handler') as AnyFunction;
    const bound = this.closures.bound(handler);
    return bound && bound.self === read(route.store, 'server') ? bound.target : handler;
  }

  private declared({ method, path, store, conditions }: Registration): AnyFunction | undefined {
    const found = conditions.length === 0 ? this.seen.get(`${method} ${path}`) : undefined;
    if (!found) return undefined;
    const [options, server, live] = found;
    // A later `onRoute` hook may have wrapped the handler, or moved the route.
    const isUnchanged = FIXED_KEYS.every((key) => read(live, key) === read(options, key));
    const isSameRoute = server === read(store, 'server') && read(live, 'constraints') === undefined;
    const handler = read(options, 'handler');
    return isUnchanged && isSameRoute && isFunction(handler) ? handler : undefined;
  }
}
