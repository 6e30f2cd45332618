// Leads a request through a route's chain, one step after another, and each failure to the error step that gets it.
import { nameOf } from '../../closure/reflect';
import { messageOf } from '../../diagnostics';
import { memo } from '../../memo';
import { type Pausable, Unready } from '../../pacer';
import type { Step } from '../../route/route';
import { joinAlike } from '../language/reuse/alike-errors';
import { OutOfSteps, type Run } from '../language/run';
import { giveUp, type Hazard, isSpeculative, someFailure } from '../language/unread/record';
import { LIMITS } from '../values/limits';
import type { State } from '../values/state';
import { numberIn, UNDEFINED, type Value } from '../values/values';
import type { Passage } from './exchange';
import { errorsOf, type Thrown } from './failures';
import { isSuccess, type Outcome } from './outcome';

interface Failure extends Thrown {
  from: Step;
  position: number;
}

export interface Course {
  /** The steps that some path went on from. */
  passed: Set<Step>;
  /** A step of another route that answers every request meant for this one. */
  shadowedBy?: Step;
}

/** The paths that are between steps: those that go on, and those that look for an error step. */
interface Traffic {
  waiting: Passage[];
  failures: Failure[];
}

const TOO_MANY_FAILURES =
  `The chain can fail in more than ${LIMITS.failures} ways, and the earliest ones were not followed. ` +
  'Describe their answers with doc().';

const outOfSteps = (name: string): string =>
  `${name} needs more steps than the limit allows, and the rest of it was not read. ` +
  'Describe what is missing with doc().';

function unreadable(name: string, error: unknown): string {
  const cause = error instanceof RangeError ? 'it nests too deep' : messageOf(error).slice(0, 120);
  return `${name} could not be read (${cause}). Describe what it does with doc().`;
}

export function* followChain(run: Run): Pausable<Course> {
  const { chain } = run.route;
  const course: Course = { passed: new Set() };
  const firstOwn = chain.findIndex((step) => step.route === 'own');
  const lastOwn = chain.findLastIndex((step) => step.route === 'own' && step.role === 'handler');
  const traffic: Traffic = { waiting: [{ state: run.state }], failures: [] };

  for (const [position, step] of chain.entries()) {
    if (step.role === 'error') {
      yield* handleFailures(run, traffic, step);
      continue;
    }
    if (step.role === 'serializing') continue;
    const entry = enter(run, traffic, step);
    if (!entry) continue;
    const answeredBefore = run.exchange.outcomes.length;
    const passages = visit(run, step, position, run.state);
    passOn(run, traffic, step, position, passages);
    yield;
    if (passages.some(({ error }) => !error)) {
      course.passed.add(step);
    } else if (position < lastOwn && (traffic.waiting.length === 0 || step.route === 'own')) {
      const answers = run.exchange.outcomes.slice(answeredBefore);
      if (position < firstOwn && step.route === 'other' && answers.length > 0) return { ...course, shadowedBy: step };
      // Middleware whose `next` was not found is far more likely to have hidden it than to stop every request.
      if (!endsRoute(run, step, answers)) traffic.waiting.push({ state: entry });
    }
  }

  answerRest(run, traffic);
  return course;
}

/** Joins the paths that arrive at a step, and gives a copy of their state. Undefined if none does. */
function enter(run: Run, traffic: Traffic, step: Step): State | undefined {
  const arriving = traffic.waiting.filter(({ skip }) => !skip || !step.scopes.includes(skip));
  if (arriving.length === 0) return undefined;
  traffic.waiting = traffic.waiting.filter((passage) => !arriving.includes(passage));
  run.merge(arriving.map(({ state }) => ({ state, value: UNDEFINED })));

  return run.state.fork();
}

function passOn(run: Run, { waiting, failures }: Traffic, from: Step, position: number, passages: Passage[]): void {
  for (const { state, error, skip } of passages) {
    if (error) failures.push(...errorsOf(run, state, error).map((each) => ({ ...each, from, position })));
    else waiting.push({ state, skip });
  }
}

