// What a call leaves in its run, beside the values that it made or changed: the paths that lead out of it, and notes.
import type { Gap, Source } from '../../../contracts/facts';
import type { Outcome } from '../../http/outcome';
import type { State } from '../../values/state';
import type { Value } from '../../values/values';
import type { Run } from '../run';
import { type Hazard, joinHazards, type UnreadNotes, UnreadRecord } from '../unread/record';

/** `Path` is a state in a run, and a number in a summary. */
export interface Effects<Path> {
  /** Empty if no path returns. */
  returned: { state: Path; value: Value }[];
  thrown: { state: Path; value: Value }[];
  passages: { state: Path; error?: Value }[];
  outcomes: (Omit<Outcome, 'state'> & { state: Path })[];
  /** Where unread code may reject the promise that is being computed, and where it may throw with nothing to catch. */
  rejection?: Omit<Hazard, 'state'> & { state: Path };
  uncaught?: Omit<Hazard, 'state'> & { state: Path };
  unread: UnreadNotes;
  gaps: Gap[];
  origins: [Value, Source][];
}

type Notes = Pick<Effects<State>, 'unread' | 'gaps' | 'rejection' | 'uncaught'>;

/** Makes the call as usual, and also gives what it left. */
export function observe(run: Run, call: () => Value): Effects<State> {
  const { exchange, places, unread, gaps, promise } = run;
  const before = [run.thrown, exchange.passages, exchange.outcomes].map(({ length }) => length);
  const origins = places.origins.size;
  const own = { unread: new UnreadRecord(), gaps: [], promise: promise && ({} as Run['promise']) };
  const notes = (): Notes => ({
    rejection: own.promise?.hazard,
    uncaught: own.unread.uncaught,
    unread: own.unread.notes,
    gaps: own.gaps,
  });
  Object.assign(run, own);
  try {
    const value = call();
    return {
      returned: run.state.dead ? [] : [{ state: run.state, value }],
      thrown: run.thrown.slice(before[0]),
      passages: exchange.passages.slice(before[1]),
      outcomes: exchange.outcomes.slice(before[2]),
      ...notes(),
      origins: [...places.origins].slice(origins),
    };
  } finally {
    Object.assign(run, { unread, gaps, promise });
    addNotes(run, notes());
  }
}

/** Leaves in the run what the call would have. */
export function enact(run: Run, effects: Effects<State>): Value {
  const { exchange, places } = run;
  const { step, position, error } = exchange;
  const [returned] = effects.returned;
  run.thrown.push(...effects.thrown);
  exchange.passages.push(...effects.passages);
  exchange.outcomes.push(...effects.outcomes.map((outcome) => ({ ...outcome, step, position, error })));
  for (const [thrown, source] of effects.origins) if (!places.origins.has(thrown)) places.origins.set(thrown, source);
  addNotes(run, effects);
  if (!returned) return run.abandon();
  run.state = returned.state;
  return returned.value;
}

function addNotes(run: Run, notes: Notes): void {
  const { unread, promise } = run;
  unread.absorb(notes.unread, run.exchange.position);
  unread.uncaught = joinHazards(unread.uncaught, notes.uncaught);
  if (promise) promise.hazard = joinHazards(promise.hazard, notes.rejection);
  for (const { code, message, serious, side, source } of notes.gaps) run.gap(code, message, serious, { side, source });
}

/** The same effects in another form. They belong to no step, and their origins are left to the caller. */
export function mapEffects<A, B>(
  effects: Effects<A>,
  path: (path: A) => B,
  value: (value: Value) => Value,
): Effects<B> {
  const { rejection, uncaught } = effects;
  const exit = (each: Effects<A>['thrown'][number]): Effects<B>['thrown'][number] => ({
    state: path(each.state),
    value: value(each.value),
  });
  return {
    returned: effects.returned.map(exit),
    thrown: effects.thrown.map(exit),
    passages: effects.passages.map(({ state, error }) => ({ state: path(state), error: error && value(error) })),
    outcomes: effects.outcomes.map((outcome) => ({
      ...outcome,
      state: path(outcome.state),
      body: outcome.body && value(outcome.body),
      step: undefined,
      error: undefined,
    })),
    rejection: rejection && { state: path(rejection.state), isLibrarys: rejection.isLibrarys },
    uncaught: uncaught && { state: path(uncaught.state), isLibrarys: uncaught.isLibrarys },
    unread: effects.unread,
    gaps: effects.gaps,
    origins: [],
  };
}
