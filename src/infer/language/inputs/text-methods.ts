// The methods of strings, called on an input.
import { escapeRegExp } from '../../../regexp/source';
import { INTEGER, STRING } from '../../../schema/schema';
import { given, TESTED, TRUTHY } from '../../values/domain';
import { inputTest } from '../../values/truth';
import { type InputValue, type Literal, numberIn, stringIn, typed, type Value, viewOf } from '../../values/values';
import { regExpIn } from '../live/lift';
import type { Run } from '../run';
import { matchOf } from './input-members';
import { guessScheme, noteScheme } from './schemes';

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
const SEARCHING_METHODS = new Set(['startsWith', 'endsWith', 'match', 'split']);
const SLICING_METHODS = new Set(['slice', 'substring', 'substr']);

/** The scheme whose name, with the space after it, has this length. */
const SCHEMES_BY_LENGTH: Record<number, 'Bearer' | 'Basic'> = { 7: 'Bearer', 6: 'Basic' };
/** The source of a RegExp for a comma, with or without white space around it. */
const COMMA_PATTERN = /^(?:\\s\*)?,(?:\\s\*)?$/;

/** Undefined if the call is not taken as one on a string. */
export function textMethod(run: Run, value: InputValue, name: string, first: Value | undefined): Value | undefined {
  const { input, view } = value;
  if (name === 'toString') {
    if (view !== 'raw') return viewOf(input, view);
    return viewOf(input, input.parent ? 'text' : 'derived');
  }
  if (view === 'raw' && isOnlyOnStrings(name)) {
    input.suggest(STRING);
    input.isUsedAsText = true;
  }
  if (TEXT_METHODS.has(name)) return viewOf(input, view === 'raw' ? 'text' : view);
  if (name === 'startsWith' || name === 'endsWith') return affixTest(run, value, name, first);
  if (name === 'includes' && searchesText(value, first)) return affixTest(run, value, name, first);
  const regExp = regExpIn(first);
  noteScheme(input, regExp?.source ?? stringIn(first));
  if (name === 'match' && regExp) return matchOf(run, value, first!);
  if (name === 'split') return splitInput(value, stringIn(first) ?? separatorIn(regExp));
  if (input.credential && SLICING_METHODS.has(name)) guessScheme(input, SCHEMES_BY_LENGTH[numberIn(first) ?? 0]);
  if (name === 'indexOf' || name === 'lastIndexOf') return typed(INTEGER);
  return derives(value, name) ? viewOf(input, 'derived') : undefined;
}

function isOnlyOnStrings(name: string): boolean {
  return TEXT_METHODS.has(name) || DERIVING_METHODS.has(name) || SEARCHING_METHODS.has(name);
}

/** Whether `includes` looks for a part of a string, and not for an element of a list. */
function searchesText({ input, view }: InputValue, sought: Value | undefined): boolean {
  const isText = view === 'raw' || view === 'text' || view === 'coerced';
  if (!isText || input.items) return false;
  return input.part !== 'body' || input.hint === STRING || stringIn(sought)?.length === 1;
}

function derives({ input, view }: InputValue, name: string): boolean {
  if (view === 'derived' || name === 'match' || DERIVING_METHODS.has(name)) return true;
  return SHARED_METHODS.has(name) && !input.items && view !== 'list';
}

function affixTest(run: Run, { input, view }: InputValue, name: string, affix: Value | undefined): Value {
  const text = stringIn(affix);
  if (text === undefined) return inputTest(input, given(), TESTED);
  const start = name === 'startsWith' ? '^' : '';
  const end = name === 'endsWith' ? '$' : '';
  const source = `${start}${escapeRegExp(text)}${end}`;
  noteScheme(input, text);
  const describes = (view === 'raw' || input.isMediaType) && run.project.isPublishable(affix as Literal);
  const rules = describes ? { patterns: [new RegExp(source)] } : {};
  return inputTest(input, given(rules, TRUTHY), TESTED);
}

function separatorIn(regExp: RegExp | undefined): string | undefined {
  return regExp && COMMA_PATTERN.test(regExp.source) ? ',' : undefined;
}

function splitInput({ input, view }: InputValue, separator: string | undefined): Value {
  const isPlainQuery = input.part === 'query' && !input.credential;
  const isWhole = view !== 'derived' && view !== 'list';
  const isListSeparator = separator === ',' || separator === '|' || separator === ' ';
  const isList = isPlainQuery && isWhole && isListSeparator;
  if (isList) input.separator ??= separator;
  if (separator === ' ' && input.credential) input.prefixed = true;
  return viewOf(input, isList ? 'list' : 'derived');
}
