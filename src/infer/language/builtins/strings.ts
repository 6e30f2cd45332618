import { isAffordable } from '../../../regexp/bounded-match';
import { BOOLEAN, INTEGER, type Schema, STRING } from '../../../schema/schema';
import {
  derivedLiteral,
  exactly,
  type Literal,
  NULL,
  type Primitive,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../../values/values';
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
