import { isNative, nameOf } from '../../../closure/reflect';
import { BINARY, DATE_TIME } from '../../../schema/schema';
import {
  exactly,
  live,
  type Model,
  native,
  NULL,
  someOf,
  stringIn,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  type View,
  viewOf,
} from '../../values/values';
import { presenceTest } from '../inputs/input-members';
import { guessScheme } from '../inputs/schemes';
import { credentialIn } from '../inputs/taint';
import { getMember } from '../objects/members';
import { makeError } from '../objects/wholes';
import { newPromise } from '../promises';
import type { Run } from '../run';
import { itemsIn } from '../objects/sequences';
import { mayThrow } from '../unread/record';

const ERRORS = [Error, TypeError, RangeError, SyntaxError, ReferenceError, URIError, EvalError];
const ERROR_NAMES = new Set(ERRORS.map(({ name }) => name));
const TEXT_VIEWS = new Set<View>(['raw', 'text', 'coerced']);

/** By name too, since under Jest Node's own modules have another realm's Error. */
export function isErrorConstructor(value: unknown): boolean {
  return isNative(value) && ERROR_NAMES.has(nameOf(value));
}

function searchParams(run: Run): Value {
  const query = run.exchange.parts.query.value;
  const field = (name: Value | undefined): Value => {
    const key = stringIn(name);
    return key === undefined ? unknown() : getMember(run, query, key);
  };
  return run.object({
    get: native((_run, _self, [name]) => field(name)),
    getAll: native((_run, _self, [name]) => run.array({ ...itemsIn(run, field(name)), nonEmpty: false })),
    has: native((_run, _self, [name]) => {
      const key = stringIn(name);
      return key === undefined ? unknown() : presenceTest(run, query, key);
    }),
  });
}

/** The request's URL as `new URL()` or `url.parse()` gives it. */
export function parsedUrl(run: Run, url: Value | undefined): Value {
  if (url?.kind !== 'literal' || !url.url) {
    mayThrow(run, true, false);
    return { ...unknown(), truthy: true };
  }
  const parsed = run.object({
    pathname: { ...url, url: false },
    searchParams: searchParams(run),
    query: run.exchange.parts.query.value,
  });
  return Object.assign(parsed, { host: (name: string) => (name in Object.prototype ? undefined : unknown()) });
}

const newBuffer: Model = (run, _, [value = UNDEFINED, encoding]) => {
  if (stringIn(encoding) === 'base64') {
    for (const leaf of run.leaves(value)) if (leaf.kind === 'input') guessScheme(leaf.input, 'Basic');
  }
  return {
    ...typed(BINARY),
    implies: credentialIn(run, [value]),
    json: value.kind === 'unknown' ? value.json : undefined,
  };
};

const newDate: Model = (run, _, [from = UNDEFINED, more]) =>
  run.map(from, (leaf) => {
    if (leaf.kind !== 'input' || more || !TEXT_VIEWS.has(leaf.view)) return typed(DATE_TIME, true);
    leaf.input.suggest(DATE_TIME);
    return viewOf(leaf.input, 'date');
  });

const newRegExp: Model = (_run, _, args) => {
  const [source, flags = ''] = args.map((arg) => (arg.kind === 'literal' && !arg.secret ? stringIn(arg) : undefined));
  if (source === undefined) return unknown();
  const written = !args.some((arg) => arg.kind === 'literal' && arg.basis);
  try {
    return { ...live(new RegExp(source, flags)), written };
  } catch {
    return unknown();
  }
};

export const CONSTRUCTORS = new Map<unknown, Model>([
  ...ERRORS.map((type): [unknown, Model] => [type, (run, _, [message]) => makeError(run, message, type.prototype)]),
  [Promise, (run, _, [executor = UNDEFINED]) => newPromise(run, executor)],
  [Object, (run, _, [value = NULL]) => (value.kind === 'literal' ? run.object() : value)],
  [Array, (run, _, args) => run.array(args.length === 1 ? someOf([]) : exactly(args))],
  [Set, (run, _, [items]) => ({ ...run.array(items ? itemsIn(run, items) : exactly([])), proto: live(Set.prototype) })],
  [Buffer, newBuffer],
  [URL, (run, _, [url]) => parsedUrl(run, url)],
  [URLSearchParams, (run, _, [text]) => (text?.kind === 'literal' && text.url ? searchParams(run) : unknown())],
  [Date, newDate],
  [RegExp, newRegExp],
]);
