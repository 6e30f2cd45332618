// What Fastify's request and reply mean, and how it calls hooks, handlers and error handlers.
import { arityOf } from '../../src/closure/reflect';
import type { Dialect, Members } from '../../src/infer/http/dialect';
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
import { type Check, validate } from '../../src/infer/http/validation';
import { call } from '../../src/infer/language/calls';
import { getMember } from '../../src/infer/language/objects/members';
import { makeError } from '../../src/infer/language/objects/wholes';
import { setMember } from '../../src/infer/language/objects/assignments';
import { awaitValue, whenSettled } from '../../src/infer/language/promises';
import type { Run } from '../../src/infer/language/run';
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
import { type Declared, type Route, type Step } from '../../src/route/route';
import type { Template } from '../../src/route/template';
import { ANY_TYPE } from '../../src/schema/media-types';
import { BINARY, compact, INTEGER, objectOf, STRING } from '../../src/schema/schema';

const PARTS = ['path', 'body', 'query', 'header'] as const;
const FORM = 'application/x-www-form-urlencoded';
const JSON_TYPE = /[/+]json$/;
const TEXT_TYPE = /^text\/|xml$/;
const ISSUE = objectOf([
  ['instancePath', STRING, true],
  ['schemaPath', STRING, true],
  ['keyword', STRING, true],
  ['params', { type: 'object' }, true],
  ['message', STRING],
]);

function patternText(piece: Template[number]): string {
  if (typeof piece === 'string') return piece;
  return piece.slashes ? '*' : `:${piece.key}`;
}

const serverOf = (run: Run): Value => live(run.route.chain[0]!.self!, 'fastify');
const routePattern = (run: Run): Value => urlText(run.route.template.map(patternText).join('') || '/');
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
    const isError = leaf.kind === 'object' && leaf.role === 'error';
    if (isCaught || isError) {
      exchange.fail(leaf);
      run.state.write(exchange.sent, literal(true));
      return UNDEFINED;
    }
    const isText = leaf.kind === 'unknown' && leaf.schema?.type === 'string';
    const isSerialised = leaf.kind !== 'literal' && !isText;
    return sendValue(run, isSerialised ? beforeSerialising(run, leaf) : leaf, 'text/plain');
  });
  return exchange.reply;
}

const hasSerialisingHook = ({ chain }: Route): boolean => chain.some(({ role }) => role === 'serializing');

/** `preSerialization` hooks may put each payload in an envelope. */
function beforeSerialising(run: Run, payload: Value): Value {
  if (!run.ask(hasSerialisingHook)) return payload;
  return run.route.chain
    .filter(({ role }) => role === 'serializing')
    .reduce((value, hook) => serialisingHook(run, hook, value), payload);
}

function serialisingHook(run: Run, { fn, self }: Step, payload: Value): Value {
  const result = run.cell(unknown('a preSerialization hook replaces it'));
  const done: Native = {
    kind: 'native',
    call: (_run, _self, [, replaced = payload]) => {
      run.state.write(result, replaced);
      return UNDEFINED;
    },
  };
  const args = [run.exchange.request, run.exchange.reply, payload, done];
  const returned = awaitValue(run, call(run, live(fn), live(self!), args));
  const takesDone = arityOf(fn) > 3;
  if (takesDone) return run.read(result);
  return run.map(returned, (leaf) => (isNullish(leaf) ? payload : leaf));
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
    chained((run) => run.exchange.send(typed(BINARY), ANY_TYPE)),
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
  identity: proceed,
  call: (run, _, [error = UNDEFINED]) =>
    run.branch(
      error,
      () => run.exchange.fail(error),
      () => proceed(run),
    ),
};

function addParser({ exchange, route }: Run, type: string): void {
  if (type === FORM || JSON_TYPE.test(type)) {
    exchange.parsers.push({ mediaTypes: [type], own: false, nests: type === FORM && route.declared?.nestsForms });
  } else if (type !== 'text/plain' && !type.startsWith('multipart')) {
    exchange.parsers.push({ mediaTypes: [type], raw: TEXT_TYPE.test(type) ? STRING : BINARY, own: false });
  }
}

function validationError(run: Run): Value {
  const error = makeError(run, typed(STRING, true));
  const members = {
    statusCode: literal(400),
    code: literal('FST_ERR_VALIDATION'),
    validation: run.array(someOf([typed(ISSUE, true)], true)),
    validationContext: typed(STRING, true),
  };
  for (const [name, value] of Object.entries(members)) setMember(run, error, name, value);
  return error;
}

