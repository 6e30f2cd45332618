// What a statement says of the request's fields that it stores or searches by, and the errors that it can raise.
import type { Call, Term } from '../../../contracts/recognizer';
import { arrayOf, objectOf, type Schema, STRING } from '../../../schema/schema';
import { wordsOf } from '../../../words';
import { term } from '../../terms';
import { describe, type Field, kindOf, update, type Writable } from '../records';
import { insert } from '../relational/inserts';
import { schemaOf } from '../relational/joins';
import type { Binding, Statement, Write } from '../relational/statement';
import { componentNameOf, type Dialect, inputFields } from '../relational/tables';
import type { Kind, SqlColumn } from '../relational/types';
import { ERROR_CLASSES, ERROR_CODES, orRaise, type Violation, violationsOf, writtenBy } from '../relational/violations';
import { keysIn } from '../rows';
import { holdsInput, itemsIn, leavesOf } from './arguments';
import type { Driver } from './driver';

/** One statement, with the values of its parameters. */
export interface Execution {
  call: Call;
  driver: Driver;
  statement: Statement;
  values: Term[];
  /** The values as the client got them, with those whose place in the text is not known. */
  given: Term[];
}

const ERROR_DETAILS: Record<Dialect, string[]> = {
  postgres: ['detail', 'constraint', 'table', 'column'],
  mysql: ['sqlState', 'sqlMessage'],
  sqlite: [],
};
/** PostgreSQL refuses text that spells no value of these. */
const PARSED_KINDS = new Set<Kind>(['integer', 'bigint', 'decimal', 'float', 'boolean', 'uuid']);

const codesOf = ({ errorCodes, dialect }: Driver): NonNullable<Driver['errorCodes']> =>
  errorCodes ?? ERROR_CODES[dialect];

function errorOf({ call, driver }: Execution, violation: Violation): Term {
  const details = ERROR_DETAILS[driver.dialect].map((name): [string, Term] => [
    name,
    call.any(STRING, { optional: true }),
  ]);
  const props = { ...codesOf(driver)[violation], ...Object.fromEntries(details) };
  return call.error(
    [driver.errorClass ?? ERROR_CLASSES[driver.dialect]],
    call.any(STRING, { truthy: true }),
    props,
    true,
  );
}

/** Follows the statement to its errors and to `done`. */
export function perform(execution: Execution, done: () => Term): Term {
  const { call, driver, statement, values } = execution;
  for (const { column, parameter, isList } of statement.comparisons) {
    const kind = kindOf(column.input);
    if (kind.type !== 'array') describe(call, values[parameter], isList ? arrayOf(kind) : kind);
  }
  const violations = [...statement.writes.flatMap((write) => violationsBy(execution, write)), ...malformed(execution)];
  const raised = violations.filter((violation) => codesOf(driver)[violation]);
  const finish = (): Term => orRaise(call, raised, (violation) => errorOf(execution, violation), done);
  return statement.writes.reduceRight((then, write) => () => store(execution, write, then), finish)();
}

/** The columns under the names that the code has for them. */
function columnsInCode({ names }: Driver, { table }: Write): SqlColumn[] {
  return table.columns.map((column) => ({ ...column, name: names?.toProperty(column.name) ?? column.name }));
}

function violationsBy({ call, driver, values }: Execution, write: Write): Violation[] {
  const { kind, table, columns, row, onConflict } = write;
  if (kind === 'delete') return table.isReferenced || table.doubt ? ['referenced'] : [];
  const written =
    row === undefined ? (columns ?? table.columns) : writtenBy(call.data(values[row]), columnsInCode(driver, write));
  const violations: Violation[] = table.doubt ? ['duplicate', 'reference'] : violationsOf(written);
  const mayBeMissing = ({ column, parameter, hasFallback }: Binding): boolean =>
    !column.isNullable && !hasFallback && holdsInput(call, values[parameter]);
  if (kind === 'update' && write.bindings.some(mayBeMissing)) violations.push('missing');
  return violations.filter((violation) => violation !== 'duplicate' || !onConflict);
}

function malformed({ call, statement, values }: Execution): Violation[] {
  const bindings = [...statement.comparisons, ...statement.writes.flatMap((write) => write.bindings)];
  const isParsed = ({ type }: SqlColumn): boolean => PARSED_KINDS.has(type.kind) || type.isCustom === true;
  const mayBe = bindings.some(({ column, parameter }) => isParsed(column) && holdsInput(call, values[parameter]));
  return mayBe ? ['malformed'] : [];
}

function store(execution: Execution, write: Write, done: () => Term): Term {
  const { call, values } = execution;
  const { kind, bindings, row } = write;
  if (write.table.columns.length === 0) return done();
  describeByName(execution, write);
  const source =
    row === undefined
      ? call.object(Object.fromEntries(bindings.map(({ parameter }) => [parameter, values[parameter]])))
      : values[row];
  if (!holdsInput(call, source)) return done();
  const refuse = (): Term => call.throw(errorOf(execution, 'missing'));
  if (row !== undefined) return storeRow(execution, write, refuse, done);
  const schema = objectOf(bindings.map((binding) => boundField(execution.driver, write, binding)));
  if (kind === 'insert' && schema.required) return call.validate(source, { schema, isStorage: true }, done, refuse);
  describe(call, source, schema);
  return done();
}

/** Where the list of columns is put together at run time, a field among the values goes by the column of its name. */
function describeByName({ call, given }: Execution, { kind, table, columns, row }: Write): void {
  if (kind === 'delete' || row !== undefined) return;
  const varying = given.filter((list) => !columns || !itemsIn(call, list));
  for (const item of varying.flatMap((list) => call.entries(list)).flatMap(([, each]) => leavesOf(call, each))) {
    const words = item.kind === 'input' && item.input.depth === 1 ? wordsOf(item.input.name).join() : undefined;
    const column = words && table.columns.find(({ name }) => wordsOf(name).join() === words);
    if (!column) continue;
    // The code may leave out a value that is empty.
    call.when(
      term(item),
      () => describe(call, term(item), schemaOf({ type: column.input, isNullable: column.isNullable })),
      () => undefined,
    );
  }
}

/** A parameter that is left out is null, and not the column's default. */
function boundField(driver: Driver, { kind, onConflict }: Write, { column, parameter, hasFallback }: Binding): Field {
  const isMadeForNull = column.isGenerated && driver.dialect !== 'postgres';
  const isIgnored = onConflict === 'skip' && driver.dialect !== 'postgres';
  const isNullable = column.isNullable || hasFallback === true;
  const isNeeded = driver.refusesUndefined === true || !(isNullable || isMadeForNull || isIgnored);
  const schema: Schema = schemaOf({ type: column.input, isNullable });
  return [String(parameter), schema, kind === 'insert' && isNeeded];
}

function storeRow({ call, driver, values }: Execution, write: Write, refuse: () => Term, done: () => Term): Term {
  const source = values[write.row!];
  const writable = (named: string[]): Writable => ({
    name: componentNameOf(write.table.name),
    fields: inputFields(columnsInCode(driver, write), named),
    errorClasses: [],
    refuse,
  });
  if (write.kind === 'insert') return insert(call, writable, source, done);
  update(call, writable(keysIn(call, source)), source);
  return done();
}
