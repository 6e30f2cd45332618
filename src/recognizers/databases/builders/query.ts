// What a query builder has been told, and the SQL that says the same. Only what shapes the rows is kept.
import type { Call, Term } from '../../../contracts/recognizer';
import { separated } from '../../../infer/values/outlines';
import { holdsInput } from '../clients/arguments';
import { commaList, parameter, quoted, sql, type Sql, UNKNOWN } from '../clients/query-text';
import { WHOLE_ROW } from '../relational/statement';

export interface Query {
  kind: 'select' | 'insert' | 'update' | 'delete';
  table?: Sql;
  schema?: Sql;
  selection: Sql[];
  joins: Sql[];
  ctes: Sql[];
  unions: Sql[];
  isGrouped?: boolean;
  /** The mark of the object whose values are written. */
  row?: string;
  returning: Sql[];
  onConflict?: 'skip' | 'update';
  /** They change no shape, so all forms of one builder share them. */
  filters: Filters;
}

export type Change = (query: Query) => Partial<Query>;

const CONFLICTS = { skip: 'ON CONFLICT DO NOTHING', update: `ON CONFLICT DO UPDATE SET ${UNKNOWN[0]} = NULL` };

export class Filters {
  readonly comparisons: Sql[] = [];
  /** All that rows are searched by. */
  readonly values: Term[] = [];

  compare(call: Call, column: unknown, operator: unknown, value: Term): void {
    this.values.push(value);
    if (typeof column !== 'string' || !holdsInput(call, value)) return;
    const mark = parameter(call, value);
    if (operator === 'in' || operator === 'not in') this.comparisons.push([`${quoted(column)} = ANY(${mark})`]);
    else if (/^(?:[<>!]?=|[<>]|<>)$/.test(String(operator))) this.comparisons.push([`${quoted(column)} = ${mark}`]);
  }
}

export function blankQuery(): Query {
  return { kind: 'select', selection: [], joins: [], ctes: [], unions: [], returning: [], filters: new Filters() };
}

/** Adds to one of the query's lists. */
export const adding =
  (list: 'selection' | 'joins' | 'ctes' | 'unions' | 'returning', ...added: Sql[]): Change =>
  (query) => ({ [list]: [...query[list], ...added] });

const clause = (keyword: string, parts: Sql[], separator = ', '): Sql =>
  parts.length > 0 ? sql` ${keyword} ${separated(parts, [separator])}` : [''];

export function textOf(query: Query): Sql {
  const { kind, selection, joins, row = UNKNOWN, onConflict } = query;
  const table = query.schema && query.table ? sql`${query.schema}.${query.table}` : query.table;
  const target = table ?? UNKNOWN;
  const start = clause('WITH RECURSIVE', query.ctes);
  const joined = clause('', joins, ' ');
  const where = clause('WHERE', query.filters.comparisons, ' AND ');
  const returning = clause('RETURNING', query.returning);
  if (kind === 'insert') {
    return sql`${start} INSERT INTO ${target} (${WHOLE_ROW}) VALUES (${row}) ${onConflict ? CONFLICTS[onConflict] : ''}${returning}`;
  }
  if (kind === 'update') return sql`${start} UPDATE ${target}${joined} SET ${WHOLE_ROW} = ${row}${where}${returning}`;
  if (kind === 'delete') return sql`${start} DELETE FROM ${target}${joined}${where}${returning}`;
  const columns = selection.length > 0 ? commaList(selection) : '*';
  const grouping = query.isGrouped ? ' GROUP BY 1' : '';
  const from = clause('FROM', table ? [table] : []);
  return sql`${start} SELECT ${columns}${from}${joined}${where}${grouping}${clause('UNION', query.unions, ' UNION ')}`;
}
