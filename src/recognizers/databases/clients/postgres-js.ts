// postgres.js 3 and 4.
import { entriesOf, hasOwn, isFunction, isList, itemsOf, read, sourceOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { own, STRING } from '../../../schema/schema';
import { pending } from '../records';
import { WHOLE_ROW } from '../relational/statement';
import { isArray, isObject, itemsIn, leavesOf } from './arguments';
import { type Client, type Context, finishes, type Library, type Methods, returnsNothing, transaction } from './client';
import { postgresJsConnection } from './connections';
import { type Driver, POSTGRES_TYPES } from './driver';
import { type NameMapping, snakeCaseMapping } from './name-mapping';
import { isTakenOver } from './pg';
import type { Deliver } from './queries';
import {
  asParameter,
  bound,
  commaList,
  fragment,
  fragmentIn,
  namesIn,
  parameter,
  PLACEHOLDERS,
  sql,
  type Sql,
  template,
  textIn,
  UNKNOWN,
} from './query-text';

const TRANSFORMED = 'a transform of the app reshapes the rows';
const LAST_KEYWORD = /^[^]*\b(insert|values|update|in|select|returning)\b/i;

function namesOf(transform: unknown, sqlFunction: object, { inspection }: Context): NameMapping | undefined {
  const from = read(transform, 'column', 'from');
  // Each of the library's own converters is also a transform, whose text tells what it does to an underscore.
  const isOwn =
    read(from, 'column', 'from') === from && inspection.packageOf(from) === inspection.packageOf(sqlFunction);
  const source = isOwn ? sourceOf(from) : '';
  if (source.split('toUpperCase').length !== 2) return undefined;
  const mapping = snakeCaseMapping({ isDeep: isFunction(read(transform, 'value', 'from')) });
  return read(transform, 'column', 'to') ? mapping : { ...mapping, toColumn: (name) => name };
}

function driverOf(sqlFunction: object, context: Context): Driver {
  const options = read(sqlFunction, 'options');
  const transform = read(options, 'transform');
  const hasColumnTransform = read(transform, 'column', 'from') !== undefined;
  const names = hasColumnTransform ? namesOf(transform, sqlFunction, context) : undefined;
  const changesValues = read(transform, 'value', 'from') !== undefined && !names;
  const isReshaped = (hasColumnTransform && !names) || changesValues || read(transform, 'row', 'from') !== undefined;
  const replaced = entriesOf(read(options, 'types')).flatMap(([, type]) => {
    const from = read(type, 'from');
    return (isList(from) ? itemsOf(from) : [from]).map(Number);
  });
  return {
    dialect: 'postgres',
    decode: (type) => (isTakenOver(type, replaced) ? undefined : POSTGRES_TYPES[type.kind]),
    names,
    reshapes: isReshaped ? TRANSFORMED : undefined,
    errorClass: 'PostgresError',
    refusesUndefined: read(transform, 'undefined') === undefined,
    catalog: { owner: sqlFunction, connect: () => postgresJsConnection(sqlFunction, context.queries.build.closures) },
  };
}

/** The list of rows also has their count. */
const resultOf =
  (call: Call): Deliver =>
  ({ rows, count }) => {
    call.set(rows, 'count', count);
    call.set(rows, 'command', call.any(STRING));
    return rows;
  };

/** What `sql(user, 'name', 'age')` stands for goes by the keyword before it. */
function helperText(call: Call, keyword: string | undefined, [first, ...rest]: Term[]): Sql {
  const isText = !isArray(call, first) && !isObject(call, first) && rest.length === 0;
  const isWrite = keyword === 'insert' || keyword === 'update';
  const isWholeInput = leavesOf(call, first).some((leaf) => leaf.kind === 'input' && !leaf.input.parent);
  if (isText && !isWholeInput) return namesIn(call, first);
  if (keyword === 'in') return sql`(${parameter(call, first)})`;
  if (!isWrite) return keyword === 'values' ? UNKNOWN : commaList([first, ...rest].map((each) => namesIn(call, each)));
  const picked = rest.flatMap((each) => itemsIn(call, each) ?? [each]).map((each) => call.data(each));
  const isPicked = picked.length > 0 && picked.every((name) => typeof name === 'string') && !isArray(call, first);
  const pick = (): Term =>
    call.object(
      Object.fromEntries(picked.map((name): [string, Term] => [name as string, call.get(first, name as string)])),
    );
  const whole = picked.length === 0 ? first : call.any();
  const row = parameter(call, isPicked ? pick() : whole);
  return keyword === 'insert' ? sql`(${WHOLE_ROW}) VALUES (${row})` : sql`${WHOLE_ROW} = ${row}`;
}

function embedded(call: Call, value: Term, before: string): Sql {
  return fragmentIn(call, value, (other) => {
    const isHelper = leavesOf(call, other).every((leaf) => leaf.kind === 'unknown' && leaf.host);
    const args = isHelper ? itemsIn(call, call.get(other, '@@helper')) : undefined;
    if (!args) return asParameter(call, other);
    return helperText(call, LAST_KEYWORD.exec(before)?.[1]?.toLowerCase(), args);
  });
}

function client(value: object, context: Context): Client | undefined {
  if (!isFunction(value) || !['unsafe', 'typed', 'options', 'begin'].every((name) => hasOwn(value, name)))
    return undefined;
  const driver = driverOf(value, context);
  // A query runs when it is awaited, and until then it may become part of another.
  const query = (call: Call, text: Sql, searchedBy: Term[] = []): Term => {
    const modelOf = (name: string): CallModel | undefined =>
      name === 'execute' || name === 'simple' ? () => self : undefined;
    const awaited = (): Term => context.queries.run(call, driver, text, resultOf(call), searchedBy);
    const self: Term = fragment(call, () => text, modelOf, awaited);
    return self;
  };
  const begin: CallModel = (call) => transaction(call, call.args.at(-1), call.live(value));
  const methods: Methods = {
    '@@tag': (call) =>
      query(
        call,
        template(call, (each, before) => embedded(call, each, before)),
      ),
    unsafe(call) {
      const [text, values] = call.args;
      return query(call, bound(call, textIn(call, text), values, PLACEHOLDERS.numbered), [values]);
    },
    json: (call) => call.args[0],
    array: (call) => call.args[0],
    begin,
    savepoint: begin,
    reserve: (call) => pending(call, () => call.live(value)),
    release: returnsNothing,
    end: finishes,
  };
  const helper: CallModel = (call) => {
    const members = { '@@helper': call.array(call.args) };
    return call.any(undefined, { truthy: true, members: (name) => own(members, name) });
  };
  return { driver, methods, call: helper, result: resultOf };
}

export const postgresJs: Library = { client };
