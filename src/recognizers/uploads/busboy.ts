// busboy 1, which is a function, and busboy 0 and @fastify/busboy, which are classes.
import { isFunction, numberOf, read } from '../../closure/reflect';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { BINARY, STRING } from '../../schema/schema';
import { FormEmitter } from './form-events';

export const busboy: Recognizer = {
  name: 'busboy',
  function(fn, { source }) {
    const isFactory = source.length < 600 && source.includes('Missing Content-Type') && source.includes('.headers');
    const isClass = ['parseHeaders', 'getParserByHeaders'].some((name) => isFunction(read(fn, 'prototype', name)));
    return isFactory || (isClass && source.includes('.headers')) ? parser : undefined;
  },
};

function parser(call: Call): Term {
  const emitter = new FormEmitter({
    maxBytes: numberOf(call.data(call.get(call.args[0], 'limits', 'fileSize'))),
    fileArguments: (inner) => [inner.any(BINARY, { truthy: true }), inner.any(), inner.any(), inner.any()],
    errors: (inner) => [inner.error(['Error'], inner.any(STRING), {}, true)],
  });
  emitter.declare(call);
  const members = (name: string): Term => {
    if (name === '@@piped') emitter.start(call);
    // Hosts that have read the body already, such as Cloud Functions, hand it over whole.
    if (name === 'end') return call.fn((inner) => emitter.start(inner));
    return name === 'on' || name === 'once' ? listen : undefined;
  };
  const instance = call.any(undefined, { truthy: true, members });
  const listen = call.fn((inner) => {
    emitter.listen(inner);
    return instance;
  });
  return instance;
}
