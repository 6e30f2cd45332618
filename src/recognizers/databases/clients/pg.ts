// pg 8, and @fastify/postgres, which hands out its pool's bound methods.
import { entriesOf, isFunction, isNative, nameOf, read, sourceOf } from '../../../closure/reflect';
import type { Call, CallModel, Inspection, Term } from '../../../contracts/recognizer';
import { arrayOf, NUMBER, objectOf, STRING } from '../../../schema/schema';
import type { Kind, SqlType } from '../relational/types';
import { isObject } from './arguments';
import {
  atOnce,
  type Client,
  type Context,
  finishes,
  type Library,
  type Methods,
  promiseOrCallback,
  returnsNothing,
  splitCallback,
  standIn,
} from './client';
import { pgConnection } from './connections';
import { type Decoded, type Driver, POSTGRES_TYPES } from './driver';
import type { Deliver } from './queries';
import { bound, PLACEHOLDERS, textIn } from './query-text';

const AS_ARRAYS = 'the query asks for its rows as arrays';
const TIMESTAMP = 1114;
const TIMESTAMPTZ = 1184;
/** The numbers by which PostgreSQL knows the types of each kind. */
const OIDS: Partial<Record<Kind, number[]>> = {
  integer: [21, 23, 26],
  bigint: [20],
  decimal: [1700, 790],
  float: [700, 701],
  boolean: [16],
  text: [25, 1042, 1043],
  uuid: [2950],
  date: [1082],
  timestamp: [TIMESTAMP, TIMESTAMPTZ],
  time: [1083, 1266],
  interval: [1186],
  bytes: [17],
  json: [114, 3802],
};
const SCALAR_OIDS = new Set(Object.values(OIDS).flat());
/** pg-types 2 has no parser for these, so any is the app's. */
const UNPARSED = new Set([1700, 790, 25, 1042, 1043, 2950, 1083, 1266]);
/** What survives bundling of its parsers for the types that apps most often take over. */
const FINGERPRINTS: Record<number, string> = { 20: '\\d+', 1082: 'Infinity', 1114: 'Infinity', 1184: 'Infinity' };
const OWN_PACKAGE = /^(?:pg-types|postgres-\w+)$/;
const INTERVAL_PARTS = ['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'];
const INTERVAL = objectOf(INTERVAL_PARTS.map((part) => [part, NUMBER]));

/** Whether one of the parsers with these numbers, which the app has set, is the type's. */
export function isTakenOver(type: SqlType, oids: number[]): boolean {
  if (type.kind === 'array' || type.isCustom) return oids.some((oid) => !SCALAR_OIDS.has(oid));
  const own = type.kind === 'timestamp' ? [type.hasZone ? TIMESTAMPTZ : TIMESTAMP] : OIDS[type.kind];
  return own?.some((oid) => oids.includes(oid)) ?? false;
}

/** The numbers of the types for which `setTypeParser` was called. Undefined if `types` is not pg's own module. */
function replacedIn(types: unknown, { captured, packageOf }: Inspection): number[] | undefined {
  const getTypeParser = read(types, 'getTypeParser');
  const parsers = captured(getTypeParser).find((each) => read(each, 'text', '16') && read(each, 'binary'));
  if (!parsers) return undefined;
  const isBundled = packageOf(getTypeParser) === '';
  const isOriginal = (oid: number, parser: unknown): boolean => {
    if (UNPARSED.has(oid)) return false;
    if (oid in FINGERPRINTS) return sourceOf(parser).includes(FINGERPRINTS[oid]!) && (isBundled || isItsOwn(parser));
    if (isNative(parser)) return nameOf(parser) === (OIDS.float!.includes(oid) ? 'parseFloat' : 'parse');
    return isBundled || isItsOwn(parser);
  };
  const isItsOwn = (parser: unknown): boolean => OWN_PACKAGE.test(packageOf(parser));
  return entriesOf(read(parsers, 'text')).flatMap(([oid, parser]) =>
    isOriginal(Number(oid), parser) ? [] : Number(oid),
  );
}

/** pg-types, which a client's class reaches through its class of overrides. */
function typesOfClass(type: unknown, { captured }: Inspection): unknown {
  const overrides = captured(type).find((each) => read(each, 'prototype', 'getOverrides'));
  return captured(overrides).find((each) => read(each, 'getTypeParser'));
}

