// sqlite3 5 and 6, which take callbacks, and the package `sqlite`, which wraps them in promises.
import { hasMethods, isFunction, read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { INTEGER } from '../../../schema/schema';
import { pending } from '../records';
import { SQLITE3_CONSTRAINT } from '../relational/violations';
import {
  callBack,
  type Client,
  type Context,
  finishes,
  type Library,
  type Methods,
  splitCallback,
  standIn,
} from './client';
import { sqlite3Connection } from './connections';
import type { Driver } from './driver';
import type { Result } from './queries';
import { bound, PLACEHOLDERS, type Sql, textIn, valuesIn } from './query-text';
import { SQLITE } from './sqlite';

export const SQLITE3: Driver = {
  ...SQLITE,
  errorClass: 'Error',
  errorCodes: {
    duplicate: SQLITE3_CONSTRAINT,
    reference: SQLITE3_CONSTRAINT,
    referenced: SQLITE3_CONSTRAINT,
    missing: SQLITE3_CONSTRAINT,
    check: SQLITE3_CONSTRAINT,
  },
};

const RESULTS: Record<string, (call: Call, result: Result) => Term> = {
  all: (_, { rows }) => rows,
  get: (call, { rows }) => call.get(rows, '0'),
  each: (_, { rows }) => rows,
  run: (call, { count }) => call.object({ lastID: call.any(INTEGER), changes: count }),
};

interface Database {
  driver: Driver;
  context: Context;
  isPromised: boolean;
}

function settle(call: Call, name: string, callback: Term, error: Term, result: Term): Term {
  if (name === 'run') return call.method(callback, 'call', result, error);
  if (name !== 'each') return call.invoke(callback, error, result);
  const visit: CallModel = ({ args }) => call.invoke(callback, null, args[0]);
  return call.when(
    error,
    () => call.invoke(callback, error),
    () => call.method(result, 'forEach', call.fn(visit)),
  );
}

/** A database's methods take the text first. A statement's have it already. */
function queryMethods({ driver, context, isPromised }: Database, prepared?: Sql): Methods {
  const method =
    (name: string): CallModel =>
    (call) => {
      const [callback, complete] = call.args.filter((arg) => call.isFunction(arg));
      const args = call.args.filter((arg) => !call.isFunction(arg));
      const values = valuesIn(call, prepared ? args : args.slice(1));
      const text = bound(call, prepared ?? textIn(call, args[0]), values, PLACEHOLDERS.sqlite);
      const run = (): Term =>
        context.queries.run(call, driver, text, (result) => RESULTS[name]!(call, result), [values]);
      if (isPromised) return name === 'each' ? call.decline : pending(call, run);
      if (callback === undefined) call.promise(run);
      else callBack(call, run, (error, result) => settle(call, name, callback, error, result));
      if (complete !== undefined) call.promise(() => call.invoke(complete, null, call.any(INTEGER)));
      return call.self;
    };
  return { ...Object.fromEntries(Object.keys(RESULTS).map((name) => [name, method(name)])), finalize: finishes };
}

function databaseMethods(database: Database): Methods {
  const inOrder: CallModel = (call) => {
    const { callback } = splitCallback(call);
    if (callback !== undefined) call.invoke(callback);
  };
  const prepare: CallModel = (call) => {
    const statement = standIn(call, queryMethods(database, textIn(call, call.args[0])));
    return database.isPromised ? pending(call, () => statement) : statement;
  };
  return { ...queryMethods(database), prepare, serialize: inOrder, parallelize: inOrder };
}

const isDatabase = (value: unknown): value is object => hasMethods(value, 'parallelize', 'interrupt', 'each');

function client(value: object, context: Context): Client | undefined {
  const isPromised = isFunction(read(value, 'getDatabaseInstance'));
  const core = isPromised ? read(value, 'db') : value;
  if (isDatabase(core)) {
    const driver = { ...SQLITE3, catalog: { owner: core, connect: () => sqlite3Connection(core) } };
    return { driver, methods: databaseMethods({ driver, context, isPromised }) };
  }
  const text = hasMethods(value, 'finalize', 'each') && textOf(read(value, 'sql'));
  return text
    ? { driver: SQLITE3, methods: queryMethods({ driver: SQLITE3, context, isPromised }, [text]) }
    : undefined;
}

export const sqlite3: Library = {
  client,
  function(fn, source, context) {
    const made = (call: Call, isPromised: boolean): Term =>
      standIn(call, databaseMethods({ driver: SQLITE3, context, isPromised }));
    if (isDatabase(read(fn, 'prototype'))) return (call) => made(call, false);
    const opens = source.length < 300 && source.includes('.open()') && context.inspection.packageOf(fn) === 'sqlite';
    return opens ? (call) => pending(call, () => made(call, true)) : undefined;
  },
};
