import type { Recognizer } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';

const MARKS = ['.ifError(', 'WWW-Authenticate', '.pass'];

export const expressBasicAuth: Recognizer = {
  name: 'express-basic-auth',
  function(_, { source }) {
    if (!MARKS.every((mark) => source.includes(mark))) return undefined;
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
