// better-auth 1: `auth.api.getSession({ headers })`.
import { read } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';

/** The default. The options that rename it are behind a promise, and a browser sends it under any name. */
const COOKIE = 'better-auth.session_token';

export const betterAuth: Recognizer = {
  name: 'better-auth',
  function(fn, { source }) {
    const isGetSession = source.includes('asResponse') && read(fn, 'path') === '/get-session';
    return isGetSession ? (call) => call.promise(() => sessionOf(call)) : undefined;
  },
};

function sessionOf(call: Call): Term {
  const record = (): Term => call.any({ type: 'object' }, { truthy: true });
  return call.authenticate(
    call.input('cookie', COOKIE),
    { type: 'apiKey', in: 'cookie', name: COOKIE },
    () => call.object({ session: record(), user: record() }),
    () => null,
  );
}
