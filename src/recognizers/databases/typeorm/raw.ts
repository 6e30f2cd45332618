// TypeORM's `query`, on a data source, a manager or a repository.
import { read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { type Client, type Context, type Library, rowsOr } from '../clients/client';
import type { Driver } from '../clients/driver';
import { mysqlDriver, rowsOrHeader } from '../clients/mysql2';
import { pgDriver } from '../clients/pg';
import type { Result } from '../clients/queries';
import { bound, PLACEHOLDERS, textIn } from '../clients/query-text';
import { SQLITE } from '../clients/sqlite';
import { pending } from '../records';
import { isA } from './entities';

/** What TypeORM asks of mysql2, unless the app says otherwise. */
const MYSQL_DEFAULTS = { supportBigNumbers: true, bigNumberStrings: true };
const STYLES = { postgres: PLACEHOLDERS.numbered, mysql: PLACEHOLDERS.expanded, sqlite: PLACEHOLDERS.sqlite };

function driverOf(source: unknown, { inspection }: Context): Driver | undefined {
  const options = read(source, 'options');
  const type = textOf(read(options, 'type')) ?? '';
  if (type === 'mysql' || type === 'mariadb') return mysqlDriver(MYSQL_DEFAULTS, options, read(options, 'extra'));
  if (/sqlite|sqljs/.test(type)) return SQLITE;
  const module = read(source, 'driver', 'postgres');
  return type === 'postgres' ? pgDriver(read(module, 'Client'), read(module, 'types'), inspection) : undefined;
}

function resultOf(call: Call, { dialect }: Driver, result: Result): Term {
  const { rows, count, writes, givesRows } = result;
  if (dialect === 'mysql') return rowsOrHeader(call, result);
  if (dialect === 'sqlite') return rowsOr(call, result, () => call.any());
  if (givesRows === undefined) return call.any(undefined, { truthy: true });
  return writes === 'update' || writes === 'delete' ? call.array([rows, count]) : rows;
}

function client(value: object, context: Context): Client | undefined {
  const holders = [value, read(value, 'manager')];
  const source = [value, ...holders.flatMap((each) => [read(each, 'dataSource'), read(each, 'connection')])].find(
    (each) => isA(each, 'DataSource'),
  );
  const isTypeorms =
    source === value || holders.some((each) => isA(each, 'EntityManager') || isA(each, 'SqljsEntityManager'));
  const base = source && isTypeorms ? driverOf(source, context) : undefined;
  if (!base) return undefined;
  const pools = ['master', 'pool', 'databaseConnection'].map((name) => read(source, 'driver', name));
  const catalog = pools.map((pool) => context.clientOf(pool)?.driver?.catalog).find(Boolean);
  const driver = { ...base, errorClass: 'QueryFailedError', catalog };
  const query: CallModel = (call) => {
    const [text, values] = call.args;
    const sql = bound(call, textIn(call, text), values, STYLES[driver.dialect]);
    return pending(call, () =>
      context.queries.run(call, driver, sql, (result) => resultOf(call, driver, result), [values]),
    );
  };
  return { driver, methods: { query } };
}

export const typeormRaw: Library = { client };
