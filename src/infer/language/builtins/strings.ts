import { isAffordable } from '../../../regexp/bounded-match';
import { BOOLEAN, INTEGER, type Schema, STRING } from '../../../schema/schema';
import { matchOf, patternTest } from '../inputs/input-members';
import { regExpIn } from '../live/lift';
import { add } from '../operators';
import type { Run } from '../run';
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

const results = (schema: Schema, names: string): [string, Schema][] => names.split(' ').map((name) => [name, schema]);

/** Methods of strings and numbers that have no effect, with the type of their result. */
export const PURE_METHODS = new Map<string, Schema>([
  ...results(
    STRING,
    'toString trim trimStart trimEnd toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase normalize slice substring substr charAt at concat replace replaceAll toFixed',
  ),
  ...results(BOOLEAN, 'startsWith endsWith includes'),
  ...results(INTEGER, 'indexOf lastIndexOf charCodeAt localeCompare search'),
  ['split', { type: 'array', items: STRING }],
  ['match', {}],
]);

const MAX_PIECES = 300;

function fromResult(run: Run, result: unknown, from: Literal[]): Value {
  if (result === null) return NULL;
  return Array.isArray(result)
    ? run.array(exactly(result.slice(0, MAX_PIECES).map((item) => derivedLiteral(item as Primitive, from))))
    : derivedLiteral(result as Primitive, from);
}

export function literalMethod(run: Run, self: Literal, name: string, args: Value[]): Value {
  const schema = PURE_METHODS.get(name);
  const method: unknown = (self.value as unknown as Record<string, unknown>)[name];
  if (!schema || typeof method !== 'function')
    return name === 'padStart' || name === 'padEnd' || name === 'repeat' ? typed(STRING) : unknown();
  const plain = args.map((arg) => {
    const regExp = regExpIn(arg);
    if (regExp)
      return typeof self.value === 'string' && isAffordable(regExp, self.value) && !name.startsWith('replace')
        ? regExp
        : unknown;
    return arg.kind === 'literal' && name !== 'match' && name !== 'search' ? arg.value : unknown;
  });
  if (plain.includes(unknown))
    return name === 'concat' && typeof self.value === 'string' ? concatenated(run, self, args) : typed(schema);
  try {
    const result = fromResult(run, method.apply(self.value, plain), [
      self,
      ...args.filter((arg) => arg.kind === 'literal'),
    ]);
    // What follows the "?" of the request's URL is its query, which the sample URL does not have.
    return self.url && name === 'split' && plain[0] === '?'
      ? run.array(
          exactly([
            { ...self, url: false },
            { ...self, value: '?' },
          ]),
        )
      : result;
  } catch {
    return typed(schema);
  }
}

/** Compilers write template literals as `"a".concat(b)`. */
function concatenated(run: Run, self: Literal, args: Value[]): Value {
  return args.reduce((text, arg) => add(run, text, arg, true), self);
}

export function regExpMethod(run: Run, pattern: Value, name: 'test' | 'exec', [subject = UNDEFINED]: Value[]): Value {
  const regExp = regExpIn(pattern);
  return run.map(subject, (leaf) => {
    if (regExp && leaf.kind === 'input')
      return name === 'test' ? patternTest(run, leaf, pattern) : matchOf(run, leaf, pattern);
    if (regExp && leaf.kind === 'literal' && isAffordable(regExp, String(leaf.value)))
      return fromResult(run, regExp[name](String(leaf.value)), [leaf]);
    return {
      ...(name === 'test' ? typed(BOOLEAN) : unknown()),
      implies: leaf.kind === 'unknown' ? leaf.implies : undefined,
    };
  });
}
