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
  /**
   * Each route that was declared after the plugin: a copy of its options, the instance that it was declared on, and the
   * options that later hooks may change.
   */
  seen: [options: object, instance: object, live: object][];
}

/** By the app's HTTP server, which all of its scopes share. */
export const installations = new WeakMap<object, Installation>();
