// express-jwt 6 to 8.
import { isFunction, read, textOf } from '../../closure/reflect';
import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';
import type { Recognizer, Term } from '../../contracts/recognizer';

export const expressJwt: Recognizer = {
  name: 'express-jwt',
  function(fn, { source, captured }) {
    if (!source.includes('credentials_required') || !source.includes('credentials_bad_scheme')) return undefined;
    const inClosure = captured(fn).find((value) => read(value, 'secret') !== undefined);
    return middlewareOrFactory((call, options = inClosure) => {
      const getToken = read(options, 'getToken');
      const token = isFunction(getToken)
        ? call.await(call.invoke(call.live(getToken), call.request))
        : call.input('header', 'authorization');
      const property = textOf(read(options, 'requestProperty')) ?? 'auth';
      const refuse = (): Term =>
        call.next(
          call.error(['UnauthorizedError'], call.any(STRING), {
            code: call.any(STRING),
            status: 401,
            name: 'UnauthorizedError',
            inner: call.any(),
          }),
        );
      const accept = (): Term => (call.set(call.request, property, call.any(undefined, { truthy: true })), call.next());
      const anonymous = (): Term =>
        call.when(token, refuse, () => (call.set(call.request, property, undefined), call.next()));
      call.authenticate(
        token,
        { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
        accept,
        read(options, 'credentialsRequired') === false ? anonymous : refuse,
      );
    });
  },
};
