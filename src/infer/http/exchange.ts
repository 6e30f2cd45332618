// The request and the reply of one run, and the record of every way in which it ends.
import { nameOf } from '../../closure/reflect';
import type { Step } from '../../route/route';
import { BINARY, type Schema } from '../../schema/schema';
import { handlerOf } from '../source/analysis';
import type { Source } from '../../contracts/facts';
import { Input, type Part } from '../values/input';
import type { Run } from '../language/run';
import { Cell, type State } from '../values/state';
import { pooled } from '../values/unions';
import {
  exactly,
  FALSE,
  type Host,
  type Items,
  type Literal,
  live,
  type Live,
  type Made,
  numberIn,
  stringIn,
  TRUE,
  typed,
  UNDEFINED,
  type Value,
} from '../values/values';

export type Members = Record<string, (run: Run) => Value>;

/** What a framework's request and reply mean, and how it calls a chain. */
export interface Dialect {
  request: Members;
  reply: Members;
  /** Calls a step, with the failure if it is an error step, and reports each way on through `proceed` and `fail`. */
  invoke(run: Run, step: Step, error?: Value): void;
  /** Answers a failure that no error step took. */
  answerFailure(run: Run, error: Value): void;
  /** Answers a request that every step passed on. */
  answerUnmatched(run: Run): void;
}

export interface Outcome {
  /** Undefined if it is not known. */
  status: number | undefined;
  mediaTypes: string[];
  body?: Value;
  headers: Literal[];
  state: State;
  source: Source;
  step: Step | undefined;
  /** The position in the chain of the step that sent it, or whose failure led to it. */
  position: number;
  failed: boolean;
}

/** A way on from a step. */
export interface Passage {
  state: State;
  error?: Value;
  /** The router or route whose remaining steps are skipped. */
  skip?: object;
}

export interface Parser {
  mediaTypes: string[];
  /** The body's schema if it is handed over whole, as bytes or text. */
  raw?: Schema;
  /** It is registered on the route, not for the whole app. */
  own: boolean;
}

const OK: Literal = { kind: 'literal', value: 200 };
const NO_HEADERS = exactly([]);

export class Exchange {
  readonly parts: Record<Part, Input> = {
    query: new Input('query'),
    path: new Input('path'),
    header: new Input('header'),
    cookie: new Input('cookie'),
    body: new Input('body'),
    files: new Input('files'),
    session: new Input('session'),
    probe: new Input('probe'),
  };

  readonly request: Made;
  readonly reply: Made;
  /** Where middleware leaves things for later steps. Like the request, it may hold what unread code put there. */
  readonly locals: Made = { kind: 'object', role: 'locals', epoch: -1, props: new Map() };
  readonly status = new Cell(OK);
  readonly mediaType = new Cell(UNDEFINED);
  readonly sent = new Cell(FALSE);
  private readonly headers = new Cell(NO_HEADERS);
  readonly outcomes: Outcome[] = [];
  readonly parsers: Parser[] = [];
  /** The route's last function, then each function that it only wraps. */
  readonly handlers: Live[] = [];
  passages: Passage[] = [];
  step?: Step;
  position = 0;
  failed = false;
  /** Whether the route's own code takes the body, or reads the request as a stream. */
  usesBody = false;
  readsStream = false;

  constructor(
    private readonly run: Run,
    readonly dialect: Dialect,
  ) {
    const { request, reply } = run.route.prototypes;
    this.request = {
      kind: 'object',
      role: 'request',
      epoch: -1,
      props: new Map(),
      host: hostOf(dialect.request),
      proto: request && live(request),
    };
    this.reply = {
      kind: 'object',
      role: 'reply',
      epoch: -1,
      props: new Map(),
      host: hostOf(dialect.reply),
      proto: reply && live(reply),
    };
  }

  get inLastHandler(): boolean {
    return this.step?.route === 'own' && this.step.fn === handlerOf(this.run.route);
  }

  /** Whether any path through the current step has answered with success, perhaps from a callback that runs later. */
  get answeredInStep(): boolean {
    return this.outcomes.some(({ step, status = 0 }) => step === this.step && status < 400);
  }

  proceed(skip?: object): Value {
    if (!this.run.state.dead) this.passages.push({ state: this.run.state.fork(), skip });
    return UNDEFINED;
  }

  fail(error: Value): Value {
    if (!this.run.state.dead) this.passages.push({ state: this.run.state.fork(), error });
    return UNDEFINED;
  }

  setHeader(name: Value, value: Value): void {
    const { run } = this;
    const names = run.leaves(name).filter((leaf): leaf is Literal => stringIn(leaf) !== undefined);
    if (names.length === 1 && stringIn(names[0])!.toLowerCase() === 'content-type')
      run.state.write(this.mediaType, value);
    else if (this.isOwnCode) run.state.write(this.headers, pooled([...this.headersSet(), ...names], true));
  }

