// knex's query builder. It is changed in place, so its query sits in a property, where each path has its own.
import { entriesOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { anyOutline, separated } from '../../../infer/values/outlines';
import { own } from '../../../schema/schema';
import { eachNamed } from '../../../words';
import { runOf, term, Tokens, valueOf } from '../../terms';
import { isArray, isObject, leavesOf, liveIn } from '../clients/arguments';
import {
  commaList,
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
import { hasUnseenKeys } from '../rows';
import { adding, blankQuery, type Change, type Filters, type Query, textOf } from './query';

export interface KnexQuery extends Query {
  /** `first` gives one row, and `pluck` one column. */
  takes?: 'first' | 'pluck';
  alias?: Sql;
  /** `returning` was given one name, and no list. */
  returnsOne?: boolean;
}

/** Gives what the builder resolves to. */
export type Execute = (call: Call, query: KnexQuery) => Term;
type Step = (call: Call, execute: Execute) => (query: KnexQuery) => Partial<KnexQuery>;

const FILTER = /^(?:and|or)?(?:where|having)/i;
const KEEPS_SHAPE =
  /^(?:orderBy\w*|limit|offset|transacting|debug|timeout|for[A-Z]\w*|skipLocked|noWait|distinctOn|comment|hintComment|queryContext|connection|on|clear(?:Where|Order|Having|Counters)|updateFrom|using)$/;
const CLEARED: Record<string, Partial<Query>> = {
  select: { selection: [] },
  columns: { selection: [] },
  with: { ctes: [] },
  join: { joins: [] },
  union: { unions: [] },
  group: { isGrouped: false },
};

const queries = new Tokens<KnexQuery>();

/** The properties of an object that the code made or holds. Undefined if they are not all known. */
function propertiesIn(call: Call, object: Term): [string, Term][] | undefined {
  const live = liveIn(call, object);
  if (live) return entriesOf(live).map(([name, value]) => [name, call.live(value)]);
  return hasUnseenKeys(call.data(object)) ? undefined : call.entries(object);
}

/** Knex hands a builder to a callback as `this` too. */
const callWith = (call: Call, callback: Term, given: Term, ...more: Term[]): Term =>
  call.method(callback, 'call', given, given, ...more);

/** A column or a table: a name, a piece of SQL, a subquery, a list of those, or an object of them by alias. */
function sourceOf(call: Call, execute: Execute, value: Term): Sql {
  if (call.isFunction(value)) {
    const inner = knexBuilder(call, execute);
    callWith(call, value, inner);
    return sourceOf(call, execute, inner);
  }
  return fragmentIn(call, value, (other) => {
    if (isArray(call, other)) return listed(call, other, (item) => sourceOf(call, execute, item));
    if (typeof call.data(other) === 'number') return textIn(call, other);
    if (!isObject(call, other)) return namesIn(call, other);
    const aliased = propertiesIn(call, other)?.map(
      ([alias, each]) => sql`${sourceOf(call, execute, each)} AS ${quoted(alias)}`,
    );
    return aliased ? commaList(aliased) : UNKNOWN;
  });
}

const sourcesIn = (call: Call, execute: Execute): Sql[] =>
  call.args
    .filter((arg) => arg !== undefined && call.data(arg) !== undefined)
    .map((arg) => sourceOf(call, execute, arg));

const select: Step = (call, execute) => adding('selection', ...sourcesIn(call, execute));

const from: Step = (call, execute) => {
  const table = sourceOf(call, execute, call.args[0]);
  return () => ({ table });
};

/** The conditions change no shape, but a callback may read the request. */
const join =
  (kind: string): Step =>
  (call, execute) => {
    const clause: Term = call.any(undefined, {
      members: (name) => (name.startsWith('@@') ? undefined : call.fn(() => clause)),
    });
    if (call.isFunction(call.args[1])) callWith(call, call.args[1], clause);
    return adding('joins', sql`${kind} JOIN ${sourceOf(call, execute, call.args[0])} ON TRUE`);
  };

const aggregate =
  (name: string, start = ''): Step =>
  (call, execute) => {
    const [first = '*', options] = call.args;
    const applied = (column: Term): Sql =>
      sourceOf(call, execute, column).map((text) => {
        const [operand, alias] = call.data(column) === '*' ? ['*'] : text.split(/ AS (?!.*\))/i);
        return `${name}(${start}${operand})${alias === undefined ? '' : ` AS ${alias}`}`;
      });
    const alias = call.data(call.get(options ?? call.object({}), 'as'));
    if (typeof alias === 'string') return adding('selection', sql`${applied(first)} AS ${quoted(alias)}`);
    if (!isObject(call, first)) return adding('selection', applied(first));
    const items = propertiesIn(call, first)?.map(([key, column]) => sql`${applied(column)} AS ${quoted(key)}`);
    return adding('selection', ...(items ?? [UNKNOWN]));
  };

const cte: Step = (call, execute) => {
  const [name, ...rest] = call.args;
  const columns = isArray(call, rest[0]) ? sql`(${namesIn(call, rest.shift())})` : '';
  const isText = leavesOf(call, rest[0]).every((leaf) => leaf.kind === 'literal');
  const body = isText ? textIn(call, rest[0]) : sourceOf(call, execute, rest[0]);
  return adding('ctes', sql`${namesIn(call, name)}${columns} AS (${body})`);
};

const union: Step = (call, execute) => {
  const given = call.args.filter((arg) => typeof call.data(arg) !== 'boolean');
  const parts = given.flatMap((arg) => (isArray(call, arg) ? call.entries(arg).map(([, item]) => item) : [arg]));
  const unions = parts.map((part) => sql`(${sourceOf(call, execute, part)})`);
  const alone = sql`(${separated(unions, [' UNION '])}) AS parts`;
  // With no table of its own, it is only the union of its parts.
  return (query) => (query.table || query.selection.length > 0 ? adding('unions', ...unions)(query) : { table: alone });
};

function returning(call: Call, execute: Execute, columns: Term): Partial<KnexQuery> {
  const given = call.data(columns);
  if (given === undefined) return {};
  return { returning: [sourceOf(call, execute, columns)], returnsOne: typeof given === 'string' && given !== '*' };
}

const write =
  (kind: 'insert' | 'update'): Step =>
  (call, execute) => {
    const [first, second, third] = call.args;
    const column = call.data(first);
    const isPair = typeof column === 'string';
    const row = parameter(call, isPair ? call.object({ [column]: second }) : first);
    const returned = returning(call, execute, isPair ? third : second);
    return () => ({ kind, row, ...returned });
  };

const counter: Step = (call) => {
  const [first, amount = 1] = call.args;
  const column = call.data(first);
  const row = parameter(call, typeof column === 'string' ? call.object({ [column]: amount }) : first);
  return (query) => ({ kind: 'update', row: query.row ?? row });
};

const remove: Step = (call, execute) => {
  const returned = returning(call, execute, call.args[0]);
  return () => ({ kind: 'delete', ...returned });
};

const taking =
  (takes: KnexQuery['takes']): Step =>
  (call, execute) => {
    const added = select(call, execute);
    return (query) => ({ ...added(query), takes });
  };

const setting =
  (changesOf: (call: Call, execute: Execute) => Partial<KnexQuery>): Step =>
  (call, execute): Change => {
    const changes = changesOf(call, execute);
    return () => changes;
  };

const STEPS: Record<string, Step> = Object.fromEntries([
  ...eachNamed<Step>('select columns column distinct', select),
  ...eachNamed<Step>('from table into', from),
  ...eachNamed<Step>('join innerJoin', join('INNER')),
  ...eachNamed<Step>('leftJoin leftOuterJoin', join('LEFT')),
  ...eachNamed<Step>('rightJoin rightOuterJoin', join('RIGHT')),
  ...eachNamed<Step>('outerJoin fullOuterJoin', join('FULL')),
  ['crossJoin', join('INNER')],
  [
    'joinRaw',
    (call) =>
      adding(
        'joins',
        fragmentIn(call, call.args[0], (text) => textIn(call, text)),
      ),
  ],
  ['fromRaw', setting((call) => ({ table: textIn(call, call.args[0]) }))],
  ...['count', 'sum', 'avg', 'min', 'max'].flatMap((name): [string, Step][] => [
    [name, aggregate(name)],
    [`${name}Distinct`, aggregate(name, 'distinct ')],
  ]),
  ...eachNamed<Step>('with withRecursive withMaterialized withNotMaterialized', cte),
  ...eachNamed<Step>('union unionAll', union),
  ...eachNamed<Step>('intersect except onConflict', () => () => ({})),
  ...eachNamed<Step>('groupBy groupByRaw', () => () => ({ isGrouped: true })),
  ...eachNamed<Step>('jsonExtract jsonSet jsonInsert jsonRemove rank denseRank rowNumber', () =>
    adding('selection', UNKNOWN),
  ),
  ['first', taking('first')],
  ['pluck', taking('pluck')],
  ['insert', write('insert')],
  ['update', write('update')],
  ...eachNamed<Step>('increment decrement', counter),
  ...eachNamed<Step>('del delete truncate', remove),
  ['returning', setting((call, execute) => returning(call, execute, call.args[0]))],
  ['ignore', () => () => ({ onConflict: 'skip' })],
  ['merge', () => () => ({ onConflict: 'update' })],
  ['as', setting((call) => ({ alias: namesIn(call, call.args[0]) }))],
  ['withSchema', setting((call) => ({ schema: namesIn(call, call.args[0]) }))],
  ['clear', setting((call) => own(CLEARED, String(call.data(call.args[0]))) ?? {})],
  ['clearSelect', () => () => CLEARED.select!],
  ['clearGroup', () => () => CLEARED.group!],
] as [string, Step][]);

/** The methods of a builder that the instance has too, where they start one. */
export const STARTERS = [...Object.keys(STEPS), 'where', 'whereIn', 'whereNot', 'whereNull', 'whereRaw', 'transacting'];

function filter(call: Call, name: string, filters: Filters, execute: Execute): void {
  const [first, second, third] = call.args;
  filters.values.push(...call.args);
  for (const callback of call.args.filter((arg) => call.isFunction(arg))) {
    callWith(
      call,
      callback,
      knexBuilder(call, execute, { ...blankQuery(), filters: callback === first ? filters : blankQuery().filters }),
    );
  }
  if (/^(?:and|or)?where(?:Not)?In$/i.test(name)) return filters.compare(call, call.data(first), 'in', second);
  if (!/^(?:and|or)?where(?:Not)?$/i.test(name)) return;
  if (call.args.length === 3) filters.compare(call, call.data(first), call.data(second), third);
  else if (call.args.length === 2) filters.compare(call, call.data(first), '=', second);
  else for (const [column, value] of call.entries(first)) filters.compare(call, column, '=', value);
}

export function knexBuilder(call: Call, execute: Execute, start: KnexQuery | Term = blankQuery()): Term {
  const run = runOf(call);
  const isQuery = typeof start === 'object' && start !== null && 'filters' in start;
  const holder = call.object({ query: isQuery ? queries.termFor(call, start) : start });
  const current = (): Term => call.get(holder, 'query');
  // Paths with too many forms of it have lost track.
  const lost: KnexQuery = { ...blankQuery(), table: UNKNOWN };
  const queryIn = (token: Term): KnexQuery => queries.meaningOf(liveIn(call, token)) ?? lost;
  const forms = (): KnexQuery[] => leavesOf(call, current()).map((token) => queryIn(term(token)));
  const take = (step: Step, inner: Call): Term => {
    const change = step(inner, execute);
    const changed = (query: KnexQuery): Term => queries.termFor(call, { ...query, ...change(query) });
    call.set(holder, 'query', term(run.map(valueOf(current()), (token) => valueOf(changed(queryIn(term(token)))))));
    return self;
  };
  const methods: Record<string, CallModel> = {
    clone: () => knexBuilder(call, execute, current()),
    modify(inner) {
      callWith(inner, inner.args[0], self, ...inner.args.slice(1));
      return self;
    },
  };
  const modelOf = (name: string): CallModel | undefined => {
    const step = own(STEPS, name);
    if (step) return (inner) => take(step, inner);
    if (!FILTER.test(name)) return KEEPS_SHAPE.test(name) ? () => self : own(methods, name);
    return (inner) => {
      filter(inner, name, forms()[0]!.filters, execute);
      return self;
    };
  };
  const asSubquery = (query: KnexQuery): Sql => sql`(${textOf(query)})${query.alias ? sql` AS ${query.alias}` : ''}`;
  const awaited = (): Term => call.each(current(), (token) => execute(call, queryIn(token)));
  const self: Term = fragment(call, () => anyOutline(forms().map(asSubquery)), modelOf, awaited);
  return self;
}
