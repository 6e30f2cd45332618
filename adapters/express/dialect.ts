// What Express's request and response mean, and how it calls a chain.
import { type AnyFunction, isFunction, read } from '../../src/closure/reflect';
import type { Dialect, Members } from '../../src/infer/http/dialect';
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
  urlOf,
  urlText,
} from '../../src/infer/http/node-members';
import { call } from '../../src/infer/language/calls';
import { getIndexed, getMember } from '../../src/infer/language/objects/members';
import { keysIn, makeError } from '../../src/infer/language/objects/wholes';
import { setMember } from '../../src/infer/language/objects/assignments';
import { whenSettled } from '../../src/infer/language/promises';
import type { Run } from '../../src/infer/language/run';
import { opaqueCall } from '../../src/infer/language/unread/opaque-calls';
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
import type { Step } from '../../src/route/route';
import { ANY_TYPE, mediaTypeOf } from '../../src/schema/media-types';
import { BINARY, BOOLEAN, STRING } from '../../src/schema/schema';

function baseUrl(run: Run): string {
  run.spoilTrace();
  return run.exchange.step?.base ?? '';
}
const pathBelowBase = (run: Run): string => run.route.sample.url.slice(baseUrl(run).length) || '/';

const REQUEST: Members = {
  ...NODE_REQUEST,
  url: (run) => urlText(pathBelowBase(run), true),
  path: (run) => urlText(pathBelowBase(run)),
  originalUrl: (run) => urlText(run.ask(urlOf), true),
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

/** A file that the code names is taken to be there. */
const WHOLE_FILE_NAME = /(?:^|\/)[a-z\d][^/]*$/i;

/** `sendFile` and `download` go by the file's extension, and may call back with an error. */
function sendFile(run: Run, args: Value[]): void {
  const named = run.leaves(args[0] ?? UNDEFINED).map(knownEndOf);
  const type = named.length === 1 && named[0] !== undefined ? mediaTypeOf(named[0]) : undefined;
  const callback = args.find(isCallable);
  run.fork(
    () => run.exchange.send(typed(BINARY), type ?? ANY_TYPE),
    () => {
      if (callback) return opaqueCall(run, unknown(), [callback]);
      const mayBeMissing = named.some((end) => !WHOLE_FILE_NAME.test(end ?? ''));
      return mayBeMissing ? failWith(run, 404, 'Not Found') : run.abandon();
    },
  );
}

function knownEndOf(text: Value): string | undefined {
  return stringIn(text) ?? (text.kind === 'unknown' ? text.suffix : undefined);
}

const setDisposition = (run: Run): unknown => setHeaders(run, [literal('Content-Disposition'), UNDEFINED]);
const addHeader = (name: string): Members[string] => chained((run) => run.exchange.setHeader(literal(name), UNDEFINED));
const setType = (run: Run, [type = UNDEFINED]: Value[]): void =>
  run.state.write(run.exchange.mediaType, mediaTypeNamed(run, type, mediaTypeOf));

const isStatus = (value: Value | undefined): boolean => (numberIn(value) ?? 0) >= 100;
const sendBody = (run: Run, body: Value | undefined): Value => sendValue(run, body, 'text/html');

function sendStatus(run: Run, status: Value | undefined): void {
  setStatus(run, status);
  run.exchange.send(typed(STRING), 'text/plain');
}

/** Express 4 also takes a status before or after the body. */
function withLegacyStatus(send: (run: Run, body: Value | undefined) => unknown): Members[string] {
  return chained((run, [first, second]) => {
    if (!second) return send(run, first);
    const [status, body] = isStatus(second) && !isStatus(first) ? [second, first] : [first, second];
    setStatus(run, status);
    return send(run, body);
  });
}

function redirectStatus(args: Value[]): Value {
  if (args.length <= 1) return literal(302);
  return args.find((arg) => numberIn(arg) !== undefined) ?? args[0]!;
}

function render(run: Run, args: Value[]): unknown {
  if (args.some(isCallable)) return opaqueCall(run, unknown(), args.filter(isCallable));
  return run.exchange.send(typed(STRING), 'text/html');
}

function format(run: Run, [handlers = UNDEFINED]: Value[]): void {
  const { exchange } = run;
  const keys = keysIn(run, handlers) ?? [];
  const offers = keys.map((key) => (): Value => {
    if (key.value !== 'default') setType(run, [{ ...key, secret: false }]);
    const handler = getIndexed(run, handlers, key);
    return call(run, handler, UNDEFINED, [exchange.request, exchange.reply, nextOf(exchange.step)]);
  });
  if (offers.length === 0) return;
  const takesAny = keys.some((key) => key.value === 'default');
  run.fork(...offers, ...(takesAny ? [] : [(): Value => failWith(run, 406, 'Not Acceptable')]));
}

/** Hands the error steps one of Express's own errors. */
function failWith(run: Run, status: number, message: string): Value {
  const error = makeError(run, literal(message));
  for (const name of ['status', 'statusCode']) setMember(run, error, name, literal(status));
  run.exchange.fail(error);
  return run.abandon();
}

const REPLY: Members = {
  ...NODE_REPLY,
  req: (run) => run.exchange.request,
  locals: (run) => run.exchange.locals,
  status: chained((run, [status]) => setStatus(run, status)),
  sendStatus: chained((run, [status]) => sendStatus(run, status)),
  ...membersNamed(
    'json jsonp',
    chained((run, [body]) => sendJson(run, body)),
  ),
  send: chained((run, [body]) => sendBody(run, body)),
  ...membersNamed('set header append', NODE_REPLY.setHeader!),
  get: NODE_REPLY.getHeader!,
  ...membersNamed('type contentType', chained(setType)),
  ...membersNamed('cookie clearCookie', addHeader('Set-Cookie')),
  location: addHeader('Location'),
  links: addHeader('Link'),
  vary: chained(() => undefined),
  attachment: chained((run, args) => {
    setDisposition(run);
    if (args.length > 0) setType(run, args);
  }),
  redirect: chained((run, args) => redirect(run, redirectStatus(args))),
  render: chained(render),
  ...membersNamed('sendFile sendfile', chained(sendFile)),
  download: chained((run, [path = UNDEFINED, ...rest]) => {
    setDisposition(run);
    sendFile(run, [path, ...rest]);
  }),
  format: chained(format),
};

const sendWithStatus = withLegacyStatus(sendBody);

const REPLY_OF_VERSION_4: Members = {
  ...REPLY,
  ...membersNamed('json jsonp', withLegacyStatus(sendJson)),
  // A lone number is a status too.
  send: chained((run, args) =>
    args.length === 1 && isStatus(args[0]) ? sendStatus(run, args[0]) : call(run, sendWithStatus(run), UNDEFINED, args),
  ),
};

function nextOf(step: Step | undefined): Native {
  return {
    kind: 'native',
    role: 'next',
    identity: nextOf,
    call: (run, _, [signal = UNDEFINED]) => run.each(signal, (leaf) => followSignal(run, step, leaf)),
  };
}

function followSignal(run: Run, step: Step | undefined, signal: Value): Value {
  const { exchange } = run;
  // Only these signals depend on whose `next` it is.
  if (stringIn(signal)?.startsWith('route')) run.spoilTrace();
  if (stringIn(signal) === 'route') return exchange.proceed(skippedRoute(run, step));
  if (stringIn(signal) === 'router') return exchange.proceed(step?.scopes.at(step.route ? -2 : -1));
  // A last handler that hands on a callback's argument means the error, not the next route.
  return run.branch(
    signal,
    () => exchange.fail(signal),
    () => (signal.kind === 'unknown' && exchange.inLastHandler ? UNDEFINED : exchange.proceed()),
  );
}

function skippedRoute(run: Run, step: Step | undefined): object | undefined {
  if (step?.route) return step.scopes.at(-1);
  return step?.role === 'param' ? nextRoute(run, step) : undefined;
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
    reply: awaitsHandlers ? REPLY : REPLY_OF_VERSION_4,
    invoke(run, step, error) {
      const { exchange } = run;
      const args = [...(error ? [error] : []), exchange.request, exchange.reply, nextOf(step)];
      if (step.key !== undefined) args.push(getMember(run, exchange.parts.path.value, step.key), literal(step.key));
      const { value, thrown } = run.attempt(() => call(run, live(step.fn), UNDEFINED, args));
      if (awaitsHandlers) {
        whenSettled(
          run,
          run.map(value, (leaf) => (leaf.kind === 'unknown' ? UNDEFINED : leaf)),
          () => UNDEFINED,
          (reason) => exchange.fail(reason),
        );
      }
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
