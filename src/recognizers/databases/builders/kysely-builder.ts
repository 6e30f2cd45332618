// Kysely's query builders. Each method gives a new one.
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { INTEGER, own, STRING } from '../../../schema/schema';
import { isArray } from '../clients/arguments';
import { type Methods, standIn } from '../clients/client';
import type { Deliver, Result } from '../clients/queries';
import {
  fragment,
  fragmentIn,
  listed,
  namesIn,
  parameter,
  quoted,
  sql,
  type Sql,
  textIn,
  UNKNOWN,
} from '../clients/query-text';
import { pending } from '../records';
import { expression, expressionBuilder, referenceIn } from './kysely-expressions';
import { adding, blankQuery, type Change, type Query, textOf } from './query';

export type Execute = (call: Call, text: Sql, deliver: Deliver, searchedBy?: Term[]) => Term;

/** One call of a builder's method. */
interface Site {
  call: Call;
  query: Query;
  execute: Execute;
}

type Step = (site: Site) => Change;

const FILTER = /^(?:where|having)$/;
const KEEPS_SHAPE =
  /^(?:whereRef|havingRef|orderBy|limit|offset|fetch|top|distinct(?:On)?|for[A-Z]\w*|skipLocked|noWait|modify(?:Front|End)|clear(?:Where|Limit|Offset|OrderBy)|intersect(?:All)?|except(?:All)?|columns?|defaultValues|expression|\$(?:castTo|narrowType|assertType|asScalar|asTuple))$/;
const COUNTS = { insert: 'numInsertedOrUpdatedRows', update: 'numUpdatedRows', delete: 'numDeletedRows' };

/** A callback gets the expression builder. */
function resolved({ call, query, execute }: Site, value: Term): Term {
  if (!call.isFunction(value)) return value;
  return call.invoke(value, expressionBuilder(call, query.filters, creatorMethods(execute).selectFrom!));
}

function referencesIn(site: Site, given: Term): Sql {
  const { call } = site;
  const value = resolved(site, given);
  return isArray(call, value) ? listed(call, value, (item) => referencesIn(site, item)) : referenceIn(call, value);
}

const firstOf = (site: Site): Sql => referencesIn(site, site.call.args[0]);

/** For the builders of a join's conditions and of a conflict's action. They change no shape, but may read the request. */
function readCallback(call: Call, callback: Term): string[] {
  const called: string[] = [];
  const method =
    (name: string): CallModel =>
    () => {
      called.push(name);
      return builder;
    };
  const builder: Term = call.any(undefined, {
    members: (name) => (name.startsWith('@@') ? undefined : call.fn(method(name))),
  });
  if (call.isFunction(callback)) call.invoke(callback, builder);
  return called;
}

const join =
  (kind: string, lateral = ''): Step =>
  (site) => {
    readCallback(site.call, site.call.args[1]);
    return adding('joins', sql`${kind} JOIN ${lateral}${firstOf(site)} ON TRUE`);
  };

const allOf = ({ call }: Site): Sql =>
  call.args.length > 0 ? listed(call, call.args[0], (table) => sql`${namesIn(call, table)}.*`) : ['*'];

const values: Step = (site) => {
  const { call } = site;
  const [first, second] = call.args;
  const column = call.data(first);
  const row = parameter(call, typeof column === 'string' ? call.object({ [column]: second }) : resolved(site, first));
  return () => ({ row });
};

const union: Step = (site) => {
  const parts = resolved(site, site.call.args[0]);
  const items = isArray(site.call, parts) ? site.call.entries(parts).map(([, item]) => item) : [parts];
  return adding('unions', ...items.map((item) => fragmentIn(site.call, item, () => UNKNOWN)));
};

const STEPS: Record<string, Step> = {
  select: (site) => adding('selection', firstOf(site)),
  selectAll: (site) => adding('selection', allOf(site)),
  clearSelect: () => () => ({ selection: [] }),
  innerJoin: join('INNER'),
  crossJoin: join('INNER'),
  leftJoin: join('LEFT'),
  rightJoin: join('RIGHT'),
  fullJoin: join('FULL'),
  innerJoinLateral: join('INNER', 'LATERAL '),
  crossJoinLateral: join('INNER', 'LATERAL '),
  leftJoinLateral: join('LEFT', 'LATERAL '),
  from: join('INNER'),
  using: join('INNER'),
  groupBy: () => () => ({ isGrouped: true }),
  clearGroupBy: () => () => ({ isGrouped: false }),
  union,
  unionAll: union,
  values,
  set: values,
  returning: (site) => adding('returning', firstOf(site)),
  returningAll: (site) => adding('returning', allOf(site)),
  clearReturning: () => () => ({ returning: [] }),
  ignore: () => () => ({ onConflict: 'skip' }),
  orIgnore: () => () => ({ onConflict: 'skip' }),
  orReplace: () => () => ({ onConflict: 'update' }),
  onDuplicateKeyUpdate: () => () => ({ onConflict: 'update' }),
  onConflict({ call }) {
    const called = readCallback(call, call.args[0]);
    const alwaysUpdates = called.at(-1) === 'doUpdateSet';
    return () => ({ onConflict: alwaysUpdates ? 'update' : 'skip' });
  },
};

