// How each dialect folds names, and what it calls a column that has no alias.
import { kindOf, type Expr, type Ident, type Name, stringIn } from './ast';
import type { Dialect } from '../relational/tables';
import { commaSeparated, endOf, type Token } from './tokens';

/** What PostgreSQL calls a cast of a nameless value, by the parser's name for the type. */
const CAST_NAMES: Record<string, string> = {
  Int: 'int4',
  Integer: 'int4',
  BigInt: 'int8',
  SmallInt: 'int2',
  Boolean: 'bool',
  Decimal: 'numeric',
  Text: 'text',
  Numeric: 'numeric',
  Date: 'date',
  JSON: 'json',
  JSONB: 'jsonb',
};
const KEYWORD_NAMES: Record<string, string> = {
  Exists: 'exists',
  Array: 'array',
  Extract: 'extract',
  Position: 'position',
  Ceil: 'ceil',
  Floor: 'floor',
  Interval: 'interval',
  AtTimeZone: 'timezone',
};
const NAMELESS = new Set(['Value', 'BinaryOp', 'UnaryOp', 'In', 'Between', 'Like', 'ILike', 'IsNull', 'IsNotNull']);
const SELECTION_ENDS = /^(?:from|where|union|intersect|except|order|group|limit|into)$/;

export const nameOf = ({ value, quote_style }: Ident, dialect: Dialect): string =>
  dialect === 'postgres' && !quote_style ? value.toLowerCase() : value;

export const pathOf = (name: Name, dialect: Dialect): string[] =>
  name.map(({ Identifier }) => nameOf(Identifier, dialect));

/** The same for names that the dialect takes for one. */
export const keyOf = (name: string, dialect: Dialect): string => (dialect === 'postgres' ? name : name.toLowerCase());

export const identifiersIn = ({ Identifier, CompoundIdentifier }: Expr): Ident[] | undefined =>
  Identifier ? [Identifier] : CompoundIdentifier;

/** Undefined where it is not known. */
export function postgresName(expr: Expr): string | undefined {
  const strong = strongName(expr);
  if (strong !== undefined) return strong;
  if (expr.Nested) return postgresName(expr.Nested);
  if (expr.Cast) return CAST_NAMES[kindOf(expr.Cast.data_type)];
  if (expr.Case) return 'case';
  return NAMELESS.has(kindOf(expr)) ? '?column?' : undefined;
}

/** A name that survives a cast. */
function strongName(expr: Expr): string | undefined {
  const ident = identifiersIn(expr)?.at(-1) ?? expr.Function?.name.at(-1)?.Identifier;
  if (ident) return nameOf(ident, 'postgres');
  const [item] = expr.Subquery?.body.Select?.projection ?? [];
  if (item?.ExprWithAlias) return nameOf(item.ExprWithAlias.alias, 'postgres');
  if (expr.Substring) return expr.Substring.shorthand ? 'substr' : 'substring';
  const inner =
    expr.Nested ?? expr.Cast?.expr ?? expr.CompoundFieldAccess?.root ?? item?.UnnamedExpr ?? expr.Case?.else_result;
  return inner ? strongName(inner) : KEYWORD_NAMES[kindOf(expr)];
}

/** MySQL and SQLite name a column by its text. `written` is that of the item, where it is known. */
export function textualName(expr: Expr, written: string | undefined, dialect: Dialect): string | undefined {
  const ident = identifiersIn(expr.Nested ?? expr)?.at(-1);
  return ident?.value ?? (dialect === 'mysql' ? stringIn(expr) : undefined) ?? written;
}

/** The text of each item that the statement gives, as it was written. */
export function writtenItems(text: string, tokens: Token[]): string[] {
  const at = (word: string): number => endOf(tokens, 0, (index) => tokens[index]!.word === word);
  const keyword = at('returning') < tokens.length ? at('returning') : at('select');
  const start = keyword + (/^(?:distinct|all)$/.test(tokens[keyword + 1]?.word ?? '') ? 2 : 1);
  const end = endOf(tokens, start, (index) => SELECTION_ENDS.test(tokens[index]!.word ?? ''));
  return commaSeparated(tokens.slice(start, end)).map((item) => {
    const last = item.at(-1);
    return last ? text.slice(item[0]!.start, last.start + last.text.length) : '';
  });
}
