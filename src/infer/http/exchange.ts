// The request and the reply of one run, and the record of every way in which it ends.
import type { FormParsing } from '../../contracts/facts';
import type { Step } from '../../route/route';
import { ANY_TYPE } from '../../schema/media-types';
import { BINARY, type Schema } from '../../schema/schema';
import type { Run } from '../language/run';
import { SharedProps, tracedParts } from '../language/summaries/trace';
import { isSpeculative } from '../language/unread/record';
import { Input, type Part } from '../values/input';
import { Cell, type State } from '../values/state';
import { pooled } from '../values/unions';
import {
  exactly,
  FALSE,
  type Host,
  type Items,
  type Literal,
  live,
  type Made,
  numberIn,
  stringIn,
  TRUE,
  typed,
  UNDEFINED,
  type Value,
} from '../values/values';
import type { Members, Dialect } from './dialect';
import { Handlers } from './handlers';
import { type Outcome, isSuccess } from './outcome';
import { Uploads } from './uploads';

/** A way on from a step. */
export interface Passage {
  state: State;
  error?: Value;
  /** The router or route whose remaining steps are skipped. */
  skip?: object;
}

export interface Parser extends FormParsing {
  mediaTypes: string[];
  /** The body's schema if it is handed over whole, as bytes or text. */
  raw?: Schema;
  /** It is registered on the route, not for the whole app. */
  own: boolean;
  /** It runs for the whole app or inside a library, so it says nothing of what this route is for. */
  isAmbient?: boolean;
}

const OK: Literal = { kind: 'literal', value: 200 };
const NO_HEADERS = exactly([]);
const UNKNOWN_STATUS = 'A status is computed at run time. List the possible ones with doc().';

const handedOver = (name: string): string =>
  `The reply is handed to ${name}, which was not read. Describe its answers with doc().`;

export class Exchange {
  private readonly inputs: Record<Part, Input> = {
    query: new Input('query'),
    path: new Input('path'),
    header: new Input('header'),
    cookie: new Input('cookie'),
    body: new Input('body'),
    files: new Input('files'),
    session: new Input('session'),
    probe: new Input('probe'),
  };

  private tracedInputs?: Record<Part, Input>;

  readonly request: Made;
  readonly reply: Made;
  /** Where middleware leaves things for later steps. Like the request, it may hold what unread code put there. */
  readonly locals: Made;
  readonly status = new Cell(OK);
  readonly mediaType = new Cell(UNDEFINED);
  readonly sent = new Cell(FALSE);
  /** The status has gone out, though the body may go on. */
  private readonly begun = new Cell(FALSE);
  private readonly headers = new Cell(NO_HEADERS);
  readonly cells = [this.status, this.mediaType, this.sent, this.begun, this.headers];
  readonly outcomes: Outcome[] = [];
  readonly parsers: Parser[] = [];
  readonly uploads: Uploads;
  readonly handlers: Handlers;
  passages: Passage[] = [];
  step?: Step;
  position = 0;
  /** The failure that the current step is answering. */
  error?: Value;
  /** Whether the route's own code takes the body, or reads the request as a stream. */
  usesBody = false;
  readsStream = false;

  constructor(
    private readonly run: Run,
    readonly dialect: Dialect,
  ) {
    const { request, reply } = run.route.prototypes;
    this.request = messageObject(run, 'request', dialect.request, request);
    this.reply = messageObject(run, 'reply', dialect.reply, reply);
    this.uploads = new Uploads(run);
    this.handlers = new Handlers(run);
    this.locals = { kind: 'object', role: 'locals', epoch: -1, props: new SharedProps(run, 'locals') };
  }

  get parts(): Record<Part, Input> {
    if (!this.run.trace) return this.inputs;
    this.tracedInputs ??= tracedParts(this.run, this.inputs);
    return this.tracedInputs;
  }

  get takesRawBody(): boolean {
    return this.parsers.some(({ raw }) => raw);
  }

  /** It changes with each of the notes that no summary holds. */
  get rareNotes(): number {
    return this.parsers.length + this.run.specs.length + Number(this.readsStream);
  }

  get failed(): boolean {
    return this.error !== undefined;
  }

  get inLastHandler(): boolean {
    return this.step?.route === 'own' && this.step.fn === this.run.handler;
  }

  /** Whether any path through the current step has answered with success, perhaps from a callback that runs later. */
  get answeredInStep(): boolean {
    return this.outcomes.some((outcome) => outcome.step === this.step && isSuccess(outcome));
  }

  proceed(skip?: object): Value {
    if (!this.run.state.dead) this.passages.push({ state: this.run.state.fork(), skip });
    return UNDEFINED;
  }

  fail(error: Value): Value {
    if (this.run.state.dead) return UNDEFINED;
    this.run.places.noteThrow(error);
    this.passages.push({ state: this.run.state.fork(), error });
    return UNDEFINED;
  }

  setHeader(name: Value, value: Value): void {
    const { run } = this;
    const names = run.leaves(name).filter((leaf): leaf is Literal => stringIn(leaf) !== undefined);
    const isContentType = names.length === 1 && stringIn(names[0])!.toLowerCase() === 'content-type';
    if (isContentType) run.state.write(this.mediaType, value);
    else if (this.isOwnCode) run.state.write(this.headers, pooled([...this.headersSet(), ...names], true));
  }

