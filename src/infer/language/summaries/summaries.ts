// Routes share middleware, services and error handlers. A function is read once for each picture that it is called in.
import type { AnyFunction } from '../../../closure/reflect';
import { memo } from '../../../memo';
import { usesThis } from '../../source/syntax';
import type { Value } from '../../values/values';
import type { Run } from '../run';
import type { Code } from '../scope';
import { SPECULATION } from '../unread/record';
import { Picture } from './picture';
import { record, replay, type Summary } from './summary';
import { Footprint } from './trace';

// Costs are in steps, never in time, so that the same calls are summarised on any machine.
/** A cheaper call is read faster than it is looked up. */
const MIN_COST = 40;
/** A call that is this dear is recorded at once. */
const DEAR = 4000;
/** So are a function's first pictures. */
const FEW_PICTURES = 3;
/** How many tokens of a picture take as long as one step. */
const TOKENS_PER_STEP = 12;
const RECORDING_COST = 30;
/** How many readings' worth may be lost on a function before it is no longer looked up. */
const PATIENCE = 6;
/** The share of each reading's cost that may be spent on trying again. */
const RETRY_SHARE = 0.1;
/** The weight of earlier readings in what a function is taken to cost. */
const MEMORY = 0.75;
/** Of one function. */
const MAX_SUMMARIES = 300;

/** What is known of the calls of one function. */
class History {
  /** Of a reading, lately. It falls as the functions that this one calls are summarised. */
  cost = 0;
  /** Steps saved, less those spent on pictures and recordings. */
  balance = 0;
  readonly footprint = new Footprint();
  private readonly byHash = new Map<number, Summary[]>();
  private readonly seen = new Set<number>();
  private count = 0;

  get isWorthTrying(): boolean {
    return this.cost >= MIN_COST && this.balance > -PATIENCE * this.cost;
  }

  find({ hash, tokens }: Picture): Summary | undefined {
    return this.byHash.get(hash)?.find((summary) => areEqual(summary.tokens, tokens));
  }

  add({ hash }: Picture, summary: Summary): void {
    if (this.count >= MAX_SUMMARIES) this.forget();
    memo(this.byHash, hash, () => []).push(summary);
    this.count++;
  }

  /** Of a function that is called in many pictures, most never come again. So each must be seen twice. */
  mayComeAgain({ hash }: Picture): boolean {
    const wasSeen = this.seen.has(hash);
    this.seen.add(hash);
    return wasSeen || this.seen.size <= FEW_PICTURES || this.cost >= DEAR;
  }

  forget(): void {
    this.byHash.clear();
    this.count = 0;
  }
}

export class Summaries {
  /** Grows with each dear call that is recorded. A route that was cut short may then get further. */
  progress = 0;
  private readonly histories = new Map<AnyFunction, History>();
  /** For telling whether a wrong fact comes from a summary. */
  private readonly isOff = process.env.ROUTELENS_REUSE === 'off';

  /** `read` reads the call. It is not asked where a summary tells the same. */
  call(run: Run, code: Code, self: Value, args: Value[], read: () => Value): Value {
    if (this.isOff || !canStandAlone(run, code)) return read();
    const history = this.histories.get(code.fn);
    if (!history?.isWorthTrying) return this.measured(run, code, read);
    const picture = run.tracing(undefined, () => pictureOf(run, history, code, self, args));
    history.balance -= picture.tokens.length / TOKENS_PER_STEP;
    const summary = picture.isWhole ? history.find(picture) : undefined;
    if (summary) {
      history.balance += history.cost;
      run.trace?.absorb(summary.trace);
      return run.tracing(undefined, () => replay(run, picture, summary));
    }
    const isWorthRecording = picture.isWhole && history.mayComeAgain(picture);
    return this.measured(run, code, isWorthRecording ? () => this.recorded(run, history, picture, read) : read);
  }

  private recorded(run: Run, history: History, picture: Picture, read: () => Value): Value {
    const { footprint } = history;
    const { result, trace, summarise } = record(run, picture, read);
    history.balance -= RECORDING_COST + picture.tokens.length / TOKENS_PER_STEP;
    if (trace.isSpoilt) {
      history.balance -= history.cost;
      return result;
    }
    if (history.cost >= DEAR) this.progress++;
    const hasNewProbe = [...trace.probes.keys()].some((key) => !footprint.probes.has(key));
    const recursesAnew = run.stack.some(
      ({ identity }) => trace.functions.has(identity) && !footprint.functions.has(identity),
    );
    footprint.absorb(trace);
    // The picture did not show all that the call depended on. The next one will.
    if (hasNewProbe) history.forget();
    const summary = hasNewProbe || recursesAnew ? undefined : run.tracing(undefined, summarise);
    if (summary) history.add(picture, summary);
    return result;
  }

  private measured(run: Run, { fn }: Code, read: () => Value): Value {
    const { steps } = run;
    const result = read();
    const cost = run.steps - steps;
    if (cost < MIN_COST && !this.histories.has(fn)) return result;
    const history = memo(this.histories, fn, () => new History());
    history.cost = Math.max(cost, history.cost * MEMORY + cost * (1 - MEMORY));
    history.balance += cost * RETRY_SHARE;
    return result;
  }
}

/** What happens in a library is placed at the app's call, and a callback that waits is read after the call. */
function canStandAlone(run: Run, { fn }: Code): boolean {
  const { project, stack } = run;
  const hasOwnPlaces = project.owns(fn) || !stack.some(({ code }) => project.owns(code.fn));
  return hasOwnPlaces && !run.isStartingUp && !run.queue;
}

function pictureOf(run: Run, { cost, footprint }: History, { node }: Code, self: Value, args: Value[]): Picture {
  const picture = new Picture(run, cost * TOKENS_PER_STEP);
  const { exchange } = run;
  if (node.type !== 'ArrowFunctionExpression' && usesThis(node)) picture.value(self);
  picture.values(args);
  picture.addAll([run.project, run.tryDepth > 0, run.repeating > 0, !run.promise, run.detours.isInOne]);
  picture.addAll([exchange.step?.route, !exchange.step?.base, exchange.failed, exchange.inLastHandler]);
  picture.addAll([exchange.usesBody, exchange.readsStream, exchange.takesRawBody]);
  // What an error step throws is placed where its own error was.
  picture.origin(exchange.error);
  picture.key(SPECULATION);
  picture.credentials(run.state.known.credentials);
  for (const probe of footprint.probes.values()) probe(picture, run);
  for (const { identity, args: outer } of run.stack) {
    if (!footprint.functions.has(identity)) continue;
    picture.add(identity);
    for (const arg of outer) picture.likeness(arg);
  }
  picture.finish();
  return picture;
}

function areEqual(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((token, index) => Object.is(token, b[index]));
}
