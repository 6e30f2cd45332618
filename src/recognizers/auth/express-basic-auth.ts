import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';
import type { Recognizer } from '../../contracts/recognizer';

export const expressBasicAuth: Recognizer = {
  name: 'express-basic-auth',
  function(_, { source }) {
    if (!source.includes('.ifError(') || !source.includes('WWW-Authenticate') || !source.includes('.pass'))
      return undefined;
    return middlewareOrFactory((call) =>
      call.authenticate(
        call.input('header', 'authorization'),
        { type: 'http', scheme: 'basic' },
        () => {
          call.set(call.request, 'auth', call.object({ user: call.any(STRING), password: call.any(STRING) }));
          return call.next();
        },
        () => call.respond(401),
      ),
    );
  },
};
