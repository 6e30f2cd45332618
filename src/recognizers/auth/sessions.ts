// express-session, cookie-session and @fastify/session: only the cookie's name is needed from them.
import { read, textOf } from '../../closure/reflect';
import { middlewareOrFactory } from '../middleware';
import type { Recognizer } from '../../contracts/recognizer';

export const sessions: Recognizer = {
  name: 'sessions',
  function(fn, { source, captured, variable }) {
    let name: string | undefined;
    if (source.includes('.sessionStore') && source.includes('pathname mismatch'))
      name = textOf(variable(fn, 'name')) ?? 'connect.sid';
    else if (source.includes('.sessionOptions') && source.includes('remove %s'))
      name = textOf(variable(fn, 'name')) ?? 'session';
    else if (
      source.includes('.cookies[') &&
      source.includes('.session') &&
      /decryptSession|cookiePrefix|hasCookiePrefix/.test(source)
    ) {
      name =
        textOf(variable(fn, 'cookieName')) ??
        captured(fn)
          .map((value) => textOf(read(value, 'cookieName')))
          .find((found) => found) ??
        'sessionId';
    }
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
