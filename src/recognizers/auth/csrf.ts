// csurf 1, csrf-csrf 3 and 4, and @fastify/csrf-protection. A CSRF token signs nobody in, so it is a parameter.
import { isFunction, isPlainObject, numberOf, read, sourceOf } from '../../closure/reflect';
import type { Call, CallModel, FunctionContext, Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { middlewareOrFactory } from '../middleware';

const HEADER = 'x-csrf-token';
const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

export const csrf: Recognizer = {
  name: 'CSRF protection',
  function: (fn, context) => csurf(fn, context) ?? doubleCsrf(fn, context) ?? fastifyCsrf(fn, context),
};

function csurf(fn: object, { source, captured, variable }: FunctionContext): CallModel | undefined {
  if (!source.includes('misconfigured csrf')) return undefined;
  const ignored = variable(fn, 'ignoreMethod') ?? captured(fn).find((value) => read(value, 'GET') === true);
  const getToken = variable(fn, 'value');
  return middlewareOrFactory((call) => {
    const { method } = call.route;
    const isIgnored = isPlainObject(ignored) ? read(ignored, method) : SAFE_METHODS.has(method);
    offerToken(call);
    return isIgnored ? call.next() : check(call, getToken, () => call.next(forbidden(call)));
  });
}

function doubleCsrf(fn: object, { source, captured, variable }: FunctionContext): CallModel | undefined {
  if (!/\.csrfToken\s*=/.test(source)) return undefined;
  const error = captured(fn).find((value) => typeof read(value, 'expose') === 'boolean');
  if (!error) return undefined;
  const getToken = variable(fn, 'getCsrfTokenFromRequest') ?? variable(fn, 'getTokenFromRequest');
  const applies = variable(fn, 'requiresCsrfProtection');
  const status = numberOf(read(error, 'statusCode'));
  return (call) => {
    offerToken(call);
    return call.when(
      isFunction(applies) ? call.invoke(call.live(applies), call.request) : !SAFE_METHODS.has(call.route.method),
      () => check(call, getToken, () => call.next(forbidden(call, status))),
      () => call.next(),
    );
  };
}

function fastifyCsrf(fn: object, { source, variable }: FunctionContext): CallModel | undefined {
  if (!source.includes('Missing csrf secret')) return undefined;
  const getToken = variable(fn, 'getToken');
  return (call) => {
    const refuse = (): Term =>
      call.next(call.error(['FastifyError'], call.any(STRING), { statusCode: 403, code: call.any(STRING) }));
    check(call, getToken, refuse);
  };
}

function offerToken(call: Call): void {
  const create = call.fn((inner) => inner.any(STRING, { truthy: true }));
  call.set(call.request, 'csrfToken', create);
}

function forbidden(call: Call, status = 403): Term {
  const props = { status, statusCode: status, code: 'EBADCSRFTOKEN', expose: true };
  return call.error(['ForbiddenError', 'HttpError'], call.any(STRING, { truthy: true }), props);
}

function check(call: Call, getToken: unknown, refuse: () => Term): Term {
  const verify = (): Term => call.either(() => call.next(), refuse);
  const looksInManyPlaces = !isFunction(getToken) || sourceOf(getToken).includes('x-xsrf-token');
  if (!looksInManyPlaces) return call.when(call.invoke(call.live(getToken), call.request), verify, refuse);
  // One of the places is enough to offer. It is not required, since a form may send `_csrf` instead.
  call.input('header', HEADER);
  return verify();
}
