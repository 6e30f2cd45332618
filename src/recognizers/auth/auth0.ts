// Auth0's express-oauth2-jwt-bearer 1. Its checks of scopes and claims are short, and are read as they are.
import { read } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';

const MARKS = ['.authRequired', 'urlencoded', '.auth'];

export const auth0: Recognizer = {
  name: 'express-oauth2-jwt-bearer',
  function(fn, { source, captured }) {
    if (!MARKS.every((mark) => source.includes(mark))) return undefined;
    const inClosure = captured(fn).find((value) => read(value, 'authRequired') !== undefined);
    return middlewareOrFactory((call, options = inClosure) => authenticate(call, options));
  },
};

function authenticate(call: Call, options: unknown): Term {
  const claims = (): Term => call.any(undefined, { truthy: true });
  const token = (): Term => call.any(STRING, { truthy: true });
  const accept = (): Term => {
    call.set(call.request, 'auth', call.object({ header: claims(), payload: claims(), token: token() }));
    return call.next();
  };
  const failWith = (status: number, name: string) => (): Term => {
    const props = { status, statusCode: status, headers: call.any() };
    return call.next(call.error([name, 'UnauthorizedError'], call.any(STRING), props));
  };
  const refuse = (): Term => call.either(failWith(401, 'InvalidTokenError'), failWith(400, 'InvalidRequestError'));
  return call.authenticate(
    call.input('header', 'authorization'),
    { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
    accept,
    read(options, 'authRequired') === false ? () => call.next() : refuse,
  );
}
