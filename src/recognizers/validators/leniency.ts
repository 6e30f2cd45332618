// What a library takes beyond what its rules say: text that it rewrites first, other spellings, and listed exceptions.
// The usual form is always the first alternative, since Swagger UI makes its sample from that one.
import { isPlainObject, keysOf, sourceOf } from '../../closure/reflect';
import type { Converted, SchemaContext } from '../../contracts/recognizer';
import { boundedMatch } from '../../regexp/bounded-match';
import { nullable } from '../../schema/combine';
import { compact, DATE_TIME, isOpen, type Schema, STRING } from '../../schema/schema';
import { listed, tighten, union, withDefault } from './keywords';

export type Rewrite = 'trim' | 'lower' | 'upper' | 'escape' | 'shorten' | 'other';
/** A rule, or a change to the text that the later rules see. */
export type Step = Schema | Rewrite | undefined;

const TEXT_RULES = ['minLength', 'maxLength', 'pattern', 'format', 'enum', 'const'];
/** The rules that held before a rewrite if they hold after it, and the pattern of the text that it changes. */
const REWRITES: Record<Rewrite, { keeps: string[]; changes?: string }> = {
  trim: { keeps: ['minLength'], changes: '^\\s|\\s$' },
  lower: { keeps: ['minLength', 'maxLength', 'format'], changes: '[A-Z]|[^ -~]' },
  upper: { keeps: ['minLength', 'maxLength', 'format'], changes: '[a-z]|[^ -~]' },
  escape: { keeps: ['maxLength', 'format'], changes: '[&"\'<>/\\\\`]' },
  shorten: { keeps: ['minLength'] },
  other: { keeps: [] },
};
const METHODS: Record<string, Rewrite> = { trim: 'trim', toLowerCase: 'lower', toUpperCase: 'upper' };

const METHOD_CALL = /\.\w+\(/g;
const ENDS_WITH_REWRITE = /\.(trim|toLowerCase|toUpperCase)\(\)(?:\s*:\s*[\w$]+)?[\s;})]*$/;
const HANDLES_ABSENCE = /\?\?|\|\||\bundefined\b|\bvoid 0|\bnull\b|![\w$(]|[\w$]\s*\?[^.]|^[^)]*[^=]=[^=>]/;

/** Text of a format, or else text that matches a pattern. */
export function formatOr(format: string, pattern: string): Schema {
  return { ...STRING, anyOf: [{ format }, { pattern }] };
}

/** ISO 8601 also has dates alone, weeks, and times with no zone. */
export const ISO_DATE = formatOr('date-time', '^[+-]?\\d{4}');

/** A date that is parsed from text. */
export const parsedDate = (side: SchemaContext['side']): Schema => (side === 'input' ? ISO_DATE : DATE_TIME);

/** The rewrite of a function that does no more than call one method of a string. */
export function rewriteBy(fn: unknown): Rewrite | undefined {
  const source = sourceOf(fn);
  return source.match(METHOD_CALL)?.length === 1 ? METHODS[ENDS_WITH_REWRITE.exec(source)?.[1] ?? ''] : undefined;
}

function survives([keyword, value]: [string, unknown], rewrite: Rewrite): boolean {
  if (keyword === 'minLength' && value === 1) return rewrite !== 'other';
  const isTextRule = TEXT_RULES.includes(keyword) || keyword === 'anyOf';
  return !isTextRule || REWRITES[rewrite].keeps.includes(keyword);
}

