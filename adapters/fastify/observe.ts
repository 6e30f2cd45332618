// Watches Fastify's answers for the observer. It changes nothing that the client gets.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Observer } from '../../src/observe/observer';

export function watch(request: FastifyRequest, reply: FastifyReply, payload: unknown, observer: Observer): void {
  const route = request.routeOptions.url;
  if (route === undefined) return;
  observer.see(route, request.method, reply.statusCode, () => ({
    url: request.url,
    body: request.body,
    request: request.raw,
    params: request.params,
    payload,
    responseType: reply.getHeader('content-type'),
    paths: () => pathsOf(route),
  }));
}

function pathsOf(route: string): string[] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a file needs it, and cannot wait
  const { documentedPaths } = require('./paths') as typeof import('./paths');
  return documentedPaths(route);
}
