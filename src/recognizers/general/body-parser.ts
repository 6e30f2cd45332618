// body-parser 1 and 2, which is also express.json(), urlencoded(), text() and raw().
import { isFunction, itemsOf, read, sourceOf, textOf } from '../../closure/reflect';
import { mediaTypeOf } from '../../schema/media-types';
import { middlewareOrFactory } from '../middleware';
import type { Recognizer } from '../../contracts/recognizer';

const KINDS: Record<string, [mediaType: string, raw?: 'binary' | 'text']> = {
  json: ['application/json'],
  urlencoded: ['application/x-www-form-urlencoded'],
  text: ['text/plain', 'text'],
  raw: ['application/octet-stream', 'binary'],
};

export const bodyParser: Recognizer = {
  name: 'body-parser',
  function(fn, { source, captured }) {
    // Late in version 2 each parser became a single call of six arguments.
    if (!source.includes('body already parsed') && !(source.length < 600 && /\((?:[\w$]+,\s*){5}[\w$]+\)/.test(source)))
      return undefined;
    const values = captured(fn);
    const kind = values
      .map((value) => /^body-parser:(\w+)$/.exec(textOf(read(value, 'namespace')) ?? '')?.[1])
      .find((name) => name !== undefined);
    if (!kind || !KINDS[kind]) return undefined;
    const [fallback, raw] = KINDS[kind];
    const check = values
      .map((value) => read(value, 'shouldParse') ?? value)
      .find((value) => isFunction(value) && /Boolean\(|!!/.test(sourceOf(value)) && sourceOf(value).length < 120);
    const inClosure = captured(check);
    return middlewareOrFactory((call, options) => {
      const declared = (options ? [read(options, 'type') ?? fallback] : inClosure)
        .flatMap((value) => (typeof value === 'string' ? [value] : itemsOf(value)))
        .filter((type) => typeof type === 'string');
      const types = declared.flatMap((type) => (type.includes('/') ? type : (mediaTypeOf(type) ?? [])));
      // A structured body needs one type that a client can really send.
      const usable = raw ? types : types.map((type) => (type.includes('*') ? fallback : type));
      call.parses(usable.length > 0 ? usable : [raw === 'binary' ? '*/*' : fallback], raw);
      return call.next();
    });
  },
};
