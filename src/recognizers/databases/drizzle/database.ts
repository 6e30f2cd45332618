// What differs between Drizzle's databases: when a query runs, and how its driver fails.
import { hasOwn, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { STRING } from '../../../schema/schema';
import { pending } from '../records';
import type { Dialect } from '../relational/tables';
import { ERROR_CLASSES, ERROR_CODES, type Violation } from '../relational/violations';
import { isKind } from './tables';

export interface Database {
  dialect: Dialect;
  /** better-sqlite3 and sql.js answer at once. */
  isSync: boolean;
  /** From 0.44 on, the error of an asynchronous driver is the `cause` of a DrizzleQueryError. */
  wrapsErrors: boolean;
}

const DIALECTS: [kind: string, dialect: Dialect][] = [
  ['PgDialect', 'postgres'],
  ['MySqlDialect', 'mysql'],
  ['SQLiteDialect', 'sqlite'],
];

/** `holder` is a database, or one of the builders in its `query`. */
export function databaseOf(holder: object): Database | undefined {
  const dialect = DIALECTS.find(([kind]) => isKind(read(holder, 'dialect'), kind))?.[1];
  const isSync = isKind(read(holder, 'dialect'), 'SQLiteSyncDialect');
  return dialect && { dialect, isSync, wrapsErrors: !isSync && hasOwn(holder, '$cache') };
}

/** The result of running a query: a promise of it, unless the driver is synchronous. */
export function running(call: Call, { isSync }: Database, result: () => Term): Term {
  return isSync ? call.await(pending(call, result)) : pending(call, result);
}

export function errorOf(call: Call, { dialect, wrapsErrors }: Database, violation: Violation): Term {
  const message = (): Term => call.any(STRING, { truthy: true });
  const details = { constraint: call.any(), detail: call.any(), ...ERROR_CODES[dialect][violation] };
  const cause = call.error([ERROR_CLASSES[dialect]], message(), details, true);
  return wrapsErrors ? call.error(['Error', 'DrizzleQueryError'], message(), { cause }, true) : cause;
}
