// Truthiness, and what a branch on it teaches.
import { ANY, type Domain, FALSY, given, MISSING, notGiven, NULLED, NULLISH, TESTED, THERE, TRUTHY } from './domain';
import type { Input } from './input';
import { Knowledge } from './knowledge';
import { choosing, isVerdict, verdict } from './unions';
import { FALSE, type InputValue, TRUE, type Union, type Unknown, type Value, type View } from './values';

const IS_TRUTHY = 1;
const IS_FALSY = 2;
const IS_NULLISH = 4;

const NOT_THERE = notGiven(MISSING | NULLED | FALSY);

/** For each view: what a truthy and what a falsy value says of the input. Undefined means that it cannot be. */
const LESSONS: Record<View, [Domain, Domain | undefined]> = {
  raw: [THERE, NOT_THERE],
  text: [THERE, notGiven(ANY)],
  number: [given({ types: ['number'] }, TRUTHY), notGiven(ANY)],
  length: [given({ minLength: { value: 1 } }, TRUTHY), TESTED],
  derived: [THERE, TESTED],
  coerced: [TESTED, TESTED],
  list: [THERE, TESTED],
  date: [TESTED, undefined],
  typeof: [TESTED, undefined],
  keys: [TESTED, undefined],
};

/** The parts of a request that always exist. A body or an upload may be missing. */
export function alwaysExists(input: Input): boolean {
  if (input.parent) return input.isMatched === true || input.upload?.alwaysListed === true;
  return input.part !== 'body' && input.part !== 'files' && input.part !== 'probe';
}

function inputLesson({ input, view }: InputValue, wanted: boolean, known: Knowledge): Knowledge | undefined {
  if (view === 'raw' && alwaysExists(input)) return wanted ? known : undefined;
  const hasNoFiles = view === 'length' && !wanted && input.part === 'files';
  const domain = hasNoFiles ? NOT_THERE : LESSONS[view][wanted ? 0 : 1];
  return domain && known.and(Knowledge.about(input, domain));
}

function unknownLesson(value: Unknown, wanted: boolean, known: Knowledge): Knowledge | undefined {
  if (value.truthy) return wanted ? known : undefined;
  const decided = known.decide(value, wanted ? IS_TRUTHY : IS_FALSY | IS_NULLISH);
  if (!decided || !value.implies) return decided;
  const withCredential = assume(value.implies, true, decided);
  if (wanted) return withCredential;
  const without = assume(value.implies, false, decided);
  return withCredential && without ? withCredential.or(without) : (withCredential ?? without);
}

/** What is known if the value is truthy, or falsy; undefined if it cannot be. */
export function assume(value: Value, wanted: boolean, known: Knowledge): Knowledge | undefined {
  switch (value.kind) {
    case 'literal':
      return Boolean(value.value) === wanted ? known : undefined;
    case 'input':
      return inputLesson(value, wanted, known);
    case 'unknown':
      return unknownLesson(value, wanted, known);
    case 'union':
      return unionLesson(value, wanted, known);
    default:
      return wanted && value.kind !== 'never' ? known : undefined;
  }
}

/** The same for a test that is never made again. */
export function assumeOnce(value: Value, wanted: boolean, known: Knowledge): Knowledge | undefined {
  if (value.kind !== 'union' || !isVerdict(value)) return assume(value, wanted, known);
  return known.and(value.choice.option(wanted ? 0 : 1));
}

function unionLesson(value: Union, wanted: boolean, known: Knowledge): Knowledge | undefined {
  let result: Knowledge | undefined;
  for (let index = 0; index < value.options.length; index++) {
    const option = value.options[index]!;
    if (!mayBe(option, wanted)) continue;
    const within = choosing(value, index, known);
    const passed = within && assume(option, wanted, within);
    if (passed) result = result ? result.or(passed) : passed;
  }
  return result;
}

/** Whether it can be truthy, or falsy, on any path. Asking this first spares taking up what an option knew. */
function mayBe(value: Value, wanted: boolean): boolean {
  switch (value.kind) {
    case 'literal':
      return Boolean(value.value) === wanted;
    case 'input':
      return true;
    case 'unknown':
      return wanted || !value.truthy;
    case 'union':
      return value.options.some((option) => mayBe(option, wanted));
    default:
      return wanted && value.kind !== 'never';
  }
}

function decided(whenTrue: Knowledge | undefined, whenFalse: Knowledge | undefined): Value {
  if (!whenTrue) return FALSE;
  return whenFalse ? verdict(whenTrue, whenFalse) : TRUE;
}

/** `Boolean(leaf)`, or with `wanted` false `!leaf`. */
export function truthOf(leaf: Value, wanted = true): Value {
  return decided(assume(leaf, wanted, Knowledge.NONE), assume(leaf, !wanted, Knowledge.NONE));
}

/** A test of an input, given what each answer says of it. */
export function inputTest(input: Input, whenTrue: Domain, whenFalse: Domain): Value {
  return verdict(Knowledge.about(input, whenTrue), Knowledge.about(input, whenFalse));
}

/** `leaf === undefined` (MISSING), `leaf === null` (NULLED) or `leaf == null` (both). */
export function nullishTest(leaf: Value, which: number): Value {
  if (leaf.kind === 'literal') {
    if (leaf.value === undefined && which & MISSING) return TRUE;
    return leaf.value === null && which & NULLED ? TRUE : FALSE;
  }
  if (leaf.kind === 'input') return nullishInputTest(leaf, which);
  if (leaf.kind !== 'unknown' || leaf.truthy) return FALSE;
  const whenTrue = assume(leaf, false, Knowledge.NONE)?.decide(leaf, IS_NULLISH);
  // A lookup by a credential finds a record or nothing, so having found something is as good as truthy.
  if (leaf.implies) return decided(whenTrue, assume(leaf, true, Knowledge.NONE));
  return decided(whenTrue, which === NULLISH ? Knowledge.NONE.decide(leaf, IS_TRUTHY | IS_FALSY) : Knowledge.NONE);
}

function nullishInputTest({ input, view }: InputValue, which: number): Value {
  if (view === 'derived' || view === 'text' || view === 'list') {
    return inputTest(input, TESTED, which & MISSING ? THERE : TESTED);
  }
  const possible = input.part === 'body' ? which : which & MISSING;
  if (view !== 'raw' || alwaysExists(input) || !possible) return FALSE;
  return inputTest(input, notGiven(possible), given({}, ANY & ~possible));
}
