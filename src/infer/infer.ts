import type { AnyFunction } from '../closure/reflect';
import type { Facts } from '../contracts/facts';
import { type Pausable, whenReady } from '../pacer';
import type { Route } from '../route/route';
import { bodyOf, MULTIPART } from './conclude/body';
import { onlyPrepares, withGuesses } from './conclude/doubts';
import { Endings } from './conclude/endings';
import { Fields } from './conclude/fields';
import { parametersOf } from './conclude/parameters';
import { responsesOf } from './conclude/responses';
import { securityOf } from './conclude/security';
import { type Course, followChain } from './http/chain';
import type { Dialect } from './http/dialect';
import { Exchange } from './http/exchange';
import { isSuccess, type Outcome } from './http/outcome';
import { Run } from './language/run';
import type { Analysis } from './source/analysis';
import { LIMITS } from './values/limits';
import { live } from './values/values';

const SHADOWED = 'An earlier route seems to answer every request for this one. Register this one first.';

/** Reads a route's chain, without running any of it. */
export function* infer(route: Route, dialect: Dialect, analysis: Analysis): Pausable<Facts> {
  for (let reading = 1; ; reading++) {
    const { progress } = analysis.summaries;
    const facts = yield* whenReady(() => read(route, dialect, analysis));
    // A step cannot pause, so it is cut short. Read again, it is spared the helpers that were summarised meanwhile.
    const mayGetFurther = facts.gaps.some(({ code }) => code === 'limit') && analysis.summaries.progress > progress;
    if (!mayGetFurther || reading === LIMITS.readings) return facts;
  }
}

function* read(route: Route, dialect: Dialect, analysis: Analysis): Pausable<Facts> {
  const run = new Run(analysis, route, (made) => new Exchange(made, dialect));
  const course = yield* followChain(run);
  if (!course.shadowedBy) return conclude(run, course);
  const rival = course.shadowedBy.scopes.at(-1);
  const chain = route.chain.filter((step) => step.scopes.at(-1) !== rival);
  const facts = yield* infer({ ...route, chain }, dialect, analysis);
  if (!route.anyMethod) {
    facts.gaps.push({ code: 'shadowed-route', message: SHADOWED, source: { fn: course.shadowedBy.fn }, serious: true });
  }
  return facts;
}

function conclude(run: Run, course: Course): Facts {
  run.stepLimit = Infinity;
  const { exchange, route } = run;
  const { body } = exchange.parts;
  const firstOwn = route.chain.findIndex((step) => step.route === 'own');
  const recorded = exchange.outcomes.filter(
    (outcome, index, all) => !isBystander(run, outcome, firstOwn) && !onlyPrepares(outcome, index, all),
  );
  const outcomes = recorded.filter(({ isGuess }) => !isGuess);
  const guesses = recorded.filter(({ isGuess }) => isGuess);
  const endings = new Endings(outcomes);
  hideAccessValues(run, endings);
  const fields = new Fields(run, endings);
  const { credentials, ...security } = securityOf(run, fields, endings);
  const handlers = exchange.handlers.found.map(({ value }) => value as AnyFunction);
  // `doc()` after the handler in a route's list is never reached, and is meant all the same.
  for (const step of route.chain) if (step.route === 'own') exchange.handlers.noteCall(live(step.fn), []);
  const parameters = parametersOf(run, fields, credentials);
  const bodyFact = bodyOf(run, fields, endings);
  const takesUploads = bodyFact?.mediaTypes.includes(MULTIPART) === true;
  const applies = (outcome: Outcome): boolean => takesUploads || !exchange.uploads.isFromParser(outcome);
  const responses = responsesOf(run, withGuesses(outcomes.filter(applies), guesses.filter(applies)), fields);
  placeErrors(run, responses, outcomes.filter(applies));
  return {
    parameters,
    body: bodyFact,
    responses,
    ...security,
    specs: run.specs,
    handlers: handlers.length > 0 ? handlers : [run.handler],
    conduct: conductOf(route, course, outcomes, endings),
    isPlain: isPlain(run, outcomes, firstOwn),
    answeredByOther: endings.successes.some(({ step, position }) => step?.route === 'other' && position > firstOwn),
    setByServer: [...body.setByServer],
    gaps: run.gaps,
  };
}

/** Of the places that lead to one error status, the app's own `throw` tells more than a library's or an error step. */
function placeErrors({ project }: Run, responses: Facts['responses'], outcomes: Outcome[]): void {
  const isOwnCause = ({ failed, isAtThrow, source: { fn } }: Outcome): boolean =>
    (!failed || isAtThrow === true) && fn !== undefined && project.owns(fn);
  for (const [status, response] of responses) {
    const cause = outcomes.find((each) => String(each.status) === status && !isSuccess(each) && isOwnCause(each));
    if (cause) response.source = cause.source;
  }
}

/** A library that serves its own URLs from app-wide middleware is not answering for this route. */
function isBystander({ project }: Run, outcome: Outcome, firstOwn: number): boolean {
  const { position, failed, step } = outcome;
  const succeedsEarly = position < firstOwn && !failed && isSuccess(outcome);
  return succeedsEarly && !step?.route && !project.owns(step!.fn);
}

function isPlain(run: Run, outcomes: Outcome[], firstOwn: number): boolean {
  if (run.gaps.some(({ code }) => code === 'limit')) return false;
  if (run.unread.hazards === 0) return true;
  const statuses = outcomes.filter(({ position }) => position >= firstOwn).map(({ status }) => status);
  return new Set(statuses).size <= 1;
}

function hideAccessValues({ exchange, analysis }: Run, endings: Endings): void {
  for (const validation of Object.values(exchange.parts).flatMap(({ validations }) => validations)) {
    if (endings.guardsAccess(validation)) {
      validation.schema = analysis.libraries.values.limit(validation.schema, { isSpelled: () => false }, 'none');
    }
  }
}

function conductOf(route: Route, course: Course, outcomes: Outcome[], endings: Endings): Facts['conduct'] {
  const isOwn = ({ position }: Outcome): boolean => route.chain[position]?.route === 'own';
  if (endings.successes.some(isOwn)) return 'answers';
  const handler = route.chain.findLast((step) => step.route === 'own' && step.role === 'handler')!;
  if (course.passed.has(handler)) return 'passes';
  return outcomes.some(isOwn) ? 'refuses' : 'unknown';
}
