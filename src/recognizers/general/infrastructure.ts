// Middleware that serves the browser or the operator, and adds nothing to an API.
import { hasMethods, isFunction, isList, isReadable, nameOf, read } from '../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { type Gate, gateOf, markOf } from '../../route/gate';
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
    const gate = gateOf(fn);
    if (gate) return (call) => passGate(call, gate);
    const picked = handOverTo(fn);
    if (picked) return picked;
    const isMarked = Object.values(MARKS).some((marks) => marks.every((mark) => source.includes(mark)));
    const isRouter = isList(read(fn, 'stack')) && source.includes('.handle(');
    const isNamed = (): boolean => NAMES.has(nameOf(fn)) && packageOf(fn) !== '';
    return isMarked || isRouter || isNamed() ? middlewareOrFactory((call) => call.next()) : undefined;
  },
  method(receiver, name) {
    if (name === 'get' && isApp(receiver)) return (call) => heldSetting(call, receiver);
    return name === 'handle' ? handOverTo(receiver) : undefined;
  },
};

/** `req.app.get('db')`. A setting that is plain text or a number stays unknown, since it often tells the environment. */
function heldSetting(call: Call, app: object): Term {
  const name = call.data(call.args[0]);
  const isHeld = typeof name === 'string' && call.args.length === 1 && isReadable(read(app, 'settings', name));
  return isHeld ? call.get(call.self, 'settings', name) : call.decline;
}

/** The layers of a picked router are the next steps of the chain. Its callback runs only if none of them answers. */
function handOverTo(router: object): CallModel | undefined {
  const mark = markOf(router);
  if (mark === undefined) return isApp(router) ? dispatchAgain : undefined;
  return (call) => {
    call.set(call.request, mark, true);
    return call.invoke(call.get(call.request, 'next'));
  };
}

function isApp(value: object): boolean {
  return isFunction(value) && hasMethods(value, 'handle', 'set', 'defaultConfiguration');
}

/** Any other app routes the request anew, which would take reading Express itself. It counts as unread code. */
const dispatchAgain: CallModel = (call) => call.invoke(call.any(), ...call.args);

function passGate(call: Call, { mark, hasTwin }: Gate): Term {
  return call.when(
    call.get(call.request, mark),
    () => call.next(),
    () => (hasTwin ? call.assume(false) : call.next('router')),
  );
}
