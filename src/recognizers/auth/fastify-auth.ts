// @fastify/jwt, @fastify/bearer-auth, @fastify/basic-auth, and @fastify/auth, which combines guards.
import { arityOf, copyRegExp, isFunction, isList, itemsOf, read, sourceOf, textOf } from '../../closure/reflect';
import type { SecurityScheme } from '../../contracts/facts';
import type { Call, CallModel, FunctionContext, Recognizer, Term } from '../../contracts/recognizer';
import { authorizationWith } from '../../infer/language/inputs/schemes';
import { STRING } from '../../schema/schema';

/** Where @fastify/jwt looks for a token, besides the Authorization header. */
interface TokenSources {
  cookie?: string;
  extractor?: unknown;
}

const CHARSET = /^(?:utf-8|ascii)$/;

const unauthorized = (call: Call): Term =>
  call.error(['FastifyError'], call.any(STRING), { statusCode: 401, code: call.any(STRING) });

function jwt(fn: object, { source, captured }: FunctionContext): CallModel | undefined {
  if (!source.includes('.waterfall(')) return undefined;
  const lookup = captured(fn).find((value) => sourceOf(value).includes('.onlyCookie'));
  if (!lookup) return undefined;
  const nearby = captured(lookup);
  const cookie = nearby.map((value) => textOf(read(value, 'cookieName'))).find((name) => name);
  const extractor = nearby.map((value) => read(value, 'extractToken')).find(isFunction);
  return (call) => verifyJwt(call, { cookie, extractor });
}

function tokenOf(call: Call, { cookie, extractor }: TokenSources, isCookieOnly: boolean): Term {
  if (extractor) return call.invoke(call.live(extractor), call.request);
  const header = (): Term => call.input('header', 'authorization');
  const fromCookie = (): Term => (cookie ? call.input('cookie', cookie) : undefined);
  if (isCookieOnly) return fromCookie();
  return cookie ? call.when(header(), header, fromCookie) : header();
}

function verifyJwt(call: Call, sources: TokenSources): Term {
  const isCookieOnly = call.data(call.get(call.args[0], 'onlyCookie')) === true;
  const verify = (accept: (user: Term) => Term, refuse: (error: Term) => Term): Term =>
    call.authenticate(
      tokenOf(call, sources, isCookieOnly),
      { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
      () => {
        const user = call.any(undefined, { truthy: true });
        call.set(call.request, 'user', user);
        return accept(user);
      },
      () => refuse(unauthorized(call)),
    );
  if (call.isFunction(call.args.at(-1))) {
    return verify(
      (user) => call.invoke(call.args.at(-1), null, user),
      (error) => call.next(error),
    );
  }
  return call.promise(() =>
    verify(
      (user) => user,
      (error) => call.throw(error),
    ),
  );
}

const isPrefix = (value: unknown): value is string => typeof value === 'string' && /^[\w-]+ $/.test(value);

/** `bearerType` may put another word in the place of Bearer. */
function schemeWith(prefix = 'Bearer '): SecurityScheme {
  return authorizationWith(/^bearer $/i.test(prefix) ? 'Bearer' : prefix.trim());
}

function bearer(fn: object, { source, captured }: FunctionContext): CallModel | undefined {
  if (!source.includes('.raw.headers.authorization') || !source.includes('internal server error')) return undefined;
  const answersItself = !captured(fn).includes(false);
  const scheme = schemeWith(captured(fn).filter(isFunction).flatMap(captured).find(isPrefix));
  return (call) => {
    const refuse = (): Term =>
      answersItself ? call.respond(401, call.object({ error: call.any(STRING) })) : call.next(unauthorized(call));
    call.authenticate(call.input('header', 'authorization'), scheme, () => call.next(), refuse);
  };
}

function basic(fn: object, { source, captured }: FunctionContext): CallModel | undefined {
  if (!source.includes('base64') || !source.includes('.statusCode')) return undefined;
  const matchesBasic = captured(fn).some((value) => copyRegExp(value)?.source.includes('[Bb][Aa][Ss][Ii][Cc]'));
  if (!matchesBasic) return undefined;
  const isHeaderName = (value: unknown): value is string => typeof value === 'string' && !CHARSET.test(value);
  const header = captured(fn).find(isHeaderName) ?? 'authorization';
  return (call) => {
    call.authenticate(
      call.input('header', header),
      { type: 'http', scheme: 'basic' },
      () => call.next(),
      () => call.next(unauthorized(call)),
    );
  };
}

function combined({ source }: FunctionContext): CallModel | undefined {
  if (!source.includes('.nextAuth(') || !source.includes('.functions')) return undefined;
  return (call) => {
    const guards = read(call.data(call.self), 'functions');
    const needsAll = read(call.data(call.self), 'options', 'relation') === 'and';
    const [, reply] = call.args;
    const refuse = (error: Term): Term => {
      call.set(reply, 'statusCode', 401);
      return call.next(error);
    };
    checkGuard(call, guards, needsAll, () => call.next(), refuse);
  };
}

function checkGuard(call: Call, guard: unknown, all: boolean, pass: () => Term, refuse: (error: Term) => Term): Term {
  if (isList(guard)) {
    const list = itemsOf(guard);
    // A nested list has the opposite relation.
    const from = (index: number, error?: Term): Term => {
      if (index === list.length) return all ? pass() : refuse(error);
      return all
        ? checkGuard(call, list[index], false, () => from(index + 1), refuse)
        : checkGuard(call, list[index], true, pass, (failure) => from(index + 1, failure));
    };
    return from(0);
  }
  const [request, reply] = call.args;
  const done = call.fn(({ args: [error] }) => call.when(error, () => refuse(error), pass));
  if (arityOf(guard) > 2) return call.invoke(call.live(guard), request, reply, done);
  return call.catch(() => call.await(call.invoke(call.live(guard), request, reply)), pass, refuse);
}

export const fastifyAuth: Recognizer = {
  name: 'Fastify authentication plugins',
  function: (fn, context) => jwt(fn, context) ?? bearer(fn, context) ?? basic(fn, context) ?? combined(context),
};
