// Makes a statement that parses out of one with holes. A hole costs only what it could change where it stands.
import { HOLE } from '../../../infer/values/outlines';
import { PARAMETER_MARK } from '../relational/statement';
import type { Dialect } from '../relational/tables';
import { endOf, nesting, type Token } from './tokens';

/** Stands for any name or expression. */
export const UNKNOWN_NAME = '__unknown__';
/** A table that a hole may join. */
export const POSSIBLE_JOIN = '__possible__';
export const PARAMETER_NAME = /^__p(\d+)__$/;

const words = (text: string): Set<string> => new Set(text.split(' '));

const CLAUSES = words('select from join on where group having order limit offset set values returning into update');
/** An operand follows each of these. */
const OPERATORS = words(
  'select distinct all from join lateral on using where and or not by having set in as is like ilike between case ' +
    'when then else limit offset values returning into update interval with union any',
);
const STATEMENT_STARTS = words('select insert update delete');
const JOIN_STARTS = words('join inner left right full cross natural');
const LATER_CLAUSES = words('where group having order limit offset fetch for window union intersect except returning');

const made = (text: string): Token[] =>
  text.split(' ').map((each) => ({ text: each, word: each.toLowerCase(), start: -1, isSpaced: true }));

const isHole = ({ text }: Token): boolean => text.startsWith(HOLE) && !text.includes('_');
const isParameter = ({ text }: Token): boolean => text.startsWith(PARAMETER_MARK);

function endsOperand(token: Token | undefined, before: Token | undefined): boolean {
  if (!token) return false;
  if (token.word !== undefined) return !OPERATORS.has(token.word) || before?.text === '.';
  if (token.text === '*') return before?.text === '.' || before?.text === ',' || OPERATORS.has(before?.word ?? '');
  return token.text.length > 1 || token.text === ')' || token.text === ']';
}

interface Gap {
  clause: string | undefined;
  /** The tokens that follow. */
  rest: Token[];
  /** The statement writes, and may still get a RETURNING. */
  mayReturn: boolean;
}

/** For a hole where no operand is due, so that it holds further items or whole clauses. */
function addition({ clause, rest, mayReturn }: Gap): string | undefined {
  const next = rest[0]?.word;
  if (clause === 'select' || clause === 'returning') return `, ${UNKNOWN_NAME}`;
  if (clause === 'into' && !rest.some(({ word }) => word === 'values' || word === 'select')) {
    return `( ${UNKNOWN_NAME} ) VALUES ( NULL )`;
  }
  if (mayReturn && rest.length === 0) return `RETURNING ${UNKNOWN_NAME}`;
  if (clause !== 'from' && clause !== 'join' && clause !== 'on') return undefined;
  const isCondition = next === 'and' || next === 'or';
  if (isCondition && clause === 'on') return undefined;
  return `CROSS JOIN ${POSSIBLE_JOIN}${isCondition ? ` WHERE ${UNKNOWN_NAME}` : ''}`;
}

/** With a name in the place of each hole and each parameter. */
export function filled(all: Token[], dialect: Dialect): Token[] {
  const tokens = all[0] && isHole(all[0]) && STATEMENT_STARTS.has(all[1]?.word ?? '') ? all.slice(1) : all;
  const isWrite = tokens[0]?.word !== 'select' && tokens[0]?.word !== 'with';
  const mayReturn = isWrite && dialect !== 'mysql' && !tokens.some(({ word }) => word === 'returning');
  const result: Token[] = [];
  const clauses: (string | undefined)[] = [undefined];
  tokens.forEach((token, index) => {
    if (nesting(token) > 0) clauses.push(undefined);
    if (nesting(token) < 0 && clauses.length > 1) clauses.pop();
    if (CLAUSES.has(token.word ?? '') && result.at(-1)?.text !== '.') clauses[clauses.length - 1] = token.word;
    const isUnknown = isHole(token) || isParameter(token);
    if (isUnknown && endsOperand(result.at(-1), result.at(-2))) {
      const added = addition({ clause: clauses.at(-1), rest: tokens.slice(index + 1), mayReturn });
      if (added) result.push(...made(added));
    } else if (isParameter(token)) {
      result.push(...made(`__p${token.text.slice(1, -1)}__`));
    } else if (token.text.includes(HOLE) && !token.text.startsWith("'")) {
      result.push(...made(UNKNOWN_NAME));
    } else {
      result.push(isUnknownBefore(result) ? { ...token, isSpaced: true } : token);
    }
  });
  return result;
}

const isUnknownBefore = (tokens: Token[]): boolean => tokens.at(-1)?.start === -1;

/** What takes the place of a clause that only picks, orders or supplies rows. Undefined for any other token. */
function standIn(tokens: Token[], index: number): string | undefined {
  const { word } = tokens[index]!;
  const before = tokens[index - 1];
  const next = tokens[index + 1]?.word;
  if (before?.text === '.' || before?.word === 'as') return undefined;
  switch (word) {
    case 'where':
      return before?.text === '(' ? 'WHERE TRUE' : '';
    case 'having':
      return 'HAVING TRUE';
    case 'order':
      return next === 'by' ? '' : undefined;
    case 'limit':
    case 'offset':
    case 'fetch':
    case 'for':
      return '';
    case 'set':
      return `SET ${UNKNOWN_NAME} = NULL`;
    case 'values':
      return before?.word === 'default' || tokens[0]?.word === 'select' ? undefined : 'VALUES ( NULL )';
    case 'on':
      if (before?.word === 'distinct') return undefined;
      return next === 'conflict' || next === 'duplicate' ? 'ON CONFLICT DO NOTHING' : 'ON TRUE';
    default:
      return undefined;
  }
}

function endsClause(tokens: Token[], start: number, index: number): boolean {
  const clause = tokens[start]!.word;
  const word = tokens[index - 1]?.text === '.' ? '' : (tokens[index]!.word ?? '');
  const isConflict = clause === 'on' && /^(?:conflict|duplicate)$/.test(tokens[start + 1]?.word ?? '');
  if (isConflict) return word === 'returning';
  if (clause === 'on')
    return LATER_CLAUSES.has(word) || (JOIN_STARTS.has(word) && tokens[index + 1]?.text !== '(') || word === 'join';
  return LATER_CLAUSES.has(word) || word === 'on' || (clause === 'set' && word === 'from');
}

/** Without the clauses that cannot change the shape of a row, which is where most that does not parse stands. */
export function withoutFilters(tokens: Token[]): Token[] {
  const result: Token[] = [];
  for (let index = 0; index < tokens.length;) {
    const start = index;
    const replacement = standIn(tokens, start);
    if (replacement === undefined) {
      result.push(tokens[index++]!);
      continue;
    }
    if (replacement !== '') result.push(...made(replacement));
    index = endOf(tokens, start + 1, (each) => endsClause(tokens, start, each));
    result.push(...made(''));
  }
  return result;
}
