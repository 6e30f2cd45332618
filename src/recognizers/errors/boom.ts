// @hapi/boom 9 and 10. Its factories are read; they all end in this constructor.
import { numberOf } from '../../closure/reflect';
import type { Recognizer } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';

export const boom: Recognizer = {
  name: '@hapi/boom',
  function(_, { source }) {
    const isBoom = source.startsWith('class') && source.includes('.boomify(') && source.includes('hasInstance');
    if (!isBoom) return undefined;
    return (call) => {
      const [given, options] = call.args;
      const declared = options === undefined ? undefined : call.get(options, 'statusCode');
      const statusCode = call.when(
        declared,
        () => declared,
        () => 500,
      );
      const message = typeof call.data(given) === 'string' ? given : call.any(STRING);
      const output = call.object({
        statusCode,
        payload: call.object({ statusCode, error: call.any(STRING), message }),
        headers: call.object({}),
      });
      return call.error(['Error', 'Boom'], message, {
        isBoom: true,
        isServer: (numberOf(call.data(statusCode)) ?? 0) >= 500,
        data: call.any(),
        output,
      });
    };
  },
};
