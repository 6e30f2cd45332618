import { numberOf, read } from '../../closure/reflect';
import type { Recognizer } from '../../contracts/recognizer';
import { middlewareOrFactory } from '../middleware';

export const expressFileupload: Recognizer = {
  name: 'express-fileupload',
  function(fn, { source, captured }) {
    if (!source.includes('not eligible for file upload')) return undefined;
    const options = captured(fn).find((value) => read(value, 'responseOnLimit') !== undefined);
    return middlewareOrFactory((call, given) => {
      const maxBytes = numberOf(read(given ?? options, 'limits', 'fileSize'));
      call.set(call.request, 'files', call.upload(undefined, { maxBytes }));
      return call.next();
    });
  },
};