/** A write without `returning` gives one summary. Its counts are BigInts, which the app has to convert. */
function rowsOf(call: Call, { kind, returning }: Query, { rows, count }: Result): Term {
  if (kind === 'select' || returning.length > 0) return rows;
  const insertId = kind === 'insert' ? { insertId: call.any(INTEGER, { optional: true }) } : undefined;
  return call.array([call.object({ ...insertId, [COUNTS[kind]]: count === 0 ? call.any(INTEGER) : count })]);
}

function noResult(call: Call, given: Term): Term {
  const make = call.isFunction(given) ? given : call.get(given ?? call.object({}), 'errorConstructor');
  if (!call.isFunction(make)) return call.throw(call.error(['NoResultError'], call.any(STRING), {}, true));
  const isClass =
    call.data(call.get(make, 'prototype')) !== undefined &&
    call.data(call.get(make, 'prototype', 'name')) !== undefined;
  return call.throw(isClass ? call.instantiate(make, call.any()) : call.invoke(make, call.any()));
}

function builder(call: Call, query: Query, execute: Execute): Term {
  const run = (take: (rows: Term) => Term): Term =>
    pending(call, () =>
      execute(call, textOf(query), (result) => take(rowsOf(call, query, result)), query.filters.values),
    );
  const orThrow = (row: Term, given: Term): Term =>
    call.when(
      row,
      () => row,
      () => noResult(call, given),
    );
  const asExpression = (): Sql => sql`(${textOf(query)})`;
  const methods: Methods = {
    execute: () => run((rows) => rows),
    executeTakeFirst: () => run((rows) => call.get(rows, '0')),
    executeTakeFirstOrThrow: ({ args }) => run((rows) => orThrow(call.get(rows, '0'), args[0])),
    as: ({ args }) => call.method(expression(call, asExpression()), 'as', args[0]),
    $call: (inner) => inner.invoke(inner.args[0], self),
    $if: (inner) =>
      inner.when(
        inner.args[0],
        () => inner.invoke(inner.args[1], self),
        () => self,
      ),
  };
  const filter: CallModel = (inner) => {
    const [column, operator, value] = inner.args.map((arg) => resolved({ call: inner, query, execute }, arg));
    query.filters.compare(inner, inner.data(column), inner.data(operator), value);
    return self;
  };
  const modelOf = (name: string): CallModel | undefined => {
    const step = own(STEPS, name);
    if (step) return (inner) => builder(call, { ...query, ...step({ call: inner, query, execute })(query) }, execute);
    if (FILTER.test(name)) return filter;
    return KEEPS_SHAPE.test(name) ? () => self : own(methods, name);
  };
  const self: Term = fragment(call, asExpression, modelOf);
  return self;
}

/** The methods that start a query. `prefix` holds what `with` and `withSchema` have added. */
export function creatorMethods(execute: Execute, prefix: Partial<Query> = {}): Methods {
  const start =
    (settings: Partial<Query>, place: 'table' | 'selection' = 'table'): CallModel =>
    (call) => {
      const query = { ...blankQuery(), ...prefix, ...settings };
      const given = firstOf({ call, query, execute });
      return builder(call, { ...query, ...(place === 'table' ? { table: given } : { selection: [given] }) }, execute);
    };
  const creator = (call: Call, more: Partial<Query>): Term =>
    standIn(call, creatorMethods(execute, { ...prefix, ...more }));
  const cte: CallModel = (call) => {
    const [name, given] = call.args;
    const body = call.isFunction(given) ? call.invoke(given, standIn(call, creatorMethods(execute))) : given;
    const head = textIn(call, name).map((text) => text.replace(/[^(),\s]+/g, quoted));
    return creator(call, {
      ctes: [...(prefix.ctes ?? []), sql`${head} AS (${fragmentIn(call, body, () => UNKNOWN)})`],
    });
  };
  return {
    selectFrom: start({}),
    selectNoFrom: start({}, 'selection'),
    insertInto: start({ kind: 'insert' }),
    replaceInto: start({ kind: 'insert', onConflict: 'update' }),
    updateTable: start({ kind: 'update' }),
    deleteFrom: start({ kind: 'delete' }),
    with: cte,
    withRecursive: cte,
    withSchema: (call) => creator(call, { schema: namesIn(call, call.args[0]) }),
  };
}
