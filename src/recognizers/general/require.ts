// `require()` inside a handler gives a module only if it is loaded already: loading one would run its code.
import { isBuiltin } from 'node:module';
import { callLibrary } from '../../closure/library-calls';
import { isFunction, labelOf, read } from '../../closure/reflect';
import type { Recognizer } from '../../contracts/recognizer';

export const commonJsRequire: Recognizer = {
  name: 'require',
  function(fn, { source }) {
    const resolve = source.startsWith('function require(') ? read(fn, 'resolve') : undefined;
    if (!isFunction(resolve)) return undefined;
    return (call) => {
      const id = call.data(call.args[0]);
      if (typeof id !== 'string') return call.any();
      try {
        const exported = isBuiltin(id)
          ? callLibrary(fn, undefined, id)
          : read(fn, 'cache', labelOf(callLibrary(resolve, fn, id)), 'exports');
        return exported === undefined ? call.any() : call.live(exported);
      } catch {
        return call.any();
      }
    };
  },
};
