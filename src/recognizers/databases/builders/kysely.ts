// Kysely 0.27 and 0.28, which keep all that they know in private fields.
import { hasMethods, hasOwn, isFunction, itemsOf, nameOf, read, sourceOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { INTEGER } from '../../../schema/schema';
import { liveIn } from '../clients/arguments';
import {
  type Client,
  type Context,
  finishes,
  type Library,
  type Methods,
  standIn,
  transaction,
} from '../clients/client';
import { decodingWith, type Driver } from '../clients/driver';
import { mysqlDriver } from '../clients/mysql2';
import { snakeCaseMapping } from '../clients/name-mapping';
import { pgDriver } from '../clients/pg';
import { fragmentIn, UNKNOWN } from '../clients/query-text';
import { SQLITE } from '../clients/sqlite';
import { pending } from '../records';
import { creatorMethods, type Execute } from './kysely-builder';
import { EXECUTE, functionModule, jsonHelper, SQL_TAG } from './kysely-expressions';

const OWN_PLUGIN = 'a plugin that is not known may reshape the rows';
/** Its `transformResult` hands the result on as it is. */
const PASSES_RESULT = /\{\s*return (?:Promise\.resolve\()?[\w$]+\.result\)?;?\s*\}$/;

type Private = (holder: unknown, ...names: string[]) => unknown;

/** The pool's own driver, or else the usual one of the dialect. */
function baseDriver(executor: unknown, privateOf: Private, context: Context): Driver | undefined {
  const config = privateOf(executor, '#connectionProvider', '#driver', '#driver', '#config');
  const held = ['pool', 'database'].map((name) => context.clientOf(read(config, name))?.driver).find(Boolean);
  if (held) return { ...held, refusesUndefined: false };
  const adapter = nameOf(read(privateOf(executor, '#adapter'), 'constructor'));
  const isOwnDialect = isFunction(read(config, 'pool') ?? read(config, 'database'));
  if (!isOwnDialect) return undefined;
  if (adapter.startsWith('Postgres')) return pgDriver(undefined, undefined, context.inspection);
  if (adapter.startsWith('Mysql')) return mysqlDriver();
  return adapter.startsWith('Sqlite') ? SQLITE : undefined;
}

function withPlugin(driver: Driver, plugin: unknown): Driver {
  if (isFunction(read(plugin, 'mapRow'))) {
    const option = (name: string): boolean => read(plugin, 'opt', name) === true;
    const names = snakeCaseMapping({
      isDeep: !option('maintainNestedObjectKeys'),
      upperCase: option('upperCase'),
      underscoreBeforeDigits: option('underscoreBeforeDigits'),
      underscoreBetweenUppercaseLetters: option('underscoreBetweenUppercaseLetters'),
    });
    return { ...driver, names };
  }
  const transform = sourceOf(read(plugin, 'transformResult'));
  if (transform.includes('#objectStrategy')) return decodingWith(driver, { json: 'parsed' });
  return PASSES_RESULT.test(transform) ? driver : { ...driver, reshapes: OWN_PLUGIN };
}

const isDatabase = (value: unknown): value is object => hasMethods(value, 'selectFrom', 'withoutPlugins', 'destroy');

function databaseClient(database: object, context: Context): Client | undefined {
  const { closures } = context.queries.build;
  const privateOf: Private = (holder, ...names) =>
    names.reduce((at, name) => closures.privateObjects(at).find(([each]) => each === name)?.[1], holder);
  const executor = read(privateOf(database, '#props'), 'executor');
  const base = baseDriver(executor, privateOf, context);
  if (!base) return undefined;
  const driver = itemsOf(privateOf(executor, '#plugins')).reduce(withPlugin, base);
  const execute: Execute = (call, ...rest) => context.queries.run(call, driver, ...rest);
  const self = (call: Call): Term => call.live(database);
  // A transaction has the database's own methods.
  const opener =
    (open: CallModel): CallModel =>
    (call) => {
      const builder: Term = standIn(call, {
        setIsolationLevel: () => builder,
        setAccessMode: () => builder,
        execute: open,
      });
      return builder;
    };
  const withCallback = opener((call) => transaction(call, call.args[0], self(call)));
  const methods: Methods = {
    ...creatorMethods(execute),
    transaction: withCallback,
    connection: withCallback,
    startTransaction: opener((call) => pending(call, () => self(call))),
    commit: opener(finishes),
    rollback: opener(finishes),
    withTables: self,
    [EXECUTE](call) {
      const text = fragmentIn(call, call.args[0], () => UNKNOWN);
      const numAffectedRows = call.any(INTEGER, { optional: true });
      return pending(call, () => execute(call, text, ({ rows }) => call.object({ rows, numAffectedRows })));
    },
  };
  return { driver, methods };
}

export const kysely: Library = {
  client(value, context) {
    const isTag = isFunction(value) && ['ref', 'lit', 'raw', 'id', 'table'].every((name) => hasOwn(value, name));
    if (isTag) return { methods: SQL_TAG };
    return isDatabase(value) ? databaseClient(value, context) : undefined;
  },
  function(fn, source) {
    if (nameOf(fn) !== 'get fn') return jsonHelper(source);
    return (call) => (isDatabase(liveIn(call, call.self)) ? functionModule(call) : call.decline);
  },
};
