// From the text of a statement to what it gives and what it writes.
import { HOLE } from '../../../infer/values/outlines';
import { memo } from '../../../memo';
import type { Statement } from '../relational/statement';
import type { Dialect } from '../relational/tables';
import type { Tables } from '../relational/types';
import type { Query, StatementNode } from './ast';
import { expressionCell } from './expressions';
import { filled, withoutFilters } from './mending';
import { writtenItems } from './names';
import type { Parser } from './parser';
import { queryRows } from './queries';
import type { Reading, Rows } from './scope';
import { nesting, textOf, type Token, tokensOf } from './tokens';

export interface Read {
  statement: Statement;
  /** The same for statements that give the same rows and write the same columns. */
  effect: string;
}

const GIVES_NOTHING =
  /^(?:begin|start|commit|end|rollback|savepoint|release|set|lock|unlock|create|alter|drop|truncate|notify|listen|vacuum|refresh)$/;
const NOT_KNOWN = 'its text is not known until run time';
const NOT_PARSED = 'its text could not be parsed as one statement';
const NOT_A_QUERY = 'it is no SELECT, INSERT, UPDATE or DELETE';
const NO_PARSER = 'the SQL parser needs WebAssembly, which is not available here';

const failed = (problem: string): Statement => ({ problem, writes: [], comparisons: [] });

function readingOf(dialect: Dialect, tables: Tables): Reading {
  return { dialect, tables, writes: [], comparisons: [], query: queryRows, cell: expressionCell };
}

/** For a view. */
export function rowsOfQuery(query: Query, dialect: Dialect, tables: Tables): Rows | undefined {
  return queryRows(query, { reading: readingOf(dialect, tables), sources: [], ctes: new Map() }, []);
}

/** Each kind of statement that gives rows is also the body of a query. */
function asQuery(node: StatementNode): Query | undefined {
  const isWrite = Boolean(node.Insert ?? node.Update ?? node.Delete);
  return isWrite ? { with: null, body: { Insert: node }, limit_clause: null } : node.Query;
}

function effectOf({ rows, problem, isNeverEmpty, writes }: Statement): string {
  const written = writes.map(({ kind, table, columns, onConflict }) => [
    kind,
    table.name,
    columns?.map(({ name }) => name),
    onConflict,
  ]);
  const plain = (key: string, value: unknown): unknown => {
    if (key === 'column') return undefined;
    return value instanceof Map ? [...value] : value;
  };
  return JSON.stringify([rows, problem, isNeverEmpty, written], plain);
}

export class Reader {
  private readonly known = new Map<string, Read>();

  constructor(
    private readonly parser: Parser | undefined,
    private readonly dialect: Dialect,
    private readonly tables: Tables,
  ) {}

  read(text: string): Read {
    return memo(this.known, text, () => {
      const statement = this.statementIn(text);
      return { statement, effect: effectOf(statement) };
    });
  }

  private statementIn(text: string): Statement {
    const all = tokensOf(text, this.dialect);
    const tokens = all.slice(0, all.findLastIndex((token) => token.text !== ';') + 1);
    const isOne = !tokens.some((token) => token.text === ';');
    if (isOne && GIVES_NOTHING.test(tokens[0]?.word ?? '')) return { writes: [], comparisons: [] };
    if (!this.parser) return failed(NO_PARSER);
    const node = this.parse(this.parser, filled(tokens, this.dialect));
    if (!node) return failed(text.includes(HOLE) ? NOT_KNOWN : NOT_PARSED);
    const query = asQuery(node);
    if (!query) return failed(NOT_A_QUERY);
    const reading = readingOf(this.dialect, this.tables);
    const rows = queryRows(query, { reading, sources: [], ctes: new Map() }, writtenItems(text, tokens));
    return { rows, isNeverEmpty: rows?.isNeverEmpty, writes: reading.writes, comparisons: reading.comparisons };
  }

  private parse(parser: Parser, tokens: Token[]): StatementNode | undefined {
    const isBalanced = tokens.reduce((depth, token) => depth + nesting(token), 0) === 0;
    if (!isBalanced) return undefined;
    return parser.parse(textOf(tokens), this.dialect) ?? parser.parse(textOf(withoutFilters(tokens)), this.dialect);
  }
}
