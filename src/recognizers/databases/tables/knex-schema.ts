// knex's schema builder. A table is created empty, and each column is added to it by a statement of its own.
import { read } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { HOLE } from '../../../infer/values/outlines';
import { own } from '../../../schema/schema';
import { rawText } from '../builders/knex';
import { quoted } from '../clients/query-text';
import { type Journal, type Modifier, only } from './journal';

/** Gives a column's type, and what goes with it. */
type Typing = (args: Term[], journal: Journal, name: string) => string;

const IGNORED =
  /^(?:index|comment|engine|charset|collate|check|queryContext|drop(?:Index|Unique|Foreign|Primary)(?:IfExists)?)$/;

const plain =
  (type: string): Typing =>
  () =>
    type;
const key =
  (type: string): Typing =>
  ([options], { call }) =>
    read(call.data(options), 'primaryKey') === false ? type : `${type} PRIMARY KEY`;

const time: Typing = ([options], { call, dialect }) => {
  const given = call.data(options);
  const hasZone = dialect === 'postgres' && given !== true && read(given, 'useTz') !== false;
  return hasZone ? 'timestamptz' : 'timestamp';
};

const enumeration: Typing = ([values, options], journal, name) => {
  const given = journal.call.data(options);
  const typeName = journal.dialect === 'postgres' && read(given, 'useNative') ? read(given, 'enumName') : undefined;
  if (typeof typeName !== 'string') return `text CHECK (${name} IN (${journal.constants(values)}))`;
  if (!read(given, 'existingType'))
    journal.add(`CREATE TYPE ${quoted(typeName)} AS ENUM (${journal.constants(values)})`);
  return quoted(typeName);
};

const TYPES: Record<string, Typing> = {
  increments: key('serial'),
  bigIncrements: key('bigserial'),
  ...Object.fromEntries(['integer', 'tinyint', 'smallint', 'mediumint'].map((name) => [name, plain('integer')])),
  ...Object.fromEntries(['bigInteger', 'bigint'].map((name) => [name, plain('bigint')])),
  ...Object.fromEntries(['text', 'mediumtext', 'longtext'].map((name) => [name, plain('text')])),
  ...Object.fromEntries(['float', 'double', 'real'].map((name) => [name, plain('real')])),
  ...Object.fromEntries(
    ['decimal', 'boolean', 'date', 'time', 'json', 'jsonb', 'point', 'geometry'].map((name) => [name, plain(name)]),
  ),
  ...Object.fromEntries(['datetime', 'dateTime', 'timestamp'].map((name) => [name, time])),
  string([length], { call }) {
    const given = call.data(length) ?? 255;
    return typeof given === 'number' ? `varchar(${given})` : 'text';
  },
  binary: plain('bytea'),
  bool: plain('boolean'),
  uuid: ([options], { call, dialect }) => {
    if (dialect === 'postgres') return 'uuid';
    return read(call.data(options), 'useBinaryUuid') ? 'bytea' : 'char(36)';
  },
  enu: enumeration,
  enum: enumeration,
  specificType: ([type], journal) => journal.raw(type),
};

function referenceIn(modifiers: Modifier[], journal: Journal): string {
  const given = (...names: string[]): Term => modifiers.findLast(({ name }) => names.includes(name))?.args[0];
  if (given('references') === undefined) return '';
  const inColumn = journal.name(given('references')).split('.').slice(0, -1).join('.');
  const table = given('inTable', 'on') === undefined ? inColumn : journal.name(given('inTable', 'on'));
  const follows = /^(?:cascade|set )/i.test(String(journal.call.data(given('onDelete'))));
  return ` REFERENCES ${table && !table.includes(HOLE) ? table : 'other'}${follows ? ' ON DELETE CASCADE' : ''}`;
}

function columnStatement(table: string, name: string, type: string, modifiers: Modifier[], journal: Journal): string {
  const last = (...names: string[]): Modifier | undefined => modifiers.findLast((each) => names.includes(each.name));
  const fallback = last('defaultTo', 'defaultsTo');
  const allowed = last('checkIn');
  const options = [
    last('notNullable', 'notNull', 'nullable')?.name.startsWith('not') ? ' NOT NULL' : '',
    fallback ? ` DEFAULT ${journal.fallback(fallback.args[0])}` : '',
    last('primary') ? ' PRIMARY KEY' : '',
    last('unique') ? ' UNIQUE' : '',
    allowed ? ` CHECK (${name} IN (${journal.constants(allowed.args[0])}))` : '',
    referenceIn(modifiers, journal),
  ];
  return `ALTER TABLE ${table} ${last('alter') ? 'MODIFY' : 'ADD'} COLUMN ${name} ${type}${options.join('')}`;
}

