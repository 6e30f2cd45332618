// What differs between Drizzle's databases: when a query runs, and how its driver fails.
import { hasOwn, itemsOf, read, sourceOf } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { STRING } from '../../../schema/schema';
import { pending } from '../records';
import { hasUnseenKeys } from '../rows';
import { columnsOf, internal, isGenerated, isKind } from './tables';

type Violation = 'duplicate' | 'reference';

interface Dialect {
  kind: string;
  /** Where a table keeps the keys that `references` makes. */
  foreignKeys: string;
  errorClass: string;
  errors: Record<Violation, Record<string, string | number>>;
}

export interface Database {
  dialect: Dialect;
  /** better-sqlite3 and sql.js answer at once. */
  isSync: boolean;
  /** From 0.44 on, the error of an asynchronous driver is the `cause` of a DrizzleQueryError. */
  wrapsErrors: boolean;
}

const DIALECTS: Dialect[] = [
  {
    kind: 'PgDialect',
    foreignKeys: 'PgInlineForeignKeys',
    errorClass: 'DatabaseError',
    errors: { duplicate: { code: '23505' }, reference: { code: '23503' } },
  },
  {
    kind: 'MySqlDialect',
    foreignKeys: 'MySqlInlineForeignKeys',
    errorClass: 'Error',
    errors: {
      duplicate: { code: 'ER_DUP_ENTRY', errno: 1062 },
      reference: { code: 'ER_NO_REFERENCED_ROW_2', errno: 1452 },
    },
  },
  {
    kind: 'SQLiteDialect',
    foreignKeys: 'SQLiteInlineForeignKeys',
    errorClass: 'SqliteError',
    errors: { duplicate: { code: 'SQLITE_CONSTRAINT_UNIQUE' }, reference: { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' } },
  },
];

/** `holder` is a database, or one of the builders in its `query`. */
export function databaseOf(holder: object): Database | undefined {
  const dialect = DIALECTS.find(({ kind }) => isKind(read(holder, 'dialect'), kind));
  const isSync = isKind(read(holder, 'dialect'), 'SQLiteSyncDialect');
  return dialect && { dialect, isSync, wrapsErrors: !isSync && hasOwn(holder, '$cache') };
}

/** The result of running a query: a promise of it, unless the driver is synchronous. */
export function running(call: Call, { isSync }: Database, result: () => Term): Term {
  return isSync ? call.await(pending(call, result)) : pending(call, result);
}

/** What writing these values, as `data` gives them, can violate. */
export function violationsOf({ dialect }: Database, table: unknown, values: unknown): Violation[] {
  const written = columnsOf(table).filter(([name]) => hasUnseenKeys(values) || read(values, name) !== undefined);
  // Constraints over several columns are made by a function of the app, so only its text tells of them.
  const constraints = sourceOf(internal(table, 'ExtraConfigBuilder')).split(
    /(?=\b(?:\w*[iI]ndex|unique|primaryKey|foreignKey|check)\)?\()/,
  );
  const isIn = (kind: RegExp, name: string): boolean =>
    constraints.some((text) => kind.test(text) && text.split(/[^\w$]+/).includes(name));
  const isUnique = ([name, column]: [string, unknown]): boolean => {
    const isKey = read(column, 'isUnique') === true || read(column, 'primary') === true;
    return (isKey && !isGenerated(column)) || isIn(/^(?:unique|primaryKey)/, name);
  };
  const hasReferences = itemsOf(internal(table, dialect.foreignKeys)).length > 0;
  const refers = ([name]: [string, unknown]): boolean =>
    (hasReferences && /.id$/i.test(name)) || isIn(/^foreignKey/, name);
  return [
    ...(written.some(isUnique) ? ['duplicate' as const] : []),
    ...(written.some(refers) ? ['reference' as const] : []),
  ];
}

export function orRaise(
  call: Call,
  { dialect, wrapsErrors }: Database,
  violations: Violation[],
  result: () => Term,
): Term {
  const raise = (violation: Violation) => (): Term => {
    const message = (): Term => call.any(STRING, { truthy: true });
    const details = { constraint: call.any(), detail: call.any(), ...dialect.errors[violation] };
    const cause = call.error([dialect.errorClass], message(), details, true);
    return call.throw(wrapsErrors ? call.error(['Error', 'DrizzleQueryError'], message(), { cause }, true) : cause);
  };
  return call.either(result, ...violations.map(raise));
}
