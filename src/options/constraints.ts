// constrain(): ASP.NET Core's route constraints. Each is a test and the schema that says the same.
import { closingParenthesis } from '../regexp/source';
import type { Schema } from '../schema/schema';
import { closest } from './check';

/** Constraints joined by colons, such as `int:range(5,10)`; a RegExp; or the values that are allowed. */
export type Constraint = string | RegExp | readonly (string | number)[];

export interface Rule {
  passes(text: string): boolean;
  schema: Schema;
  /** Made into keywords when the document is built, which needs a parser that start-up should not load. */
  regExp?: RegExp;
}

type Fail = (problem: string) => never;

const INTEGER = /^-?\d+$/;
const DECIMAL = /^-?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const DATE_TIME =
  /^(\d{4})-(\d\d)-(\d\d)T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;

const integer = (format: string, bits: bigint): Rule => ({
  passes: (text) => {
    if (!INTEGER.test(text) || text.length >= 400) return false;
    const value = BigInt(text);
    return value >= -(2n ** bits) && value < 2n ** bits;
  },
  schema: { type: 'integer', format },
});
const number = (format?: string): Rule => ({
  passes: (text) => DECIMAL.test(text) && Number.isFinite(Number(text)),
  schema: format ? { type: 'number', format } : { type: 'number' },
});
const uuid: Rule = { passes: (text) => UUID.test(text), schema: { type: 'string', format: 'uuid' } };
const matching = (regExp: RegExp): Rule => ({
  passes: (text) => regExp.test(text),
  schema: { type: 'string' },
  regExp,
});
const between = (minimum = -Infinity, maximum = Infinity): Rule => ({
  passes: (text) => Number(text) >= minimum && Number(text) <= maximum,
  schema: { ...(minimum > -Infinity && { minimum }), ...(maximum < Infinity && { maximum }) },
});
/** JSON Schema counts code points. */
const length = (minLength = 0, maxLength = Infinity): Rule => ({
  passes: (text) => [...text].length >= minLength && [...text].length <= maxLength,
  schema: { type: 'string', ...(minLength > 0 && { minLength }), ...(maxLength < Infinity && { maxLength }) },
});

function isDateTime(text: string): boolean {
  const [, year, month, day] = DATE_TIME.exec(text)?.map(Number) ?? [];
  if (day === undefined) return false;
  const date = new Date(0);
  date.setUTCFullYear(year!, month! - 1, day);
  return date.getUTCMonth() === month! - 1 && date.getUTCDate() === day;
}

const PLAIN: Record<string, Rule> = {
  int: integer('int32', 31n),
  long: integer('int64', 63n),
  float: number('float'),
  double: number('double'),
  decimal: number(),
  bool: { passes: (text) => text === 'true' || text === 'false', schema: { type: 'boolean' } },
  guid: uuid,
  uuid,
  datetime: { passes: isDateTime, schema: { type: 'string', format: 'date-time' } },
  alpha: matching(/^[A-Za-z]+$/),
  required: { passes: (text) => text !== '', schema: {} },
};

/** By name and number of arguments. */
const WITH_NUMBERS: Record<string, (a: number, b: number) => Rule> = {
  'min/1': (min) => between(min),
  'max/1': (max) => between(undefined, max),
  'range/2': between,
  'length/1': (exact) => length(exact, exact),
  'length/2': length,
  'minlength/1': (min) => length(min),
  'maxlength/1': (max) => length(undefined, max),
};

