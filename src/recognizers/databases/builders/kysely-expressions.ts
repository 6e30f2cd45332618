// Kysely's expressions: its `sql` tag, its expression builder, and its helpers for JSON.
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { anyOutline } from '../../../infer/values/outlines';
import { own } from '../../../schema/schema';
import { isArray, itemsIn } from '../clients/arguments';
import { callable, type Methods, standIn } from '../clients/client';
import {
  asParameter,
  commaList,
  fragment,
  fragmentIn,
  listed,
  namesIn,
  sql,
  type Sql,
  template,
  textIn,
  UNKNOWN,
} from '../clients/query-text';
import type { Filters } from './query';

/** The member by which a database runs the text that it is called with. */
export const EXECUTE = '@@execute';

const KEEPS_VALUE = /^(?:\$castTo|\$notNull|distinct|orderBy|withinGroupOrderBy|clearOrderBy|withPlugin)$/;
const CONDITION: Sql = sql`(${UNKNOWN} = ${UNKNOWN})`;
const JSON_HELPERS: [source: RegExp, write: (call: Call) => Sql][] = [
  [
    /\(select .*json_\w*(?:agg|group_array)\(.* as agg\)/,
    (call) => aroundQuery(call, 'coalesce(json_agg(part), json_build_array())'),
  ],
  [/\(select (?:to_json|json_object)\(.* as obj\)/, (call) => aroundQuery(call, 'to_json(part)')],
  [/`json_(?:build_)?object\(\$\{/, jsonObject],
];

export const referenceIn = (call: Call, value: Term): Sql => fragmentIn(call, value, (name) => namesIn(call, name));

function aroundQuery(call: Call, selected: string): Sql {
  return sql`(SELECT ${selected} FROM ${fragmentIn(call, call.args[0], () => UNKNOWN)} AS part)`;
}

function jsonObject(call: Call): Sql {
  const pairs = call.entries(call.args[0]).map(([key, value]) => sql`'${key}', ${asParameter(call, value)}`);
  return sql`json_build_object(${pairs.length > 0 ? commaList(pairs) : UNKNOWN})`;
}

/** `jsonArrayFrom`, `jsonObjectFrom` and `jsonBuildObject` of any dialect. */
export function jsonHelper(source: string): CallModel | undefined {
  const write = source.length < 400 ? JSON_HELPERS.find(([pattern]) => pattern.test(source))?.[1] : undefined;
  return write && ((call) => expression(call, write(call)));
}

export function expression(call: Call, text: Sql): Term {
  const methods: Methods = {
    as: (inner) => expression(call, sql`${text} AS ${referenceIn(inner, inner.args[0])}`),
    over: () => expression(call, sql`${text} OVER ()`),
    filterWhere: () => expression(call, sql`${text} FILTER (WHERE ${UNKNOWN})`),
    filterWhereRef: () => expression(call, sql`${text} FILTER (WHERE ${UNKNOWN})`),
    and: () => expression(call, CONDITION),
    or: () => expression(call, CONDITION),
    execute: (inner) => inner.method(inner.args[0], EXECUTE, self),
  };
  const modelOf = (name: string): CallModel | undefined => (KEEPS_VALUE.test(name) ? () => self : own(methods, name));
  const self: Term = fragment(call, () => text, modelOf);
  return self;
}

function constantOf(call: Call, value: Term): Sql {
  const data = call.data(value);
  if (typeof data === 'string') return [`'${data.replaceAll("'", "''")}'`];
  return typeof data === 'number' || typeof data === 'boolean' || data === null ? [String(data)] : UNKNOWN;
}

const writing =
  (write: (call: Call) => Sql): CallModel =>
  (call) =>
    expression(call, write(call));

const named = writing((call) => referenceIn(call, call.args[0]));
const value = writing((call) => asParameter(call, call.args[0]));
const constant = writing((call) => constantOf(call, call.args[0]));

/** The members of `sql`, with the tag itself. */
export const SQL_TAG: Methods = {
  '@@tag': writing((call) => template(call, (each) => asParameter(call, each))),
  ref: named,
  table: named,
  id: writing((call) => call.args.map((part) => namesIn(call, part)).reduce((a, b) => sql`${a}.${b}`)),
  val: value,
  lit: constant,
  raw: writing((call) => textIn(call, call.args[0])),
  join: writing((call) =>
    call.args.length > 1 ? UNKNOWN : listed(call, call.args[0], (item) => asParameter(call, item)),
  ),
};

/** `eb.fn` and `db.fn`. */
export function functionModule(call: Call): Term {
  const applied = (name: string, args: Term[]): Sql =>
    sql`${name}(${commaList(args.map((arg) => referenceIn(call, arg)))})`;
  const byName = writing((inner) => {
    const args = inner.args.length > 1 ? itemsIn(inner, inner.args[1]) : [];
    return args ? anyOutline(textIn(inner, inner.args[0]).map((name) => applied(name, args))) : UNKNOWN;
  });
  const plain = (name: string): CallModel => writing((inner) => applied(name, inner.args));
  return callable(call, byName, {
    ...Object.fromEntries(['count', 'sum', 'avg', 'min', 'max', 'coalesce', 'any'].map((name) => [name, plain(name)])),
    countAll: writing(() => ['count(*)']),
    jsonAgg: plain('json_agg'),
    toJson: plain('to_json'),
    agg: byName,
  });
}

/** `eb.case().when(…).then(…).else(…).end()` */
function caseBuilder(call: Call, branches: Sql): Term {
  const result = (inner: Call): Sql => fragmentIn(inner, inner.args[0], (each) => constantOf(inner, each));
  const methods: Methods = {
    when: () => self,
    then: (inner) => caseBuilder(call, sql`${branches} WHEN TRUE THEN ${result(inner)}`),
    else: (inner) => caseBuilder(call, sql`${branches} ELSE ${result(inner)}`),
    end: () => expression(call, sql`CASE${branches} END`),
  };
  const self: Term = standIn(call, methods);
  return self;
}

/** What a callback gets. `selectFrom` starts a subquery. */
export function expressionBuilder(call: Call, filters: Filters, selectFrom: CallModel): Term {
  const binary = writing((inner) => {
    const [left, operator, right] = inner.args;
    filters.compare(inner, inner.data(left), inner.data(operator), right);
    const symbol = inner.data(operator);
    const isArithmetic = typeof symbol === 'string' && /^(?:[-+*/%]|\|\|)$/.test(symbol) && !isArray(inner, right);
    const operand = (): Sql => fragmentIn(inner, right, (each) => constantOf(inner, each));
    return isArithmetic ? sql`(${referenceIn(inner, left)} ${symbol} ${operand()})` : CONDITION;
  });
  const condition = writing((inner) => {
    filters.values.push(...inner.args);
    return CONDITION;
  });
  const methods: Methods = {
    ...Object.fromEntries(['and', 'or', 'not', 'between'].map((name) => [name, condition])),
    exists: writing((inner) => sql`EXISTS ${fragmentIn(inner, inner.args[0], () => ['(SELECT 1)'])}`),
    ref: (inner) => (inner.args.length > 1 ? inner.any() : named(inner)),
    table: named,
    val: value,
    lit: constant,
    cast: writing((inner) => {
      const type = fragmentIn(inner, inner.args[1], (name) => textIn(inner, name));
      return sql`CAST(${referenceIn(inner, inner.args[0])} AS ${type})`;
    }),
    case: () => caseBuilder(call, ['']),
    selectFrom,
  };
  const builder: Term = callable(call, binary, methods, { fn: () => functionModule(call), eb: () => builder });
  return builder;
}
