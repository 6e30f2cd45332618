// What the clients hand to the reader of SQL, and what they get back.
import type { Relation, SqlColumn, Table } from './types';

/** Around the number of a parameter, in the text of a query. */
export const PARAMETER_MARK = '\uE001';
/** Stands for the columns of an object that is written whole, as in `SET ?`. */
export const WHOLE_ROW = '__row__';

export interface Binding {
  column: SqlColumn;
  parameter: number;
  /** Where the parameter is null, another value takes its place. */
  hasFallback?: boolean;
  isList?: boolean;
}

export interface Write {
  kind: 'insert' | 'update' | 'delete';
  table: Table;
  /** Undefined if they are not all known. */
  columns?: SqlColumn[];
  bindings: Binding[];
  /** The parameter that holds an object of all the values. */
  row?: number;
  /** What a duplicate key does, if it raises no error. */
  onConflict?: 'skip' | 'update';
}

export interface Statement {
  /** Undefined if it gives none. */
  rows?: Relation;
  isNeverEmpty?: boolean;
  /** Why it is not even known whether it gives rows. */
  problem?: string;
  writes: Write[];
  /** The parameters that are compared with a column. */
  comparisons: Binding[];
}
