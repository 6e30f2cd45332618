// @clerk/express 1 and 2. `clerkMiddleware` and `requireAuth` wrap the middleware that is modelled here, and are read.
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { BOOLEAN, STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';

/** Where the request keeps the verdict, so that asking twice gives the same answer. */
const VERDICT = '@@clerk';
const IDS = new Set(['userId', 'sessionId']);

export const clerk: Recognizer = {
  name: 'Clerk',
  function(_, { source }) {
    if (source.includes('.toAuth(') && source.includes('.writableEnded')) return middlewareOrFactory(identify);
    const isGetAuth = /\(["']getAuth["']\)/.test(source) && source.includes('.auth');
    return isGetAuth ? authOf : undefined;
  },
};

/** The middleware runs for the whole app, so only a route that asks who is calling takes a token. */
function identify(call: Call): Term {
  call.set(call.request, 'auth', call.fn(authOf));
  return call.next();
}

function authOf(call: Call): Term {
  const verify = (): Term => {
    const auth = call.authenticate(
      call.input('header', 'authorization'),
      { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
      () => signedIn(call),
      () => signedOut(call),
    );
    call.set(call.request, VERDICT, auth);
    return auth;
  };
  const earlier = call.get(call.request, VERDICT);
  return call.when(earlier, () => earlier, verify);
}

function signedIn(call: Call): Term {
  const members = (name: string): Term => {
    if (IDS.has(name)) return call.any(STRING, { truthy: true });
    if (name === 'has') return call.fn((inner) => inner.any(BOOLEAN));
    return name === 'isAuthenticated' ? true : undefined;
  };
  return call.any(undefined, { truthy: true, members });
}

function signedOut(call: Call): Term {
  const members = (name: string): Term => {
    if (name === 'has') return call.fn(() => false);
    if (name === 'isAuthenticated') return false;
    return /^(?:user|session|org|actor)/.test(name) ? null : undefined;
  };
  return call.any(undefined, { truthy: true, members });
}
