// Deep code throws one kind of error on many paths. Those paths are joined, so that what handles it is read once.
import { memo } from '../../../memo';
import { STRING } from '../../../schema/schema';
import { LIMITS } from '../../values/limits';
import type { Cell } from '../../values/state';
import { anyOf } from '../../values/unions';
import { stringIn, typed, type Value } from '../../values/values';
import type { Exit, Run } from '../run';
import { Likeness } from './likeness';

/** Fewer paths than this are cheaper to follow than to compare. */
const FEW = 4;
/** With more kinds than this a union would overflow, so errors that differ only in their texts count as one. */
const MANY = 16;

interface Thrown extends Exit {
  likeness: Likeness;
}

/** One exit for each kind of error, in the order of their first. The current path stays as it is. */
export function joinAlike(run: Run, exits: Exit[]): Exit[] {
  if (exits.length < FEW) return exits;
  const { state } = run;
  const exact = joinBy(run, exits, true);
  const joined = exact.length > MANY ? joinBy(run, exact, false) : exact;
  run.state = state;
  return joined;
}

function joinBy(run: Run, exits: Exit[], isExact: boolean): Exit[] {
  const kinds = new Map<unknown, Thrown[]>();
  for (const exit of exits.filter(({ state }) => !state.dead)) {
    run.state = exit.state;
    const value = run.settle(exit.value);
    const likeness = isExact || value.kind !== 'object' ? exactLikeness(run, value) : new Likeness(run, value, false);
    const kind = value.kind === 'union' ? exit : likeness.text;
    memo(kinds, kind, () => []).push({ state: exit.state, value, likeness });
  }
  return [...kinds.values()].map((kind) => (kind.length === 1 ? kind[0]! : joinKind(run, kind)));
}

const likenesses = new WeakMap<Value, Likeness>();

function exactLikeness(run: Run, error: Value): Likeness {
  if (error.kind !== 'object') return new Likeness(run, error, true);
  const known = likenesses.get(error);
  const likeness = known?.isCurrent ? known : new Likeness(run, error, true);
  likenesses.set(error, likeness);
  return likeness;
}

/** The first error stands for all, so each path gets its content, and it gets the messages of each. */
function joinKind(run: Run, kind: Thrown[]): Exit {
  const { value: error, likeness } = kind[0]!;
  const texts = [...likeness.texts].map(([place, [cell]]): [Cell, Value] => [cell, textsAt(place, kind)]);
  for (const { state } of kind) {
    for (const [cell, value] of [...likeness.contents, ...texts]) state.write(cell, value);
  }
  run.merge(kind.map(({ state }) => ({ state, value: error })));
  return run.leave(error);
}

/** As many as a union holds, and then any text. */
function textsAt(place: string, kind: Thrown[]): Value {
  const all = kind.flatMap(({ likeness }) => likeness.texts.get(place)?.[1] ?? []);
  const isText = (value: Value): boolean => stringIn(value) !== undefined;
  const others = kind[0]!.likeness.texts.get(place)![1].filter((value) => !isText(value));
  const texts = [...new Map(all.filter(isText).map((text) => [stringIn(text), text])).values()];
  const room = LIMITS.unionOptions - others.length - 1;
  return anyOf([...texts.slice(0, room), ...others, ...(texts.length > room ? [typed(STRING, true)] : [])]);
}
