// Watches Express's answers for the observer. It changes nothing that the client gets.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Observer } from '../../src/observe/observer';

type Send = (this: Watched, ...args: unknown[]) => unknown;

interface Watched extends ServerResponse {
  req: IncomingMessage & { route?: object; originalUrl: string; body?: unknown };
  send: Send;
}

export function watch(response: ServerResponse, observer: Observer): void {
  const watched = response as Watched;
  // A sub-app swaps the response's prototype, so unless middleware has its own `send` that is looked up on each call.
  const earlier = Object.hasOwn(watched, 'send') ? watched.send : undefined;
  let payload: unknown;
  watched.send = function send(...args) {
    [payload] = args;
    return (earlier ?? (Object.getPrototypeOf(this) as Watched).send).apply(this, args);
  };
  watched.on('finish', () => {
    const { req: request, statusCode } = watched;
    if (!request.route) return;
    observer.see(request.route, request.method!, statusCode, () => ({
      url: request.originalUrl, body: request.body, requestType: request.headers['content-type'], payload, responseType: watched.getHeader('content-type'),
    }));
  });
}
