// Watches Express's answers for the observer. It changes nothing that the client gets.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Observer } from '../../src/observe/observer';

type Send = (this: Watched, ...args: unknown[]) => unknown;

interface Watched extends Pick<ServerResponse, 'statusCode' | 'getHeader'> {
  req: IncomingMessage & { route?: object; originalUrl: string; body?: unknown };
  send: Send;
  end: Send;
}

/** `send` has the body before any middleware compresses it; `end` has what is sent without `send`. */
export function watch(response: ServerResponse, observer: Observer): void {
  const watched = response as unknown as Watched;
  // A sub-app swaps the response's prototype, so unless middleware has its own `send` that is looked up on each call.
  const ownSend = Object.hasOwn(watched, 'send') ? watched.send : undefined;
  const { end } = watched;
  let sent: unknown;
  watched.send = function (...args) {
    [sent] = args;
    return (ownSend ?? (Object.getPrototypeOf(this) as Watched).send).apply(this, args);
  };
  watched.end = function (...args) {
    const result = end.apply(this, args);
    const { req: request } = watched;
    if (!request.route) return result;
    observer.see(request.route, request.method!, watched.statusCode, () => ({
      url: request.originalUrl,
      body: request.body,
      requestType: request.headers['content-type'],
      payload: sent ?? args[0],
      responseType: watched.getHeader('content-type'),
    }));
    return result;
  };
}
