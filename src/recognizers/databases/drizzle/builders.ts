// The chains that start with `select`, `insert`, `update` and `delete`.
import { read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { own } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { update, type Writable } from '../records';
import { insert } from '../relational/inserts';
import { keysIn } from '../rows';
import { joined, type JoinKind } from '../relational/joins';
import { orRaise, violationsOf, writtenBy } from '../relational/violations';
import { type Database, errorOf, running } from './database';
import { sourceIn, sourceValue, UNKNOWN_SOURCE } from './expressions';
import { selectedRow, type Selection, subquery } from './selection';
import { columnsOf, describedColumns, writable } from './tables';

interface Query extends Selection {
  database: Database;
  /** False for a write without `returning`, which gives the driver's own result. */
  givesRows: boolean;
  /** What `where` was given. A builder is changed in place, so its later forms share the list. */
  conditions: Term[];
  /** The live table that it writes to. */
  table?: unknown;
  values?: Term;
  changes?: Term;
  onConflict?: 'skip' | 'update';
}

/** Gives what a method changes. */
type Step = (query: Query, call: Call) => Partial<Query>;

const KEEPS_SHAPE =
  /^(?:orderBy|groupBy|having|limit|offset|for|\$dynamic|\$withCache|execute|(?:union|intersect|except)(?:All)?)$/;

const join =
  (kind: JoinKind): Step =>
  ({ sources }, call) => ({ sources: joined(sources, [sourceIn(call, call.args[0]) ?? UNKNOWN_SOURCE], kind) });

const STEPS: Record<string, Step> = {
  from: join('inner'),
  innerJoin: join('inner'),
  innerJoinLateral: join('inner'),
  crossJoin: join('inner'),
  leftJoin: join('left'),
  leftJoinLateral: join('left'),
  rightJoin: join('right'),
  fullJoin: join('full'),
  values: (_, { args }) => ({ values: args[0] }),
  set: (_, { args }) => ({ changes: args[0] }),
  returning: (_, { args }) => ({ givesRows: true, fields: args[0] }),
  $returningId({ table }, call) {
    const keys = columnsOf(table).filter(([, column]) => read(column, 'primary') && read(column, 'hasDefault'));
    return {
      givesRows: true,
      fields: call.object(Object.fromEntries(keys.map(([name, column]) => [name, call.live(column)]))),
    };
  },
  ignore: () => ({ onConflict: 'skip' }),
  onConflictDoNothing: () => ({ onConflict: 'skip' }),
  onConflictDoUpdate: (_, call) => ({ onConflict: 'update', changes: call.get(call.args[0], 'set') }),
  onDuplicateKeyUpdate: (_, call) => ({ onConflict: 'update', changes: call.get(call.args[0], 'set') }),
};

export function startSelect(call: Call, database: Database, fields: Term): Term {
  return builder(call, { database, fields, sources: [], givesRows: true, conditions: [] });
}

export function startWrite(call: Call, database: Database): Term {
  const [table] = call.args;
  const selection = { fields: undefined, sources: [sourceIn(call, table) ?? UNKNOWN_SOURCE] };
  return builder(call, { ...selection, database, givesRows: false, conditions: [], table: call.data(table) });
}

function builder(call: Call, query: Query): Term {
  const { database } = query;
  const methods: Record<string, CallModel> = {
    where({ args }) {
      query.conditions.push(args[0]);
      return self;
    },
    as(inner) {
      const source = subquery(call, query, textOf(inner.data(inner.args[0])) ?? '');
      return source?.name ? sourceValue(call, source) : inner.decline;
    },
    all: () => running(call, database, () => perform(call, query)),
    run: () => running(call, database, () => perform(call, { ...query, givesRows: false })),
    get: () => running(call, database, () => call.get(perform(call, query), '0')),
  };
  const members = (name: string): Term => {
    const step = own(STEPS, name);
    if (step) return call.fn((inner) => builder(call, { ...query, ...step(query, inner) }));
    const method = KEEPS_SHAPE.test(name) ? () => self : own(methods, name);
    return method && call.fn(method);
  };
  const self: Term = call.any(undefined, { truthy: true, members, awaited: () => perform(call, query) });
  return self;
}

function perform(call: Call, query: Query): Term {
  const { database, table, values, changes, onConflict } = query;
  const written = values ?? changes;
  if (written === undefined || table === NOT_KNOWN) return resultOf(call, query, false);
  if (changes !== undefined) update(call, writable(table, keysIn(call, changes)), changes);
  const violations = violationsOf(writtenBy(call.data(written), describedColumns(table))).filter(
    (each) => each !== 'duplicate' || !onConflict,
  );
  const done = (isOne: boolean): Term =>
    orRaise(
      call,
      violations,
      (each) => errorOf(call, database, each),
      () => resultOf(call, query, isOne),
    );
  if (values === undefined) return done(false);
  const writableWith = (named: string[]): Writable => writable(table, named);
  return insert(call, writableWith, values, (isOne) => done(isOne && onConflict !== 'skip'));
}

function resultOf(call: Call, query: Query, isOne: boolean): Term {
  if (!query.givesRows) return call.any();
  const row = selectedRow(call, query);
  if (isOne) return call.array([row]);
  if (query.conditions.length === 0) return call.rows(row);
  return call.search(
    query.conditions,
    () => call.rows(row),
    () => call.array([]),
  );
}
