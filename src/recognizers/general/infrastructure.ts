// Middleware that serves the browser or the operator, and adds nothing to an API.
import { isList, nameOf, read } from '../../closure/reflect';
import type { Recognizer } from '../../contracts/recognizer';
import { middlewareOrFactory } from '../middleware';

/** Each package, with text of its middleware that minifying leaves alone. */
const MARKS: Record<string, string[]> = {
  compression: ['no transform', 'Content-Encoding'],
  'cookie-parser': ['.signedCookies', '.secret', 'JSONCookies'],
  'method-override': ['.originalMethod', 'override %s as %s'],
  morgan: ['._startAt', '._remoteAddress'],
  'serve-favicon': ['/favicon.ico', 'GET, HEAD, OPTIONS'],
  'serve-static': ['GET, HEAD', 'directory', '.pipe('],
};
/** These have no such text. Minified, they are read, and the headers that they touch are ones never documented. */
const NAMES = new Set(['corsMiddleware', 'helmetMiddleware']);

export const infrastructure: Recognizer = {
  name: 'infrastructure',
  function(fn, { source, packageOf }) {
    const isMarked = Object.values(MARKS).some((marks) => marks.every((mark) => source.includes(mark)));
    const isRouter = isList(read(fn, 'stack')) && source.includes('.handle(');
    const isNamed = (): boolean => NAMES.has(nameOf(fn)) && packageOf(fn) !== '';
    return isMarked || isRouter || isNamed() ? middlewareOrFactory((call) => call.next()) : undefined;
  },
};
