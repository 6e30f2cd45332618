import { hasFlag } from '../../../closure/reflect';
import { isAffordable } from '../../../regexp/bounded-match';
import { BOOLEAN, INTEGER, type Schema, STRING } from '../../../schema/schema';
import {
  derivedLiteral,
  exactly,
  isCallable,
  type Literal,
  NULL,
  type Primitive,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../../values/values';
import { call } from '../calls';
import { matchOf, patternTest } from '../inputs/input-members';
import { regExpIn } from '../live/lift';
import { add } from '../operators';
import type { Run } from '../run';

const results = (schema: Schema, names: string): [string, Schema][] => names.split(' ').map((name) => [name, schema]);

/** Methods of strings and numbers that have no effect, with the type of their result. */
export const PURE_METHODS = new Map<string, Schema>([
  ...results(
    STRING,
    'toString trim trimStart trimEnd toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase normalize ' +
      'slice substring substr charAt at concat replace replaceAll toFixed',
  ),
  ...results(BOOLEAN, 'startsWith endsWith includes'),
  ...results(INTEGER, 'indexOf lastIndexOf charCodeAt localeCompare search'),
  ['split', { type: 'array', items: STRING }],
  ['match', {}],
]);

const NAME = /^\w{1,64}$/;
const MAX_REPLACEMENT_LENGTH = 16;
const MAX_PIECES = 300;
const PADDING_METHODS = new Set(['padStart', 'padEnd', 'repeat']);
/** Stands for an argument that the real method cannot be given. */
const NOT_PLAIN = Symbol('not plain');

function fromResult(run: Run, result: unknown, from: Literal[]): Value {
  if (result === null) return NULL;
  if (!Array.isArray(result)) return derivedLiteral(result as Primitive, from);
  return run.array(exactly(result.slice(0, MAX_PIECES).map((item) => derivedLiteral(item as Primitive, from))));
}

export function literalMethod(run: Run, self: Literal, name: string, args: Value[]): Value {
  const schema = PURE_METHODS.get(name);
  const method: unknown = (self.value as unknown as Record<string, unknown>)[name];
  if (!schema || typeof method !== 'function') return PADDING_METHODS.has(name) ? typed(STRING) : unknown();
  const renamed = name.startsWith('replace') ? replacedInName(run, self, args) : undefined;
  if (renamed) return renamed;
  const plain = args.map((arg) => plainArgument(self, name, arg));
  if (plain.includes(NOT_PLAIN)) {
    return name === 'concat' && typeof self.value === 'string' ? concatenated(run, self, args) : typed(schema);
  }
  try {
    const literals = args.filter((arg) => arg.kind === 'literal');
    const result = fromResult(run, method.apply(self.value, plain), [self, ...literals]);
    return self.url && name === 'split' && plain[0] === '?' ? splitUrl(run, self) : result;
  } catch {
    return typed(schema);
  }
}

/** How code turns the name of a column into that of a field: `name.replace(/_(.)/g, (_, next) => next.toUpperCase())`. */
function replacedInName(run: Run, self: Literal, [pattern, replacer]: Value[]): Value | undefined {
  const { value: name } = self;
  const regExp = pattern && asForReplacing(pattern);
  if (typeof name !== 'string' || !NAME.test(name) || !regExp || !replacer || !isAffordable(regExp, name)) {
    return undefined;
  }
  if (replacer.kind === 'literal') {
    const isShort = typeof replacer.value === 'string' && replacer.value.length <= MAX_REPLACEMENT_LENGTH;
    return isShort ? derivedLiteral(name.replace(regExp, replacer.value as string), [self, replacer]) : undefined;
  }
  if (!isCallable(replacer)) return undefined;
  const pieces: Value[] = [];
  const text = name.replace(regExp, (...given: unknown[]) => {
    const args = given.map((each) =>
      typeof each === 'object' ? unknown() : derivedLiteral(each as Primitive, [self]),
    );
    const piece = call(run, replacer, UNDEFINED, args);
    pieces.push(piece);
    return piece.kind === 'literal' ? String(piece.value) : '';
  });
  return pieces.every((piece) => piece.kind === 'literal') ? derivedLiteral(text, [self, ...pieces]) : typed(STRING);
}

/** The copy of a pattern lacks the flags that give it a state. */
function asForReplacing(pattern: Value): RegExp | undefined {
  const copy = regExpIn(pattern);
  if (!copy || pattern.kind !== 'live' || hasFlag(pattern.value, 'sticky')) return undefined;
  return hasFlag(pattern.value, 'global') ? new RegExp(copy, `${copy.flags}g`) : copy;
}

function plainArgument(self: Literal, name: string, arg: Value): Primitive | RegExp {
  const regExp = regExpIn(arg);
  if (regExp) {
    const canRun = typeof self.value === 'string' && isAffordable(regExp, self.value);
    return canRun && !name.startsWith('replace') ? regExp : NOT_PLAIN;
  }
  const makesPattern = name === 'match' || name === 'search';
  return arg.kind === 'literal' && !makesPattern ? arg.value : NOT_PLAIN;
}

/** What follows the "?" of the request's URL is its query, which the sample URL does not have. */
function splitUrl(run: Run, url: Literal): Value {
  const path = { ...url, url: false };
  const query = { ...url, value: '?' };
  return run.array(exactly([path, query]));
}

/** Compilers write template literals as `"a".concat(b)`. */
function concatenated(run: Run, self: Literal, args: Value[]): Value {
  return args.reduce((text, arg) => add(run, text, arg, true), self);
}

export function regExpMethod(run: Run, pattern: Value, name: 'test' | 'exec', [subject = UNDEFINED]: Value[]): Value {
  const regExp = regExpIn(pattern);
  return run.map(subject, (leaf) => {
    if (regExp && leaf.kind === 'input') {
      return name === 'test' ? patternTest(run, leaf, pattern) : matchOf(run, leaf, pattern);
    }
    if (regExp && leaf.kind === 'literal' && isAffordable(regExp, String(leaf.value))) {
      return fromResult(run, regExp[name](String(leaf.value)), [leaf]);
    }
    return {
      ...(name === 'test' ? typed(BOOLEAN) : unknown()),
      implies: leaf.kind === 'unknown' ? leaf.implies : undefined,
    };
  });
}
