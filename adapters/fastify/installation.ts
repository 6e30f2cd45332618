// What the plugin leaves behind for `createDocument`, without decorating the app.
import type { Mount } from '../../src/serve/mount';

/** What routelens needs of a Fastify instance. */
export interface Instance {
  server: object;
  prefix: string;
  hasRoute: unknown;
  ready(): PromiseLike<unknown>;
  addHook(name: string, hook: (...args: never[]) => unknown): unknown;
  route(options: object): unknown;
}

export interface Installation {
  mount: Mount<never>;
  /** The options of each route that was declared after the plugin, with the instance that it was declared on. */
  seen: [options: object, instance: object][];
}

/** By the app's HTTP server, which all of its scopes share. */
export const installations = new WeakMap<object, Installation>();
