// What reading from an input, and calling methods on it, says about the request.
import { boundedMatch } from '../../../regexp/bounded-match';
import { escapeRegExp } from '../../../regexp/source';
import { BINARY, DATE_TIME, INTEGER, NUMBER, type Schema, STRING } from '../../../schema/schema';
import { ARRAY_METHODS } from '../builtins/arrays';
import { given, MISSING, notGiven, NULLISH, PRESENT, TESTED, TRUTHY } from '../../values/domain';
import type { Input } from '../../values/input';
import { regExpIn } from '../live/lift';
import { LIMITS } from '../../values/limits';
import { incidentalError } from '../objects';
import type { Run } from '../run';
import { itemsIn } from '../sequences';
import { alwaysExists, inputTest, nullishTest } from '../../values/truth';
import { opaqueCall } from '../unread';
import {
  ABSENT,
  type InputValue,
  type Literal,
  literal,
  type Live,
  NULL,
  numberIn,
  someOf,
  stringIn,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../../values/values';

const FILE_FIELDS: Record<string, Schema> = {
  size: INTEGER,
  originalname: STRING,
  filename: STRING,
  name: STRING,
  path: STRING,
  fieldname: STRING,
  encoding: STRING,
  destination: STRING,
  md5: STRING,
  buffer: BINARY,
  data: BINARY,
};
const TEXT_METHODS = new Set([
  'trim',
  'trimStart',
  'trimEnd',
  'toLowerCase',
  'toUpperCase',
  'toLocaleLowerCase',
  'toLocaleUpperCase',
  'normalize',
]);
const DERIVING_METHODS = new Set([
  'replace',
  'replaceAll',
  'substring',
  'substr',
  'charAt',
  'padStart',
  'padEnd',
  'localeCompare',
]);
/** Strings and arrays both have these, so they say nothing of the type. */
const SHARED_METHODS = new Set(['slice', 'concat', 'at', 'indexOf', 'lastIndexOf', 'includes']);

export function inputMember(run: Run, value: InputValue, name: string): Value {
  const override = value.view === 'raw' ? value.input.overrides?.get(name) : undefined;
  return override
    ? run.map(run.read(override), (leaf) => (leaf === ABSENT ? sentMember(run, value, name) : leaf))
    : sentMember(run, value, name);
}

function sentMember(run: Run, value: InputValue, name: string): Value {
  const { input, view } = value;
  if (view === 'keys') return name === 'length' ? viewOf(input, 'length') : typed(STRING);
  if (input.part === 'files' && input.parent && !input.isMediaType) return fileMember(input, name);
  if (view !== 'raw')
    return name !== 'length'
      ? viewOf(input, 'derived')
      : view === 'derived' || input.credential
        ? partCount(input)
        : viewOf(input, 'length');
  if (name.startsWith('@@') || (name in Object.prototype && name !== '__proto__')) return unknown();
  const attached = input.part === 'body' && input.depth === 1 ? attachedPart(run, input, name) : undefined;
  if (attached) return attached;
  if (
    name === 'length' &&
    (input.parent ||
      (input.part === 'body' && (input.items || input.hint || run.exchange.parsers.some(({ raw }) => raw))))
  )
    return viewOf(input, 'length');
  if (input.part === 'path' && !input.parent) return pathParameter(run, input, name);
  const hasFields = input.part === 'body' || input.part === 'query' || input.part === 'session' || !input.parent;
  if (!hasFields || input.depth >= LIMITS.fieldDepth) return viewOf(input, 'derived');
  const member = /^\d+$/.test(name) && (input.parent || input.part === 'body') ? input.element() : input.child(name);
  member.readAt(run.source);
  return member.value;
}

function fileMember(input: Input, name: string): Value {
  if (name === 'length') return viewOf(input, 'length');
  if (/^\d+$/.test(name)) return viewOf(input, 'derived');
  if (name !== 'mimetype')
    return { kind: 'unknown', schema: Object.hasOwn(FILE_FIELDS, name) ? FILE_FIELDS[name] : undefined };
  return (input.depth > 1 ? input.parent! : input).child(name).value;
}

/** Where a multipart parser fills the body, a field is a part: `value` is its text, and a file's members make it a file. */
function attachedPart(run: Run, input: Input, name: string): Value | undefined {
  const { upload } = run.exchange.parts.files;
  if (!upload?.inBody || !['value', 'toBuffer', 'file', 'filename', 'mimetype'].includes(name)) return undefined;
  input.isPart = true;
  if (name === 'value') return input.value;
  input.upload = { maxCount: 1, maxBytes: upload.maxBytes };
  return name === 'toBuffer' ? unknown() : typed(name === 'file' ? BINARY : STRING);
}

/** The number of parts of a split credential, which is wrong if the credential is missing. */
function partCount(input: Input): Value {
  return { kind: 'unknown', schema: INTEGER, implies: input.credential && viewOf(input, 'derived') };
}

/** Another route's handler sees this route's URL through its own parameters. */
function pathParameter(run: Run, root: Input, key: string): Value {
  const { template, sample } = run.route;
  const text = run.exchange.step?.params?.get(key);
  const name =
    text === undefined
      ? template.findLast(
          (piece): piece is Exclude<typeof piece, string> => typeof piece !== 'string' && piece.key === key,
        )?.name
      : [...sample.values].find(([, value]) => value === text)?.[0];
  if (name === undefined)
    return text === undefined
      ? UNDEFINED
      : [...sample.values.values()].some((value) => text.includes(value))
        ? typed(STRING, true)
        : literal(text);
  const parameter = root.child(name);
  parameter.readAt(run.source);
  return parameter.value;
}

/** `input[key]` for a key that is not known. */
export function inputIndex(run: Run, value: InputValue, key: Value): Value {
  if (value.view !== 'raw') return viewOf(value.input, 'derived');
  if (key.kind === 'unknown' && (key.schema === INTEGER || key.schema === NUMBER)) return itemsIn(run, value).list[0]!;
  if (!value.input.parent && value.input.part !== 'path') {
    value.input.readAt(run.source);
    run.gap(
      'computed-name',
      `The ${value.input.part} is read by a name that is computed at run time. List those names with doc().`,
    );
  }
  return unknown('its name is computed at run time');
}

/** Using a missing field throws. That matters only where something catches it, and may then refuse the request. */
export function dereference(run: Run, value: Value): void {
  if (run.tryDepth === 0) return;
  const isRisky = (leaf: Value): boolean =>
    leaf.kind === 'input' &&
    leaf.view === 'raw' &&
    leaf.input.parent !== undefined &&
    leaf.input.part !== 'path' &&
    !alwaysExists(leaf.input);
  if (!run.leaves(value).some(isRisky)) return;
  run.branch(
    run.map(value, (leaf) => nullishTest(leaf, NULLISH)),
    () => run.raise(incidentalError(run, TypeError.prototype)),
    () => UNDEFINED,
  );
}

/** In `input ?? fallback` and the like, a literal fallback is the input's default. */
export function suggestDefault(run: Run, value: Value, fallback: Value): void {
  const inputs = run.leaves(value).filter((leaf) => leaf.kind === 'input');
  const { input, view } = inputs.at(-1) ?? {};
  const settled = run.settle(fallback);
  if (
    !input?.parent ||
    new Set(inputs.map((leaf) => leaf.input)).size > 1 ||
    view === 'derived' ||
    view === 'length' ||
    view === 'date'
  )
    return;
  if (settled.kind === 'object' && settled.items && input.part === 'body') input.suggest({ type: 'array' });
  if (
    settled.kind !== 'literal' ||
    settled.value === undefined ||
    settled.value === null ||
    Number.isNaN(settled.value)
  )
    return;
  if (settled.value !== '') input.fallback ??= settled;
}

/** Notes which HTTP scheme the code expects in the Authorization header. */
export function noteScheme(input: Input, text: string | undefined): void {
  const scheme = input.credential && /bearer|basic/i.exec(text ?? '')?.[0].toLowerCase();
  if (scheme && input.name.toLowerCase() === 'authorization')
    input.scheme ??= { type: 'http', scheme: scheme as 'bearer' | 'basic' };
}

/** `pattern.test(value)` */
export function patternTest(run: Run, { input, view }: InputValue, pattern: Value): Value {
  const regExp = regExpIn(pattern)!;
  noteScheme(input, regExp.source);
  const { secret, written } = pattern as Live;
  // A pattern that was put together at run time may hold data.
  const describes =
    !secret &&
    (view === 'raw' || view === 'coerced' || input.isMediaType) &&
    (written || run.analysis.mentions(run.route, 'matchesWith', regExp.source));
  // A missing value is tested as the text "undefined".
  const passesMissing = view !== 'text' && view !== 'derived' && boundedMatch(regExp, 'undefined') !== null;
  const rules = describes ? { patterns: [regExp] } : {};
  return inputTest(input, passesMissing ? { ...TESTED, rules } : given(rules), TESTED);
}

/** `value.match(pattern)` and `pattern.exec(value)` */
export function matchOf(run: Run, value: InputValue, pattern: Value): Value {
  const groups = run.array(someOf([viewOf(value.input, 'derived')], true));
  return run.map(patternTest(run, value, pattern), (passed) => (passed === TRUE ? groups : NULL));
}

function affixTest(run: Run, value: InputValue, name: string, affix: Value | undefined): Value {
  const text = stringIn(affix);
  if (text === undefined) return inputTest(value.input, given(), TESTED);
  const source = `${name === 'startsWith' ? '^' : ''}${escapeRegExp(text)}${name === 'endsWith' ? '$' : ''}`;
  noteScheme(value.input, text);
  const describes =
    (value.view === 'raw' || value.input.isMediaType) && run.analysis.isPublishable(affix as Literal, run.route);
  return inputTest(value.input, given(describes ? { patterns: [new RegExp(source)] } : {}, TRUTHY), TESTED);
}

export function inputMethod(run: Run, value: InputValue, name: string, args: Value[]): Value {
  const { input, view } = value;
  const [first] = args;
  if (view === 'date')
    return name === 'getTime' || name === 'valueOf'
      ? value
      : typed(
          name.startsWith('get') || name.startsWith('set')
            ? INTEGER
            : name === 'toISOString' || name === 'toJSON'
              ? DATE_TIME
              : STRING,
        );
  if (view === 'number') return typed(STRING);
  if (name === 'hasOwnProperty' && stringIn(first) !== undefined) return presenceTest(run, value, stringIn(first)!);
  if (name === 'toBuffer' && input.part === 'body') return opaqueCall(run, inputMember(run, value, name), args);
  if (input.part === 'files' && !input.isMediaType && !(name in ARRAY_METHODS)) return opaqueCall(run, unknown(), args);
  if (input.part === 'session' || (!input.parent && input.part !== 'body' && input.part !== 'probe' && view === 'raw'))
    return opaqueCall(run, unknown(), args);
  input.readAt(run.source);
  if (name === 'toString') return viewOf(input, view === 'raw' ? (input.parent ? 'text' : 'derived') : view);
  const isText = view === 'raw' || view === 'text' || view === 'coerced';
  const isTextMethod =
    TEXT_METHODS.has(name) || DERIVING_METHODS.has(name) || ['startsWith', 'endsWith', 'match', 'split'].includes(name);
  if (isTextMethod && view === 'raw') {
    input.suggest(STRING);
    input.isUsedAsText = true;
  }
  if (TEXT_METHODS.has(name)) return viewOf(input, view === 'raw' ? 'text' : view);
  if (
    name === 'startsWith' ||
    name === 'endsWith' ||
    (name === 'includes' &&
      isText &&
      !input.items &&
      (input.part !== 'body' || input.hint === STRING || stringIn(first)?.length === 1))
  )
    return affixTest(run, value, name, first);
  const regExp = regExpIn(first);
  noteScheme(input, regExp?.source ?? stringIn(first));
  if (name === 'match' && regExp) return matchOf(run, value, first!);
  if (name === 'split')
    return splitInput(
      value,
      stringIn(first) ?? (regExp && /^(?:\\s\*)?,(?:\\s\*)?$/.test(regExp.source) ? ',' : undefined),
    );
  if (input.credential && (name === 'slice' || name === 'substring' || name === 'substr'))
    noteScheme(input, { 7: 'bearer', 6: 'basic' }[numberIn(first) ?? 0]);
  if (name === 'indexOf' || name === 'lastIndexOf') return typed(INTEGER);
  if (
    DERIVING_METHODS.has(name) ||
    name === 'match' ||
    (SHARED_METHODS.has(name) && !input.items && view !== 'list') ||
    view === 'derived'
  )
    return viewOf(input, 'derived');
  return Object.hasOwn(ARRAY_METHODS, name) ? ARRAY_METHODS[name]!(run, value, args) : opaqueCall(run, unknown(), args);
}

function splitInput({ input, view }: InputValue, separator: string | undefined): Value {
  const isList =
    input.part === 'query' &&
    view !== 'derived' &&
    view !== 'list' &&
    !input.credential &&
    (separator === ',' || separator === '|' || separator === ' ');
  if (isList) input.separator ??= separator;
  if (separator === ' ' && input.credential) input.prefixed = true;
  return viewOf(input, isList ? 'list' : 'derived');
}

/** `name in value` */
export function presenceTest(run: Run, value: InputValue, name: string): Value {
  return run.map(inputMember(run, value, name), (member) =>
    member.kind === 'input' && member.view === 'raw'
      ? inputTest(member.input, given({}, PRESENT), notGiven(MISSING))
      : unknown(),
  );
}
