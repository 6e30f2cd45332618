// What was not read is not taken for absent. Wherever a run meets such code, it notes here what that code could have
// done, and each conclusion that rests on having seen every path asks first.
import { memo } from '../../../memo';
import { Knowledge } from '../../values/knowledge';
import type { State } from '../../values/state';
import { verdict } from '../../values/unions';
import type { Unknown, Value } from '../../values/values';
import type { Run } from '../run';

/** Beside throwing, which is followed as a path of its own, and changing a value, which makes that value unknown. */
export type Ability =
  | 'answer'
  | 'call back'
  | 'take a credential'
  | 'read the body'
  | 'sway a guard'
  | 'judge the caller'
  | 'check a permission';

/** Code that was not read may throw from here. A library cannot throw the app's own errors. */
export interface Hazard {
  state: State;
  isLibrarys: boolean;
}

/** The record of one call, wherever in a chain it is made. */
export interface UnreadNotes {
  hazards: number;
  ownHazards: number;
  abilities: Ability[];
}

export class UnreadRecord {
  /** Counts the calls that may throw, and those of them that may lead into the app's own code. */
  hazards = 0;
  ownHazards = 0;
  /** The first of them in the current step that nothing catches. */
  uncaught?: Hazard;
  /** For each ability, the positions in the chain where unread code had it. */
  private readonly abilities = new Map<Ability, Set<number>>();

  note(position: number, ...abilities: Ability[]): void {
    for (const ability of abilities) memo(this.abilities, ability, () => new Set<number>()).add(position);
  }

  get notes(): UnreadNotes {
    return { hazards: this.hazards, ownHazards: this.ownHazards, abilities: [...this.abilities.keys()] };
  }

  /** Adds the record of one call, which has now been made at this position. */
  absorb(call: UnreadNotes, position: number): void {
    this.hazards += call.hazards;
    this.ownHazards += call.ownHazards;
    this.note(position, ...call.abilities);
  }

  could(ability: Ability): boolean {
    return this.abilities.has(ability);
  }

  couldAt(ability: Ability, position: number): boolean {
    return this.abilities.get(ability)?.has(position) === true;
  }

  /** Infinity if no unread code had it. */
  firstAt(ability: Ability): number {
    return Math.min(...(this.abilities.get(ability) ?? []));
  }
}

/** Reading stopped short, so the rest of the step may do anything. */
export function giveUp(run: Run, code: string, message: string): void {
  run.gap(code, message, true);
  run.unread.note(run.exchange.position, 'answer', 'take a credential', 'read the body');
}

/** Notes that the current call may throw. Unless it `escapes`, only a `try` around it is told. */
export function mayThrow(run: Run, isLibrarys: boolean, escapes: boolean): void {
  const { unread, promise } = run;
  unread.hazards++;
  if (!isLibrarys) unread.ownHazards++;
  if (!escapes || run.state.dead) return;
  const from = (first: Hazard | undefined): Hazard | undefined =>
    joinHazards(first, { state: first?.state ?? run.state.fork(), isLibrarys });
  if (promise) promise.hazard = from(promise.hazard);
  else if (run.tryDepth === 0) unread.uncaught = from(unread.uncaught);
}

/** One path from the first hazard stands for all the later ones. */
export function joinHazards(first: Hazard | undefined, later: Hazard | undefined): Hazard | undefined {
  if (!first || !later) return first ?? later;
  return { state: first.state, isLibrarys: first.isLibrarys && later.isLibrarys };
}

/** Whatever unread code throws. */
export function someFailure(isLibrarys = true): Unknown {
  const reason = 'it is thrown by code that was not read';
  return { kind: 'unknown', truthy: true, thrown: true, ofFailure: true, isLibrarys, reason };
}

/** The key under which a path knows that it rests on a guess at what unread code threw. */
export const SPECULATION = {};
const SPECULATIVE = Knowledge.NONE.decide(SPECULATION, 1)!;

/** A test that only a guess makes true. What is answered there may happen, and is promised under no status. */
export function speculation(): Value {
  return verdict(SPECULATIVE, Knowledge.NONE);
}

export function speculating(state: State): State {
  return state.fork(state.known.and(SPECULATIVE));
}

export function isSpeculative({ known }: State): boolean {
  return known.mask(SPECULATION) === 1;
}