/** Fastify's Ajv fills in defaults before it asks what is required. */
function checkOf(
  { analysis: { libraries } }: Run,
  declared: unknown,
  shared: Declared['shared'],
): Omit<Check, 'value'> {
  const { schema = {}, optional } = libraries.schemaOf(declared, shared) ?? {};
  const resolved = libraries.resolve(schema);
  const isFilled = (name: string): boolean =>
    libraries.resolve(resolved.properties?.[name] ?? {}).default !== undefined;
  if (!resolved.required?.some(isFilled)) return { schema, required: !optional };
  const required = resolved.required.filter((name) => !isFilled(name));
  return {
    schema: compact({ ...resolved, required: required.length > 0 ? required : undefined }),
    required: !optional,
  };
}

function validateRequest(run: Run): void {
  const { exchange } = run;
  const { request = {}, shared, lenient, mediaTypes = [] } = run.route.declared ?? {};
  for (const type of mediaTypes) addParser(run, type);
  const parts = PARTS.filter((part) => request[part] !== undefined);
  const refuse = (): Value => {
    const error = validationError(run);
    if (!lenient) return exchange.fail(error);
    setMember(run, exchange.request, 'validationError', error);
    return exchange.proceed();
  };
  if (lenient) setMember(run, exchange.request, 'validationError', UNDEFINED);
  const checks = parts.map((part) => ({
    value: exchange.parts[part].value,
    ...checkOf(run, request[part], shared),
  }));
  if (checks.length === 0) exchange.proceed();
  else validate(run, checks, () => exchange.proceed(), refuse);
}

/** What an async handler resolves to is sent, unless it has answered already. */
function sendResult(run: Run, result: Value, wasAwaited: boolean): Value {
  if (result === run.exchange.reply) return UNDEFINED;
  const isUndefined = result.kind === 'literal' && result.value === undefined;
  if (isUndefined && !wasAwaited) return UNDEFINED;
  return run.branch(
    run.read(run.exchange.sent),
    () => UNDEFINED,
    () => (isNullish(result) && run.exchange.answeredInStep ? UNDEFINED : send(run, result)),
  );
}

const isHook = ({ role }: Step): boolean => role === 'middleware' || role === 'parsing';

function isTakenForPromise(value: Value): boolean {
  if (value.kind === 'promise') return true;
  return value.kind === 'unknown' && (value.external === true || value.awaited !== undefined);
}

function argumentsFor({ exchange }: Run, step: Step, error: Value | undefined): Value[] {
  const args: Value[] = [exchange.request, exchange.reply];
  if (error) args.unshift(error);
  if (step.role === 'parsing') args.push(unknown());
  if (isHook(step)) args.push(DONE);
  return args;
}

function followResult(run: Run, step: Step, args: Value[], result: Value): Value {
  const isPromise = isTakenForPromise(result);
  const fulfilled = (value: Value): Value => {
    if (!isHook(step)) return run.each(value, (leaf) => sendResult(run, leaf, isPromise));
    // A hook that takes no `done` and is modelled, not read, has nothing else to go on by.
    return isPromise || arityOf(step.fn) < args.length ? proceed(run) : UNDEFINED;
  };
  return whenSettled(run, result, fulfilled, (reason) => run.exchange.fail(reason));
}

function invoke(run: Run, step: Step, error?: Value): void {
  const { exchange } = run;
  if (step.role === 'validation') return validateRequest(run);
  const args = argumentsFor(run, step, error);
  if (error) run.state.write(exchange.mediaType, UNDEFINED);
  const { thrown } = run.attempt(() => {
    const returned = call(run, live(step.fn), step.self ? live(step.self, 'fastify') : UNDEFINED, args);
    return run.each(returned, (result) => followResult(run, step, args, result));
  });
  for (const exit of thrown) run.follow(exit.state, () => exchange.fail(exit.value));
}

export const dialect: Dialect = {
  request: REQUEST,
  reply: REPLY,
  expectsJson: true,
  invoke,
  answerFailure: (run, error) =>
    answerAs(run, errorStatus(run, error, ['statusCode', 'status']), getMember(run, error, 'message')),
  answerUnmatched: notFound,
};
