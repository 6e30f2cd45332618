// @fastify/jwt, @fastify/bearer-auth, @fastify/basic-auth, and @fastify/auth, which combines guards.
import { arityOf, copyRegExp, isFunction, isList, itemsOf, read, sourceOf, textOf } from '../../closure/reflect';
import { STRING } from '../../schema/schema';
import type { Call, CallModel, FunctionContext, Recognizer, Term } from '../../contracts/recognizer';

const unauthorized = (call: Call): Term =>
  call.error(['FastifyError'], call.any(STRING), { statusCode: 401, code: call.any(STRING) });

function jwt(fn: object, { source, captured }: FunctionContext): CallModel | undefined {
  const lookup = source.includes('.waterfall(')
    ? captured(fn).find((value) => sourceOf(value).includes('.onlyCookie'))
    : undefined;
  if (!lookup) return undefined;
  const nearby = captured(lookup);
  const cookie = nearby.map((value) => textOf(read(value, 'cookieName'))).find((name) => name);
  const extractor = nearby.map((value) => read(value, 'extractToken')).find(isFunction);
  return (call) => {
    const isCookieOnly = call.data(call.get(call.args[0], 'onlyCookie')) === true;
    const header = (): Term => call.input('header', 'authorization');
    const fromCookie = (): Term => (cookie ? call.input('cookie', cookie) : undefined);
    const verify = (accept: (user: Term) => Term, refuse: (error: Term) => Term): Term => {
      const token = extractor
        ? call.invoke(call.live(extractor), call.request)
        : isCookieOnly
          ? fromCookie()
          : cookie
            ? call.when(header(), header, fromCookie)
            : header();
      return call.authenticate(
        token,
        { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
        () => {
          const user = call.any(undefined, { truthy: true });
          call.set(call.request, 'user', user);
          return accept(user);
        },
        () => refuse(unauthorized(call)),
      );
    };
    if (call.isFunction(call.args.at(-1)))
      return verify(
        (user) => call.invoke(call.args.at(-1), null, user),
        (error) => call.next(error),
      );
    return call.promise(() =>
      verify(
        (user) => user,
        (error) => call.throw(error),
      ),
    );
  };
}

function bearer(fn: object, { source, captured }: FunctionContext): CallModel | undefined {
  if (!source.includes('.raw.headers.authorization') || !source.includes('internal server error')) return undefined;
  const answersItself = !captured(fn).includes(false);
  return (call) =>
    void call.authenticate(
      call.input('header', 'authorization'),
      { type: 'http', scheme: 'bearer' },
      () => call.next(),
      () =>
        answersItself ? call.respond(401, call.object({ error: call.any(STRING) })) : call.next(unauthorized(call)),
    );
}

function basic(fn: object, { source, captured }: FunctionContext): CallModel | undefined {
  if (
    !source.includes('base64') ||
    !source.includes('.statusCode') ||
    !captured(fn).some((value) => copyRegExp(value)?.source.includes('[Bb][Aa][Ss][Ii][Cc]'))
  )
    return undefined;
  const header =
    captured(fn).find((value): value is string => typeof value === 'string' && !/^(?:utf-8|ascii)$/.test(value)) ??
    'authorization';
  return (call) =>
    void call.authenticate(
      call.input('header', header),
      { type: 'http', scheme: 'basic' },
      () => call.next(),
      () => call.next(unauthorized(call)),
    );
}

function combined({ source }: FunctionContext): CallModel | undefined {
  if (!source.includes('.nextAuth(') || !source.includes('.functions')) return undefined;
  return (call) => {
    const guards = read(call.data(call.self), 'functions');
    const needsAll = read(call.data(call.self), 'options', 'relation') === 'and';
    const [request, reply] = call.args;
    // A nested list has the opposite relation.
    const check = (guard: unknown, all: boolean, pass: () => Term, refuse: (error: Term) => Term): Term => {
      if (isList(guard)) {
        const list = itemsOf(guard);
        const from = (index: number, error?: Term): Term => {
          if (index === list.length) return all ? pass() : refuse(error);
          return all
            ? check(list[index], false, () => from(index + 1), refuse)
            : check(list[index], true, pass, (failure) => from(index + 1, failure));
        };
        return from(0);
      }
      const done = call.fn(({ args: [error] }) => call.when(error, () => refuse(error), pass));
      if (arityOf(guard) > 2) return call.invoke(call.live(guard), request, reply, done);
      return call.catch(() => call.await(call.invoke(call.live(guard), request, reply)), pass, refuse);
    };
    check(
      guards,
      needsAll,
      () => call.next(),
      (error) => (call.set(reply, 'statusCode', 401), call.next(error)),
    );
  };
}

export const fastifyAuth: Recognizer = {
  name: 'Fastify authentication plugins',
  function: (fn, context) => jwt(fn, context) ?? bearer(fn, context) ?? basic(fn, context) ?? combined(context),
};
