import { numberOf, read } from '../closure/reflect';
import type { Recognizer } from './recognizer';

export const expressFileupload: Recognizer = {
  name: 'express-fileupload',
  function(fn, { source, captured }) {
    if (!source.includes('not eligible for file upload')) return undefined;
    const options = captured(fn).find((value) => read(value, 'responseOnLimit') !== undefined);
    const maxBytes = numberOf(read(options, 'limits', 'fileSize'));
    return (call) => {
      call.set(call.request, 'files', call.upload(undefined, { maxBytes }));
      return call.next();
    };
  },
};
