// express-session, cookie-session and @fastify/session: only the cookie's name is needed from them.
import { read, textOf } from '../../closure/reflect';
import type { FunctionContext, Recognizer } from '../../contracts/recognizer';
import { middlewareOrFactory } from '../middleware';

const FASTIFY_SESSION_NAMES = /decryptSession|cookiePrefix|hasCookiePrefix/;

function cookieNameOf(fn: object, { source, captured, variable }: FunctionContext): string | undefined {
  const isExpressSession = source.includes('.sessionStore') && source.includes('pathname mismatch');
  if (isExpressSession) return textOf(variable(fn, 'name')) ?? 'connect.sid';
  const isCookieSession = source.includes('.sessionOptions') && source.includes('remove %s');
  if (isCookieSession) return textOf(variable(fn, 'name')) ?? 'session';
  const isFastifySession =
    source.includes('.cookies[') && source.includes('.session') && FASTIFY_SESSION_NAMES.test(source);
  if (!isFastifySession) return undefined;
  const inOptions = (): string | undefined =>
    captured(fn)
      .map((value) => textOf(read(value, 'cookieName')))
      .find((found) => found);
  return textOf(variable(fn, 'cookieName')) ?? inOptions() ?? 'sessionId';
}

export const sessions: Recognizer = {
  name: 'sessions',
  function(fn, context) {
    const name = cookieNameOf(fn, context);
    if (name === undefined) return undefined;
    const scheme = { type: 'apiKey', in: 'cookie', name } as const;
    return middlewareOrFactory((call) =>
      call.authenticate(
        call.input('session'),
        scheme,
        () => call.next(),
        () => undefined,
      ),
    );
  },
};