const KNOWN = [
  ...Object.keys(PLAIN),
  'min(n)',
  'max(n)',
  'range(min,max)',
  'length(n)',
  'length(min,max)',
  'minlength(n)',
  'maxlength(n)',
  'regex(pattern)',
];
const KNOWN_NAMES = KNOWN.map((known) => known.replace(/\(.*/, ''));

const unusable = (parameter: string, problem: string): string =>
  `routelens: constrain() cannot use the constraint of "${parameter}": ${problem}. ` +
  `The known ones are ${KNOWN.join(', ')}; a RegExp or a list of values works too.`;

function unknownName(name: string): string {
  const meant = name && closest(name, KNOWN_NAMES);
  return meant ? `"${name}" is unknown (did you mean "${meant}"?)` : `"${name}" is unknown`;
}

/** Throws for a constraint that is unknown or malformed. */
export function rulesOf(parameter: string, constraint: Constraint): Rule[] {
  const fail = (problem: string): never => {
    throw new TypeError(unusable(parameter, problem));
  };
  if (isRegExp(constraint)) return [matching(new RegExp(constraint.source, constraint.flags.replace(/[gy]/g, '')))];
  if (Array.isArray(constraint)) return [oneOf(constraint, fail)];
  if (typeof constraint !== 'string' || constraint === '') return fail('it must be a string, a RegExp or a list');
  const rules = split(constraint, fail).map(([name, args]) => ruleOf(name, args, fail));
  const isBounded = rules.some(({ schema }) => schema.minimum !== undefined || schema.maximum !== undefined);
  const isNumeric = rules.some(({ schema }) => schema.type === 'integer' || schema.type === 'number');
  // As in ASP.NET Core, a bound on its own means an integer.
  if (isBounded && !isNumeric) rules.unshift(PLAIN.long!);
  const types = new Set(rules.flatMap(({ schema }) => schema.type ?? []));
  return types.size > 1 ? fail(`"${constraint}" asks for a value that is both ${[...types].join(' and ')}`) : rules;
}

function isRegExp(value: unknown): value is RegExp {
  return Object.prototype.toString.call(value) === '[object RegExp]';
}

function oneOf(values: readonly unknown[], fail: Fail): Rule {
  const areValid = values.every((value) => typeof value === 'string' || Number.isFinite(value));
  if (values.length === 0 || !areValid) fail('a list must hold one or more strings or numbers');
  const texts = [...new Set(values.map(String))];
  const schema = values.every((value) => typeof value === 'number')
    ? { type: values.every(Number.isInteger) ? 'integer' : 'number', enum: texts.map(Number) }
    : { type: 'string', enum: texts };
  return { passes: (text) => texts.includes(text), schema };
}

/** `a:b(x):c` as names and arguments. An argument may hold colons and parentheses, as a pattern does. */
function split(text: string, fail: Fail): [name: string, args?: string][] {
  const parts: [string, string?][] = [];
  for (let at = 0; at <= text.length; at++) {
    const name = /^[^:(]*/.exec(text.slice(at))![0];
    at += name.length;
    let args: string | undefined;
    if (text[at] === '(') {
      const end = closingParenthesis(text, at);
      const isFollowedByText = end + 1 < text.length && text[end + 1] !== ':';
      if (end === text.length || isFollowedByText) {
        fail(`the parentheses of "${text}" do not close before a colon or the end`);
      }
      args = text.slice(at + 1, end);
      at = end + 1;
    }
    parts.push([name.trim().toLowerCase(), args]);
  }
  return parts;
}

function ruleOf(name: string, args: string | undefined, fail: Fail): Rule {
  if (args === undefined && Object.hasOwn(PLAIN, name)) return PLAIN[name]!;
  if (name === 'regex' && args) {
    try {
      return matching(new RegExp(args));
    } catch (error) {
      return fail((error as Error).message);
    }
  }
  if (!KNOWN_NAMES.includes(name)) return fail(unknownName(name));
  const numbers = args?.split(',').map((arg) => (DECIMAL.test(arg.trim()) ? Number(arg) : NaN)) ?? [];
  const make = WITH_NUMBERS[`${name}/${numbers.length}`];
  const isValid = name.includes('length') ? isCount : Number.isFinite;
  if (!make || !numbers.every(isValid)) return fail(`"${name}" has the wrong arguments`);
  const [first, second] = numbers;
  if (second !== undefined && first! > second) return fail(`"${name}" has a minimum above its maximum`);
  return make(first!, second!);
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}