function decode(type: SqlType): Decoded | undefined {
  const element = type.kind === 'array' ? type.inner?.type : undefined;
  // An array of a type that it does not know stays the text that PostgreSQL sent.
  if (element?.isCustom || element?.kind === 'record') return STRING;
  if (element?.kind === 'unknown') return undefined;
  if (element?.kind === 'decimal') return arrayOf(type.inner!.isNullable ? { type: ['number', 'null'] } : NUMBER);
  return type.kind === 'interval' ? INTERVAL : POSTGRES_TYPES[type.kind];
}

/** `types` is where its parsers come from, if not from the class's own module. */
export function pgDriver(type: unknown, types: unknown, inspection: Inspection): Driver {
  const overridden: number[] = [];
  let source = types ?? typesOfClass(type, inspection);
  // A client's own parsers lie over those that it was given.
  for (let layers = 0; layers < 2 && read(source, 'getOverrides'); layers++) {
    overridden.push(...entriesOf(read(source, 'text')).map(([oid]) => Number(oid)));
    source = read(source, '_types');
  }
  const replaced = source === undefined ? [] : replacedIn(source, inspection);
  const isOpen = (each: SqlType): boolean => !replaced || isTakenOver(each, [...replaced, ...overridden]);
  return { dialect: 'postgres', decode: (each) => (isOpen(each) ? undefined : decode(each)) };
}

export const pgResult =
  (call: Call): Deliver =>
  ({ rows, count }) => {
    const result = call.object({ command: call.any(STRING), rowCount: count, rows });
    call.set(result, 'fields', call.any(arrayOf({ type: 'object' }), { truthy: true }));
    return result;
  };

function methodsOf(driver: Driver, { queries }: Context, isPool: boolean): Methods {
  const query: CallModel = (call) => {
    const [first, given] = splitCallback(call).args;
    const config = isObject(call, first) ? first : call.object({ text: first });
    const values = given ?? call.get(config, 'values');
    const text = bound(call, textIn(call, call.get(config, 'text')), values, PLACEHOLDERS.numbered);
    const has = (option: string): boolean => call.data(call.get(config, option)) !== undefined;
    const own = {
      ...driver,
      ...(has('rowMode') && { reshapes: AS_ARRAYS }),
      ...(has('types') && { decode: () => undefined }),
    };
    return promiseOrCallback(call, () => queries.run(call, own, text, pgResult(call), [values]));
  };
  const ofClient: Methods = { query, release: returnsNothing, end: finishes, connect: finishes };
  if (!isPool) return ofClient;
  return {
    query,
    end: finishes,
    connect: (call) => promiseOrCallback(call, () => standIn(call, ofClient), call.fn(returnsNothing)),
    transact(call) {
      const work = (): Term => call.await(call.invoke(call.args[0], standIn(call, ofClient), call.args[1]));
      return call.args.length === 1 ? call.promise(() => atOnce(call, work)) : promiseOrCallback(call, work);
    },
  };
}

const isPool = (value: unknown): boolean => isFunction(read(value, '_pulseQueue'));
const isClient = (value: unknown): boolean => isFunction(read(value, '_pulseQueryQueue'));

function client(value: object, context: Context): Client | undefined {
  if (!isPool(value) && !isClient(value)) return undefined;
  const type = read(value, isPool(value) ? 'Client' : 'constructor');
  const settings = read(value, isPool(value) ? 'options' : 'connectionParameters');
  if (!settings) return undefined;
  const types = isPool(value) ? read(settings, 'types') : read(value, '_types');
  const catalog = { owner: value, connect: () => pgConnection(type, settings) };
  const driver = { ...pgDriver(type, types, context.inspection), catalog };
  return { driver, methods: methodsOf(driver, context, isPool(value)), result: pgResult };
}

export const pg: Library = {
  client,
  function(fn, _source, context) {
    const prototype = read(fn, 'prototype');
    if (!isPool(prototype) && !isClient(prototype)) return undefined;
    const { inspection } = context;
    const type = isClient(prototype) ? fn : inspection.captured(fn).find((each) => isClient(read(each, 'prototype')));
    const isSubclass = inspection.packageOf(fn) === '' && inspection.packageOf(read(prototype, 'connect')) !== '';
    if (isSubclass) return undefined;
    return (call) => {
      const driver = pgDriver(type, read(call.data(call.args[0]), 'types'), inspection);
      return standIn(call, methodsOf(driver, context, isPool(prototype)));
    };
  },
};
