import type { Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';

export const jsonwebtoken: Recognizer = {
  name: 'jsonwebtoken',
  function(_, { source }) {
    const signs = source.includes('secretOrPrivateKey must have a value');
    if (!signs && !source.includes('jwt must be provided')) return undefined;
    return (call) => {
      const hasCallback = call.args.length > 2 && call.isFunction(call.args.at(-1));
      const give = (result: Term): Term => (hasCallback ? call.invoke(call.args.at(-1), null, result) : result);
      if (signs) return give(call.any(STRING, { truthy: true }));
      const refuse =
        (...classes: string[]) =>
        (): Term => {
          const error = call.error(classes, call.any(STRING, { truthy: true }), {}, true);
          return hasCallback ? call.next(error) : call.throw(error);
        };
      const invalid = refuse('JsonWebTokenError');
      const expired = refuse('TokenExpiredError', 'JsonWebTokenError');
      const valid = (): Term => give(call.any(undefined, { truthy: true }));
      return call.when(call.args[0], () => call.either(valid, invalid, expired), invalid);
    };
  },
};
