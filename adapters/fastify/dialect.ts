// What Fastify's request and reply mean, and how it calls hooks, handlers and error handlers.
import { arityOf } from '../../src/closure/reflect';
import { call } from '../../src/infer/language/calls';
import type { Dialect, Members } from '../../src/infer/http/exchange';
import {
  chained,
  errorStatus,
  membersNamed,
  method,
  NODE_REPLY,
  NODE_REQUEST,
  redirect,
  sendValue,
  setStatus,
  urlText,
} from '../../src/infer/http/node-members';
import { getMember, setMember } from '../../src/infer/language/members';
import { makeError } from '../../src/infer/language/objects';
import { awaitValue, whenSettled } from '../../src/infer/language/promises';
import type { Run } from '../../src/infer/language/run';
import { validate } from '../../src/infer/http/validation';
import {
  isNullish,
  literal,
  live,
  type Native,
  numberIn,
  someOf,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../../src/infer/values/values';
import type { Step } from '../../src/route/route';
import { BINARY, INTEGER, objectOf, STRING } from '../../src/schema/schema';

const PARTS = ['path', 'body', 'query', 'header'] as const;
const FORM = 'application/x-www-form-urlencoded';
const ISSUE = objectOf([
  ['instancePath', STRING, true],
  ['schemaPath', STRING, true],
  ['keyword', STRING, true],
  ['params', { type: 'object' }, true],
  ['message', STRING],
]);

const serverOf = (run: Run): Value => live(run.route.chain[0]!.self!, 'fastify');
const routePattern = (run: Run): Value =>
  urlText(
    run.route.template
      .map((piece) => (typeof piece === 'string' ? piece : piece.slashes ? '*' : `:${piece.key}`))
      .join('') || '/',
  );
const configOf = (run: Run): Value => (run.route.declared?.config ? live(run.route.declared.config) : unknown());

const REQUEST: Members = {
  ...NODE_REQUEST,
  raw: (run) => run.exchange.request,
  originalUrl: NODE_REQUEST.url!,
  server: serverOf,
  id: () => typed(STRING, true),
  routerPath: routePattern,
  routeConfig: configOf,
  routeOptions: (run) => ({
    ...run.object({ url: routePattern(run), method: literal(run.route.method), config: configOf(run) }),
    host: (name) => (name in Object.prototype ? undefined : unknown()),
  }),
};

function send(run: Run, payload: Value | undefined): Value {
  const { exchange } = run;
  run.each(payload ?? UNDEFINED, (leaf) => {
    const isCaught = leaf.kind === 'unknown' && leaf.thrown;
    if (isCaught || (leaf.kind === 'object' && leaf.role === 'error'))
      return (exchange.fail(leaf), run.state.write(exchange.sent, literal(true)), UNDEFINED);
    const isSerialised = leaf.kind !== 'literal' && !(leaf.kind === 'unknown' && leaf.schema?.type === 'string');
    return sendValue(run, isSerialised ? beforeSerialising(run, leaf) : leaf, 'text/plain');
  });
  return exchange.reply;
}

/** `preSerialization` hooks may put each payload in an envelope. */
function beforeSerialising(run: Run, payload: Value): Value {
  return run.route.chain
    .filter(({ role }) => role === 'serializing')
    .reduce((value, { fn, self }) => {
      const result = run.cell(unknown('a preSerialization hook replaces it'));
      const done: Native = {
        kind: 'native',
        call: (_run, _self, [, replaced = value]) => (run.state.write(result, replaced), UNDEFINED),
      };
      const returned = awaitValue(
        run,
        call(run, live(fn), live(self!), [run.exchange.request, run.exchange.reply, value, done]),
      );
      return arityOf(fn) > 3 ? run.read(result) : run.map(returned, (leaf) => (isNullish(leaf) ? value : leaf));
    }, payload);
}

function answerAs(run: Run, status: Value, message: Value): void {
  setStatus(run, status);
  run.state.write(run.exchange.mediaType, UNDEFINED);
  const text = run.map(message, (leaf) => (leaf.kind === 'literal' && leaf.value ? leaf : typed(STRING)));
  // `code` is optional for every error, so that they all share one component.
  run.exchange.send(
    run.object({
      statusCode: typed(INTEGER),
      code: { ...typed(STRING), optional: true },
      error: typed(STRING),
      message: text,
    }),
    'application/json',
  );
}

const notFound = (run: Run): void => answerAs(run, literal(404), UNDEFINED);
const addCookie = chained((run) => run.exchange.setHeader(literal('Set-Cookie'), UNDEFINED));

const REPLY: Members = {
  ...NODE_REPLY,
  raw: (run) => run.exchange.reply,
  request: (run) => run.exchange.request,
  server: serverOf,
  log: NODE_REQUEST.log!,
  sent: NODE_REPLY.headersSent!,
  then: () => UNDEFINED,
  ...membersNamed(
    'code status',
    chained((run, [status]) => setStatus(run, status)),
  ),
  ...membersNamed('header headers', NODE_REPLY.setHeader!),
  type: chained((run, [type = UNDEFINED]) => run.state.write(run.exchange.mediaType, type)),
  send: method((run, [payload]) => send(run, payload)),
  redirect: chained((run, args) => {
    const before = run.map(run.read(run.exchange.status), (leaf) => (numberIn(leaf) === 200 ? literal(302) : leaf));
    redirect(run, args.find((arg) => numberIn(arg) !== undefined) ?? before);
  }),
  callNotFound: chained(notFound),
  ...membersNamed(
    'hijack serializer trailer',
    chained(() => undefined),
  ),
  ...membersNamed('setCookie cookie clearCookie', addCookie),
  ...membersNamed(
    'sendFile download',
    chained((run) => run.exchange.send(typed(BINARY), 'application/octet-stream')),
  ),
  ...membersNamed(
    'view viewAsync',
    chained((run) => run.exchange.send(typed(STRING), 'text/html')),
  ),
};

/** Goes on to the next step, on the paths that have not answered. */
const proceed = (run: Run): Value =>
  run.branch(
    run.read(run.exchange.sent),
    () => UNDEFINED,
    () => run.exchange.proceed(),
  );

const DONE: Native = {
  kind: 'native',
  role: 'next',
  call: (run, _, [error = UNDEFINED]) =>
    run.branch(
      error,
      () => run.exchange.fail(error),
      () => proceed(run),
    ),
};

function validateRequest(run: Run): void {
  const { exchange } = run;
  const { request = {}, shared, lenient, mediaTypes = [] } = run.route.declared ?? {};
  for (const type of mediaTypes) {
    if (type === FORM || /[/+]json$/.test(type)) exchange.parsers.push({ mediaTypes: [type], own: false });
    else if (type !== 'text/plain' && !type.startsWith('multipart'))
      exchange.parsers.push({ mediaTypes: [type], raw: /^text\/|xml$/.test(type) ? STRING : BINARY, own: false });
  }
  const parts = PARTS.filter((part) => request[part] !== undefined);
  const refuse = (): Value => {
    const error = makeError(run, typed(STRING, true));
    const members = {
      statusCode: literal(400),
      code: literal('FST_ERR_VALIDATION'),
      validation: run.array(someOf([typed(ISSUE, true)], true)),
      validationContext: typed(STRING, true),
    };
    for (const [name, value] of Object.entries(members)) setMember(run, error, name, value);
    return lenient
      ? (setMember(run, exchange.request, 'validationError', error), exchange.proceed())
      : exchange.fail(error);
  };
  if (lenient) setMember(run, exchange.request, 'validationError', UNDEFINED);
  const checks = parts.map((part) => ({
    value: exchange.parts[part].value,
    schema: run.analysis.libraries.schemaOf(request[part], shared) ?? {},
    required: true,
  }));
  if (checks.length === 0) exchange.proceed();
  else validate(run, checks, () => exchange.proceed(), refuse);
}

/** What an async handler resolves to is sent, unless it has answered already. */
function sendResult(run: Run, result: Value, wasAwaited: boolean): Value {
  if (result === run.exchange.reply || (result.kind === 'literal' && result.value === undefined && !wasAwaited))
    return UNDEFINED;
  return run.branch(
    run.read(run.exchange.sent),
    () => UNDEFINED,
    () => (isNullish(result) && run.exchange.answeredInStep ? UNDEFINED : send(run, result)),
  );
}

function invoke(run: Run, step: Step, error?: Value): void {
  const { exchange } = run;
  if (step.role === 'validation') return validateRequest(run);
  const isHook = step.role === 'middleware' || step.role === 'parsing';
  const args = [
    ...(error ? [error] : []),
    exchange.request,
    exchange.reply,
    ...(step.role === 'parsing' ? [unknown()] : []),
    ...(isHook ? [DONE] : []),
  ];
  if (error) run.state.write(exchange.mediaType, UNDEFINED);
  const { thrown } = run.attempt(() =>
    run.each(call(run, live(step.fn), step.self ? live(step.self, 'fastify') : UNDEFINED, args), (result) => {
      const isPromise =
        result.kind === 'promise' ||
        (result.kind === 'unknown' && (result.external === true || result.awaited !== undefined));
      return whenSettled(
        run,
        result,
        (value) => {
          if (!isHook) return run.each(value, (leaf) => sendResult(run, leaf, isPromise));
          // A hook that takes no `done` and is modelled, not read, has nothing else to go on by.
          return isPromise || arityOf(step.fn) < args.length ? proceed(run) : UNDEFINED;
        },
        (reason) => exchange.fail(reason),
      );
    }),
  );
  for (const exit of thrown) run.follow(exit.state, () => exchange.fail(exit.value));
}

export const dialect: Dialect = {
  request: REQUEST,
  reply: REPLY,
  invoke,
  answerFailure: (run, error) =>
    answerAs(run, errorStatus(run, error, ['statusCode', 'status']), getMember(run, error, 'message')),
  answerUnmatched: notFound,
};
