// What the names in one part of a statement refer to.
import { seenThrough } from '../relational/joins';
import type { Binding, Write } from '../relational/statement';
import type { Dialect } from '../relational/tables';
import { type Relation, type SqlCell, type Tables, unknownCell } from '../relational/types';
import type { Expr, Ident, Query } from './ast';
import { PARAMETER_NAME, UNKNOWN_NAME } from './mending';
import { identifiersIn, keyOf, nameOf } from './names';

export const RUN_TIME_PIECE = 'that part of the query is put together at run time';

export interface Rows extends Relation {
  isNeverEmpty?: boolean;
}

/** The reading of one statement. Expressions and queries hold each other, and meet here. */
export interface Reading {
  dialect: Dialect;
  tables: Tables;
  writes: Write[];
  comparisons: Binding[];
  /** Undefined for a write that gives no rows. `written` is the text of its items. */
  query(node: Query, scope: Scope, written?: string[]): Rows | undefined;
  cell(node: Expr, scope: Scope): SqlCell;
}

export interface Scope {
  reading: Reading;
  sources: Relation[];
  ctes: ReadonlyMap<string, Relation>;
  outer?: Scope;
  /** Each group has a row, so that an aggregate has something to work on. */
  isGrouped?: boolean;
  /** The sources as an aggregate sees them, where a plain column may be null and the rows it stands for are not. */
  aggregated?: Relation[];
  /** The columns that USING or NATURAL has made one, by key. */
  merged?: Map<string, SqlCell>;
}

export const cellOf = (node: Expr, scope: Scope): SqlCell => scope.reading.cell(node, scope);

export const openRelation = (name: string, reason: string): Relation => ({
  name,
  columns: new Map(),
  isOpen: true,
  reason,
});

export function columnIn({ columns }: Relation, name: string, dialect: Dialect): SqlCell | undefined {
  const key = keyOf(name, dialect);
  return columns.get(name) ?? [...columns].find(([each]) => keyOf(each, dialect) === key)?.[1];
}

export function sourceNamed(scope: Scope | undefined, ident: Ident): Relation | undefined {
  if (!scope) return undefined;
  const { dialect } = scope.reading;
  const key = keyOf(nameOf(ident, dialect), dialect);
  return scope.sources.find(({ name }) => keyOf(name, dialect) === key) ?? sourceNamed(scope.outer, ident);
}

export function parameterIn(expr: Expr | undefined): number | undefined {
  const number = PARAMETER_NAME.exec(expr?.Identifier?.value ?? '')?.[1];
  return number === undefined ? undefined : Number(number);
}

/** A source's whole row, as `row_to_json(users)` takes it. */
export const recordOf = (source: Relation): SqlCell => ({
  type: { kind: 'record', fields: source },
  isNullable: source.isOptional === true,
});

function seenIn(source: Relation, cell: SqlCell): SqlCell {
  // A query that names a column fails without it.
  return { ...seenThrough(source, cell), isUnsure: false };
}

function unqualified(scope: Scope | undefined, ident: Ident): SqlCell | undefined {
  if (!scope) return undefined;
  const { dialect } = scope.reading;
  const name = nameOf(ident, dialect);
  const merged = scope.merged?.get(keyOf(name, dialect));
  if (merged) return merged;
  for (const source of scope.sources) {
    const cell = columnIn(source, name, dialect);
    if (cell) return seenIn(source, cell);
  }
  const whole = sourceNamed(scope, ident);
  if (whole) return recordOf(whole);
  const open = scope.sources.find(({ isOpen }) => isOpen);
  return open ? unknownCell(open.reason) : unqualified(scope.outer, ident);
}

export function referenced(expr: Expr, scope: Scope): SqlCell {
  const path = identifiersIn(expr)!;
  const ident = path.at(-1)!;
  if (parameterIn(expr) !== undefined)
    return { type: { kind: 'unknown', literal: '', reason: 'it is a parameter' }, isNullable: true };
  if (path.some(({ value }) => value === UNKNOWN_NAME)) return unknownCell(RUN_TIME_PIECE);
  const lacking = `the tables' definitions have no column ${ident.value}`;
  if (path.length === 1) return unqualified(scope, ident) ?? unknownCell(lacking);
  const source = sourceNamed(scope, path.at(-2)!);
  const { dialect } = scope.reading;
  const cell = source && columnIn(source, nameOf(ident, dialect), dialect);
  return source && cell ? seenIn(source, cell) : unknownCell(source?.reason ?? lacking);
}
