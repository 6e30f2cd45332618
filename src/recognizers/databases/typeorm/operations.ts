// What each of a TypeORM repository's methods gives.
import { read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { arrayOf, BOOLEAN, INTEGER, objectOf, type Schema } from '../../../schema/schema';
import { describe, match, orNull, pending } from '../records';
import { columnSchema, comparable, isKey } from './columns';
import type { Entity } from './entities';
import { orNotFound } from './query-builder';
import { rowOf, viewOf } from './rows';
import { build, changed, insert, merge, preloaded, save } from './writes';

/** A repository's method. The manager's takes the entity first, and an active record's is static. */
export type Operation = (call: Call, entity: Entity, args: Term[]) => Term;
type Result = (call: Call, row: () => Term) => Term;

const COUNT: Result = (call) => call.any(INTEGER);
const EXISTS: Result = (call) => call.any(BOOLEAN);
const MANY: Result = (call, row) => call.rows(row());
const COUNTED: Result = (call, row) => call.array([call.rows(row()), call.any(INTEGER)]);

function filter(call: Call, entity: Entity, where: Term): void {
  const fields = comparable(entity);
  const data = call.data(where);
  match(call, fields, where);
  for (const [name, schema] of fields) {
    if (read(data, name, 'among')) describe(call, call.get(where, name, 'among'), arrayOf(schema));
  }
}

const withOptions =
  (result: Result): Operation =>
  (call, entity, [options]) => {
    const data = call.data(options);
    if (read(data, 'where')) filter(call, entity, call.get(options, 'where'));
    return pending(call, () => result(call, () => rowOf(call, viewOf(entity, data))));
  };
const withWhere =
  (result: Result): Operation =>
  (call, entity, [where]) =>
    withOptions(result)(call, entity, [call.object({ where })]);

function outcome(call: Call, more: Record<string, Schema> = {}): Term {
  const members = Object.entries(more).map(([name, schema]) => [name, call.any(schema, { truthy: true })] as const);
  return call.object({ raw: call.any(), ...Object.fromEntries(members) });
}

function affected(call: Call, more?: Record<string, Schema>): Term {
  const result = outcome(call, more);
  call.set(result, 'affected', call.any(INTEGER, { optional: true }));
  return result;
}

const MAPS: Schema = { type: 'array' };
const updated = (call: Call): Term => affected(call, { generatedMaps: MAPS });

function inserted(call: Call, entity: Entity): Term {
  const keys = objectOf(entity.columns.filter(isKey).map((key) => [key.name, columnSchema(entity, key), true]));
  return outcome(call, { identifiers: { type: 'array', items: keys }, generatedMaps: MAPS });
}

/** A removed entity loses its key. */
const remove: Operation = (call, entity, [row]) =>
  pending(call, () => {
    for (const { name } of entity.columns.filter(isKey)) call.set(row, name, undefined);
    return row;
  });

/** `save` changes its argument whether or not the promise is used. */
export function eagerly(call: Call, result: () => Term): Term {
  return call.promise(() => call.await(pending(call, result)));
}

export const OPERATIONS: Record<string, Operation> = {
  find: withOptions(MANY),
  findBy: withWhere(MANY),
  findByIds: (call, entity) => withOptions(MANY)(call, entity, []),
  findOne: withOptions(orNull),
  findOneBy: withWhere(orNull),
  findOneById: (call, entity) => withOptions(orNull)(call, entity, []),
  findOneOrFail: withOptions(orNotFound),
  findOneByOrFail: withWhere(orNotFound),
  findAndCount: withOptions(COUNTED),
  findAndCountBy: withWhere(COUNTED),
  count: withOptions(COUNT),
  countBy: withWhere(COUNT),
  exist: withOptions(EXISTS),
  exists: withOptions(EXISTS),
  existsBy: withWhere(EXISTS),
  ...Object.fromEntries(
    ['sum', 'average', 'minimum', 'maximum'].map((name): [string, Operation] => [
      name,
      (call) => pending(call, () => call.any({ type: ['number', 'null'] })),
    ]),
  ),
  create: (call, entity, [source]) => build(call, entity, source),
  merge: (call, entity, [row, ...sources]) => sources.reduce((all, source) => merge(call, entity, all, source), row),
  preload: (call, entity, [source]) =>
    pending(call, () =>
      call.either(
        () => preloaded(call, entity, source),
        () => undefined,
      ),
    ),
  save: (call, entity, [source]) => eagerly(call, () => save(call, entity, source)),
  insert: (call, entity, [source]) => pending(call, () => insert(call, entity, source, () => inserted(call, entity))),
  upsert: (call, entity, [source]) => pending(call, () => changed(call, entity, source, () => inserted(call, entity))),
  update: (call, entity, [, source]) => pending(call, () => changed(call, entity, source, () => updated(call))),
  delete: (call) => pending(call, () => affected(call)),
  softDelete: (call) => pending(call, () => updated(call)),
  restore: (call) => pending(call, () => updated(call)),
  increment: (call) => pending(call, () => updated(call)),
  decrement: (call) => pending(call, () => updated(call)),
  remove,
  softRemove: (call, _, [row]) => pending(call, () => row),
  recover: (call, _, [row]) => pending(call, () => row),
};
