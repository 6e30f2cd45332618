// What Express's request and response mean, and how it calls a chain.
import { type AnyFunction, isFunction, read } from '../../src/closure/reflect';
import { call } from '../../src/infer/language/calls';
import type { Dialect, Members } from '../../src/infer/http/exchange';
import {
  chained,
  errorStatus,
  mediaTypeNamed,
  membersNamed,
  method,
  NODE_REPLY,
  NODE_REQUEST,
  redirect,
  sendJson,
  sendValue,
  setHeaders,
  setStatus,
  urlText,
} from '../../src/infer/http/node-members';
import { getIndexed, getMember } from '../../src/infer/language/members';
import { keysIn } from '../../src/infer/language/objects';
import { whenSettled } from '../../src/infer/language/promises';
import type { Run } from '../../src/infer/language/run';
import { opaqueCall } from '../../src/infer/language/unread';
import {
  isCallable,
  literal,
  live,
  type Native,
  numberIn,
  stringIn,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../../src/infer/values/values';
import { mediaTypeOf } from '../../src/schema/media-types';
import type { Step } from '../../src/route/route';
import { BINARY, BOOLEAN, STRING } from '../../src/schema/schema';

const baseUrl = (run: Run): string => run.exchange.step?.base ?? '';
const pathBelowBase = (run: Run): string => run.route.sample.url.slice(baseUrl(run).length) || '/';

const REQUEST: Members = {
  ...NODE_REQUEST,
  url: (run) => urlText(pathBelowBase(run), true),
  path: (run) => urlText(pathBelowBase(run)),
  originalUrl: (run) => urlText(run.route.sample.url, true),
  baseUrl: (run) => urlText(baseUrl(run)),
  signedCookies: NODE_REQUEST.cookies!,
  res: (run) => run.exchange.reply,
  next: (run) => nextOf(run.exchange.step),
  ...membersNamed(
    'get header',
    method((run, [name = UNDEFINED]) => getIndexed(run, run.exchange.parts.header.value, name)),
  ),
  ...membersNamed(
    'is accepts acceptsLanguages acceptsCharsets acceptsEncodings range param',
    method(() => unknown()),
  ),
  ...membersNamed('secure xhr fresh stale', () => typed(BOOLEAN)),
  ...membersNamed('ips subdomains route', () => ({ ...unknown(), truthy: true })),
};

/** `sendFile` and `download` go by the file's extension, and may call back with an error. */
function sendFile(run: Run, args: Value[]): void {
  const named = run
    .leaves(args[0] ?? UNDEFINED)
    .map((leaf) => stringIn(leaf) ?? (leaf.kind === 'unknown' ? leaf.suffix : undefined));
  const type = named.length === 1 && named[0] !== undefined ? mediaTypeOf(named[0]) : undefined;
  const callback = args.find(isCallable);
  run.fork(
    () => run.exchange.send(typed(BINARY), type ?? 'application/octet-stream'),
    () => (callback ? opaqueCall(run, unknown(), [callback]) : (run.leave(), UNDEFINED)),
  );
}

const addHeader = (name: string): Members[string] => chained((run) => run.exchange.setHeader(literal(name), UNDEFINED));
const setType = (run: Run, [type = UNDEFINED]: Value[]): void =>
  run.state.write(run.exchange.mediaType, mediaTypeNamed(run, type, mediaTypeOf));

/** Express 4 also takes `send(status)` and `json(status, body)`. */
function withLegacyStatus(send: (run: Run, body: Value | undefined) => unknown): Members[string] {
  return chained((run, [first, second]) => {
    const isStatus = second !== undefined && (numberIn(first) ?? 0) >= 100;
    if (isStatus) setStatus(run, first);
    send(run, isStatus ? second : first);
  });
}

const REPLY: Members = {
  ...NODE_REPLY,
  req: (run) => run.exchange.request,
  locals: (run) => run.exchange.locals,
  status: chained((run, [status]) => setStatus(run, status)),
  sendStatus: chained((run, [status]) => (setStatus(run, status), run.exchange.send(typed(STRING), 'text/plain'))),
  ...membersNamed('json jsonp', withLegacyStatus(sendJson)),
  send: withLegacyStatus((run, body) => sendValue(run, body, 'text/html')),
  ...membersNamed('set header append', NODE_REPLY.setHeader!),
  get: NODE_REPLY.getHeader!,
  ...membersNamed('type contentType', chained(setType)),
  ...membersNamed('cookie clearCookie', addHeader('Set-Cookie')),
  location: addHeader('Location'),
  links: addHeader('Link'),
  vary: chained(() => undefined),
  attachment: chained((run, args) => {
    setHeaders(run, [literal('Content-Disposition'), UNDEFINED]);
    if (args.length > 0) setType(run, args);
  }),
  redirect: chained((run, args) =>
    redirect(run, args.length > 1 ? (args.find((arg) => numberIn(arg) !== undefined) ?? args[0]!) : literal(302)),
  ),
  render: chained((run, args) =>
    args.some(isCallable)
      ? opaqueCall(run, unknown(), args.filter(isCallable))
      : run.exchange.send(typed(STRING), 'text/html'),
  ),
  ...membersNamed('sendFile sendfile', chained(sendFile)),
  download: chained(
    (run, [path = UNDEFINED, ...rest]) => (
      setHeaders(run, [literal('Content-Disposition'), UNDEFINED]),
      sendFile(run, [path, ...rest])
    ),
  ),
  format: chained((run, [handlers = UNDEFINED]) => {
    const keys = keysIn(run, handlers) ?? [];
    const offers = keys.map((key) => (): Value => {
      if (key.value !== 'default') setType(run, [{ ...key, secret: false }]);
      return call(run, getIndexed(run, handlers, key), UNDEFINED, [
        run.exchange.request,
        run.exchange.reply,
        nextOf(run.exchange.step),
      ]);
    });
    if (offers.length > 0) run.fork(...offers);
  }),
};

function nextOf(step: Step | undefined): Native {
  return {
    kind: 'native',
    role: 'next',
    call: (run, _, [signal = UNDEFINED]) =>
      run.each(signal, (leaf) => {
        const { exchange } = run;
        if (stringIn(leaf) === 'route')
          return exchange.proceed(
            step?.route ? step.scopes.at(-1) : step?.role === 'param' ? nextRoute(run, step) : undefined,
          );
        if (stringIn(leaf) === 'router') return exchange.proceed(step?.scopes.at(step.route ? -2 : -1));
        // A last handler that hands on a callback's argument means the error, not the next route.
        return run.branch(
          leaf,
          () => exchange.fail(leaf),
          () => (leaf.kind === 'unknown' && exchange.inLastHandler ? UNDEFINED : exchange.proceed()),
        );
      }),
  };
}

function nextRoute({ route: { chain } }: Run, step: Step): object | undefined {
  return chain
    .slice(chain.indexOf(step))
    .find((each) => each.route)
    ?.scopes.at(-1);
}

/** Express 5 takes a rejected promise as a failure; Express 4 never looks at it. */
export function dialectFor(app: AnyFunction): Dialect {
  const awaitsHandlers = !isFunction(read(app, 'lazyrouter')) && !isFunction(read(app, 'process_params'));
  return {
    request: REQUEST,
    reply: REPLY,
    invoke(run, step, error) {
      const { exchange } = run;
      const args = [...(error ? [error] : []), exchange.request, exchange.reply, nextOf(step)];
      if (step.key !== undefined) args.push(getMember(run, exchange.parts.path.value, step.key), literal(step.key));
      const { value, thrown } = run.attempt(() => call(run, live(step.fn), UNDEFINED, args));
      if (awaitsHandlers)
        whenSettled(
          run,
          run.map(value, (leaf) => (leaf.kind === 'unknown' ? UNDEFINED : leaf)),
          () => UNDEFINED,
          (reason) => exchange.fail(reason),
        );
      for (const exit of thrown) run.follow(exit.state, () => exchange.fail(exit.value));
    },
    answerFailure(run, error) {
      setStatus(run, errorStatus(run, error, ['status', 'statusCode']));
      run.state.write(run.exchange.mediaType, UNDEFINED);
      run.exchange.send(getMember(run, error, 'message'), 'text/html');
    },
    answerUnmatched(run) {
      setStatus(run, literal(404));
      run.exchange.send(typed(STRING), 'text/html');
    },
  };
}
