// body-parser 1 and 2, which is also express.json(), urlencoded(), text() and raw().
import { isFunction, itemsOf, read, sourceOf, textOf } from '../../closure/reflect';
import type { Inspection, Recognizer } from '../../contracts/recognizer';
import { mediaTypeOf } from '../../schema/media-types';
import { middlewareOrFactory } from '../middleware';

const KINDS: Record<string, [mediaType: string, raw?: 'binary' | 'text']> = {
  json: ['application/json'],
  urlencoded: ['application/x-www-form-urlencoded'],
  text: ['text/plain', 'text'],
  raw: ['application/octet-stream', 'binary'],
};

const CALL_OF_SIX_ARGUMENTS = /\((?:[\w$]+,\s*){5}[\w$]+\)/;
const DEBUG_NAMESPACE = /^body-parser:(\w+)$/;
const MAKES_BOOLEAN = /Boolean\(|!!/;

/** Version 1 leaves an empty object where no body was sent. */
const DEFAULTS_BODY = /\.body\s*\|\|\s*\{\}/;
/** Never called: its text is read. */
const defaultBody = (request: { body?: object }): object => request.body ?? {};

function mayBeParser(source: string): boolean {
  if (source.includes('body already parsed')) return true;
  // Late in version 2 each parser became a single call of six arguments.
  return source.length < 600 && CALL_OF_SIX_ARGUMENTS.test(source);
}

const isTypeCheck = (value: unknown): boolean =>
  isFunction(value) && MAKES_BOOLEAN.test(sourceOf(value)) && sourceOf(value).length < 120;

/** Version 1 has a function for each kind of form. Version 2 has one, whose depth is 0 unless it is extended. */
function nestsForms(values: unknown[], captured: Inspection['captured']): boolean | undefined {
  const isFormParser = (value: unknown): boolean => sourceOf(value).includes('parameters.too.many');
  const functions = values.filter(isFunction);
  const wrappers = functions.filter((fn) => sourceOf(fn).length < 200);
  const parser = functions.find(isFormParser) ?? wrappers.flatMap((fn) => captured(fn)).find(isFormParser);
  if (!parser) return undefined;
  return sourceOf(parser).includes('arrayLimit') && !captured(parser).includes(0);
}

export const bodyParser: Recognizer = {
  name: 'body-parser',
  function(fn, { source, captured }) {
    if (!mayBeParser(source)) return undefined;
    const values = captured(fn);
    const kind = values
      .map((value) => DEBUG_NAMESPACE.exec(textOf(read(value, 'namespace')) ?? '')?.[1])
      .find((name) => name !== undefined);
    if (!kind || !KINDS[kind]) return undefined;
    const [fallback, raw] = KINDS[kind];
    const check = values.map((value) => read(value, 'shouldParse') ?? value).find(isTypeCheck);
    const inClosure = captured(check);
    const nests = kind === 'urlencoded' ? nestsForms(values, captured) : undefined;
    return middlewareOrFactory((call, options) => {
      const declared = (options ? [read(options, 'type') ?? fallback] : inClosure)
        .flatMap((value) => (typeof value === 'string' ? [value] : itemsOf(value)))
        .filter((type) => typeof type === 'string');
      const types = declared.flatMap((type) => (type.includes('/') ? type : (mediaTypeOf(type) ?? [])));
      // A structured body needs one type that a client can really send.
      const usable = raw ? types : types.map((type) => (type.includes('*') ? fallback : type));
      const byDefault = raw === 'binary' ? '*/*' : fallback;
      const mediaTypes = usable.length > 0 ? usable : [byDefault];
      if (kind !== 'urlencoded') call.parses(mediaTypes, raw);
      else call.parsesForm(mediaTypes, { nests: options ? read(options, 'extended') === true || undefined : nests });
      if (DEFAULTS_BODY.test(source)) call.invoke(call.live(defaultBody), call.request);
      return call.next();
    });
  },
};
