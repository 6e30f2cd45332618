// INSERT, UPDATE and DELETE: which parameter goes into which column, and what RETURNING gives.
import { type Binding, WHOLE_ROW, type Write } from '../relational/statement';
import type { SqlColumn, Table } from '../relational/types';
import {
  argumentsOf,
  type Assignment,
  bare,
  type Delete,
  type Expr,
  expressionOf,
  type From,
  type Insert,
  type SelectItem,
  type StatementNode,
  type Update,
} from './ast';
import { functionName } from './expressions';
import { identifiersIn, keyOf, nameOf, pathOf } from './names';
import { cellOf, parameterIn, RUN_TIME_PIECE, type Scope } from './scope';
import { type Selection, selectionOf } from './selection';
import { relationOf, tableAt, withFrom } from './sources';

type Pair = [column: string | undefined, value: Expr | undefined];

const UNKNOWN_TABLE: Table = { name: '', columns: [], doubt: RUN_TIME_PIECE };

/** `$1`, `COALESCE($1, title)` and `votes + $1` all say that the parameter is of the column's type. */
function bindingOf(column: SqlColumn, given: Expr): Binding | undefined {
  const value = bare(given);
  const direct = parameterIn(value);
  if (direct !== undefined) return { column, parameter: direct };
  const { Function: applied, BinaryOp: sum } = value;
  const isFallback = applied && /^(?:coalesce|ifnull)$/.test(functionName(applied));
  const first = isFallback ? expressionOf(argumentsOf(applied)[0] ?? {}) : undefined;
  const fallingBack = first && parameterIn(bare(first));
  if (fallingBack !== undefined) return { column, parameter: fallingBack, hasFallback: true };
  const isStep = sum && identifiersIn(sum.left)?.at(-1)?.value.toLowerCase() === column.name.toLowerCase();
  const step = isStep && (sum.op === 'Plus' || sum.op === 'Minus') ? parameterIn(bare(sum.right)) : undefined;
  return step === undefined || column.type.kind === 'timestamp' || column.type.kind === 'date'
    ? undefined
    : { column, parameter: step };
}

function noteWrite(
  kind: Write['kind'],
  table: Table,
  pairs: Pair[],
  { reading }: Scope,
  onConflict?: Write['onConflict'],
): void {
  const { dialect } = reading;
  const columnNamed = (name = ''): SqlColumn | undefined =>
    table.columns.find((each) => keyOf(each.name, dialect) === keyOf(name, dialect));
  const columns = pairs.map(([name]) => columnNamed(name));
  const bindings = pairs.flatMap(
    ([, value], index) => (columns[index] && value && bindingOf(columns[index], value)) ?? [],
  );
  reading.writes.push({
    kind,
    table,
    columns: columns.includes(undefined) ? undefined : (columns as SqlColumn[]),
    bindings,
    row: parameterIn(pairs.find(([name]) => name === WHOLE_ROW)?.[1]),
    onConflict,
  });
}

const assigned = (assignments: Assignment[], { reading }: Scope): Pair[] =>
  assignments.map(({ target, value }) => [
    target.ColumnName && pathOf(target.ColumnName, reading.dialect).at(-1),
    value,
  ]);

function conflictOf({ on, or, ignore, replace_into: replaces }: Insert): Write['onConflict'] {
  const action = on?.OnConflict?.action;
  const maySkip = action === 'DoNothing' || Boolean(action?.DoUpdate.selection) || ignore || or === 'Ignore';
  if (maySkip) return 'skip';
  return on || replaces || or === 'Replace' ? 'update' : undefined;
}

function returned(items: SelectItem[] | null, scope: Scope, written: string[] | undefined): Selection | undefined {
  return items ? selectionOf(items, scope, written) : undefined;
}

function insert(node: Insert, outer: Scope, written: string[] | undefined): Selection | undefined {
  const { dialect } = outer.reading;
  const table = node.table.TableName ? tableAt(node.table.TableName, outer) : UNKNOWN_TABLE;
  const listed = node.columns.map((name) => pathOf(name, dialect).at(-1));
  const rows = node.source?.body.Values?.rows;
  const inOrder = table.doubt === undefined ? table.columns.map(({ name }) => name) : [undefined];
  const names = listed.length === 0 && node.source ? inOrder : listed;
  // A hole among the values may stand for several, so then their places are not known.
  const pairsOf = (values: Expr[] | undefined): Pair[] =>
    names.map((name, index) => [name, values?.length === names.length ? values[index] : undefined]);
  const pairs = [
    ...(rows ?? [undefined]).flatMap((row) => pairsOf(row?.content)),
    ...assigned(node.assignments, outer),
  ];
  const onConflict = conflictOf(node);
  noteWrite('insert', table, pairs, outer, onConflict);
  const name = node.table_alias ? nameOf(node.table_alias.alias, dialect) : table.name;
  const selection = returned(node.returning, { ...outer, sources: [{ ...relationOf(table), name }] }, written);
  return selection && { ...selection, isNeverEmpty: onConflict !== 'skip' && (rows !== undefined || !node.source) };
}

function targetOf(from: From | undefined, scope: Scope): Table {
  const name = from?.relation.Table?.name;
  return name ? tableAt(name, scope) : UNKNOWN_TABLE;
}

/** Reads the condition, for the parameters in it. */
function scopeOf(clauses: From[], condition: Expr | null, outer: Scope): Scope {
  const scope = withFrom({ ...outer, sources: [], outer }, clauses);
  if (condition) cellOf(condition, scope);
  return scope;
}

function update(node: Update, outer: Scope, written: string[] | undefined): Selection | undefined {
  const scope = scopeOf([node.table, ...Object.values(node.from ?? {}).flat()], node.selection, outer);
  noteWrite('update', targetOf(node.table, outer), assigned(node.assignments, outer), outer);
  return returned(node.returning, scope, written);
}

function remove(node: Delete, outer: Scope, written: string[] | undefined): Selection | undefined {
  const clauses = Object.values(node.from).flat();
  const scope = scopeOf([...clauses, ...(node.using ?? [])], node.selection, outer);
  noteWrite('delete', targetOf(clauses[0], outer), [], outer);
  return returned(node.returning, scope, written);
}

/** Notes the write, and gives what it returns, if it does. */
export function writeOf(
  { Insert, Update, Delete }: StatementNode,
  scope: Scope,
  written?: string[],
): Selection | undefined {
  if (Insert) return insert(Insert, scope, written);
  if (Update) return update(Update, scope, written);
  return Delete && remove(Delete, scope, written);
}
