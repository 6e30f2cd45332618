// The text of a query on its way to the reader. Every client's placeholders become one kind of mark, and so do the
// names that a builder quotes, which lets pieces from any source be put together.
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { anyOutline, concatenated, HOLE, type Outlines, outlinesOf, separated } from '../../../infer/values/outlines';
import { cases } from '../../../infer/values/unions';
import { memo } from '../../../memo';
import { runOf, term, Tokens, valueOf } from '../../terms';
import { PARAMETER_MARK, WHOLE_ROW } from '../relational/statement';
import { isArray, isObject, itemsIn, leavesOf, listsIn } from './arguments';
import type { Driver } from './driver';
import { valuesFor } from './placeholder-values';

export type Sql = Outlines;

export const UNKNOWN: Sql = [HOLE];

const NAME_MARK = '\uE002';
const NAME = new RegExp(`${NAME_MARK}([^${NAME_MARK}]*)${NAME_MARK}`, 'g');
const PARAMETER = new RegExp(`${PARAMETER_MARK}(\\d+)${PARAMETER_MARK}`, 'g');
const QUOTED_OR_COMMENT = String.raw`'(?:[^']|'')*'|"[^"]*"|\x60[^\x60]*\x60|--.*|/\*[^]*?\*/|::\w+|\\\?`;
const AFTER_VALUES = /\bvalues\s*$/i;
const OPENS_ROW = /\bvalues\s*\(\s*$/i;
const AFTER_SET = /\b(?:set|key\s+update)\s*$/i;

/** How each client writes its placeholders. */
export const PLACEHOLDERS = {
  numbered: placeholders(String.raw`\$\d+`),
  /** `??` and `:name:` take names. */
  expanded: placeholders(String.raw`\?\??|:[A-Za-z_]\w*:?`),
  dollar: placeholders(String.raw`\$\w+`),
  sqlite: placeholders(String.raw`\?\d*|[:@$]\w+`),
};

function placeholders(pattern: string): RegExp {
  return new RegExp(`${QUOTED_OR_COMMENT}|(${pattern})`, 'g');
}

/** The values behind the marks, for each run. */
const parameters = new WeakMap<object, Term[]>();
const fragments = new Tokens<Sql>();

const parametersOf = (call: Call): Term[] => memo(parameters, runOf(call), () => []);
const marked = (index: number): string => PARAMETER_MARK + index + PARAMETER_MARK;

/** A tag for templates. */
export function sql(texts: readonly string[], ...pieces: (Sql | string)[]): Sql {
  const parts = pieces.flatMap((piece, index) => [typeof piece === 'string' ? [piece] : piece, [texts[index + 1]!]]);
  return concatenated([texts[0]!], ...parts);
}

export const commaList = (parts: Sql[]): Sql => separated(parts, [', ']);

export function textIn(call: Call, text: Term): Sql {
  return outlinesOf(cases(valueOf(text), runOf(call).state.known).map(({ value }) => value));
}

export function parameter(call: Call, value: Term): string {
  return marked(parametersOf(call).push(value) - 1);
}

/** `users.id`, or `users.*`. */
export function quoted(path: string): string {
  const parts = path.split('.').map((part) => part.trim());
  return parts.map((part) => (part === '*' ? part : NAME_MARK + part + NAME_MARK)).join('.');
}

/** The same, where the text may end in `as alias`. */
export function reference(text: string): string {
  const [path = '', alias] = text.split(/\s+as\s+/i);
  return alias === undefined ? quoted(path) : `${quoted(path)} AS ${NAME_MARK}${alias.trim()}${NAME_MARK}`;
}

/** Each of a list's items as `write` gives it, or the one value that is no list. */
export function listed(call: Call, value: Term, write: (item: Term) => Sql): Sql {
  if (!isArray(call, value)) return write(value);
  const lists = listsIn(call, value);
  return lists ? anyOutline(lists.map((items) => commaList(items.map(write)))) : UNKNOWN;
}

export const namesIn = (call: Call, names: Term): Sql =>
  listed(call, names, (name) => textIn(call, name).map(reference));

/** A value that can become part of a query. It has the methods that `modelOf` gives, and may run when it is awaited. */
export function fragment(
  call: Call,
  text: () => Sql,
  modelOf?: (name: string) => CallModel | undefined,
  awaited?: () => Term,
): Term {
  const members = (name: string): Term => {
    if (name === '@@sql') return fragments.termFor(call, text());
    const model = modelOf?.(name);
    return model && call.fn(model);
  };
  return call.any(undefined, { truthy: true, members, awaited });
}

/** The text of a piece of a query. `otherwise` writes any other value that the term can be. */
export function fragmentIn(call: Call, piece: Term, otherwise: (value: Term) => Sql): Sql {
  const leaves = leavesOf(call, piece);
  const isPiece = leaves.map((leaf) => leaf.kind === 'unknown' && leaf.host !== undefined);
  if (!isPiece.includes(true)) return otherwise(piece);
  const options = leaves.map((leaf, index): Sql => {
    const option = term(leaf);
    const tokens = isPiece[index] ? leavesOf(call, call.get(option, '@@sql')) : [];
    const texts = tokens.map((token) => token.kind === 'live' && fragments.meaningOf(token.value));
    return texts.length > 0 && texts.every(Boolean) ? anyOutline(texts as Sql[]) : otherwise(option);
  });
  return anyOutline(options);
}

export const asParameter = (call: Call, value: Term): Sql => fragmentIn(call, value, (each) => [parameter(call, each)]);

/** The text of a tagged template, whose first argument is its strings. */
export function template(call: Call, write: (value: Term, before: string) => Sql): Sql {
  const [strings, ...values] = call.args;
  const texts = itemsIn(call, strings)?.map((text) => textIn(call, text)[0]!);
  if (texts?.length !== values.length + 1) return UNKNOWN;
  return sql(texts, ...values.map((value, index) => write(value, texts[index]!)));
}

/** Puts marks for the placeholders of a text. `values` is a list or an object, as the client takes them. */
export function bound(call: Call, text: Sql, values: Term, style: RegExp): Sql {
  const bind = (outline: string): Sql => {
    const found = [...outline.matchAll(style)].filter(([, placeholder]) => placeholder !== undefined);
    const placeholders = found.map(([placeholder]) => placeholder);
    const given = valuesFor(call, placeholders, values, outline.includes(HOLE));
    const pieces = found.map(({ 0: placeholder, index: at }, index) =>
      expanded(call, placeholder, given[index] ?? call.any(), outline.slice(Math.max(0, at - 20), at)),
    );
    const ends = [0, ...found.map(({ 0: placeholder, index }) => index + placeholder.length)];
    return sql(
      ends.map((end, index) => outline.slice(end, found[index]?.index)),
      ...pieces,
    );
  };
  return anyOutline(text.map(bind));
}

function expanded(call: Call, placeholder: string, value: Term, before: string): Sql {
  if (placeholder === '??' || placeholder.endsWith(':'))
    return fragmentIn(call, value, (names) => namesIn(call, names));
  const write = (each: Term): Sql => asParameter(call, each);
  // MySQL's clients write a list as its items, and a list of lists as rows.
  if (OPENS_ROW.test(before) && placeholder === '?') return listed(call, value, write);
  if (AFTER_VALUES.test(before)) {
    const rows = call.entries(value).map(([, row]) => sql`(${listed(call, row, write)})`);
    return rows.length > 0 ? commaList(rows) : UNKNOWN;
  }
  return AFTER_SET.test(before) ? sql`${WHOLE_ROW} = ${parameter(call, value)}` : write(value);
}

/** Values that a client takes as a list, as an object, or one by one. */
export function valuesIn(call: Call, args: Term[]): Term {
  const [first] = args;
  const isWhole = args.length === 1 && (isArray(call, first) || isObject(call, first));
  return isWhole ? first : call.array(args);
}

/** Writes the names as the dialect quotes them. */
export function withNames(text: string, { dialect, names }: Pick<Driver, 'dialect' | 'names'>): string {
  const quote = dialect === 'postgres' ? '"' : '`';
  return text.replace(NAME, (_, name: string) => quote + (names?.toColumn(name) ?? name).replaceAll(quote, '') + quote);
}

/** The text as the reader takes it, the same in every run, and the values that its marks count. */
export function finished(call: Call, text: string, driver: Driver): { text: string; values: Term[] } {
  const all = parametersOf(call);
  const values: Term[] = [];
  const renumbered = text.replace(PARAMETER, (_, index: string) => marked(values.push(all[Number(index)]) - 1));
  return { text: withNames(renumbered, driver), values };
}
