// passport 0.4 to 0.7, with the strategies jwt, http-bearer, basic, headerapikey, local, anonymous and session.
import { isFunction, isList, isPlainObject, itemsOf, read, textOf } from '../../closure/reflect';
import type { SecurityScheme } from '../../contracts/facts';
import type { Call, Recognizer, Term } from '../../contracts/recognizer';
import { STRING } from '../../schema/schema';
import { readStrategy } from './passport-strategy';

type Path = () => Term | void;

interface Setup {
  strategies: unknown[];
  options: unknown;
  callback?: Term;
}

const isAuthenticator = (value: unknown): boolean => isPlainObject(read(value, '_strategies'));
const strategiesOf = (authenticator: unknown, names: unknown): unknown[] =>
  (isList(names) ? itemsOf(names) : [names]).map((name) =>
    typeof name === 'string' ? read(authenticator, '_strategies', name) : name,
  );

/** The middleware also mentions an error class, and in 0.4 `require`. */
function isCallback(value: unknown): boolean {
  return isFunction(value) && !read(value, 'prototype', 'name') && !isFunction(read(value, 'resolve'));
}

function isInitializer(source: string): boolean {
  const extendsRequest = source.includes('.isUnauthenticated') && source.includes('_passport');
  // 0.4 extends Node's own prototype instead, when it is loaded.
  const leavesInstance = /\._passport\.instance\s*=[^=]/.test(source);
  return (extendsRequest || leavesInstance) && source.length < 2500 && !source.includes('Unknown authentication');
}

function initialize(call: Call): Term {
  extendRequest(call);
  return call.next();
}

export const passport: Recognizer = {
  name: 'passport',
  function(fn, { source, captured }) {
    if (isInitializer(source)) return initialize;
    if (!source.includes('Unknown authentication strategy')) return undefined;
    const values = captured(fn);
    const authenticator = values.find(isAuthenticator);
    const options = values.find(
      (value) => isPlainObject(value) && !isFunction(read(value, 'logIn')) && !read(value, 'STATUS_CODES'),
    );
    const callback = values.find(isCallback);
    const strategies = strategiesOf(authenticator, values.find(isList));
    return (call) =>
      authenticate(call, { strategies, options, callback: callback === undefined ? undefined : call.live(callback) });
  },
  method(receiver, name) {
    if (name !== 'authenticate' || !isAuthenticator(receiver)) return undefined;
    return (call) => {
      const [names, ...rest] = call.args;
      const callback = rest.find((arg) => call.isFunction(arg));
      const setup = {
        strategies: strategiesOf(receiver, call.data(names)),
        options: call.data(rest.find((arg) => arg !== callback)),
        callback,
      };
      return call.fn((inner) => authenticate(inner, setup));
    };
  },
};

function extendRequest(call: Call): void {
  const isSignedIn = (inner: Call, yes: boolean): Term =>
    inner.when(
      inner.get(inner.request, 'user'),
      () => yes,
      () => !yes,
    );
  const finish = call.fn((inner) => (inner.isFunction(inner.args.at(-1)) ? inner.next() : undefined));
  call.set(
    call.request,
    'isAuthenticated',
    call.fn((inner) => isSignedIn(inner, true)),
  );
  call.set(
    call.request,
    'isUnauthenticated',
    call.fn((inner) => isSignedIn(inner, false)),
  );
  for (const name of ['login', 'logIn', 'logout', 'logOut']) call.set(call.request, name, finish);
}

function authenticate(call: Call, { strategies, options, callback }: Setup): Term {
  extendRequest(call);
  const succeed = (): Term => {
    const user = call.any(undefined, { truthy: true });
    if (callback) return call.invoke(callback, null, user);
    call.set(call.request, textOf(read(options, 'assignProperty')) ?? 'user', user);
    const redirects = read(options, 'successRedirect') || read(options, 'successReturnToOrRedirect');
    return redirects ? call.respond(302) : call.next();
  };
  const fail = (status: number): Term => {
    if (callback) return call.invoke(callback, null, false, call.any());
    if (read(options, 'failureRedirect')) return call.respond(302);
    return read(options, 'failWithError')
      ? call.next(call.error(['AuthenticationError'], call.any(STRING), { status }))
      : call.respond(status, call.any(STRING));
  };
  const from = (index: number, status: number): Term =>
    index === strategies.length
      ? fail(status)
      : attempt(call, strategies[index], succeed, (failure = 401) => from(index + 1, failure), strategies.length > 1);
  from(0, 401);
  return undefined;
}

function attempt(
  call: Call,
  strategy: unknown,
  succeed: Path,
  fail: (status?: number) => Term,
  hasOthers: boolean,
): Term {
  const name = read(strategy, 'name');
  const byHeader = (header: string, scheme?: SecurityScheme): Term =>
    call.authenticate(call.input('header', header), scheme, succeed, fail);
  const extractor = read(strategy, '_jwtFromRequest');
  if (extractor) return call.authenticate(call.invoke(call.live(extractor), call.request), undefined, succeed, fail);
  const keyHeader = textOf(read(strategy, 'apiKeyHeader', 'header'));
  if (keyHeader) return byHeader(keyHeader, apiKeyScheme(strategy, keyHeader));
  if (name === 'bearer' || name === 'basic') return byHeader('authorization', { type: 'http', scheme: name });
  if (name === 'anonymous') return call.next();
  if (name === 'session') return restoreSession(call);
  const fields = ['_usernameField', '_passwordField'].flatMap((key) => textOf(read(strategy, key)) ?? []);
  if (fields.length === 2) {
    const schema = {
      type: 'object',
      properties: Object.fromEntries(fields.map((field) => [field, STRING])),
      required: fields,
    };
    return call.validate(
      call.input('body'),
      { schema },
      () => call.either(succeed, fail),
      () => fail(400),
    );
  }
  if (read(strategy, '_oauth2')) return call.either(() => call.respond(302), succeed, fail);
  return readStrategy(call, strategy, { succeed, fail, hasOthers });
}

function apiKeyScheme(strategy: unknown, header: string): SecurityScheme {
  const prefix = textOf(read(strategy, 'apiKeyHeader', 'prefix')) ?? '';
  return /^bearer $/i.test(prefix)
    ? { type: 'http', scheme: 'bearer' }
    : { type: 'apiKey', in: 'header', name: header };
}

function restoreSession(call: Call): Term {
  const user = call.when(
    call.input('session', 'passport'),
    () => call.any(undefined, { truthy: true }),
    () => undefined,
  );
  call.set(call.request, 'user', user);
  return call.next();
}
