// @fastify/multipart 8 to 10. It takes files under any field name, so names come from the code that tests `fieldname`.
import { isFunction, numberOf, read, sourceOf } from '../../closure/reflect';
import type { Call, FunctionContext, Recognizer, Term } from '../../contracts/recognizer';
import { BINARY, type Schema, STRING } from '../../schema/schema';

interface Limits {
  maxBytes?: number;
  maxCount?: number;
  /** Every part is a file, so a name that the code asks for may come several times. */
  isList?: boolean;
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

function attachToBody(call: Call, options: unknown): void {
  call.upload(undefined, { maxBytes: numberOf(read(options, 'limits', 'fileSize')), inBody: true });
}

function receive(call: Call, method: string, options: unknown): Term {
  const isSingle = method === 'file';
  const limit = (key: string): number | undefined =>
    numberOf(call.data(call.get(call.args[0], 'limits', key))) ?? numberOf(read(options, 'limits', key));
  const limits = {
    maxBytes: limit('fileSize'),
    maxCount: isSingle ? 1 : limit('files'),
    isList: method !== 'parts',
  };
  call.parses(['multipart/form-data']);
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
  return method === 'saveRequestFiles' ? call.promise(list) : list();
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
    if (name === 'toBuffer') return call.fn(() => call.promise(() => call.any(BINARY, { truthy: true })));
    if (name === 'mimetype') return call.get(file, name);
    return name === 'file' ? call.any(BINARY, { truthy: true }) : call.any(FILE_MEMBERS[name], { truthy: true });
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
