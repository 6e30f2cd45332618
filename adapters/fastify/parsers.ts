// Whether Fastify's parsers of queries and forms make an object of `user[name]=a`.
import type { Closures } from '../../src/closure/closures';
import { isFunction, mapGet, read, readSymbol } from '../../src/closure/reflect';
import { RUNTIME } from '../../src/closure/scripts';

const FLAT_PACKAGES = new Set(['fast-querystring', RUNTIME]);

/** The default parser is flat. Late in version 5 the option moved into `routerOptions`. */
export function hasFlatQuery(server: object): boolean {
  const options = readSymbol(server, 'fastify.options');
  const parser = read(options, 'routerOptions', 'querystringParser') ?? read(options, 'querystringParser');
  return options !== undefined && parser === undefined;
}

/** @fastify/formbody holds its options, with a flat parser by default. People replace that in order to nest. */
export function nestsForms(store: unknown, closures: Closures): boolean | undefined {
  const parsers = read(store, 'contentTypeParser', 'customParsers');
  const registered = read(mapGet(parsers, 'application/x-www-form-urlencoded'), 'fn');
  if (!isFunction(registered)) return undefined;
  const parser = closures
    .captured(registered)
    .map((value) => read(value, 'parser'))
    .find(isFunction);
  return parser && !FLAT_PACKAGES.has(closures.scripts.packageOf(parser));
}
