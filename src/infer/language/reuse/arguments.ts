// A union remembers all that led to each of its options. A helper that is handed one can ask about little of that,
// so it gets a union that knows only this little, and the rest is taken up again on each path that leaves it.
import { Choice, Knowledge } from '../../values/knowledge';
import { LIMITS } from '../../values/limits';
import { DEAD, type State } from '../../values/state';
import { type Case, cases, union } from '../../values/unions';
import { NEVER, type Union, type Value } from '../../values/values';
import type { Run } from '../run';
import { Askable } from './askable';

/** A union whose options know less than this is handed on as it is. */
const MIN_KNOWLEDGE = 6;

/** A choice that stands in for another, and all that each of its options knows. */
interface StandIn {
  choice: Choice;
  whole: Knowledge[];
}

export function withPlainArguments(run: Run, args: Value[], call: (args: Value[]) => Value): Value {
  if (!args.some(isLaden)) return call(args);
  const { known } = run.state;
  const found = args.map((arg) => (isLaden(arg) ? cases(arg, known) : undefined));
  const askable = new Askable(
    run,
    args.flatMap((arg, index) => found[index]?.map(({ value }) => value) ?? arg),
  );
  const standIns: StandIn[] = [];
  const plain = (options: Case[]): Value => {
    const whole = options.map((each) => each.known.beyond(known));
    const choice = new Choice(whole.map((each) => each.keeping((key) => askable.has(key))));
    standIns.push({ choice, whole });
    return union(
      choice,
      options.map(({ value }) => value),
    );
  };
  const thrownBefore = run.thrown.length;
  const result = call(args.map((arg, index) => (fitsUnion(found[index]) ? plain(found[index]) : arg)));
  // The helper may have returned or kept what it was handed.
  for (const { choice, whole } of standIns) choice.complete(whole);
  for (const exit of run.thrown.slice(thrownBefore)) exit.state = restoredState(exit.state, standIns);
  run.state = restoredState(run.state, standIns);
  return result.kind === 'union' ? restoredUnion(result, standIns) : result;
}

function isLaden(arg: Value): arg is Union {
  return arg.kind === 'union' && arg.choice.options.reduce((sum, { size }) => sum + size, 0) >= MIN_KNOWLEDGE;
}

function fitsUnion(options: Case[] | undefined): options is Case[] {
  return options !== undefined && options.length > 0 && options.length <= LIMITS.unionOptions;
}

/** Undefined if the options that the path has picked contradict each other. */
function restored(known: Knowledge, standIns: StandIn[]): Knowledge | undefined {
  let result: Knowledge | undefined = known;
  for (const { choice, whole } of standIns) {
    const open = known.mask(choice);
    if (open === undefined) continue;
    const possible = whole.filter((_, index) => open & (1 << index)).flatMap((each) => result?.and(each) ?? []);
    result = possible.length > 0 ? possible.reduce((a, b) => a.or(b)) : undefined;
  }
  return result;
}

function restoredState(state: State, standIns: StandIn[]): State {
  const known = state.dead ? undefined : restored(state.known, standIns);
  if (!known) return DEAD;
  state.known = known;
  return state;
}

/** Cells that were joined at the call's end still go by the union's own choice, so each option decides that too. */
function restoredUnion({ choice, options }: Union, standIns: StandIn[]): Value {
  const known = choice.options.map((each, index) => restored(each, standIns)?.decide(choice, 1 << index));
  return union(
    new Choice(known.map((each) => each ?? Knowledge.NONE)),
    options.map((option, index) => (known[index] ? option : NEVER)),
  );
}