  /** Records an answer, on the paths that have not given one. `mediaType` applies unless the code set another. */
  send(body: Value | undefined, mediaType?: string, final = true): Value {
    const { run } = this;
    const codes = run.leaves(run.read(this.status)).flatMap((leaf) => numberIn(leaf) ?? []);
    run.branch(
      run.read(this.sent),
      () => UNDEFINED,
      () =>
        run.each(run.read(this.status), (code) => {
          const status = numberIn(code);
          // `error.status || 500` is some error's status, and must not count as a success.
          if (
            status === undefined &&
            (this.failed ||
              (codes.length > 0 && codes.every((each) => each >= 400)) ||
              (code.kind === 'unknown' && code.thrown))
          )
            return UNDEFINED;
          const mediaTypes = run.leaves(run.read(this.mediaType)).flatMap((leaf) => {
            if (leaf.kind === 'literal' && leaf.value === undefined) return mediaType ?? [];
            return (
              (leaf.kind === 'literal' && !leaf.secret
                ? stringIn(leaf)
                : leaf.kind === 'unknown' && leaf.prefix?.includes(';')
                  ? leaf.prefix
                  : undefined) ?? (mediaType === 'application/json' ? mediaType : 'application/octet-stream')
            );
          });
          if (status === undefined)
            run.gap('unknown-status', 'A status is computed at run time. List the possible ones with doc().');
          this.record(
            status !== undefined && status >= 100 && status < 600 ? status : undefined,
            body,
            body ? mediaTypes : [],
          );
          return UNDEFINED;
        }),
    );
    if (final) run.state.write(this.sent, TRUE);
    return this.reply;
  }

  parsesJson(): void {
    this.parsers.push({ mediaTypes: ['application/json'], own: this.step?.route === 'own' });
  }

  stream(): Value {
    return this.send(typed(BINARY), 'application/octet-stream');
  }

  /** Code that was not read may answer from here, with anything. */
  handOver(name: string): void {
    const { run } = this;
    if (!this.step?.route && !this.failed) return;
    run.gap('unread-call', `The reply is handed to ${name}, which was not read. Describe its answers with doc().`);
    if (this.inLastHandler)
      run.fork(
        () =>
          run.branch(
            run.read(this.sent),
            () => UNDEFINED,
            () => (this.record(undefined, undefined, []), UNDEFINED),
          ),
        () => UNDEFINED,
      );
  }

  record(status: number | undefined, body: Value | undefined, mediaTypes: string[]): void {
    const { run, step, position, failed } = this;
    if (!run.state.dead)
      this.outcomes.push({
        status,
        body,
        mediaTypes,
        headers: this.headersSet(),
        state: run.state.fork(),
        source: run.source,
        step,
        position,
        failed,
      });
  }

  /** Libraries wrap `end` and `write` to watch a reply; only the app's own wrappers change what is sent. */
  mayReplace(name: string): boolean {
    return name === 'statusCode' || !Object.hasOwn(this.dialect.reply, name) || this.isOwnCode;
  }

  /** Collects what `doc()` says of a function, and notes one that the route's handler only wraps. */
  noteCall(callee: Live, [first, second]: Value[]): void {
    const { run, handlers } = this;
    for (const spec of run.analysis.libraries.specsOf(callee.value as Step['fn'])) {
      if (!run.specs.some((each) => each.spec === spec))
        run.specs.push({ spec, source: { fn: callee.value as Step['fn'], by: 'doc' } });
    }
    if (first !== this.request || second !== this.reply || !this.inLastHandler) return;
    // A wrapper calls its handler by a name of its own, such as `fn`; a handler calls a helper by the helper's name.
    const caller = run.stack.at(-1)?.code.fn;
    const last = handlers.at(-1)?.value;
    const isNext = last === undefined || caller === last || caller === handlers.at(-2)?.value;
    if (
      isNext &&
      (last === undefined || callee.name !== nameOf(callee.value) || run.analysis.closures.bound(last) !== undefined)
    )
      handlers.push(callee);
  }

  private get isOwnCode(): boolean {
    const fn = this.run.stack.at(-1)?.code.fn;
    return fn === undefined || this.run.analysis.isOwn(fn, this.run.route);
  }

  private headersSet(): Literal[] {
    return this.run.leaves(this.run.read(this.headers)).flatMap((items) => ((items as Items).list ?? []) as Literal[]);
  }
}

function hostOf(members: Members): Host {
  return (name, run) => (Object.hasOwn(members, name) ? members[name]!(run) : undefined);
}
