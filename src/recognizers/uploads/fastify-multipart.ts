// @fastify/multipart 8 to 10. It takes files under any field name, so names come from the code that tests `fieldname`.
import { isFunction, numberOf, read, sourceOf } from '../../closure/reflect';
import type { Call, FunctionContext, Recognizer, Term } from '../../contracts/recognizer';
import { BINARY, type Schema, STRING } from '../../schema/schema';

interface Limits {
  maxBytes?: number;
  maxCount?: number;
  /** Every part is a file, so a name that the code asks for may come several times. */
  isList?: boolean;
  /** A file over the limit is an error, and not only cut short. */
  throws: boolean;
}

const FILE_MEMBERS: Record<string, Schema> = { filename: STRING, mimetype: STRING, encoding: STRING, filepath: STRING };

const REQUEST_METHODS = ['file', 'files', 'parts', 'saveRequestFiles'];
const PLUGIN_SYMBOL = /^(?:multipart(?:Handler)?|savedRequestFilesResult)$/;

export const fastifyMultipart: Recognizer = {
  name: '@fastify/multipart',
  function(fn, context) {
    const { name, source } = context;
    const attaches =
      source.includes('keyValues') && source.includes('.isMultipart()') && !source.includes('savedRequestFiles');
    if (!attaches && !REQUEST_METHODS.includes(name)) return undefined;
    const options = pluginOptions(fn, context);
    if (!options) return undefined;
    return attaches ? (call) => attachToBody(call, options) : (call) => receive(call, name, options);
  },
};

const isPluginSymbol = (value: unknown): boolean =>
  typeof value === 'symbol' && PLUGIN_SYMBOL.test(value.description ?? '');

/** The options that the plugin was registered with, from the scope that all its functions share. */
function pluginOptions(fn: object, { captured, variable, source }: FunctionContext): unknown {
  const isOwn =
    captured(fn).some(isPluginSymbol) || source.includes('savedRequestFiles') || source.includes('keyValues');
  if (!isOwn) return undefined;
  const handler = variable(fn, 'handleMultipart');
  const candidates = [
    variable(fn, 'options'),
    ...captured(fn),
    ...(isFunction(handler) && sourceOf(handler) ? captured(handler) : []),
  ];
  return candidates.find((value) => read(value, 'limits') !== undefined) ?? {};
}

function attachToBody(call: Call, options: unknown): Term {
  const routeOptions = call.get(call.request, 'routeOptions', 'config', 'multipartOptions');
  const maxBytes = limitOf(call, routeOptions, options, 'fileSize');
  call.upload(undefined, { maxBytes, inBody: true });
  return call.promise(() => withinLimit(call, throwsOnLimit(call, routeOptions, options), () => undefined));
}

function limitOf(call: Call, given: Term, options: unknown, key: string): number | undefined {
  return numberOf(call.data(call.get(given, 'limits', key))) ?? numberOf(read(options, 'limits', key));
}

function throwsOnLimit(call: Call, given: Term, options: unknown): boolean {
  const own = call.data(call.get(given, 'throwFileSizeLimit'));
  return (typeof own === 'boolean' ? own : read(options, 'throwFileSizeLimit')) !== false;
}

/** There always is a limit: Fastify's `bodyLimit`, unless the plugin is given another. */
function withinLimit(call: Call, throws: boolean, result: () => Term): Term {
  if (!throws) return result();
  const props = { statusCode: 413, code: 'FST_REQ_FILE_TOO_LARGE' };
  return call.either(result, () => call.throw(call.error(['FastifyError'], 'request file too large', props)));
}

function receive(call: Call, method: string, options: unknown): Term {
  const isSingle = method === 'file';
  const limit = (key: string): number | undefined => limitOf(call, call.args[0], options, key);
  const limits = {
    maxBytes: limit('fileSize'),
    maxCount: isSingle ? 1 : limit('files'),
    isList: method !== 'parts',
    throws: throwsOnLimit(call, call.args[0], options),
  };
  call.parsesForm(['multipart/form-data'], { isExclusive: true });
  const field = call.upload(isSingle ? 'file' : 'files', {
    maxBytes: limits.maxBytes,
    maxCount: limits.maxCount,
    anyName: true,
    alwaysListed: !isSingle,
  });
  const fieldname = call.probe();
  const file = (): Term => part(call, limits, fieldname, field);
  if (isSingle) return call.promise(() => call.when(field, file, () => undefined));
  const text = method === 'parts' ? (): Term => part(call, limits, fieldname) : undefined;
  const list = (): Term => partList(call, field, file, text);
  const checked = (): Term => withinLimit(call, limits.throws, list);
  return method === 'saveRequestFiles' ? call.promise(checked) : checked();
}

/** The files of the input `field`, mixed with text fields if `text` is given. */
function partList(call: Call, field: Term, file: () => Term, text?: () => Term): Term {
  const count = (): Term => call.get(field, 'length');
  const someFile = (): Term => {
    call.assume(count());
    return file();
  };
  return call.any(
    { type: 'array' },
    {
      truthy: true,
      element: () => (text ? call.either(someFile, text) : someFile()),
      members(member) {
        if (/^\d+$/.test(member)) return call.when(count(), file, () => undefined);
        if (member === 'length') return count();
        // `saveRequestFiles` gave a list until version 9, and gives `{ files, values }` since 10.
        if (member === 'files') return partList(call, field, file, text);
        return member === 'values' ? textFields(call) : undefined;
      },
    },
  );
}

function textFields(call: Call): Term {
  return call.any(undefined, {
    truthy: true,
    members: (name) => {
      const field = call.input('body', name);
      return call.when(
        field,
        () => call.object({ value: field }),
        () => undefined,
      );
    },
  });
}

/**
 * One part: a file of the input `file`, or else a text field.
 * Which field it is shows in what the path knows of `fieldname` when its content is taken.
 */
function part(call: Call, limits: Limits, fieldname: Term, file?: Term): Term {
  const type = file ? 'file' : 'field';
  const names = (): string[] => call.learned(fieldname).values ?? [];
  const content = (name: string): Term => {
    for (const each of names()) {
      call.upload(each, { maxBytes: limits.maxBytes, maxCount: limits.isList ? limits.maxCount : 1 });
    }
    const bytes = (): Term => call.any(BINARY, { truthy: true });
    if (name === 'toBuffer') return call.fn(() => call.promise(() => withinLimit(call, limits.throws, bytes)));
    if (name === 'mimetype') return call.get(file, name);
    return name === 'file' ? bytes() : call.any(FILE_MEMBERS[name], { truthy: true });
  };
  return call.any(undefined, {
    truthy: true,
    members(name) {
      if (name === 'type') return type;
      if (name === 'fieldname') return fieldname;
      if (name === 'fields') return textFields(call);
      const isContent = name === 'file' || name === 'toBuffer' || Object.hasOwn(FILE_MEMBERS, name);
      if (type === 'file') {
        if (isContent) return content(name);
        return name === 'value' ? call.live(undefined) : undefined;
      }
      if (name === 'value') return names().map((each) => call.input('body', each))[0] ?? call.any(STRING);
      if (name === 'toBuffer') return call.fn(() => call.any());
      return isContent ? call.live(undefined) : undefined;
    },
  });
}
