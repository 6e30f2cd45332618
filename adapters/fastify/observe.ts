// Watches Fastify's answers for the observer. It changes nothing that the client gets.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Observer } from '../../src/observe/observer';

export function watch(request: FastifyRequest, reply: FastifyReply, payload: unknown, observer: Observer): void {
  const route = request.routeOptions.url;
  if (route === undefined) return;
  observer.see(route, request.method, reply.statusCode, () => ({
    url: request.url,
    body: request.body,
    requestType: request.headers['content-type'],
    payload,
    responseType: reply.getHeader('content-type'),
  }));
}
