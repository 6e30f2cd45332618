// knex 0.1x to 3, on PostgreSQL, MySQL and SQLite.
import { existsSync } from 'node:fs';
import { isFunction, itemsOf, read, sourceOf, textOf as stringIn } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { INTEGER, own } from '../../../schema/schema';
import { isArray, isObject } from '../clients/arguments';
import {
  type Client,
  type Context,
  finishes,
  type Library,
  type Methods,
  rowsOr,
  transaction,
} from '../clients/client';
import { moduleConnection, openedSqliteConnection } from '../clients/connections';
import { type Connection, decodingWith, type Driver } from '../clients/driver';
import { mysqlDriver, mysqlResult } from '../clients/mysql2';
import { pgDriver, pgResult } from '../clients/pg';
import type { Deliver, Result } from '../clients/queries';
import { bound, fragment, namesIn, PLACEHOLDERS, sql, type Sql, textIn } from '../clients/query-text';
import { changesOf, plucked, SQLITE } from '../clients/sqlite';
import { SQLITE3 } from '../clients/sqlite3';
import { pending } from '../records';
import { type Execute, knexBuilder, type KnexQuery, STARTERS } from './knex-builder';
import { knexNames } from './knex-names';
import { textOf } from './query';

/** Before 1.0, `returning('id')` gave the values themselves. */
const PLUCKS_RETURNED = /\[Object\.keys\([\w$]+\)\[0\]\]|returning === '\*'/;
const NO_FILE = 'its SQLite database is not open yet';

function baseDriver(core: unknown, { inspection }: Context): Driver | undefined {
  const settings = read(core, 'connectionSettings');
  const module = read(core, 'driver');
  switch (stringIn(read(core, 'driverName'))) {
    case 'pg':
      return pgDriver(read(module, 'Client'), read(settings, 'types') ?? read(module, 'types'), inspection);
    case 'mysql2':
      return mysqlDriver(settings);
    case 'mysql':
      return decodingWith(mysqlDriver(settings), { decimal: undefined, json: undefined });
    case 'sqlite3':
      return SQLITE3;
    case 'better-sqlite3':
      return SQLITE;
    default:
      return undefined;
  }
}

function connectionOf(core: object, { dialect }: Driver, context: Context): Connection {
  const settings = read(core, 'connectionSettings');
  const module = read(core, 'driver');
  if (dialect !== 'sqlite') return moduleConnection(module, settings, read(core, 'searchPath'));
  const [open] = ['free', 'used'].flatMap((list) => itemsOf(read(core, 'pool', list)));
  const catalog = context.clientOf(read(open, 'resource'))?.driver?.catalog;
  if (catalog) return catalog.connect();
  const file = stringIn(read(settings, 'filename'));
  if (file === undefined || !existsSync(file)) throw new Error(NO_FILE);
  return openedSqliteConnection(module, file);
}

/** What a builder resolves to. */
function resultOf(call: Call, core: object, { dialect }: Driver, query: KnexQuery, { rows, count }: Result): Term {
  const { kind, takes, returning, returnsOne } = query;
  if (kind === 'select') {
    if (takes === 'first') return call.get(rows, '0');
    return takes === 'pluck' ? plucked(call, rows) : rows;
  }
  if (returning.length > 0) {
    const isPlucked = returnsOne && PLUCKS_RETURNED.test(sourceOf(read(core, 'processResponse')));
    return isPlucked ? plucked(call, rows) : rows;
  }
  if (kind !== 'insert') return count;
  return dialect === 'postgres' ? call.any(undefined, { truthy: true }) : call.array([call.any(INTEGER)]);
}

/** Elsewhere knex passes over `returning`. */
function canReturn(core: object, { dialect }: Driver, { kind }: KnexQuery): boolean {
  if (dialect !== 'sqlite') return dialect === 'postgres';
  return kind !== 'delete' && sourceOf(read(core, 'processResponse')).includes('returning');
}

function rawResultOf(driver: Driver, core: object): (call: Call) => Deliver {
  if (driver.dialect === 'postgres') return pgResult;
  if (driver.dialect === 'mysql') return mysqlResult;
  const givesChanges = read(core, 'driverName') === 'better-sqlite3';
  return (call) => (result) => (givesChanges ? rowsOr(call, result, () => changesOf(call)(result)) : result.rows);
}

/** The text of `knex.raw(text, bindings)`. */
export function rawText(call: Call): Sql {
  const [text, given] = call.args;
  const values = isArray(call, given) || isObject(call, given) ? given : call.array([given]);
  return bound(call, textIn(call, text), values, PLACEHOLDERS.expanded);
}

function rawValue(call: Call, text: Sql, awaited?: () => Term): Term {
  const methods: Methods = {
    as: (inner) => rawValue(call, sql`${text} AS ${namesIn(inner, inner.args[0])}`),
    withSchema: (inner) => rawValue(call, sql`${namesIn(inner, inner.args[0])}.${text}`),
    wrap: (inner) => rawValue(call, sql`${textIn(inner, inner.args[0])}${text}${textIn(inner, inner.args[1])}`),
    transacting: () => self,
    timeout: () => self,
  };
  const modelOf = (name: string): CallModel | undefined => own(methods, name);
  const self: Term = fragment(call, () => text, modelOf, awaited);
  return self;
}

function client(value: object, context: Context): Client | undefined {
  const isKnex = isFunction(value) && isFunction(read(value, 'queryBuilder'));
  const core = isKnex && read(read(value, 'context') ?? read(value, '_context'), 'client');
  const base = core ? baseDriver(core, context) : undefined;
  if (!core || !base) return undefined;
  const mapping = knexNames(read(core, 'config'), context.inspection);
  const catalog = { owner: core, connect: () => connectionOf(core, base, context) };
  const driver: Driver = { ...base, ...mapping, catalog };
  const execute: Execute = (call, given) => {
    const query = canReturn(core, driver, given) ? given : { ...given, returning: [] };
    const deliver: Deliver = (result) => resultOf(call, core, driver, query, result);
    return context.queries.run(call, driver, textOf(query), deliver, query.filters.values);
  };
  // A mapping is handed the driver's whole result of a raw query, and most do not look into that.
  const rawDriver =
    driver.names && driver.dialect !== 'sqlite'
      ? { ...driver, reshapes: 'a mapping of names may or may not reach the rows of a raw query' }
      : driver;
  const starter =
    (name: string): CallModel =>
    (call) =>
      call.method(knexBuilder(call, execute), name, ...call.args);
  const methods: Methods = {
    ...Object.fromEntries(STARTERS.map((name) => [name, starter(name)])),
    queryBuilder: (call) => knexBuilder(call, execute),
    raw(call) {
      const text = rawText(call);
      const deliver = rawResultOf(driver, core)(call);
      return rawValue(call, text, () => context.queries.run(call, rawDriver, text, deliver, call.args.slice(1)));
    },
    ref: (call) => rawValue(call, namesIn(call, call.args[0])),
    // A transaction has the instance's own methods.
    transaction: (call) =>
      call.isFunction(call.args[0])
        ? transaction(call, call.args[0], call.live(value))
        : pending(call, () => call.live(value)),
    commit: finishes,
    rollback: finishes,
  };
  const start: CallModel = (call) => (call.args.length > 0 ? starter('table')(call) : knexBuilder(call, execute));
  return { driver, methods, call: start };
}

export const knex: Library = { client };
