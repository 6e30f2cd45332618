// One reading of a call, kept so that a call with the same picture need not be read.
import { isConstant } from '../../source/constants';
import type { Input } from '../../values/input';
import { valueOf } from '../../values/joins';
import { Knowledge } from '../../values/knowledge';
import { type Cell, contentsSince, type State } from '../../values/state';
import { type Made, NEVER, type Value } from '../../values/values';
import type { Run } from '../run';
import { applyChanges, type Changes, watchChanges } from './changes';
import { Copier } from './copier';
import { type Effects, enact, mapEffects, observe } from './effects';
import type { Picture } from './picture';
import { type SharedRole, Trace } from './trace';

/** What each path left in a cell, where it wrote to it. */
type Written = [Cell, (Value | undefined)[]];

export interface Summary {
  tokens: unknown[];
  /** Where in its picture each node stood that the rest of the summary names. */
  places: Map<object, number>;
  trace: Trace;
  effects: Effects<number>;
  /** What each path learnt in the call. */
  paths: Knowledge[];
  written: Written[];
  changes: Changes;
}

export interface Recording {
  result: Value;
  trace: Trace;
  /** Undefined if the call cannot be repeated. It is to be asked at once. */
  summarise(): Summary | undefined;
}

export function record(run: Run, picture: Picture, call: () => Value): Recording {
  // In a state of its own the call writes to older cells only by ways that can be seen.
  run.state = run.state.fork();
  const { known, writes } = run.state;
  const findChanges = watchChanges(run, picture);
  const trace = new Trace();
  const effects = run.tracing(trace, () => observe(run, call));
  const result = effects.returned[0]?.value ?? NEVER;
  const summarise = (): Summary | undefined => {
    const places = new Map<object, number>();
    const states: State[] = [];
    const copiedCells = [...picture.cells];
    const copier = outOfRun(picture, places, copiedCells);
    const frozen = mapEffects(
      effects,
      (state) => states.push(state) - 1,
      (value) => copier.value(value),
    );
    const changes = findChanges(copier);
    const written = writtenCells(copier, copiedCells, contentsSince(states, writes));
    frozen.origins = effects.origins
      .filter(([error]) => livesOn(copier, error))
      .map(([error, source]) => [copier.value(error), source]);
    if (!changes || !copier.isWhole) return undefined;

    copier.fillChoices();
    const rebasing = { from: known, onto: Knowledge.NONE };
    const paths = states.map((state) => copier.knowledge(state.known, rebasing));
    return { tokens: picture.tokens, places, trace, effects: frozen, paths, written, changes };
  };
  return { result, trace, summarise };
}

/** A summary must not keep its run alive, so what was there before the call gets a stand-in, and that a place. */
function outOfRun(picture: Picture, places: Summary['places'], copiedCells: Cell[]): Copier {
  const standIns: object[] = [];
  const node = (found: object): object | undefined => {
    const place = picture.places.get(found);
    if (place === undefined) return undefined;
    standIns[place] ??= { kind: (found as Partial<Value>).kind };
    places.set(standIns[place], place);
    return standIns[place];
  };
  const shared = ({ role }: Made): Made => ({ kind: 'object', role }) as Made;
  const onCell = (cell: Cell): unknown => copiedCells.push(cell);
  return new Copier({ node, input: ({ place }) => place, shared, onCell }, 0);
}

/** An error that was caught, or joined with its like, is not in the summary. */
function livesOn(copier: Copier, error: Value): boolean {
  return isConstant(error) || copier.known(error) !== undefined;
}

/** `cells` grows while the contents are copied. A write to any other cell can never be read. */
function writtenCells(copier: Copier, cells: Cell[], contents: ReturnType<typeof contentsSince>): Written[] {
  const written: Written[] = [];
  for (const cell of cells) {
    const byPath = contents.get(cell)?.map((content) => content && copier.value(valueOf(content)));
    if (byPath) written.push([copier.cell(cell), byPath]);
  }
  return written;
}

/** Does to the run what reading the call would. */
export function replay(run: Run, picture: Picture, summary: Summary): Value {
  const { exchange } = run;
  const entry = run.state.fork();
  const input = (place: Input): Input => {
    if (!place.parent) return exchange.parts[place.part];
    const parent = input(place.parent);
    return place.isElement ? parent.element() : parent.child(place.name);
  };
  const node = (found: object): object | undefined => picture.nodes[summary.places.get(found) ?? -1];
  const copier = new Copier({ node, input, shared: ({ role }) => exchange[role as SharedRole] }, entry.epoch);
  const copy = (value: Value): Value => copier.value(value);
  const states = summary.paths.map(() => entry.fork());

  applyChanges(run, summary.changes, copier, input);
  const effects = mapEffects(summary.effects, (path) => states[path]!, copy);
  effects.origins = summary.effects.origins.map(([error, source]) => [copy(error), source]);
  const written = summary.written.map(([cell, byPath]): Written => [
    copier.cell(cell),
    byPath.map((value) => value && copy(value)),
  ]);
  copier.fillChoices();
  const rebasing = { from: Knowledge.NONE, onto: entry.known };
  states.forEach((state, path) => {
    state.known = copier.knowledge(summary.paths[path]!, rebasing);
    for (const [cell, byPath] of written) if (byPath[path]) state.write(cell, byPath[path]);
  });
  run.steps += 1 + (copier.size >> 3);
  return enact(run, effects);
}