function* handleFailures(run: Run, traffic: Traffic, step: Step): Pausable<void> {
  const isDue = ({ from }: Failure): boolean => from.scopes.includes(step.scopes.at(-1)!);
  const distinct = traffic.failures
    .filter(isDue)
    .filter((failure, index, all) => !isRepeated(failure, all.slice(index + 1)));
  const due = joinAlikeFailures(run, distinct);
  traffic.failures = traffic.failures.filter((failure) => !isDue(failure));
  if (due.length > LIMITS.failures) {
    giveUp(run, 'limit', TOO_MANY_FAILURES);
    // Guards come first in a chain, and their refusals tell who must sign in, so those are kept.
    due.sort((a, b) => Number(isUnauthorized(a)) - Number(isUnauthorized(b)));
  }
  for (const { position, state, error } of due.slice(-LIMITS.failures)) {
    // An error step that calls `next()` with no error sends the request on to what comes after it.
    const goesOn = (passage: Passage): boolean => passage.error !== undefined || !isSpeculative(passage.state);
    passOn(run, traffic, step, position, visit(run, step, position, state, error).filter(goesOn));
    yield;
  }
}

/** Those of different steps stay apart, and so do guesses: what is concluded from an answer depends on both. */
function joinAlikeFailures(run: Run, failures: Failure[]): Failure[] {
  const groups = new Map<string, Failure[]>();
  for (const each of failures) memo(groups, `${each.position} ${isSpeculative(each.state)}`, () => []).push(each);
  return [...groups.values()].flatMap((group) => {
    const { from, position } = group[0]!;
    const exits = group.map(({ state, error }) => ({ state, value: error }));
    return joinAlike(run, exits).map(({ state, value }) => ({ state, error: value, from, position }));
  });
}

function isUnauthorized({ error, state }: Failure): boolean {
  const status = error.kind === 'object' ? (error.props.get('status') ?? error.props.get('statusCode')) : undefined;
  return status !== undefined && numberIn(state.read(status)) === 401;
}

/** One guess at what unread code throws is as good as another. */
function isRepeated({ error }: Failure, later: Failure[]): boolean {
  const originOf = (value: Value): boolean | undefined =>
    value.kind === 'object' && value.incidental ? value.foreign?.isLibrarys : undefined;
  const origin = originOf(error);
  return origin !== undefined && later.some((other) => originOf(other.error) === origin);
}

function endsRoute({ route }: Run, step: Step, answers: Outcome[]): boolean {
  if (step.route !== 'own') return false;
  return answers.some((answer) => isSuccess(answer) || answer.status === 405 || route.anyMethod);
}

/** The framework answers what is left at the end of the chain. */
function answerRest(run: Run, { waiting, failures }: Traffic): void {
  const { exchange } = run;
  exchange.step = undefined;
  for (const { state, error, position } of failures) {
    // Any route may fail with the framework's own 500; listing that everywhere would say nothing.
    if (error.kind === 'object' ? error.incidental : error.kind === 'unknown' && !error.external) continue;
    Object.assign(exchange, { position, error });
    guarded(run, state, () => exchange.dialect.answerFailure(run, error));
  }
  Object.assign(exchange, { position: run.route.chain.length, error: undefined });
  for (const { state } of waiting) guarded(run, state, () => exchange.dialect.answerUnmatched(run));
}

function visit(run: Run, step: Step, position: number, state: State, error?: Value): Passage[] {
  const { exchange } = run;
  Object.assign(exchange, { step, position, error, passages: [] });
  run.unread.uncaught = undefined;
  const entry = state.fork();
  const problem = guarded(run, state, () => exchange.dialect.invoke(run, step, error));
  const uncaught = run.unread.uncaught as Hazard | undefined;
  if (uncaught && !error) run.follow(uncaught.state, () => exchange.fail(someFailure(uncaught.isLibrarys)));
  if (problem && step.route) {
    run.follow(entry, () => {
      if (exchange.inLastHandler) exchange.record(undefined, undefined, []);
      else exchange.proceed();
      return UNDEFINED;
    });
  }
  for (const part of Object.values(exchange.parts)) part.stamp(position);
  return exchange.passages;
}

/** One function that cannot be read costs its own detail only. True if that happened. */
function guarded(run: Run, state: State, body: () => void): boolean {
  Object.assign(run, {
    state,
    thrown: [],
    tryDepth: 0,
    promise: undefined,
    repeating: 0,

    stepLimit: Math.min(run.steps + LIMITS.stepsPerFunction, Math.max(LIMITS.stepsPerRoute, run.steps + 1000)),
  });
  try {
    body();
    return false;
  } catch (error) {
    if (error instanceof Unready) throw error;
    const name = nameOf(run.exchange.step?.fn) || 'A function in the chain';
    if (error instanceof OutOfSteps) giveUp(run, 'limit', outOfSteps(name));
    else giveUp(run, 'unreadable-function', unreadable(name, error));
    return true;
  }
}
