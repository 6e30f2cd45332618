// formidable 1 to 3 and multiparty 4: a form object whose `parse` gives the fields and the files.
import { isFunction, numberOf, read, sourceOf } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { FormEmitter } from './form-events';

interface Make {
  /** A method that only this library's forms have. */
  mark: string;
  sizeOption: string;
  /** Whether each field comes as a list of its values. */
  listsFields(prototype: unknown): boolean;
  /** The error for a file that is too large, if there can be one. */
  tooLarge(call: Call, maxBytes: number | undefined): Term[];
}

interface Form {
  emitter: FormEmitter;
  errors(call: Call): Term[];
  listsFields: boolean;
}

const SHORT_FACTORY = /^[^]{0,60}\bnew [\w$]+\(\.\.\.[\w$]+\)[\s;}]*$/;
const INDEX = /^\d+$/;

export const formidable = recognizerOf('formidable', {
  mark: 'onPart',
  sizeOption: 'maxFileSize',
  // Version 3 began both to list the fields and to return a promise.
  listsFields: (prototype) => sourceOf(read(prototype, 'parse')).includes('Promise'),
  // No framework reads `httpCode`, so the status is 413 only where the app passes it on.
  tooLarge: (call) =>
    [1009, 1016].map((code) => call.error(['FormidableError'], call.any(STRING), { code, httpCode: 413 }, true)),
});

export const multiparty = recognizerOf('multiparty', {
  mark: 'onParseHeadersEnd',
  sizeOption: 'maxFilesSize',
  listsFields: () => true,
  tooLarge(call, maxBytes) {
    if (maxBytes === undefined) return [];
    return [call.error(['PayloadTooLargeError'], call.any(STRING), { code: 'ETOOBIG', status: 413, statusCode: 413 })];
  },
});

function recognizerOf(name: string, make: Make): Recognizer {
  const isForm = (value: unknown): boolean => isFunction(read(value, make.mark)) && isFunction(read(value, 'parse'));
  return {
    name,
    function(fn, { source, captured }) {
      const classes = SHORT_FACTORY.test(source) ? captured(fn) : [fn];
      const prototype = classes.map((each) => read(each, 'prototype')).find(isForm);
      if (!prototype) return undefined;
      return (call) => instance(call, formOf(make, prototype, call.data(call.get(call.args[0], make.sizeOption))));
    },
    method(receiver, method) {
      if (method !== 'parse' || !isForm(receiver)) return undefined;
      const limit = read(receiver, 'options', make.sizeOption) ?? read(receiver, make.sizeOption);
      return (call) => parse(call, formOf(make, receiver, limit));
    },
  };
}

function formOf(make: Make, prototype: unknown, limit: unknown): Form {
  const maxBytes = Number.isFinite(limit) ? numberOf(limit) : undefined;
  const errors = (call: Call): Term[] => [
    call.error(['Error'], call.any(STRING), {}, true),
    ...make.tooLarge(call, maxBytes),
  ];
  const emitter = new FormEmitter({ maxBytes, errors, fileArguments: (_call, file) => [file] });
  return { emitter, errors, listsFields: make.listsFields(prototype) };
}

function instance(call: Call, form: Form): Term {
  const members = (name: string): Term => {
    if (name === 'parse') return call.fn((inner) => parse(inner, form));
    return name === 'on' || name === 'once' ? listen : undefined;
  };
  const made = call.any(undefined, { truthy: true, members });
  const listen = call.fn((inner) => {
    form.emitter.listen(inner);
    return made;
  });
  return made;
}

function parse(call: Call, { emitter, errors, listsFields }: Form): Term {
  emitter.start(call);
  const fields = listsFields ? listedFields(call) : call.input('body');
  const files = call.input('files');
  const [, callback] = call.args;
  const outcome = (succeed: () => Term, fail: (error: Term) => Term): Term =>
    call.either(succeed, ...errors(call).map((error) => () => fail(error)));
  if (call.isFunction(callback)) {
    return outcome(
      () => call.invoke(callback, null, fields, files),
      (error) => call.invoke(callback, error, call.any(), call.any()),
    );
  }
  return call.promise(() =>
    outcome(
      () => call.array([fields, files]),
      (error) => call.throw(error),
    ),
  );
}

/** `fields.title[0]` is one text on the wire. Only a field that the code goes through is a list there too. */
function listedFields(call: Call): Term {
  const valuesOf = (field: Term): Term =>
    call.any(
      { type: 'array', items: STRING },
      {
        truthy: true,
        element: () => call.get(field, '0'),
        members: (member) => (INDEX.test(member) ? field : undefined),
      },
    );
  const members = (name: string): Term => {
    if (name.startsWith('@@') || name === 'toJSON' || name in Object.prototype) return undefined;
    const field = call.input('body', name);
    return call.when(
      field,
      () => valuesOf(field),
      () => undefined,
    );
  };
  return call.any({ type: 'object' }, { truthy: true, members });
}
