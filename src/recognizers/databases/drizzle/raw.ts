// `db.execute(sql`…`)`, and SQLite's `db.all`, `db.get` and `db.run`.
import { hasOwn, read, sourceOf } from '../../../closure/reflect';
import type { Call, CallModel } from '../../../contracts/recognizer';
import { DATE, INTEGER, STRING } from '../../../schema/schema';
import type { Client, Context, Library, Methods } from '../clients/client';
import { type Decoding, decodingWith, type Driver, POSTGRES_TYPES } from '../clients/driver';
import { snakeCaseMapping } from '../clients/name-mapping';
import { pgResult } from '../clients/pg';
import type { Deliver } from '../clients/queries';
import { textIn } from '../clients/query-text';
import { changesOf, SQLITE } from '../clients/sqlite';
import { type Database, databaseOf, running } from './database';
import { madeExpression } from './expressions';
import { isKind } from './tables';

/** Drizzle has its drivers leave these as text. */
const AS_TEXT: Decoding = { date: DATE, timestamp: STRING, interval: STRING, array: undefined };
const PLAIN_PG: Driver = { dialect: 'postgres', decode: ({ kind }) => POSTGRES_TYPES[kind] };
const PGLITE: Client = {
  driver: decodingWith(PLAIN_PG, { bigint: INTEGER, bytes: undefined }),
  methods: {},
  result: (call) => (result) => call.object({ rows: result.rows, fields: call.any(), affectedRows: call.any(INTEGER) }),
};

function underlying(db: object, { dialect, isSync }: Database, context: Context): Client | undefined {
  const session = read(db, 'session');
  if (isKind(session, 'PgliteSession')) return PGLITE;
  const client = context.clientOf(read(db, '$client') ?? read(session, 'client'));
  if (client) return client;
  if (dialect === 'sqlite' && isSync) return { driver: SQLITE, methods: {} };
  return isKind(session, 'NodePgSession') ? { driver: PLAIN_PG, methods: {}, result: pgResult } : undefined;
}

function client(db: object, context: Context): Client | undefined {
  const database = hasOwn(read(db, '_'), 'fullSchema') ? databaseOf(db) : undefined;
  const { driver: base, result } = (database && underlying(db, database, context)) ?? {};
  if (!database || !base) return undefined;
  const isSnakeCase = sourceOf(read(db, 'dialect', 'casing', 'convert')).includes('_');
  const names = isSnakeCase
    ? { ...snakeCaseMapping({ isDeep: false }), id: 'drizzle', toProperty: (name: string) => name }
    : base.names;
  const driver = { ...(base.dialect === 'sqlite' ? base : decodingWith(base, AS_TEXT)), names };
  const query =
    (deliver: (call: Call) => Deliver): CallModel =>
    (call) => {
      const text = madeExpression(call.data(call.args[0]))?.text ?? textIn(call, call.args[0]);
      // From 0.44 on, the driver's errors come wrapped.
      const own = database.wrapsErrors ? { ...driver, errorCodes: {} } : driver;
      return running(call, database, () => context.queries.run(call, own, text, deliver(call)));
    };
  const ofSqlite: Methods = {
    all: query(() => (found) => found.rows),
    get: query((call) => (found) => call.get(found.rows, '0')),
    run: query(changesOf),
  };
  return { driver, methods: result ? { execute: query(result) } : ofSqlite };
}

export const drizzleRaw: Library = { client };