/** Applies rules in order. One that follows a rewrite binds only text that the rewrite leaves as it is. */
export function afterSteps(base: Schema, steps: Step[], side: SchemaContext['side'] = 'input'): Schema {
  const rewrites: Rewrite[] = [];
  const excuses = new Set<string | undefined>();
  let sure = base;
  let usual: Schema = {};
  for (const step of steps) {
    if (typeof step === 'string') {
      if (side === 'input') rewrites.push(step);
      continue;
    }
    const rules = Object.entries(compact(step ?? {}));
    const doubtful = rules.filter((rule) => !rewrites.every((rewrite) => survives(rule, rewrite)));
    const spoilers = rewrites.filter((rewrite) => !doubtful.every((rule) => survives(rule, rewrite)));
    for (const rewrite of spoilers) excuses.add(REWRITES[rewrite].changes);
    sure = tighten(sure, Object.fromEntries(rules.filter((rule) => !doubtful.includes(rule))));
    usual = tighten(usual, Object.fromEntries(doubtful));
  }
  if (isOpen(usual) || excuses.has(undefined)) return sure;
  if (sure.type !== 'string') return tighten(sure, usual);
  return { ...sure, anyOf: [usual, { pattern: [...excuses].join('|') }] };
}

/** The schema or one of the values. Where text is trimmed first, white space counts as the empty string. */
export function alsoAllowing(schema: Schema, values: unknown[], trims = false): Schema {
  const others = values.filter((value) => value !== null && value !== undefined);
  const widened = others.length === 0 ? schema : withValues(schema, others, trims);
  return values.includes(null) ? nullable(widened) : widened;
}

function withValues(schema: Schema, values: unknown[], trims: boolean): Schema {
  const { minLength = 0, ...rest } = schema;
  const isPlainText = schema.type === 'string' && !schema.format && !schema.pattern && !schema.enum && !schema.const;
  const addsOnlyEmpty = values.length === 1 && values[0] === '';
  if (addsOnlyEmpty && isPlainText && !schema.anyOf && minLength <= 1) return rest;
  if (!trims || !values.includes('')) return union([{ schema }, listed(values)]).schema;
  const blank = { ...STRING, pattern: '^\\s*$' };
  return union([{ schema }, { schema: blank }, listed(values.filter((value) => value !== ''))]).schema;
}

/** Coercion to a string makes that word of a missing value. */
export function takesWordUndefined({ minLength = 0, maxLength = Infinity, format, pattern, anyOf }: Schema): boolean {
  const word = String(undefined);
  if (format || word.length < minLength || word.length > maxLength) return false;
  if (pattern && boundedMatch(new RegExp(pattern, 'u'), word) === null) return false;
  return anyOf?.some(takesWordUndefined) ?? true;
}

/** Shows what is meant, and refuses nothing. */
export function orAnything(schema: Schema): Schema {
  return isOpen(schema) ? schema : { anyOf: [schema, {}] };
}

/** A schema that replaces what it refuses, and so takes anything. */
export function forgiving(inner: Converted, side: SchemaContext['side']): Converted {
  return side === 'input' ? { schema: orAnything(inner.schema), optional: true } : { ...inner, optional: false };
}

/** A schema that sees only what a function of the app makes of the value. One that parses a number keeps it a number. */
export function behindFunction({ schema, optional }: Converted, fn: unknown): Converted {
  const rewrite = schema.type === 'string' ? rewriteBy(fn) : undefined;
  const maySupply = HANDLES_ABSENCE.test(sourceOf(fn));
  if (rewrite && !maySupply) {
    const text = afterSteps(STRING, [rewrite, schema]);
    const dropsNull = optional && sourceOf(fn).includes('?.');
    return { schema: dropsNull ? nullable(text) : text, optional };
  }
  const onlyParses = !maySupply && ['number', 'integer', 'boolean'].includes(schema.type as string);
  return { schema: onlyParses ? schema : orAnything(schema), optional: optional || maySupply };
}

/** A default that is checked like a value that was sent. One that is too empty to pass excuses nothing. */
export function withCheckedDefault(inner: Converted, value: unknown, { side, resolve }: SchemaContext): Converted {
  return isTooEmpty(value, resolve(inner.schema)) ? { ...inner, optional: false } : withDefault(inner, value, side);
}

function isTooEmpty(value: unknown, { minLength = 0, minItems = 0, required = [] }: Schema): boolean {
  if (typeof value === 'string') return value.length < minLength;
  if (isPlainObject(value)) return required.some((name) => !keysOf(value).includes(name));
  return minItems > 0 && typeof value === 'object' && value !== null && keysOf(value).length < minItems;
}
