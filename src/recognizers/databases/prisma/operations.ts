// The methods of a model's delegate, such as `prisma.user.findMany`.
import { read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { INTEGER } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { orNull, pending } from '../records';
import { eachChoice } from '../rows';
import { aggregateOf, countOf, groupOf } from './aggregates';
import { type Delegate, queryHooksOf } from './client';
import { errorsOfDelete, errorsOfWrite, NOT_FOUND, orFail, raise } from './errors';
import { relatedBy } from './fields';
import { change, filter, store, storeMany } from './inputs';
import { relationOf, rowOf } from './selection';

interface Query {
  call: Call;
  delegate: Delegate;
  /** The plain value of the argument. */
  options: unknown;
  /** One of the argument's members, if the code wrote it. */
  part: (name: string) => Term;
}

type Operation = (query: Query) => Term;

const row: Operation = ({ call, delegate, options }) => rowOf(call, delegate, options);
const rows: Operation = (query) => query.call.rows(row(query));
const affected: Operation = ({ call }) => call.object({ count: call.any(INTEGER) });

const find =
  (missing: Operation): Operation =>
  (query) =>
    query.call.search(
      [query.part('where')],
      () => row(query),
      () => missing(query),
    );
const findOrNull = find(() => null);
const findOrThrow = find(({ call }) => raise(call, NOT_FOUND));

function writeErrors({ delegate, options }: Query, part: string): string[] {
  return errorsOfWrite(delegate, read(options, part) ?? NOT_KNOWN);
}

const creating =
  (write: typeof store, result: Operation): Operation =>
  (query) => {
    const { call, delegate, part } = query;
    return write(call, delegate, part('data'), () => orFail(call, writeErrors(query, 'data'), () => result(query)));
  };

const updating =
  (result: Operation, codes: string[] = []): Operation =>
  (query) => {
    change(query.call, query.delegate, query.part('data'));
    return orFail(query.call, [...codes, ...writeErrors(query, 'data')], () => result(query));
  };

const OPERATIONS: Record<string, Operation> = {
  findMany: rows,
  findFirst: findOrNull,
  findUnique: findOrNull,
  findFirstOrThrow: findOrThrow,
  findUniqueOrThrow: findOrThrow,
  create: creating(store, row),
  createMany: creating(storeMany, affected),
  createManyAndReturn: creating(storeMany, rows),
  update: updating(row, [NOT_FOUND]),
  updateMany: updating(affected),
  updateManyAndReturn: updating(rows),
  upsert(query) {
    const { call, delegate, part } = query;
    change(call, delegate, part('update'));
    // Prisma checks `create` even where the record exists.
    const codes = [...writeErrors(query, 'create'), ...writeErrors(query, 'update')];
    return store(call, delegate, part('create'), () => orFail(call, codes, () => row(query)));
  },
  delete: (query) => orFail(query.call, [NOT_FOUND, ...errorsOfDelete(query.delegate)], () => row(query)),
  deleteMany: (query) => orFail(query.call, errorsOfDelete(query.delegate), () => affected(query)),
  count: ({ call, delegate, options }) => countOf(call, delegate, options),
  aggregate: ({ call, delegate, options }) => aggregateOf(call, delegate, options),
  groupBy: ({ call, delegate, options }) => call.rows(groupOf(call, delegate, options)),
};

export const isOperation = (name: string): boolean => Object.hasOwn(OPERATIONS, name);

/** A query is lazy: nothing happens until it is awaited. */
export function startQuery(call: Call, delegate: Delegate, operation: string): Term {
  const args = call.args[0] ?? call.object({});
  const hooks = queryHooksOf(delegate, operation);
  return call.any(undefined, {
    truthy: true,
    awaited: () => throughHooks(call, delegate, operation, hooks, args),
    members: (name) => fluentRelation(call, delegate, name),
  });
}

function throughHooks(call: Call, delegate: Delegate, operation: string, hooks: unknown[], args: Term): Term {
  const [hook, ...inner] = hooks;
  if (!hook) return perform(call, delegate, operation, args);
  const query = call.fn((next) => pending(call, () => throughHooks(call, delegate, operation, inner, next.args[0])));
  return call.await(call.invoke(call.live(hook), call.object({ model: delegate.model.name, operation, args, query })));
}

function perform(call: Call, delegate: Delegate, operation: string, args: Term): Term {
  const parts = new Map(call.entries(args));
  filter(call, delegate, parts.get('where'));
  return eachChoice(call, args, ['select', 'include', 'omit'], (options) =>
    OPERATIONS[operation]!({ call, delegate, options, part: (name) => parts.get(name) }),
  );
}

/** `findUnique(…).posts()`, which is null if the first record is missing. */
function fluentRelation(call: Call, delegate: Delegate, name: string): Term {
  const field = delegate.model.fields.find((each) => each.name === name);
  if (!field || !relatedBy(delegate.client.data, field)) return undefined;
  return call.fn(({ args }) =>
    pending(call, () => orNull(call, () => relationOf(call, delegate, field, call.data(args[0])))),
  );
}
