// A definition that does not parse whole is parsed piece by piece, so that one odd column costs only itself.
import { HOLE } from '../../../infer/values/outlines';
import type { Dialect } from '../relational/tables';
import type { StatementNode } from '../sql/ast';
import type { Parser } from '../sql/parser';
import { commaSeparated, endOf, textOf, type Token, tokensOf } from '../sql/tokens';

export interface Pieces {
  nodes: StatementNode[];
  /** The text of each piece that may shape the table, and could not be read. */
  unread: string[];
  /** A statement that only names that table. */
  subject?: StatementNode;
}

const CONSTRAINT_START = /^(?:constraint|primary|unique|foreign|check|key|index|fulltext|spatial|exclude|period)$/;
const CHANGES_COLUMNS = /^(?:add|drop|alter|modify|change|rename|inherit)$/;
const KEEPS_COLUMNS =
  /^\w+ (?:constraint|index|key|primary|unique|foreign|fulltext|spatial|partition)\b|\bset (?:statistics|storage|compression|\()|\b(?:restart|identity)\b/i;
const ADDS_COLUMN = /^\s*add\s+(?:column\s+)?(?:if\s+not\s+exists\s+)?/i;
const NAME_PREFIX = new Set(['if', 'not', 'exists', 'only']);
/** No dialect has it, so the column's type is not known. */
const NO_TYPE = 'unreadable';

/** The index after the table's name. */
function nameEnd(tokens: Token[]): number {
  let index = tokens.findIndex(({ word }) => word === 'table') + 1;
  while (NAME_PREFIX.has(tokens[index]?.word ?? '')) index++;
  while (tokens[index + 1]?.text === '.') index += 2;
  return index + 1;
}

export class PieceParser {
  constructor(
    private readonly parser: Parser,
    private readonly dialect: Dialect,
  ) {}

  parse(text: string): Pieces {
    // A hole outside a string makes a piece fail, and one inside leaves only that value unknown.
    const whole = this.attempt(text);
    if (whole) return { nodes: [whole], unread: [] };
    const tokens = tokensOf(text, this.dialect);
    const words = tokens.slice(0, 5).map(({ word }) => word);
    if (words[1] === 'domain' && words[0] === 'create') return { nodes: this.longestStart(tokens, 5), unread: [] };
    if (!words.includes('table') || words[0] === 'drop' || words[0] === 'rename') return { nodes: [], unread: [] };
    const end = nameEnd(tokens);
    const name = textOf(tokens.slice(tokens.findIndex(({ word }) => word === 'table') + 1, end)).replace(
      /^\s*(?:if\s+(?:not\s+)?exists\s+)?(?:only\s+)?/i,
      '',
    );
    const subject = this.attempt(`DROP TABLE ${name}`);
    if (!subject) return { nodes: [], unread: [] };
    const pieces = words[0] === 'create' ? this.creation(tokens, end) : this.alterations(tokens.slice(end), name);
    return { ...pieces, subject };
  }

  private attempt(text: string): StatementNode | undefined {
    const hasHole =
      text.includes(HOLE) &&
      tokensOf(text, this.dialect).some((token) => token.text.includes(HOLE) && !token.text.startsWith("'"));
    return hasHole ? undefined : this.parser.parse(text, this.dialect);
  }

  /** As much of the tokens' start as parses. */
  private longestStart(tokens: Token[], least: number): StatementNode[] {
    for (let length = Math.min(tokens.length, least + 8); length >= least; length--) {
      const node = this.attempt(textOf(tokens.slice(0, length)));
      if (node) return [node];
    }
    return [];
  }

  private creation(tokens: Token[], end: number): Pieces {
    const head = textOf(tokens.slice(0, end));
    const empty = this.attempt(`${head} ()`) ?? this.attempt(`CREATE TABLE ${textOf(tokens.slice(end - 1, end))} ()`);
    const hasColumns = tokens[end]?.text === '(';
    const close = hasColumns ? endOf(tokens, end + 1) : end;
    const isInherited = tokens.slice(close).some(({ word }) => /^(?:inherits|select|like|of|using)$/.test(word ?? ''));
    const unread = hasColumns && !isInherited ? [] : [''];
    const created = empty?.CreateTable;
    if (!created) return { nodes: [], unread: [''] };
    for (const piece of hasColumns ? commaSeparated(tokens.slice(end + 1, close)) : []) {
      const part = (this.attempt(`CREATE TABLE t (${textOf(piece)})`) ?? this.column(piece, 'CREATE TABLE t (', ')'))
        ?.CreateTable;
      created.columns.push(...(part?.columns ?? []));
      created.constraints.push(...(part?.constraints ?? []));
      if (!part && !CONSTRAINT_START.test(piece[0]?.word ?? '') && piece.length > 0) unread.push('');
    }
    return { nodes: [empty], unread };
  }

  /** A column with its type and whether it may be null, or else with its name alone. */
  private column(piece: Token[], before: string, after: string): StatementNode | undefined {
    if (piece.length === 0 || CONSTRAINT_START.test(piece[0]!.word ?? '') || piece[0]!.word === 'like')
      return undefined;
    const text = textOf(piece);
    // What follows the part that parses may give it a default.
    const options = `${/\bnot\s+null\b|\bprimary\s+key\b/i.test(text) ? ' NOT NULL' : ''} DEFAULT NULL`;
    const typeEnd = piece[2]?.text === '(' ? endOf(piece, 3) + 1 : 2;
    const isWholeType = !/^(?:\[|array|precision|varying|with|\.)$/i.test(piece[typeEnd]?.text ?? '');
    const typed = isWholeType ? this.attempt(before + textOf(piece.slice(0, typeEnd)) + options + after) : undefined;
    return typed ?? this.attempt(`${before}${piece[0]!.text} ${NO_TYPE}${options}${after}`);
  }

  private alterations(tokens: Token[], name: string): Pieces {
    const pieces: Pieces = { nodes: [], unread: [] };
    for (const piece of commaSeparated(tokens)) {
      const text = textOf(piece)
        .trim()
        .replace(/^drop\s+check\b/i, 'DROP CONSTRAINT');
      const added = ADDS_COLUMN.test(text) ? tokensOf(text.replace(ADDS_COLUMN, ''), this.dialect) : [];
      const node =
        this.attempt(`ALTER TABLE ${name} ${text}`) ?? this.column(added, `ALTER TABLE ${name} ADD COLUMN `, '');
      const mayChangeColumns = CHANGES_COLUMNS.test(piece[0]?.word ?? '') || text.startsWith(HOLE);
      if (node) pieces.nodes.push(node);
      else if (mayChangeColumns && !KEEPS_COLUMNS.test(text)) pieces.unread.push(text);
    }
    return pieces;
  }
}
