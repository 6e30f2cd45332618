// TypeORM 0.3 and 1: data sources, managers, repositories and active records. No connection is needed.
import { hasOwn, isFunction, prototypeOf, read } from '../../closure/reflect';
import type { Call, CallModel, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { BOOLEAN, INTEGER, objectOf, type Schema } from '../../schema/schema';
import { match, orNull, pending } from '../models/records';
import { columnSchema, comparable, isKey } from './columns';
import { type Entity, entityOf, isA, type Origin } from './entities';
import { orNotFound, queryBuilder } from './query-builder';
import { rowOf, viewOf } from './rows';
import { build, changed, insert, merge, preloaded, save } from './writes';

/** A repository's method. The manager's takes the entity first, and an active record's is static. */
type Operation = (call: Call, entity: Entity, args: Term[]) => Term;
type Result = (call: Call, row: () => Term) => Term;

const COUNT: Result = (call) => call.any(INTEGER);
const EXISTS: Result = (call) => call.any(BOOLEAN);
const MANY: Result = (call, row) => call.rows(row());
const COUNTED: Result = (call, row) => call.array([call.rows(row()), call.any(INTEGER)]);

const RECORD_METHOD = /getRepository\(\)\s*\.(save|remove|softRemove|recover)\(this\b/;
const GLOBAL_ACCESSOR = /^function (getRepository|getManager)\([^]*getConnectionManager\(\)/;

const withOptions =
  (result: Result): Operation =>
  (call, entity, [options]) => {
    const data = call.data(options);
    if (read(data, 'where')) match(call, comparable(entity), call.get(options, 'where'));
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
function eagerly(call: Call, result: () => Term): Term {
  return call.promise(() => call.await(pending(call, result)));
}

const OPERATIONS: Record<string, Operation> = {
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

function repositoryMethod(origin: Origin, entity: Entity, name: string): CallModel | undefined {
  if (Object.hasOwn(OPERATIONS, name)) return (call) => OPERATIONS[name]!(call, entity, call.args);
  if (name === 'createQueryBuilder') return (call) => queryBuilder(call, origin, entity, call.data(call.args[0]));
  if (name === 'extend') return (call) => repository(call, origin, entity, call.args[0]);
  return name === 'getRepository' ? (call) => repository(call, origin, entity) : undefined;
}

/** `custom` has the methods that `extend` added. */
function repository(call: Call, origin: Origin, entity: Entity | undefined, custom?: Term): Term {
  if (!entity) return call.any(undefined, { truthy: true });
  const members = (name: string): Term => {
    if (custom !== undefined && hasOwn(call.data(custom), name)) return call.get(custom, name);
    if (name === 'manager') return manager(call, origin);
    const model = repositoryMethod(origin, entity, name);
    return model && call.fn(model);
  };
  return call.any(undefined, { truthy: true, members });
}

function manager(call: Call, origin: Origin): Term {
  const members = (name: string): Term => {
    const model = managerMethod(origin, name);
    return model && call.fn(model);
  };
  return call.any(undefined, { truthy: true, members });
}

function classOf(call: Call, origin: Origin, row: Term): Entity | undefined {
  return entityOf(origin, call.data(call.get(row, 'constructor')));
}

/** A data source has those that need no entity. */
function managerMethod(origin: Origin, name: string): CallModel | undefined {
  const named = (call: Call): Entity | undefined => entityOf(origin, call.data(call.args[0]));
  switch (name) {
    case 'getRepository':
    case 'getTreeRepository':
      return (call) => repository(call, origin, named(call));
    case 'withRepository':
      return (call) => call.args[0];
    case 'createEntityManager':
      return (call) => manager(call, origin);
    case 'createQueryRunner':
      return (call) =>
        call.any(undefined, {
          truthy: true,
          members: (key) => (key === 'manager' ? manager(call, origin) : undefined),
        });
    case 'createQueryBuilder':
      return (call) => queryBuilder(call, origin, named(call), call.data(call.args[1]));
    case 'transaction':
      return (call) => eagerly(call, () => call.await(call.invoke(call.args.at(-1), manager(call, origin))));
    default:
      return Object.hasOwn(OPERATIONS, name) ? (call) => managed(call, origin, OPERATIONS[name]!) : undefined;
  }
}

/** `save` and `remove` also take instances alone, whose class tells the entity. */
function managed(call: Call, origin: Origin, operation: Operation): Term {
  const [first, ...rest] = call.args;
  const entity = entityOf(origin, call.data(first));
  if (entity) return operation(call, entity, rest);
  const own = classOf(call, origin, first);
  return own ? operation(call, own, call.args) : pending(call, () => call.any());
}

/** Whether a method is TypeORM's own: it is on the class that also has `sibling`, and the app has not replaced it. */
function isInherited(receiver: object, name: string, sibling: string): boolean {
  let holder: object | undefined = receiver;
  while (holder && !hasOwn(holder, name)) holder = prototypeOf(holder);
  return hasOwn(holder, sibling);
}

const isManager = (value: unknown): boolean => isA(value, 'EntityManager') || isA(value, 'SqljsEntityManager');
/** Version 1 renamed `connection`. */
const sourceOfManager = (each: unknown): unknown => read(each, 'dataSource') ?? read(each, 'connection');

function method(receiver: object, name: string, inspection: Inspection): CallModel | undefined {
  if (isA(receiver, 'DataSource')) return managerMethod({ source: receiver, inspection }, name);
  if (isManager(receiver)) return managerMethod({ source: sourceOfManager(receiver), inspection }, name);
  const isRecordClass = isFunction(receiver) && isInherited(receiver, name, 'useDataSource');
  const isRepository = isManager(read(receiver, 'manager')) && isInherited(receiver, name, 'extend');
  if (!isRecordClass && !isRepository) return undefined;
  const origin = { source: sourceOfManager(isRecordClass ? receiver : read(receiver, 'manager')), inspection };
  const entity = entityOf(origin, isRecordClass ? receiver : read(receiver, 'target'));
  return entity && repositoryMethod(origin, entity, name);
}

function recordMethod(inspection: Inspection, name: string): CallModel {
  return (call) => {
    const source = read(call.data(call.get(call.self, 'constructor')), 'dataSource');
    const entity = classOf(call, { source, inspection }, call.self);
    return entity ? OPERATIONS[name]!(call, entity, [call.self]) : call.decline;
  };
}

export const typeorm: Recognizer = {
  name: 'TypeORM',
  method,
  function(fn, context) {
    // BaseEntity has no constructor, so an instance has only what its own class gives it.
    if (hasOwn(fn, 'useDataSource') && hasOwn(fn, 'getRepository')) return (call) => call.object({});
    if (context.source.startsWith('class') || !/getRepository|getManager/.test(context.source)) return undefined;
    const accessor = GLOBAL_ACCESSOR.exec(context.source)?.[1];
    const origin = { source: undefined, inspection: context };
    if (accessor) return managerMethod(origin, accessor === 'getManager' ? 'createEntityManager' : accessor);
    const name = RECORD_METHOD.exec(context.source)?.[1];
    return name && context.source.startsWith(`${name}(`) ? recordMethod(context, name) : undefined;
  },
};
