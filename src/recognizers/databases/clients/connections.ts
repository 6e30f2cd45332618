// The `database` option's way to the catalog: a connection of its own, made by the app's driver from the app's
// settings, so that no pool lends one and no transaction is entered. SQLite is asked through the app's own handle,
// since a database in memory has no other. This is the only place where a client's code is run.
import { createRequire } from 'node:module';
import type { Closures } from '../../../closure/closures';
import { type AnyFunction, isFunction, prototypeOf, read } from '../../../closure/reflect';
import type { Inspection } from '../../../contracts/recognizer';
import type { Connection } from './driver';

type Constructor<Made> = new (settings: unknown) => Made;
type Callback = (error: Error | null, rows: unknown[]) => void;

interface Emitter {
  on(event: 'error', listener: () => void): unknown;
}

interface PgClient extends Emitter {
  connection?: { stream?: { destroy(): void } };
  connect(): Promise<unknown>;
  query(config: object): Promise<{ rows: unknown[] }>;
  end(): Promise<unknown>;
}

interface MysqlClient extends Emitter {
  query(options: object, callback: Callback): unknown;
  destroy(): void;
  stream?: { destroy(): void };
}

interface PostgresJs {
  unsafe(text: string): Promise<unknown[]>;
  end(options: { timeout: number }): Promise<unknown>;
}

const ignore = (): void => undefined;
/** The app's own type parsers are not to see the catalog. */
const AS_TEXT = { getTypeParser: () => (text: string) => text };
const MYSQL_SETTINGS = {
  typeCast: true,
  rowsAsArray: false,
  nestTables: false,
  queryFormat: undefined,
  pool: undefined,
};
const POSTGRES_JS_SETTINGS = ['host', 'port', 'path', 'database', 'user', 'pass', 'ssl', 'connection', 'socket'];

const rowsFrom = (ask: (callback: Callback) => unknown): Promise<unknown[]> =>
  new Promise((resolve, reject) => ask((error, rows) => (error ? reject(error) : resolve(rows))));

/** A copy, with what is hidden from logs too. */
function copyOf(settings: unknown, changes: object = {}): object {
  const descriptors = Object.getOwnPropertyDescriptors(settings as object);
  return Object.assign(Object.create(prototypeOf(settings) ?? null, descriptors) as object, changes);
}

export function pgConnection(type: unknown, settings: unknown, searchPath?: unknown): Connection {
  const client = new (type as Constructor<PgClient>)(typeof settings === 'string' ? settings : copyOf(settings));
  client.on('error', ignore);
  const schemas = [searchPath]
    .flat()
    .flatMap((name) => (typeof name === 'string' ? `"${name.replaceAll('"', '""')}"` : []));
  const connected = client.connect().then(async () => {
    if (schemas.length > 0) await client.query({ text: `SET search_path TO ${schemas.join(', ')}` });
  });
  return {
    query: (text) => connected.then(() => client.query({ text, types: AS_TEXT })).then(({ rows }) => rows),
    close() {
      client.end().catch(ignore);
      client.connection?.stream?.destroy();
    },
  };
}

function mysqlConnectionBy(client: MysqlClient): Connection {
  client.on('error', ignore);
  return {
    query: (sql) => rowsFrom((callback) => client.query({ sql, ...MYSQL_SETTINGS }, callback)),
    close() {
      client.destroy();
      client.stream?.destroy();
    },
  };
}

/** `core` is a pool or a connection. The class that pools use inherits from the plain one. */
export function mysqlConnection(core: object, settings: unknown, { captured }: Inspection): Connection {
  const candidates = [read(core, 'constructor'), ...captured(read(core, 'getConnection'))];
  let type = candidates.find((each) => isFunction(read(each, 'prototype', 'beginTransaction')));
  while (read(type, 'prototype', 'release')) type = prototypeOf(type);
  return mysqlConnectionBy(new (type as Constructor<MysqlClient>)({ config: copyOf(settings, MYSQL_SETTINGS) }));
}

/** For a library that holds the driver's module and its settings. */
export function moduleConnection(driver: unknown, settings: unknown, searchPath?: unknown): Connection {
  if (isFunction(settings) || !settings) throw new Error('its settings are not known before it has connected');
  const { Client, createConnection } = driver as { Client?: unknown; createConnection(settings: unknown): MysqlClient };
  if (Client) return pgConnection(Client, settings, searchPath);
  return mysqlConnectionBy(
    createConnection(typeof settings === 'string' ? settings : copyOf(settings, MYSQL_SETTINGS)),
  );
}

/** Nothing that the client holds leads back to the function that made it, so that is taken from its package. */
export function postgresJsConnection(sql: object, { scripts }: Closures): Connection {
  const file = scripts.fileOf(sql as AnyFunction);
  if (file?.packageName !== 'postgres') throw new Error('postgres.js cannot be found in a bundle');
  const loaded = createRequire(file.path)('postgres') as { default?: unknown };
  const postgres = (loaded.default ?? loaded) as (settings: object) => PostgresJs;
  const settings = POSTGRES_JS_SETTINGS.map((name): [string, unknown] => [name, read(sql, 'options', name)]);
  const client = postgres({ ...Object.fromEntries(settings), max: 1, fetch_types: false, onnotice: ignore });
  return {
    query: async (text) => [...(await client.unsafe(text))],
    close: () => void client.end({ timeout: 0 }).catch(ignore),
  };
}

export function sqliteConnection(database: object): Connection {
  const handle = database as { prepare(text: string): { all(): unknown[] } };
  return { query: (text) => Promise.resolve().then(() => handle.prepare(text).all()), close: ignore };
}

export function sqlite3Connection(database: object): Connection {
  const handle = database as { all(text: string, callback: Callback): unknown };
  return { query: (text) => rowsFrom((callback) => handle.all(text, callback)), close: ignore };
}

/** Opens a file that the app has not opened yet, for reading only. `driver` is better-sqlite3 or sqlite3. */
export function openedSqliteConnection(driver: unknown, file: string): Connection {
  type Handle = new (file: string, mode: unknown, opened?: () => void) => { close(closed?: () => void): unknown };
  if (isFunction(driver)) {
    const database = new (driver as unknown as Handle)(file, { readonly: true });
    return { ...sqliteConnection(database), close: () => void database.close() };
  }
  const { Database, OPEN_READONLY } = driver as { Database: Handle; OPEN_READONLY: number };
  const database = new Database(file, OPEN_READONLY, ignore);
  return { ...sqlite3Connection(database), close: () => void database.close(ignore) };
}
