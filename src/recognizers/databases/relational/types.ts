// The types of SQL values, before a driver turns them into JavaScript's.
import type { Cell, Source } from './joins';
import type { Column } from './tables';

export type Kind =
  | 'integer'
  | 'bigint'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'text'
  | 'uuid'
  | 'date'
  | 'timestamp'
  | 'time'
  | 'interval'
  | 'bytes'
  | 'json'
  | 'array'
  | 'record'
  | 'null'
  | 'unknown';

export interface SqlType {
  kind: Kind;
  length?: number;
  /** Those that an enum or a check allows. */
  values?: string[];
  /** One of PostgreSQL's types that have no fixed number, such as an enum. */
  isCustom?: boolean;
  hasZone?: boolean;
  /** An array's element, or what a JSON value was built from. */
  inner?: SqlCell;
  fields?: Relation;
  /** A quoted constant or a parameter, which takes the type of what it meets. */
  literal?: string;
  /** Why it is unknown, for the report. */
  reason?: string;
}

export interface SqlColumn extends Column, Cell<SqlType> {
  /** The project's definitions disagree on whether it exists. */
  isUnsure?: boolean;
}

export interface SqlCell extends Cell<SqlType> {
  /** The table's column that it is. */
  column?: SqlColumn;
  isUnsure?: boolean;
}

export interface Relation extends Source<SqlType> {
  columns: Map<string, SqlCell>;
  /** The columns of the table that `model` names, if it has them all, and unchanged. */
  usual?: string[];
  /** Why it is open. */
  reason?: string;
}

export interface Table {
  name: string;
  columns: SqlColumn[];
  /** Why it may have other columns too. */
  doubt?: string;
  /** Another table's rows may keep one of its rows from being deleted. */
  isReferenced?: boolean;
}

/** The project's definitions, or the database's own catalog. */
export interface Tables {
  /** The name's parts, such as a schema's and the table's. A table that is not found has no columns and a doubt. */
  table(name: string[]): Table;
  /** An enum or a domain. */
  type(name: string): SqlType | undefined;
}

export const unknownType = (reason?: string): SqlType => ({ kind: 'unknown', reason });
export const unknownCell = (reason?: string): SqlCell => ({ type: unknownType(reason), isNullable: true });
