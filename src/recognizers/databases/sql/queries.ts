// Queries: SELECT, set operations, VALUES and WITH.
import { type SqlCell, unknownCell } from '../relational/types';
import type { Body, Query, Select } from './ast';
import { commonCell } from './common-types';
import { isAggregation } from './expressions';
import { keyOf } from './names';
import { cellOf, openRelation, type Rows, RUN_TIME_PIECE, type Scope } from './scope';
import { rowsOf, type Selection, selectionOf } from './selection';
import { aliased, withFrom } from './sources';
import { writeOf } from './writes';

const SUBTOTALS = /"(?:Rollup|Cube|GroupingSets)"/;

/** Whether an aggregate of the query's own rows stands in it. */
function aggregates(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  const { Function: applied, Subquery, Exists } = node as NonNullable<Select['selection']>;
  if (Subquery ?? Exists) return false;
  return (applied !== undefined && isAggregation(applied)) || Object.values(node).some(aggregates);
}

function select(node: Select, outer: Scope, written: string[] | undefined): Selection {
  const joined = withFrom({ reading: outer.reading, ctes: outer.ctes, sources: [], outer }, node.from);
  if (node.selection) cellOf(node.selection, joined);
  const isGrouped = (node.group_by.Expressions?.[0].length ?? 1) > 0;
  const isOneGroup = !isGrouped && aggregates(node.projection);
  const hasSubtotals = SUBTOTALS.test(JSON.stringify(node.group_by));
  // A row that stands for no rows, or for many groups, has null in its plain columns.
  const sources =
    isOneGroup || hasSubtotals ? joined.sources.map((each) => ({ ...each, isOptional: true })) : joined.sources;
  const scope = { ...joined, sources, aggregated: joined.sources, isGrouped: isGrouped && !hasSubtotals };
  const selection = selectionOf(node.projection, scope, written);
  const hasNoSource = node.from.length === 0 && !node.selection;
  return { ...selection, isNeverEmpty: (isOneGroup && !node.having) || hasNoSource };
}

/** The first gives the names, and all give the types. */
function united([first, ...others]: Selection[], { reading: { dialect } }: Scope): Selection {
  const isPaired = [first!, ...others].every(
    ({ reason, items }) => reason === undefined && items.length === first!.items.length,
  );
  const reason = others.find((each) => each.reason)?.reason ?? first!.reason;
  const items = first!.items.map(([name, cell], index): [string, SqlCell] => {
    if (!isPaired) return [name, unknownCell(reason)];
    const cells = [cell, ...others.map((other) => other.items[index]![1])];
    const isSame =
      cell.column !== undefined &&
      cells.every((each) => each.column === cell.column && each.isNullable === cell.isNullable);
    return [name, isSame ? cell : commonCell(cells, dialect)];
  });
  return { ...first!, items };
}

function bodyOf(body: Body, scope: Scope, written: string[] | undefined): Selection | undefined {
  const { Select, Query, SetOperation, Values } = body;
  const open: Selection = { items: [], reason: RUN_TIME_PIECE };
  if (Select) return select(Select, scope, written);
  if (Query) return selectedBy(Query, scope, written);
  if (SetOperation) {
    const left = bodyOf(SetOperation.left, scope, written) ?? open;
    const right = bodyOf(SetOperation.right, scope, undefined) ?? open;
    return SetOperation.op === 'Union' ? united([left, right], scope) : { ...left, isNeverEmpty: false };
  }
  if (Values) {
    const rows = Values.rows.map(({ content }): Selection => ({
      items: content.map((expr, index) => [`column${index + 1}`, cellOf(expr, scope)]),
    }));
    return united(rows, scope);
  }
  const write = body.Insert ?? body.Update ?? body.Delete;
  return write ? writeOf(write, scope, written) : open;
}

function withCtes({ with: clause }: Query, outer: Scope): Scope {
  const ctes = new Map(outer.ctes);
  const scope = { ...outer, ctes };
  for (const { alias, query } of clause?.cte_tables ?? []) {
    const define = (rows: Rows | undefined): void => {
      const relation = aliased(rows ?? openRelation('', RUN_TIME_PIECE), alias, scope);
      ctes.set(keyOf(relation.name, scope.reading.dialect), relation);
    };
    // A recursive one refers to itself, with the types of its first part.
    const start = query.body.SetOperation?.left;
    if (start) define(queryRows({ ...query, body: start }, scope));
    define(queryRows(query, scope));
  }
  return scope;
}

function selectedBy(query: Query, scope: Scope, written: string[] | undefined): Selection | undefined {
  const selected = bodyOf(query.body, withCtes(query, scope), written);
  return selected && query.limit_clause ? { ...selected, isNeverEmpty: false } : selected;
}

export function queryRows(query: Query, scope: Scope, written?: string[]): Rows | undefined {
  const selected = selectedBy(query, scope, written);
  return selected && { ...rowsOf(selected), isNeverEmpty: selected.isNeverEmpty };
}
