// mysql2 2 and 3, with callbacks and with promises, and @fastify/mysql, which hands out its bound methods.
import { isFunction, isList, nameOf, read } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { DATE, DATE_TIME, INTEGER, NUMBER, STRING, UUID } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { pending } from '../records';
import { isObject, isArray } from './arguments';
import {
  callBack,
  type Client,
  type Context,
  finishes,
  type Library,
  type Methods,
  promiseOrCallback,
  returnsNothing,
  rowsOr,
  splitCallback,
  standIn,
} from './client';
import { mysqlConnection } from './connections';
import { BIGINT, BUFFER, type Decoding, type Driver } from './driver';
import { mysqlFormat } from './formats';
import type { Deliver, Result } from './queries';
import { bound, PLACEHOLDERS, textIn } from './query-text';

const RESHAPED = '`rowsAsArray` or `nestTables` reshapes the rows';
const HEADER_COUNTS = ['fieldCount', 'insertId', 'serverStatus', 'warningStatus'];
const CREATES_CLIENT = /\bnew [\w$.]+\(\{\s*config: ?new [\w$.]+\(/;
const CREATES_PROMISED = 'no Promise implementation available';

/** `layers` are objects of settings, of which a later one overrules an earlier one. */
export function mysqlDriver(...layers: unknown[]): Driver {
  const setting = (name: string): unknown =>
    layers.map((each) => read(each, name)).findLast((each) => each !== undefined);
  const isOwnCast = isFunction(setting('typeCast')) || setting('typeCast') === false;
  const big = setting('bigNumberStrings') ? STRING : BIGINT;
  // `dateStrings` may list some of the types.
  const dateStrings = setting('dateStrings');
  const day = isList(dateStrings) ? STRING : DATE;
  const types: Decoding = {
    integer: INTEGER,
    boolean: INTEGER,
    bigint: setting('supportBigNumbers') ? big : INTEGER,
    decimal: setting('decimalNumbers') ? NUMBER : STRING,
    float: NUMBER,
    text: STRING,
    uuid: UUID,
    date: dateStrings ? day : DATE_TIME,
    timestamp: dateStrings ? STRING : DATE_TIME,
    time: STRING,
    bytes: BUFFER,
    json: setting('jsonStrings') ? STRING : 'parsed',
  };
  return {
    dialect: 'mysql',
    decode: ({ kind }) => (isOwnCast ? undefined : types[kind]),
    reshapes: setting('rowsAsArray') || setting('nestTables') ? RESHAPED : undefined,
  };
}

export function rowsOrHeader(call: Call, result: Result): Term {
  const counts = HEADER_COUNTS.map((name): [string, Term] => [name, call.any(INTEGER)]);
  // Before 3.0 it is there only after an UPDATE.
  const changedRows = call.any(INTEGER, { optional: result.writes !== 'update' });
  return rowsOr(call, result, () =>
    call.object({ affectedRows: result.count, ...Object.fromEntries(counts), info: call.any(STRING), changedRows }),
  );
}

export const mysqlResult =
  (call: Call): Deliver =>
  (result) =>
    call.array([rowsOrHeader(call, result), call.any()]);

function methodsOf(settings: unknown, catalog: Driver['catalog'], context: Context, isPromised: boolean): Methods {
  const query =
    (refusesUndefined: boolean): CallModel =>
    (call) => {
      const { args, callback } = splitCallback(call);
      const options = isObject(call, args[0]) ? args[0] : call.object({ sql: args[0] });
      const given = args[1] ?? call.get(options, 'values');
      const outlines = textIn(call, call.get(options, 'sql'));
      const isNamed = read(settings, 'namedPlaceholders') === true && !outlines.some((text) => text.includes('?'));
      const values = isArray(call, given) || isNamed ? given : call.array([given]);
      const text = bound(call, outlines, values, PLACEHOLDERS.expanded);
      const driver = { ...mysqlDriver(settings, call.data(options)), catalog, refusesUndefined };
      const run = (): Term => context.queries.run(call, driver, text, mysqlResult(call), [values]);
      if (isPromised) return pending(call, run);
      if (callback !== undefined) {
        const first = (): Term => call.get(run(), '0');
        callBack(call, first, (error, result) => call.invoke(callback, error, result, call.any()));
      }
      return call.any();
    };
  const methods: Methods = {
    query: query(false),
    execute: query(true),
    format: mysqlFormat,
    getConnection: (call) => promiseOrCallback(call, () => standIn(call, methods)),
    promise: (call) => standIn(call, methodsOf(settings, catalog, context, true)),
    connect: finishes,
    beginTransaction: finishes,
    commit: finishes,
    rollback: finishes,
    end: finishes,
    release: returnsNothing,
    releaseConnection: returnsNothing,
  };
  return methods;
}

const settingsOf = (core: unknown): unknown => read(core, 'config', 'connectionConfig') ?? read(core, 'config');
const isCore = (value: unknown): value is object =>
  isFunction(read(value, 'execute')) && read(settingsOf(value), 'clientFlags') !== undefined;

function client(value: object, context: Context): Client | undefined {
  const wrapped = read(value, 'Promise') ? [read(value, 'pool'), read(value, 'connection')] : [];
  const core = [value, ...wrapped].find(isCore);
  if (!core) return undefined;
  const settings = settingsOf(core);
  const catalog = { owner: core, connect: () => mysqlConnection(core, settings, context.inspection) };
  const methods = methodsOf(settings, catalog, context, core !== value);
  return { driver: { ...mysqlDriver(settings), catalog }, methods, result: mysqlResult };
}

export const mysql2: Library = {
  client,
  function(fn, source, context) {
    const isPromised = source.length < 1000 && source.includes(CREATES_PROMISED);
    const isFactory = isPromised || (source.length < 200 && CREATES_CLIENT.test(source));
    if (!isFactory || /cluster/i.test(nameOf(fn))) return undefined;
    return (call) => {
      const settings = call.data(call.args[0]);
      if (settings === NOT_KNOWN && isObject(call, call.args[0])) return call.decline;
      const made = standIn(call, methodsOf(settings, undefined, context, isPromised));
      return isPromised && source.includes('once(') ? pending(call, () => made) : made;
    };
  },
};
