// SQL as a row of tokens, for the work that comes before parsing: splitting scripts and mending texts with holes.
import { HOLE } from '../../../infer/values/outlines';
import { PARAMETER_MARK } from '../relational/statement';
import type { Dialect } from '../relational/tables';

export interface Token {
  text: string;
  /** Its text in lower case, if it is a bare word. */
  word?: string;
  start: number;
  /** Space or a comment comes before it. */
  isSpaced: boolean;
}

const PLAIN_STRING = String.raw`'[^']*(?:''[^']*)*'`;
const escapedString = (quote: string): string =>
  String.raw`${quote}[^${quote}\\]*(?:(?:\\[^]|${quote}${quote})[^${quote}\\]*)*${quote}`;
const DOUBLE_QUOTED = '"[^"]*(?:""[^"]*)*"';
const BACKTICKED = '`[^`]*`';

/** What a semicolon or a keyword may stand in without being one. */
export const QUOTED: Record<Dialect, string> = {
  postgres: String.raw`(?<![\w$])[Ee]${escapedString("'")}|${PLAIN_STRING}|${DOUBLE_QUOTED}|(?<![\w$])\$(?<tag>[A-Za-z_]\w*|)\$[^]*?\$\k<tag>\$`,
  mysql: `${escapedString("'")}|${escapedString('"')}|${BACKTICKED}`,
  sqlite: String.raw`${PLAIN_STRING}|${DOUBLE_QUOTED}|${BACKTICKED}|\[[^\]]*\]`,
};

const ANY_COMMENT = String.raw`--.*|/\*[^]*?\*/`;
export const COMMENT: Record<Dialect, string> = {
  postgres: ANY_COMMENT,
  mysql: `${ANY_COMMENT}|#.*`,
  sqlite: ANY_COMMENT,
};

/** A hole is part of a word only next to an underscore or a dollar sign, as in `logs_${year}`. */
const WORD = String.raw`(?:[\p{L}\p{N}_$]|(?<=[_$])${HOLE}|${HOLE}(?=_))+`;

const patternOf = (dialect: Dialect): RegExp =>
  new RegExp(
    String.raw`(?<gap>\s+|${COMMENT[dialect]})|${QUOTED[dialect]}|(?<word>${WORD})|${PARAMETER_MARK}\d+${PARAMETER_MARK}|${HOLE}+|[^]`,
    'gu',
  );
const PATTERNS = { postgres: patternOf('postgres'), mysql: patternOf('mysql'), sqlite: patternOf('sqlite') };

export function tokensOf(text: string, dialect: Dialect): Token[] {
  const tokens: Token[] = [];
  let isSpaced = false;
  for (const { 0: piece, index: start, groups } of text.matchAll(PATTERNS[dialect])) {
    if (groups!.gap === undefined) tokens.push({ text: piece, word: groups!.word?.toLowerCase(), start, isSpaced });
    isSpaced = groups!.gap !== undefined;
  }
  return tokens;
}

export const textOf = (tokens: Token[]): string =>
  tokens.map(({ text, isSpaced }) => (isSpaced ? ` ${text}` : text)).join('');

/** How a token changes the depth of brackets. */
export const nesting = ({ text }: Token): number => Number(text === '(') - Number(text === ')');

/** The index of the first token from `start` on that passes the test at that depth, or that closes a bracket around it. */
export function endOf(tokens: Token[], start: number, isEnd: (index: number) => boolean = () => false): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    if (depth === 0 && (tokens[index]!.text === ')' || isEnd(index))) return index;
    depth += nesting(tokens[index]!);
  }
  return tokens.length;
}

/** The parts between the commas that are in no brackets. */
export function commaSeparated(tokens: Token[]): Token[][] {
  const parts: Token[][] = [];
  for (let start = 0; start < tokens.length;) {
    const end = endOf(tokens, start, (index) => tokens[index]!.text === ',');
    parts.push(tokens.slice(start, end));
    start = end + 1;
  }
  return parts;
}
