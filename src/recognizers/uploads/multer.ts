// multer 1 and 2. Its middleware closes over a bound `setup`,
// whose `this` is the instance and whose closure has the fields.
import { isFunction, isList, itemsOf, numberOf, read, textOf } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { typesAccepted, typesNamed } from '../../schema/media-types';
import { STRING } from '../../schema/schema';
import { NOT_KNOWN } from '../data';

type Strategy = 'VALUE' | 'ARRAY' | 'OBJECT' | 'NONE' | 'ANY';

interface Setup {
  strategy: Strategy;
  fields: unknown[];
  maxBytes?: number;
  filter?: Term;
}

const METHODS: Record<string, (args: unknown[]) => Pick<Setup, 'strategy' | 'fields'>> = {
  single: ([name]) => ({ strategy: 'VALUE', fields: [{ name, maxCount: 1 }] }),
  array: ([name, maxCount]) => ({ strategy: 'ARRAY', fields: [{ name, maxCount }] }),
  fields: ([fields]) => ({ strategy: 'OBJECT', fields: fields === NOT_KNOWN ? [{}] : itemsOf(fields) }),
  none: () => ({ strategy: 'NONE', fields: [] }),
  any: () => ({ strategy: 'ANY', fields: [] }),
};

export const multer: Recognizer = {
  name: 'multer',
  function(fn, { source, captured, bound }) {
    if (source.includes('Expected object for argument options') && isFunction(read(fn, 'diskStorage'))) {
      return (call) => instance(call, call.args[0] ?? call.object({}));
    }
    if (!source.includes('.fileStrategy') || !source.includes('multipart')) return undefined;
    const setup = captured(fn)
      .map(bound)
      .find((parts) => read(parts?.self, 'storage') !== undefined);
    if (!setup) return undefined;
    const values = captured(setup.target);
    const strategy = values.find((value): value is Strategy => typeof value === 'string') ?? 'ANY';
    return (call) =>
      receive(call, { strategy, fields: itemsOf(values.find(isList)), ...optionsOf(call, call.live(setup.self)) });
  },
  method(receiver, name) {
    if (!Object.hasOwn(METHODS, name) || !isFunction(read(receiver, '_makeMiddleware'))) return undefined;
    return (call) => middleware(call, call.self, name);
  },
};

function optionsOf(call: Call, options: Term): Pick<Setup, 'maxBytes' | 'filter'> {
  const filter = call.get(options, 'fileFilter');
  return {
    maxBytes: numberOf(call.data(call.get(options, 'limits', 'fileSize'))),
    filter: call.isFunction(filter) ? filter : undefined,
  };
}

/** `multer(options)` inside a handler. */
function instance(call: Call, options: Term): Term {
  const method = (name: string): Term => call.fn((inner) => middleware(inner, options, name));
  return call.object(Object.fromEntries(Object.keys(METHODS).map((name) => [name, method(name)])));
}

function middleware(call: Call, options: Term, method: string): Term {
  const setup = { ...METHODS[method]!(call.args.map((arg) => call.data(arg))), ...optionsOf(call, options) };
  return call.fn((inner) => receive(inner, setup));
}

function receive(call: Call, { strategy, fields, maxBytes, filter }: Setup): Term {
  call.parsesForm(['multipart/form-data'], { nests: true });
  const declare = (field: unknown): Term => {
    const name = textOf(read(field, 'name'));
    const types = filter ? readFilter(call, filter, name) : undefined;
    return call.upload(name ?? 'files', {
      maxCount: numberOf(read(field, 'maxCount')),
      maxBytes,
      types,
      anyName: name === undefined,
      alwaysListed: strategy === 'ARRAY' || strategy === 'ANY',
    });
  };
  const [first] = (strategy === 'ANY' ? [{}] : fields).map(declare);
  if (strategy === 'VALUE') call.set(call.request, 'file', first);
  else if (strategy !== 'NONE') call.set(call.request, 'files', strategy === 'OBJECT' ? call.input('files') : first);
  const codes = [
    ...(maxBytes === undefined ? [] : ['LIMIT_FILE_SIZE']),
    ...(strategy === 'ANY' ? [] : ['LIMIT_UNEXPECTED_FILE']),
  ];
  const refuse = (code: string) => (): Term =>
    call.next(call.error(['MulterError'], call.any(STRING), { code, field: call.any(STRING) }, true));
  return call.either(() => call.next(), ...codes.map(refuse));
}

/** Reads `fileFilter` for one field: the types of the files that it lets in. What it refuses goes on as an error. */
function readFilter(call: Call, filter: Term, fieldname: string | undefined): string[] | undefined {
  const mimetype = call.probe();
  const originalname = call.probe();
  const accepted: (string[] | undefined)[] = [];
  const accept = (): void => {
    accepted.push(typesAccepted(call.learned(mimetype)) ?? typesNamed(call.learned(originalname)));
  };
  const callback = call.fn(({ args: [error, include] }) =>
    call.when(
      error,
      () => call.next(error),
      () => call.when(include, accept, () => undefined),
    ),
  );
  const file = call.object({
    mimetype,
    originalname,
    fieldname: fieldname ?? call.any(STRING),
    size: call.any(),
    encoding: call.any(STRING),
  });
  call.either(
    () => call.promise(() => call.invoke(filter, call.request, file, callback)),
    () => undefined,
  );
  if (accepted.length === 0 || !accepted.every((types) => types !== undefined)) return undefined;
  return [...new Set(accepted.flat())];
}
