// The constraints that a write can violate, and how each database's drivers report that.
import { read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { hasUnseenKeys } from '../rows';
import type { Column, Dialect } from './tables';

/** `missing` is a null where none may be, and `malformed` is text that is no value of the column's type. */
export type Violation = 'duplicate' | 'reference' | 'referenced' | 'missing' | 'check' | 'malformed';

export type ErrorCodes = Partial<Record<Violation, { code: string; errno?: number }>>;

export const ERROR_CODES: Record<Dialect, ErrorCodes> = {
  postgres: {
    duplicate: { code: '23505' },
    reference: { code: '23503' },
    referenced: { code: '23503' },
    missing: { code: '23502' },
    check: { code: '23514' },
    malformed: { code: '22P02' },
  },
  mysql: {
    duplicate: { code: 'ER_DUP_ENTRY', errno: 1062 },
    reference: { code: 'ER_NO_REFERENCED_ROW_2', errno: 1452 },
    referenced: { code: 'ER_ROW_IS_REFERENCED_2', errno: 1451 },
    missing: { code: 'ER_BAD_NULL_ERROR', errno: 1048 },
  },
  sqlite: {
    duplicate: { code: 'SQLITE_CONSTRAINT_UNIQUE' },
    reference: { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' },
    referenced: { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' },
    missing: { code: 'SQLITE_CONSTRAINT_NOTNULL' },
    check: { code: 'SQLITE_CONSTRAINT_CHECK' },
  },
};

/** The sqlite3 package has one code for them all. */
export const SQLITE3_CONSTRAINT = { code: 'SQLITE_CONSTRAINT', errno: 19 };

export const ERROR_CLASSES: Record<Dialect, string> = {
  postgres: 'DatabaseError',
  mysql: 'Error',
  sqlite: 'SqliteError',
};

/** The columns that these values, as `data` gives them, may be written to. */
export function writtenBy<Each extends Column>(values: unknown, columns: Each[]): Each[] {
  return columns.filter(({ name }) => hasUnseenKeys(values) || read(values, name) !== undefined);
}

export function violationsOf(written: Column[]): Violation[] {
  const violations: Violation[] = [];
  if (written.some(({ isUnique, isGenerated }) => isUnique && !isGenerated)) violations.push('duplicate');
  if (written.some(({ isReference }) => isReference)) violations.push('reference');
  if (written.some(({ isChecked }) => isChecked)) violations.push('check');
  return violations;
}

/** Follows the result, and a throw of each failure's error. */
export function orRaise<Failure>(
  call: Call,
  failures: Failure[],
  errorOf: (failure: Failure) => Term,
  result: () => Term,
): Term {
  const raises = [...new Set(failures)].map((failure) => () => call.throw(errorOf(failure)));
  return call.either(result, ...raises);
}
