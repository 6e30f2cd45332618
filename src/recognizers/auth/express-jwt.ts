// express-jwt 6 to 8.
import { isFunction, read, textOf } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';

export const expressJwt: Recognizer = {
  name: 'express-jwt',
  function(fn, { source, captured }) {
    if (!source.includes('credentials_required') || !source.includes('credentials_bad_scheme')) return undefined;
    const inClosure = captured(fn).find((value) => read(value, 'secret') !== undefined);
    return middlewareOrFactory((call, options = inClosure) => authenticate(call, options));
  },
};

function authenticate(call: Call, options: unknown): void {
  const getToken = read(options, 'getToken');
  const token = isFunction(getToken)
    ? call.await(call.invoke(call.live(getToken), call.request))
    : call.input('header', 'authorization');
  const property = textOf(read(options, 'requestProperty')) ?? 'auth';
  const goOnAs = (user: Term): Term => {
    call.set(call.request, property, user);
    return call.next();
  };
  const accept = (): Term => goOnAs(call.any(undefined, { truthy: true }));
  const refuse = (): Term => call.next(unauthorized(call));
  const anonymous = (): Term => call.when(token, refuse, () => goOnAs(undefined));
  call.authenticate(
    token,
    { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
    accept,
    read(options, 'credentialsRequired') === false ? anonymous : refuse,
  );
}

function unauthorized(call: Call): Term {
  return call.error(['UnauthorizedError'], call.any(STRING), {
    code: call.any(STRING),
    status: 401,
    name: 'UnauthorizedError',
    inner: call.any(),
  });
}
