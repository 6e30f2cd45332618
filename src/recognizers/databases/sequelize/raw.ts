// Sequelize's `query`.
import { isFunction, read } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { DATE, DATE_TIME } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import type { Client, Context, Library } from '../clients/client';
import { moduleConnection } from '../clients/connections';
import { decodingWith, type Driver } from '../clients/driver';
import { mysqlDriver } from '../clients/mysql2';
import { pgDriver } from '../clients/pg';
import type { Result } from '../clients/queries';
import { bound, PLACEHOLDERS, textIn } from '../clients/query-text';
import { SQLITE } from '../clients/sqlite';
import { pending } from '../records';
import { hasUnseenKeys } from '../rows';

const RESHAPING_OPTIONS = ['model', 'nest', 'fieldMap', 'instance'];

function driverOf(sequelize: object, { inspection, clientOf }: Context): Driver | undefined {
  const manager = read(sequelize, 'connectionManager');
  const module = read(manager, 'lib');
  const extra = read(sequelize, 'options', 'dialectOptions');
  const connect = (): ReturnType<typeof moduleConnection> => {
    const settings = ['host', 'port', 'database', 'password'].map((name): [string, unknown] => [
      name,
      read(sequelize, 'config', name) ?? undefined,
    ]);
    const user = read(sequelize, 'config', 'username');
    return moduleConnection(module, {
      ...Object.fromEntries(settings),
      user,
      ssl: read(extra, 'ssl'),
      socketPath: read(extra, 'socketPath'),
    });
  };
  const catalog = { owner: sequelize, connect };
  switch (read(sequelize, 'options', 'dialect')) {
    case 'postgres':
      return {
        ...decodingWith(pgDriver(read(module, 'Client'), read(module, 'types'), inspection), {
          date: DATE,
          array: undefined,
        }),
        catalog,
      };
    case 'mysql':
      return {
        ...decodingWith(mysqlDriver({ supportBigNumbers: true }, extra), {
          date: DATE,
          timestamp: DATE_TIME,
          json: undefined,
        }),
        catalog,
      };
    case 'sqlite':
      return {
        ...decodingWith(SQLITE, { json: undefined }),
        catalog: clientOf(read(manager, 'connections', 'memory') ?? read(manager, 'connections', 'default'))?.driver
          ?.catalog,
      };
    default:
      return undefined;
  }
}

function resultOf(call: Call, { dialect }: Driver, options: unknown, { rows, givesRows, writes }: Result): Term {
  const type = read(options, 'type');
  const isRead = givesRows === true && (writes === undefined || dialect === 'postgres');
  const isPlain = read(options, 'plain') === true;
  if (!isRead || ![undefined, 'SELECT', 'RAW'].includes(type as string)) return call.any();
  if (isPlain && type !== 'RAW') {
    const first = call.get(rows, '0');
    return call.when(
      first,
      () => first,
      () => null,
    );
  }
  if (type === 'SELECT') return rows;
  return call.array([rows, call.any()]);
}

function client(value: object, context: Context): Client | undefined {
  const base = isFunction(read(value, 'getQueryInterface')) ? driverOf(value, context) : undefined;
  if (!base) return undefined;
  // Its errors are classes of its own, which carry no code.
  const driver = { ...base, errorCodes: {} };
  const query: CallModel = (call) => {
    const [text, given = call.object({})] = call.args;
    const options = call.data(given);
    const isReshaped =
      hasUnseenKeys(options) ||
      RESHAPING_OPTIONS.some((name) => read(options, name)) ||
      read(options, 'plain') === NOT_KNOWN;
    if (isReshaped) return call.decline;
    const [values, style] = read(options, 'bind')
      ? [call.get(given, 'bind'), PLACEHOLDERS.dollar]
      : [call.get(given, 'replacements'), PLACEHOLDERS.expanded];
    const sql = bound(call, textIn(call, text), values, style);
    return pending(call, () =>
      context.queries.run(call, driver, sql, (result) => resultOf(call, driver, options, result), [values]),
    );
  };
  return { driver, methods: { query } };
}

export const sequelizeRaw: Library = { client };