function stampNames(isCamelCase: unknown): string[] {
  return (isCamelCase === true ? ['createdAt', 'updatedAt'] : ['created_at', 'updated_at']).map(quoted);
}

function tableBuilder(table: string, journal: Journal): Term {
  const { call } = journal;
  const alter = (change: string): void => journal.add(`ALTER TABLE ${table} ${change}`, table);
  const drop: CallModel = ({ args }) => {
    for (const name of args.flatMap((arg) => journal.name(arg).split(', '))) alter(`DROP COLUMN ${name}`);
  };
  const keyOn =
    (kind: string): CallModel =>
    ({ args }) =>
      journal.chain(table, () => `ALTER TABLE ${table} ADD ${kind} (${journal.name(args[0])})`);
  const methods: Record<string, CallModel> = {
    timestamps({ args }) {
      const [first, second, third] = args.map((arg) => call.data(arg));
      const isNow = (read(first, 'defaultToNow') ?? second) === true;
      const definition = `${time([], journal, '')}${isNow ? ' NOT NULL DEFAULT made()' : ''}`;
      for (const name of stampNames(read(first, 'useCamelCase') ?? third)) alter(`ADD COLUMN ${name} ${definition}`);
    },
    dropTimestamps: ({ args }) => stampNames(call.data(args[0])).forEach((name) => alter(`DROP COLUMN ${name}`)),
    dropColumn: drop,
    dropColumns: drop,
    renameColumn: ({ args }) => alter(`RENAME COLUMN ${journal.name(args[0])} TO ${journal.name(args[1])}`),
    setNullable: ({ args }) => alter(`ALTER COLUMN ${journal.name(args[0])} DROP NOT NULL`),
    dropNullable: ({ args }) => alter(`ALTER COLUMN ${journal.name(args[0])} SET NOT NULL`),
    dropChecks: ({ args }) =>
      journal
        .name(args[0])
        .split(', ')
        .forEach((name) => alter(`DROP CONSTRAINT ${name}`)),
    primary: keyOn('PRIMARY KEY'),
    unique: keyOn('UNIQUE'),
    foreign: ({ args }) =>
      journal.chain(
        table,
        (modifiers) =>
          `ALTER TABLE ${table} ADD FOREIGN KEY (${journal.name(args[0])})${referenceIn(modifiers, journal)}`,
      ),
  };
  const column =
    (typing: Typing): CallModel =>
    ({ args: [given = 'id', ...rest] }) => {
      const name = journal.name(given);
      const type = typing(rest, journal, name);
      return journal.chain(table, (modifiers) => columnStatement(table, name, type, modifiers, journal));
    };
  const builder = journal.builder((name) => {
    if (IGNORED.test(name)) return () => journal.chain(undefined, () => '');
    // A method that is not known is taken for a column of a type that is not.
    return own(methods, name) ?? column(own(TYPES, name) ?? plain('unreadable'));
  });
  journal.watch(builder, table);
  return builder;
}

/** `knex.schema`. Each method gives the builder again, which can be awaited. */
export function knexSchema(journal: Journal, schema?: string): Term {
  const { call } = journal;
  const tableIn = (name: Term): string => (schema ? `${schema}.` : '') + journal.name(name);
  const step =
    (take: (inner: Call, table: string) => void): CallModel =>
    (inner) => {
      take(inner, tableIn(inner.args[0]));
      return builder;
    };
  const edit = (inner: Call, table: string): void => {
    const given = tableBuilder(table, journal);
    inner.method(inner.args[1], 'call', given, given);
  };
  const create = (inner: Call, table: string): void => {
    journal.add(`CREATE TABLE ${table} ()`, table);
    edit(inner, table);
  };
  const settled = (): Term => call.promise(() => undefined);
  const drop = step((_, table) => journal.add(`DROP TABLE ${table}`, table));
  const methods: Record<string, CallModel> = {
    createTable: step(create),
    createTableIfNotExists: step((inner, table) => journal.exists(table) || create(inner, table)),
    table: step(edit),
    alterTable: step(edit),
    dropTable: drop,
    dropTableIfExists: drop,
    renameTable: step(({ args }, table) =>
      journal.add(`ALTER TABLE ${table} RENAME TO ${journal.name(args[1])}`, table),
    ),
    raw: step((inner) => journal.add(only(rawText(inner)))),
    hasTable: ({ args }) => call.promise(() => journal.exists(tableIn(args[0]))),
    hasColumn: ({ args }) => call.promise(() => journal.exists(tableIn(args[0]), journal.name(args[1]))),
    withSchema: ({ args }) => knexSchema(journal, journal.name(args[0])),
    then: ({ args }) => call.method(settled(), 'then', ...args),
    catch: settled,
    finally: settled,
  };
  const builder: Term = journal.builder((name) => own(methods, name) ?? (() => builder));
  return builder;
}
