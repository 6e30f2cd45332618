// better-sqlite3 and node:sqlite, which answer at once and work by prepared statements.
import { readLazily } from '../../../closure/library-calls';
import { findDescriptor, hasMethods, hasOwn, isFunction, isNative, read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { INTEGER, NUMBER, STRING } from '../../../schema/schema';
import { ERROR_CODES, type ErrorCodes } from '../relational/violations';
import { atOnce, type Client, type Context, type Library, type Methods, standIn } from './client';
import { sqliteConnection } from './connections';
import { BUFFER, type Decoding, decodingWith, type Driver } from './driver';
import type { Deliver } from './queries';
import { bound, PLACEHOLDERS, type Sql, textIn, valuesIn } from './query-text';

const RESHAPED = 'the statement is set to give its rows in another form';
/** A column takes what it is given, so a time is text or a number. */
const TIME = { type: ['string', 'number'] };
const TYPES: Decoding = {
  integer: INTEGER,
  bigint: INTEGER,
  boolean: INTEGER,
  decimal: NUMBER,
  float: NUMBER,
  text: STRING,
  uuid: STRING,
  json: STRING,
  date: TIME,
  timestamp: TIME,
  time: STRING,
  bytes: BUFFER,
};
const builtInError = (errcode: number): { code: string; errcode: number } => ({ code: 'ERR_SQLITE_ERROR', errcode });
const BUILT_IN_CODES: ErrorCodes = {
  duplicate: builtInError(2067),
  reference: builtInError(787),
  referenced: builtInError(787),
  missing: builtInError(1299),
  check: builtInError(275),
};

export const SQLITE: Driver = { dialect: 'sqlite', decode: ({ kind }) => TYPES[kind], errorCodes: ERROR_CODES.sqlite };
const BUILT_IN: Driver = {
  ...decodingWith(SQLITE, { bytes: undefined }),
  errorClass: 'Error',
  errorCodes: BUILT_IN_CODES,
  refusesUndefined: true,
};

export const changesOf =
  (call: Call): Deliver =>
  ({ count }) =>
    call.object({ changes: count, lastInsertRowid: call.any(INTEGER) });

/** `pluck` changes a statement in place. That shows only where it is called on the way to a result. */
function statementMethods(driver: Driver, text: Sql, context: Context, isPlucked = false): Methods {
  const running =
    (deliver: (call: Call) => Deliver): CallModel =>
    (call) => {
      const values = valuesIn(call, call.args);
      const query = bound(call, text, values, PLACEHOLDERS.sqlite);
      return atOnce(call, () => context.queries.run(call, driver, query, deliver(call), [values]));
    };
  const listOf = (call: Call, rows: Term): Term => (isPlucked ? plucked(call, rows) : rows);
  const all = running((call) => (result) => listOf(call, result.rows));
  const reshaped: CallModel = (call) =>
    standIn(call, statementMethods({ ...driver, reshapes: RESHAPED }, text, context));
  return {
    all,
    iterate: all,
    get: running((call) => (result) => call.get(listOf(call, result.rows), '0')),
    run: running(changesOf),
    bind: (call) => standIn(call, statementMethods(driver, text, context, isPlucked)),
    pluck: (call) => standIn(call, statementMethods(driver, text, context, true)),
    raw: reshaped,
    expand: reshaped,
    safeIntegers: reshaped,
  };
}

/** The first column of each row. */
export function plucked(call: Call, rows: Term): Term {
  const first: CallModel = ({ args }) => call.entries(args[0])[0]?.[1] ?? call.any();
  return call.method(rows, 'map', call.fn(first));
}

function databaseMethods(driver: Driver, context: Context): Methods {
  return {
    prepare: (call) => standIn(call, statementMethods(driver, textIn(call, call.args[0]), context)),
    transaction: (call) => call.fn((inner) => inner.invoke(call.args[0], ...inner.args)),
  };
}

function driverOf(database: unknown): Driver | undefined {
  if (hasMethods(database, 'prepare', 'pragma', 'transaction')) return SQLITE;
  return hasMethods(database, 'prepare', 'createSession') ? BUILT_IN : undefined;
}

function withCatalog(database: object): Driver | undefined {
  const driver = driverOf(database);
  return driver && { ...driver, catalog: { owner: database, connect: () => sqliteConnection(database) } };
}

/** node:sqlite keeps the text behind a native getter. */
function builtInText(statement: object): string | undefined {
  const descriptor = findDescriptor(statement, 'sourceSQL');
  return textOf(isNative(descriptor?.get) ? readLazily(statement, 'sourceSQL') : descriptor?.value);
}

function client(value: object, context: Context): Client | undefined {
  const driver = withCatalog(value);
  if (driver) return { driver, methods: databaseMethods(driver, context) };
  if (hasOwn(value, 'deferred') && driverOf(read(value, 'database'))) return transactionOf(value, context);
  if (!hasMethods(value, 'all', 'get', 'run', 'columns')) return undefined;
  const isBuiltIn = hasMethods(value, 'setReadBigInts');
  const text = isBuiltIn ? builtInText(value) : textOf(read(value, 'source'));
  const own = isBuiltIn ? BUILT_IN : withCatalog(read(value, 'database') as object);
  return own && text ? { driver: own, methods: statementMethods(own, [text], context) } : undefined;
}

/** What `db.transaction(work)` gave at start-up. */
function transactionOf(wrapper: object, { inspection }: Context): Client | undefined {
  const work = inspection.captured(wrapper).find((each) => isFunction(each) && !isNative(each));
  const run: CallModel = (call) => call.invoke(call.live(work), ...call.args);
  return work ? { driver: SQLITE, call: run, methods: { deferred: run, immediate: run, exclusive: run } } : undefined;
}

export const sqlite: Library = {
  client,
  function(fn, _source, context) {
    const driver = driverOf(read(fn, 'prototype'));
    return driver && ((call) => standIn(call, databaseMethods(driver, context)));
  },
};
