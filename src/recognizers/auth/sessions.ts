// express-session, cookie-session, @fastify/session and @fastify/secure-session: only the cookie's name is needed.
import { mapEntriesOf, read, textOf } from '../../closure/reflect';
import type { FunctionContext, Recognizer } from '../../contracts/recognizer';
import { middlewareOrFactory } from '../middleware';

interface Session {
  cookie: string;
  /** The request's property that holds it, where that can be chosen. */
  property?: string;
}

const SETS_SESSION = /\.session\s*=[^=]/;

function expressSession(fn: object, { source, variable }: FunctionContext): Session | undefined {
  const isExpressSession = source.includes('.sessionStore') && source.includes('pathname mismatch');
  if (isExpressSession) return { cookie: textOf(variable(fn, 'name')) ?? 'connect.sid' };
  const isCookieSession = source.includes('.sessionOptions') && source.includes('remove %s');
  return isCookieSession ? { cookie: textOf(variable(fn, 'name')) ?? 'session' } : undefined;
}

function fastifySession(fn: object, { source, captured }: FunctionContext): Session | undefined {
  if (!source.includes('.raw.url') || !SETS_SESSION.test(source)) return undefined;
  const options = captured(fn).find((value) => read(value, 'store') && read(value, 'cookieName'));
  const cookie = textOf(read(options, 'cookieName'));
  return cookie === undefined ? undefined : { cookie };
}

/** Of several sessions, the first is taken for the one that signs in. */
function secureSession(fn: object, { source, captured }: FunctionContext): Session | undefined {
  if (!source.includes('.decodeSecureSession(') || !source.includes('.cookies[')) return undefined;
  const entries = captured(fn).flatMap((value) => mapEntriesOf(value, 1));
  const [property, options] = entries[0] ?? [];
  return { cookie: textOf(read(options, 'cookieName')) ?? 'session', property: textOf(property) };
}

export const sessions: Recognizer = {
  name: 'sessions',
  function(fn, context) {
    const found = expressSession(fn, context) ?? fastifySession(fn, context) ?? secureSession(fn, context);
    if (!found) return undefined;
    const { cookie, property = 'session' } = found;
    return middlewareOrFactory((call) => {
      const session = call.input('session');
      if (property !== 'session') call.set(call.request, property, session);
      call.authenticate(
        session,
        { type: 'apiKey', in: 'cookie', name: cookie },
        () => call.next(),
        () => undefined,
      );
    });
  },
};
