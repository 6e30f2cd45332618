// What reading from an input, and calling methods on it, says about the request.
import { boundedMatch } from '../../../regexp/bounded-match';
import { DATE_TIME, INTEGER, NUMBER, STRING } from '../../../schema/schema';
import { given, MISSING, notGiven, NULLISH, PRESENT, TESTED } from '../../values/domain';
import type { Input } from '../../values/input';
import { alwaysExists, inputTest, nullishTest } from '../../values/truth';
import {
  ABSENT,
  type InputValue,
  isNullish,
  type Live,
  NULL,
  someOf,
  stringIn,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../../values/values';
import { ARRAY_METHODS } from '../builtins/arrays';
import { regExpIn } from '../live/lift';
import { defineHidden, incidentalError } from '../objects/wholes';
import type { Run } from '../run';
import { itemsIn } from '../objects/sequences';
import { opaqueCall } from '../unread/opaque-calls';
import { noteScheme } from './schemes';
import { sentMember } from './sent-members';
import { textMethod } from './text-methods';

const computedName = ({ part }: Input): string =>
  `The ${part} is read by a name that is computed at run time. List those names with doc().`;

export function inputMember(run: Run, value: InputValue, name: string): Value {
  const override = value.view === 'raw' ? value.input.overrides?.get(name) : undefined;
  if (!override) return sentMember(run, value, name);
  return run.map(run.read(override), (leaf) => (leaf === ABSENT ? sentMember(run, value, name) : leaf));
}

/** `input[key]` for a key that is not known. */
export function inputIndex(run: Run, value: InputValue, key: Value): Value {
  if (value.view !== 'raw') return viewOf(value.input, 'derived');
  if (key.kind === 'unknown' && (key.schema === INTEGER || key.schema === NUMBER)) return itemsIn(run, value).list[0]!;
  if (!value.input.parent && value.input.part !== 'path') {
    value.input.readAt(run.source);
    // A loop over the input's own keys looks for no name in particular.
    const seeksName = key.kind !== 'unknown' || !key.isInputKey;
    // What a library reads for the whole app is no input that this route could list.
    const isForRoute = run.exchange.step?.route === 'own';
    if (seeksName && (isForRoute || run.exchange.isOwnCode)) {
      run.gap('computed-name', computedName(value.input), false, { side: isForRoute ? 'request' : undefined });
    }
  }
  return unknown('its name is computed at run time');
}

/** Using a missing field throws. That matters only where something catches it, and may then refuse the request. */
export function dereference(run: Run, value: Value): void {
  if (value.kind !== 'input' && value.kind !== 'union') return;
  if (assumesFiles(run, value)) run.exchange.uploads.note('areAssumed');
  if (run.tryDepth === 0) return dereferenceFile(run, value);
  if (!run.leaves(value).some(mayBeMissingField)) return;
  run.branch(
    run.map(value, (leaf) => nullishTest(leaf, NULLISH)),
    () => run.raise(incidentalError(run, TypeError.prototype)),
    () => UNDEFINED,
  );
}

/** Upload middleware sets `files` only for a multipart body. A test of a field in it counts as a test of the whole. */
function assumesFiles({ state, exchange }: Run, value: Value): boolean {
  if (value.kind !== 'input' || value.view !== 'raw' || value.input.part !== 'files' || exchange.failed) return false;
  const { input } = value;
  if (input.parent && !input.upload?.alwaysListed) return false;
  const isThere = (each: Input): boolean => !((state.known.domain(each)?.presence ?? MISSING) & MISSING);
  return ![input, ...input.children.values()].some(isThere);
}

/** No request succeeds past the use of a file that it lacks. */
function dereferenceFile(run: Run, value: Value): void {
  if (value.kind !== 'input' || value.input.part !== 'files' || !value.input.parent) return;
  const isFileOrItem = value.input.depth === 1 && (value.view === 'raw' || value.view === 'derived');
  if (!isFileOrItem) return;
  const [present] = run.split(viewOf(value.input, value.view));
  if (!present.dead) run.state = present;
}

function mayBeMissingField(value: Value): boolean {
  if (value.kind !== 'input' || value.view !== 'raw') return false;
  const { input } = value;
  return input.parent !== undefined && input.part !== 'path' && !alwaysExists(input);
}

/** In `input ?? fallback` and the like, a literal fallback is the input's default. */
export function suggestDefault(run: Run, value: Value, fallback: Value): void {
  const inputs = run.leaves(value).filter((leaf) => leaf.kind === 'input');
  const { input, view } = inputs.at(-1) ?? {};
  const settled = run.settle(fallback);
  if (!input?.parent || inputs.some((leaf) => leaf.input !== input)) return;
  if (view === 'derived' || view === 'length' || view === 'date') return;
  if (settled.kind === 'object' && settled.items && input.part === 'body') input.suggest({ type: 'array' });
  if (settled.kind !== 'literal' || isNullish(settled) || Number.isNaN(settled.value)) return;
  if (settled.value !== '') input.fallback ??= settled;
}

/** `pattern.test(value)` */
export function patternTest(run: Run, { input, view }: InputValue, pattern: Value): Value {
  const regExp = regExpIn(pattern)!;
  noteScheme(input, regExp.source);
  const { secret, written } = pattern as Live;
  const testsWhatWasSent = view === 'raw' || view === 'coerced' || input.isMediaType;
  // A pattern that was put together at run time may hold data.
  const isSpelt = (): boolean => written || run.project.mentions('matchesWith', regExp.source);
  const describes = !secret && testsWhatWasSent && isSpelt();
  // A missing value is tested as the text "undefined".
  const passesMissing = view !== 'text' && view !== 'derived' && boundedMatch(regExp, 'undefined') !== null;
  const rules = describes ? { patterns: [regExp] } : {};
  return inputTest(input, passesMissing ? { ...TESTED, rules } : given(rules), TESTED);
}

/** `value.match(pattern)` and `pattern.exec(value)` */
export function matchOf(run: Run, value: InputValue, pattern: Value): Value {
  const piece = viewOf(value.input, 'derived');
  const groups = run.array(someOf([piece], true));
  defineHidden(run, groups, 'groups', { ...run.object(), host: () => piece });
  return run.map(patternTest(run, value, pattern), (passed) => (passed === TRUE ? groups : NULL));
}

export function inputMethod(run: Run, value: InputValue, name: string, args: Value[]): Value {
  const { input, view } = value;
  const [first] = args;
  if (view === 'date') return dateMethod(value, name);
  if (view === 'number') return typed(STRING);
  const key = stringIn(first);
  if (name === 'hasOwnProperty' && key !== undefined) return presenceTest(run, value, key);
  if (name === 'toBuffer' && input.part === 'body') return opaqueCall(run, inputMember(run, value, name), args);
  if (name === 'get' && key !== undefined && input.path === 'session') return inputMember(run, value, key);
  if (isLibraryMethod(value, name)) return opaqueCall(run, unknown(), args);
  input.readAt(run.source);
  const result = textMethod(run, value, name, first);
  if (result) return result;
  return Object.hasOwn(ARRAY_METHODS, name) ? ARRAY_METHODS[name]!(run, value, args) : opaqueCall(run, unknown(), args);
}

function dateMethod(date: InputValue, name: string): Value {
  if (name === 'getTime' || name === 'valueOf') return date;
  if (name.startsWith('get') || name.startsWith('set')) return typed(INTEGER);
  return typed(name === 'toISOString' || name === 'toJSON' ? DATE_TIME : STRING);
}

/** Whether the method belongs to an object that a library made, such as a file or a session, and not to sent data. */
function isLibraryMethod({ input, view }: InputValue, name: string): boolean {
  if (input.part === 'files' && !input.isMediaType && !(name in ARRAY_METHODS)) return true;
  if (input.part === 'session') return true;
  const isWholePart = !input.parent && view === 'raw';
  return isWholePart && input.part !== 'body' && input.part !== 'probe';
}

/** `name in value` */
export function presenceTest(run: Run, value: InputValue, name: string): Value {
  return run.map(inputMember(run, value, name), (member) =>
    member.kind === 'input' && member.view === 'raw'
      ? inputTest(member.input, given({}, PRESENT), notGiven(MISSING))
      : unknown(),
  );
}
