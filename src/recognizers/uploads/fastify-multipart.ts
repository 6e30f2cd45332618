// @fastify/multipart 8 to 10. It takes files under any field name, so names come from the code that tests `fieldname`.
import { isFunction, numberOf, read, sourceOf } from '../../closure/reflect';
import { BINARY, type Schema, STRING } from '../../schema/schema';
import type { Call, FunctionContext, Recognizer, Term } from '../../contracts/recognizer';

interface Limits {
  maxBytes?: number;
  maxCount?: number;
  /** Every part is a file, so a name that the code asks for may come several times. */
  isList?: boolean;
}

const FILE_MEMBERS: Record<string, Schema> = { filename: STRING, mimetype: STRING, encoding: STRING, filepath: STRING };

export const fastifyMultipart: Recognizer = {
  name: '@fastify/multipart',
  function(fn, context) {
    const { name, source } = context;
    const attaches =
      source.includes('keyValues') && source.includes('.isMultipart()') && !source.includes('savedRequestFiles');
    if (!attaches && !['file', 'files', 'parts', 'saveRequestFiles'].includes(name)) return undefined;
    const options = pluginOptions(fn, context);
    if (!options) return undefined;
    if (attaches)
      return (call) =>
        void call.upload(undefined, { maxBytes: numberOf(read(options, 'limits', 'fileSize')), inBody: true });
    return (call) => {
      const limit = (key: string): number | undefined =>
        numberOf(call.data(call.get(call.args[0], 'limits', key))) ?? numberOf(read(options, 'limits', key));
      const limits = {
        maxBytes: limit('fileSize'),
        maxCount: name === 'file' ? 1 : limit('files'),
        isList: name !== 'parts',
      };
      call.parses(['multipart/form-data']);
      const field = call.upload(name === 'file' ? 'file' : 'files', {
        maxBytes: limits.maxBytes,
        maxCount: limits.maxCount,
        anyName: true,
        alwaysListed: name !== 'file',
      });
      const fieldname = call.probe();
      const file = (): Term => part(call, limits, fieldname, field);
      if (name === 'file') return call.promise(() => call.when(field, file, () => undefined));
      const count = (): Term => call.get(field, 'length');
      const someFile = (): Term => (call.assume(count()), file());
      const list = (): Term =>
        call.any(
          { type: 'array' },
          {
            truthy: true,
            element: () => (name === 'parts' ? call.either(someFile, () => part(call, limits, fieldname)) : someFile()),
            members(member) {
              if (/^\d+$/.test(member)) return call.when(count(), file, () => undefined);
              // `saveRequestFiles` gave a list until version 9, and gives `{ files, values }` since 10.
              return member === 'length'
                ? count()
                : member === 'files'
                  ? list()
                  : member === 'values'
                    ? textFields(call)
                    : undefined;
            },
          },
        );
      return name === 'saveRequestFiles' ? call.promise(list) : list();
    };
  },
};

/** The options that the plugin was registered with, from the scope that all its functions share. */
function pluginOptions(fn: object, { captured, variable, source }: FunctionContext): unknown {
  const isOwn =
    captured(fn).some(
      (value) =>
        typeof value === 'symbol' &&
        /^(?:multipart(?:Handler)?|savedRequestFilesResult)$/.test(value.description ?? ''),
    ) ||
    source.includes('savedRequestFiles') ||
    source.includes('keyValues');
  if (!isOwn) return undefined;
  const handler = variable(fn, 'handleMultipart');
  const candidates = [
    variable(fn, 'options'),
    ...captured(fn),
    ...(isFunction(handler) && sourceOf(handler) ? captured(handler) : []),
  ];
  return candidates.find((value) => read(value, 'limits') !== undefined) ?? {};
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

/** One part: a file of the input `file`, or else a text field. Which field it is shows in what the path knows of `fieldname` when its content is taken. */
function part(call: Call, limits: Limits, fieldname: Term, file?: Term): Term {
  const type = file ? 'file' : 'field';
  const names = (): string[] => call.learned(fieldname).values ?? [];
  const content = (name: string): Term => {
    for (const each of names())
      call.upload(each, { maxBytes: limits.maxBytes, maxCount: limits.isList ? limits.maxCount : 1 });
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
      if (type === 'file') return isContent ? content(name) : name === 'value' ? call.live(undefined) : undefined;
      if (name === 'value') return names().map((each) => call.input('body', each))[0] ?? call.any(STRING);
      return name === 'toBuffer' ? call.fn(() => call.any()) : isContent ? call.live(undefined) : undefined;
    },
  });
}
