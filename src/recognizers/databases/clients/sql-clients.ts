// The recognizer of all SQL clients and query builders.
import { hasOwn, isFunction, isReadable, nameOf, prototypeOf, read } from '../../../closure/reflect';
import type { CallModel, Inspection, Recognizer } from '../../../contracts/recognizer';
import { memo } from '../../../memo';
import { own } from '../../../schema/schema';
import { knex } from '../builders/knex';
import { kysely } from '../builders/kysely';
import { drizzleRaw } from '../drizzle/raw';
import { prismaSql } from '../prisma/raw';
import { sequelizeRaw } from '../sequelize/raw';
import { typeormRaw } from '../typeorm/raw';
import { liveIn } from './arguments';
import type { Client, Context, Library } from './client';
import { formats } from './formats';
import { mysql2 } from './mysql2';
import { pg } from './pg';
import { postgresJs } from './postgres-js';
import type { Queries } from './queries';
import { sqlite } from './sqlite';
import { sqlite3 } from './sqlite3';

const LIBRARIES: Library[] = [
  pg,
  postgresJs,
  mysql2,
  sqlite,
  sqlite3,
  knex,
  kysely,
  formats,
  drizzleRaw,
  typeormRaw,
  sequelizeRaw,
  prismaSql,
];
/** The methods that apps bind, promisify or wrap. */
const DETACHED =
  /^(?:query|execute|connect|getConnection|transact|beginTransaction|commit|rollback|prepare|all|get|run)$/;
/** sqlite3 makes its methods with one factory, so they have no names. */
const SQLITE3_METHOD = /=\s*new [\w$]+\(this, ?[\w$]+, ?[\w$]+\)/;
const OF_ANY_FUNCTION = new Set<unknown>(['name', 'length', 'prototype', 'arguments', 'caller']);
const SQLITE3_METHODS = ['all', 'get', 'run', 'each', 'prepare'];

/** The clients of one build, for the libraries that are built on them too. */
export class SqlClients {
  private readonly known = new WeakMap<object, Client | undefined>();

  constructor(private readonly queries: Queries) {}

  contextOf(inspection: Inspection): Context {
    return { queries: this.queries, inspection, clientOf: (value) => this.clientOf(value, inspection) };
  }

  clientOf(value: unknown, inspection: Inspection): Client | undefined {
    if (!isReadable(value)) return undefined;
    return memo(this.known, value, () => firstOf((library) => library.client(value, this.contextOf(inspection))));
  }

  get recognizer(): Recognizer {
    return {
      name: 'SQL',
      method: (receiver, name, inspection) => {
        const method = own(this.clientOf(receiver, inspection)?.methods, name);
        return method && !isReplaced(receiver, name) ? method : undefined;
      },
      function: (fn, inspection) => {
        const context = this.contextOf(inspection);
        const client = hasMembers(fn) ? context.clientOf(fn) : undefined;
        const model = client?.call ?? firstOf((library) => library.function?.(fn, inspection.source, context));
        return model ?? detachedMethod(fn, inspection.source, context);
      },
    };
  }
}

/** A client that can be called has methods too. Most functions have none, and need not be asked about. */
function hasMembers(fn: object): boolean {
  return Reflect.ownKeys(fn).some((key) => !OF_ANY_FUNCTION.has(key));
}

function firstOf<T>(ask: (library: Library) => T | undefined): T | undefined {
  for (const library of LIBRARIES) {
    const found = ask(library);
    if (found) return found;
  }
  return undefined;
}

/** Whether the app has put a function of its own in the method's place, on the object or in a subclass. */
function isReplaced(receiver: object, name: string): boolean {
  return !isFunction(receiver) && holdersOf(receiver, name).length > 1;
}

/** The object and those of its prototypes that have the method, the library's own last. */
function holdersOf(receiver: object, name: string): object[] {
  const holders: object[] = [];
  for (let at: object | undefined = receiver; at; at = prototypeOf(at)) if (hasOwn(at, name)) holders.push(at);
  return holders;
}

/** A method that is called on its client by way of `bind`, `call`, `promisify` or `super`. */
function detachedMethod(fn: object, source: string, { clientOf }: Context): CallModel | undefined {
  const isOfSqlite3 = source.length < 600 && SQLITE3_METHOD.test(source);
  if (!isOfSqlite3 && !DETACHED.test(nameOf(fn))) return undefined;
  return (call) => {
    const receiver = liveIn(call, call.self);
    const client = clientOf(receiver);
    if (!client) return call.decline;
    const originalOf = (key: string): unknown => read(holdersOf(receiver!, key).at(-1), key);
    const name = isOfSqlite3 ? SQLITE3_METHODS.find((each) => originalOf(each) === fn) : nameOf(fn);
    // `transact` is @fastify/postgres's, and no method of the pool that it is bound to.
    const isOriginal = name !== undefined && (originalOf(name) ?? fn) === fn;
    const method = isOriginal ? own(client.methods, name) : undefined;
    return method ? method(call) : call.decline;
  };
}
