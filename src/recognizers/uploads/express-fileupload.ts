import { isFunction, numberOf, read } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';

export const expressFileupload: Recognizer = {
  name: 'express-fileupload',
  function(fn, { source, captured }) {
    if (!source.includes('not eligible for file upload')) return undefined;
    const options = captured(fn).find((value) => read(value, 'responseOnLimit') !== undefined);
    return middlewareOrFactory((call, given) => {
      const settings = given ?? options;
      const maxBytes = numberOf(read(settings, 'limits', 'fileSize'));
      call.parsesForm(['multipart/form-data'], { nests: read(settings, 'parseNested') === true });
      call.set(call.request, 'files', call.upload(undefined, { maxBytes }));
      if (maxBytes === undefined) return call.next();
      return call.either(
        () => call.next(),
        () => exceedLimit(call, settings),
      );
    });
  },
};

/** With neither option, a file that is too large is cut short and the request goes on. */
function exceedLimit(call: Call, settings: unknown): Term {
  const handler = read(settings, 'limitHandler');
  if (isFunction(handler)) call.invoke(call.live(handler), ...call.args);
  return read(settings, 'abortOnLimit') === true ? call.respond(413, call.any(STRING)) : undefined;
}