  /** Records an answer, on the paths that have not given one. `mediaType` applies unless the code set another. */
  send(body: Value | undefined, mediaType?: string, final = true): Value {
    const { run } = this;
    const codes = run.leaves(run.read(this.status)).flatMap((leaf) => numberIn(leaf) ?? []);
    const answer = (code: Value): Value => {
      const status = numberIn(code);
      const isGuess = status === undefined && this.isErrorStatus(code, codes);
      const mediaTypes = run.leaves(run.read(this.mediaType)).flatMap((leaf) => mediaTypeIn(leaf, mediaType) ?? []);
      if (status === undefined && !isGuess) run.gap('unknown-status', UNKNOWN_STATUS);
      const isValid = status !== undefined && status >= 100 && status < 600;
      this.record(isValid ? status : undefined, body, body ? mediaTypes : [], { isGuess });
      return UNDEFINED;
    };
    this.unlessSent(() => run.each(run.read(this.status), answer));
    run.state.write(this.begun, TRUE);
    if (final) run.state.write(this.sent, TRUE);
    return this.reply;
  }

  parsesJson(): void {
    this.parsers.push({ mediaTypes: ['application/json'], own: this.step?.route === 'own' });
  }

  parsesForm(mediaTypes: string[], parsing: FormParsing): void {
    if (this.uploads.areForLaterRoute) return;
    const isAmbient = !parsing.isExclusive && this.uploads.isAmbient;
    this.parsers.push({ ...parsing, mediaTypes, own: this.step?.route === 'own', isAmbient });
  }

  /** A source that is not known to be plain bytes, such as another server's answer, may bring its own media type. */
  stream(source?: Value): Value {
    const isBytes = source?.kind === 'unknown' && source.schema === BINARY;
    return this.send(typed(BINARY), isBytes ? 'application/octet-stream' : ANY_TYPE);
  }

  /** Code that was not read may answer from here, with anything. */
  handOver(name: string, withNext = false): void {
    const { run } = this;
    if (withNext && !this.inLastHandler) run.unread.note(this.position, 'answer');
    if (!this.step?.route && !this.failed && !withNext) return;
    if (this.failed) this.record(undefined, undefined, [], { isGuess: true });
    // Inside a library it is worth a note only where the document stays open for it.
    if (this.isOwnCode || this.inLastHandler || withNext) {
      const message = handedOver(this.isOwnCode ? name : run.places.libraryName);
      run.gap('unread-call', message, false, { side: this.inLastHandler ? 'answer' : undefined });
    }
    if (!this.inLastHandler) return;
    const answer = (): Value => {
      this.record(undefined, undefined, [], { isHandOver: true });
      return UNDEFINED;
    };
    run.fork(
      () => run.branch(run.read(this.begun), () => UNDEFINED, answer),
      () => UNDEFINED,
    );
  }

  record(
    status: number | undefined,
    body: Value | undefined,
    mediaTypes: string[],
    { isGuess, isHandOver }: Partial<Outcome> = {},
  ): void {
    const { run, step, position, failed } = this;
    if (run.state.dead) return;
    const origin = run.places.originOf(this.error);
    this.outcomes.push({
      status,
      body,
      mediaTypes,
      headers: this.headersSet(),
      state: run.state.fork(),
      source: origin ?? run.places.own,
      isAtThrow: origin !== undefined,
      step,
      position,
      failed,
      isGuess: isGuess || this.restsOnGuess(status),
      isHandOver,
      isHandlers: this.inLastHandler,
      error: this.error,
      sender: `${run.analysis.numberOf(run.source.fn)} ${run.source.offset}`,
    });
  }

  /** A value that was handed on in place of an error, and is then sent as a success, is taken to be meant so. */
  private restsOnGuess(status: number | undefined): boolean {
    if (!isSpeculative(this.run.state)) return false;
    const isMeant = status !== undefined && status < 300 && !(this.error?.kind === 'object' && this.error.incidental);
    return !isMeant;
  }

  /** Libraries wrap `end` and `write` to watch a reply; only the app's own wrappers change what is sent. */
  mayReplace(name: string): boolean {
    return name === 'statusCode' || !Object.hasOwn(this.dialect.reply, name) || this.isOwnCode;
  }

  private unlessSent(answer: () => Value): Value {
    return this.run.branch(this.run.read(this.sent), () => UNDEFINED, answer);
  }

  /** `error.status || 500` is some error's status, and must not count as a success. */
  private isErrorStatus(code: Value, knownCodes: number[]): boolean {
    if (this.failed || (code.kind === 'unknown' && code.thrown)) return true;
    return knownCodes.length > 0 && knownCodes.every((each) => each >= 400);
  }

  get isOwnCode(): boolean {
    const fn = this.run.stack.at(-1)?.code.fn;
    return fn === undefined || this.run.project.owns(fn);
  }

  private headersSet(): Literal[] {
    return this.run.leaves(this.run.read(this.headers)).flatMap((items) => ((items as Items).list ?? []) as Literal[]);
  }
}

function messageObject(run: Run, role: 'request' | 'reply', members: Members, prototype: object | undefined): Made {
  const host: Host = (name) => (Object.hasOwn(members, name) ? members[name]!(run) : undefined);
  const props = new SharedProps(run, role);
  return { kind: 'object', role, epoch: -1, props, host, proto: prototype && live(prototype) };
}

/** The media type for one value of the Content-Type header. `usual` applies if that is not set. */
function mediaTypeIn(header: Value, usual: string | undefined): string | undefined {
  if (header.kind === 'literal') {
    if (header.value === undefined) return usual;
    if (!header.secret && typeof header.value === 'string') return header.value;
  }
  if (header.kind === 'unknown' && header.prefix?.includes(';')) return header.prefix;
  return ANY_TYPE;
}
