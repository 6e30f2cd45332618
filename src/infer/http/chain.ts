// Leads a request through a route's chain, one step after another, and each failure to the error step that gets it.
import { nameOf } from '../../closure/reflect';
import { messageOf } from '../../diagnostics';
import type { Step } from '../../route/route';
import type { Passage } from './exchange';
import { LIMITS } from '../values/limits';
import { incidentalError } from '../language/objects';
import { OutOfSteps, type Run } from '../language/run';
import type { State } from '../values/state';
import { cases } from '../values/unions';
import { UNDEFINED, type Value } from '../values/values';

interface Failure {
  state: State;
  error: Value;
  from: Step;
  position: number;
}

export interface Course {
  /** The steps that some path went on from. */
  passed: Set<Step>;
  /** A step of another route that answers every request meant for this one. */
  shadowedBy?: Step;
}

export function followChain(run: Run): Course {
  const {
    exchange,
    route: { chain },
  } = run;
  const course: Course = { passed: new Set() };
  const firstOwn = chain.findIndex((step) => step.route === 'own');
  const lastOwn = chain.findLastIndex((step) => step.route === 'own' && step.role === 'handler');
  let waiting: Passage[] = [{ state: run.state }];
  let failures: Failure[] = [];

  const take = (step: Step, position: number, passages: Passage[]): void => {
    for (const { state, error, skip } of passages) {
      if (error) failures.push(...failuresOf(run, state, error).map((each) => ({ ...each, from: step, position })));
      else waiting.push({ state, skip });
    }
  };

  for (const [position, step] of chain.entries()) {
    if (step.role === 'error') {
      const due = failures.filter(({ from }) => from.scopes.includes(step.scopes.at(-1)!));
      failures = failures.filter((failure) => !due.includes(failure));
      if (due.length > LIMITS.failures)
        run.gap(
          'limit',
          `The chain can fail in more than ${LIMITS.failures} ways, and the earliest ones were not followed. Describe their answers with doc().`,
          true,
        );
      for (const failure of due.slice(-LIMITS.failures))
        take(
          step,
          failure.position,
          visit(run, step, failure.position, failure.state, failure.error).filter(({ error }) => error),
        );
      continue;
    }
    if (step.role === 'serializing') continue;
    const arriving = waiting.filter(({ skip }) => !skip || !step.scopes.includes(skip));
    if (arriving.length === 0) continue;
    waiting = waiting.filter((passage) => !arriving.includes(passage));
    run.merge(arriving.map(({ state }) => ({ state, value: UNDEFINED })));
    run.state.forgetLocals();
    const entry = run.state.fork();
    const answers = exchange.outcomes.length;
    const passages = visit(run, step, position, run.state);
    take(step, position, passages);
    if (passages.some(({ error }) => !error)) course.passed.add(step);
    else if (position < lastOwn && (waiting.length === 0 || step.route === 'own')) {
      if (position < firstOwn && step.route === 'other' && exchange.outcomes.length > answers)
        return { ...course, shadowedBy: step };
      // Middleware whose `next` was not found is far more likely to have hidden it than to stop every request.
      const endsRoute =
        step.route === 'own' &&
        exchange.outcomes
          .slice(answers)
          .some(({ status = 0 }) => status < 400 || status === 405 || run.route.anyMethod);
      if (!endsRoute) waiting.push({ state: entry });
    }
  }

  exchange.step = undefined;
  for (const { state, error, position } of failures) {
    // Any route may fail with the framework's own 500; listing that everywhere would say nothing.
    if (error.kind === 'object' && error.incidental) continue;
    Object.assign(exchange, { position, failed: true });
    guarded(run, state, () => exchange.dialect.answerFailure(run, error));
  }
  Object.assign(exchange, { position: chain.length, failed: false });
  for (const { state } of waiting) guarded(run, state, () => exchange.dialect.answerUnmatched(run));
  return course;
}

function visit(run: Run, step: Step, position: number, state: State, error?: Value): Passage[] {
  const { exchange } = run;
  Object.assign(exchange, { step, position, failed: error !== undefined, passages: [] });
  const entry = state.fork();
  const problem = guarded(run, state, () => exchange.dialect.invoke(run, step, error));
  if (problem && step.route)
    run.follow(
      entry,
      () => (exchange.inLastHandler ? exchange.record(undefined, undefined, []) : exchange.proceed(), UNDEFINED),
    );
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
    detourLimit: Infinity,
    stepLimit: Math.min(run.steps + LIMITS.stepsPerFunction, Math.max(LIMITS.stepsPerRoute, run.steps + 1000)),
  });
  try {
    body();
    return false;
  } catch (error) {
    const name = nameOf(run.exchange.step?.fn) || 'A function in the chain';
    if (error instanceof OutOfSteps)
      run.gap(
        'limit',
        `${name} needs more steps than the limit allows, and the rest of it was not read. Describe what is missing with doc().`,
        true,
      );
    else
      run.gap(
        'unreadable-function',
        `${name} could not be read (${error instanceof RangeError ? 'it nests too deep' : messageOf(error).slice(0, 120)}). Describe what it does with doc().`,
        true,
      );
    return true;
  }
}

/** Each error that a value can be. What unread code throws becomes a plain Error, with whatever the app wrote on it. */
function failuresOf(run: Run, state: State, thrown: Value): { state: State; error: Value }[] {
  return cases(thrown, state.known).flatMap(({ value, known }) => {
    run.state = state.fork(known);
    if (value.kind !== 'unknown' && value.kind !== 'input') return { state: run.state, error: value };
    const written = value.kind === 'unknown' ? [...(value.props ?? [])].filter(([, cell]) => cell.written) : [];
    if (value.kind === 'unknown' && value.external && written.length === 0) {
      run.gap(
        'unknown-error',
        `An error is thrown whose status is not known: ${value.reason ?? 'it was not read'}. Describe its answer with doc().`,
      );
      return [];
    }
    const error = incidentalError(run);
    for (const [name, cell] of written)
      error.props.set(
        name,
        run.cell(
          run.map(run.read(cell), (leaf) => (leaf.kind === 'unknown' && /^status/.test(name) ? UNDEFINED : leaf)),
        ),
      );
    error.incidental = written.length === 0;
    return { state: run.state, error };
  });
}
