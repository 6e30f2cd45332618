// Kysely's schema builder. A table is created empty, and each column is added to it by a statement of its own.
import type { CallModel, Term } from '../../../contracts/recognizer';
import { own } from '../../../schema/schema';
import type { Journal, Modifier } from './journal';

/** What each method of a column's builder adds to its definition. */
const OPTIONS: Record<string, (args: Term[], journal: Journal) => string> = {
  notNull: () => 'NOT NULL',
  primaryKey: () => 'PRIMARY KEY',
  unique: () => 'UNIQUE',
  autoIncrement: () => 'GENERATED ALWAYS AS IDENTITY',
  identity: () => 'GENERATED ALWAYS AS IDENTITY',
  generatedAlwaysAsIdentity: () => 'GENERATED ALWAYS AS IDENTITY',
  generatedByDefaultAsIdentity: () => 'GENERATED ALWAYS AS IDENTITY',
  generatedAlwaysAs: () => 'DEFAULT made()',
  defaultTo: ([value], journal) => `DEFAULT ${journal.fallback(value)}`,
  references: ([column], journal) => `REFERENCES ${journal.name(column).split('.').slice(0, -1).join('.')}`,
  onDelete: ([action], { call }) => (/^(?:cascade|set )/.test(String(call.data(action))) ? 'ON DELETE CASCADE' : ''),
  check: ([test], journal) => `CHECK (${journal.raw(test)})`,
};
const CHANGES: typeof OPTIONS = {
  setNotNull: () => 'SET NOT NULL',
  dropNotNull: () => 'DROP NOT NULL',
  dropDefault: () => 'DROP DEFAULT',
  setDefault: ([value], journal) => `SET DEFAULT ${journal.fallback(value)}`,
  setDataType: ([type], journal) => `SET DATA TYPE ${journal.raw(type)}`,
};

const written = (table: typeof OPTIONS, modifiers: Modifier[], journal: Journal): string =>
  modifiers.map(({ name, args }) => own(table, name)?.(args, journal) ?? '').join(' ');

/** Methods that are not in the table change no column, and `execute` ends the chain. */
function chained(journal: Journal, methods: Record<string, (args: Term[]) => void>): Term {
  const { call } = journal;
  const modelOf = (name: string): CallModel => {
    if (name === 'execute') return () => call.promise(() => undefined);
    if (name === '$call') return ({ args }) => call.invoke(args[0], builder);
    return ({ args }) => {
      own(methods, name)?.(args);
      return builder;
    };
  };
  const builder: Term = journal.builder(modelOf);
  return builder;
}

function tableBuilder(journal: Journal, table: string): Term {
  const { call } = journal;
  const alter = (change: string): void => journal.add(`ALTER TABLE ${table} ${change}`, table);
  const built = (start: string, parts: typeof OPTIONS, build: Term): void => {
    const column = journal.chain(
      table,
      (modifiers) => `ALTER TABLE ${table} ${start} ${written(parts, modifiers, journal)}`,
    );
    if (call.isFunction(build)) call.invoke(build, column);
  };
  const column =
    (verb: string) =>
    ([name, type, build]: Term[]) =>
      built(`${verb} COLUMN ${journal.name(name)} ${journal.raw(type)}`, OPTIONS, build);
  const builder = chained(journal, {
    addColumn: column('ADD'),
    modifyColumn: column('MODIFY'),
    alterColumn: ([name, build]) => built(`ALTER COLUMN ${journal.name(name)}`, CHANGES, build),
    dropColumn: ([name]) => alter(`DROP COLUMN ${journal.name(name)}`),
    renameColumn: ([before, after]) => alter(`RENAME COLUMN ${journal.name(before)} TO ${journal.name(after)}`),
    renameTo: ([name]) => alter(`RENAME TO ${journal.name(name)}`),
    addPrimaryKeyConstraint: ([, columns]) => alter(`ADD PRIMARY KEY (${journal.name(columns)})`),
    addUniqueConstraint: ([, columns]) => alter(`ADD UNIQUE (${journal.name(columns)})`),
    addForeignKeyConstraint: ([, columns, target, , build]) =>
      built(`ADD FOREIGN KEY (${journal.name(columns)}) REFERENCES ${journal.name(target)}`, OPTIONS, build),
    addCheckConstraint: ([name, test]) => alter(`ADD CONSTRAINT ${journal.name(name)} CHECK (${journal.raw(test)})`),
    dropConstraint: ([name]) => alter(`DROP CONSTRAINT ${journal.name(name)}`),
    as: () => alter('INHERIT'),
  });
  journal.watch(builder, table);
  return builder;
}

function indexStatement(modifiers: Modifier[], journal: Journal): string {
  const given = (...names: string[]): string[] =>
    modifiers.flatMap(({ name, args }) => (names.includes(name) ? journal.name(args[0]) : []));
  const isUnique = modifiers.some(({ name }) => name === 'unique');
  return isUnique ? `CREATE UNIQUE INDEX i ON ${given('on').join()} (${given('column', 'columns').join()})` : '';
}

/** `db.schema` */
export function kyselySchema(journal: Journal, schema?: string): Term {
  const tableIn = (name: Term): string => (schema ? `${schema}.` : '') + journal.name(name);
  const methods: Record<string, CallModel> = {
    createTable({ args }) {
      const table = tableIn(args[0]);
      journal.add(`CREATE TABLE IF NOT EXISTS ${table} ()`, table);
      return tableBuilder(journal, table);
    },
    alterTable: ({ args }) => tableBuilder(journal, tableIn(args[0])),
    dropTable({ args }) {
      journal.add(`DROP TABLE ${tableIn(args[0])}`, tableIn(args[0]));
      return chained(journal, {});
    },
    createType: ({ args: [name] }) =>
      chained(journal, {
        asEnum: ([values]) => journal.add(`CREATE TYPE ${journal.name(name)} AS ENUM (${journal.constants(values)})`),
      }),
    createIndex: () => journal.chain(undefined, (modifiers) => indexStatement(modifiers, journal)),
    withSchema: ({ args }) => kyselySchema(journal, journal.name(args[0])),
  };
  return journal.builder((name) => own(methods, name) ?? (() => chained(journal, {})));
}
