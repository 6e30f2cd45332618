// TypeORM 0.3 and 1: data sources, managers, repositories and active records. No connection is needed.
import { hasOwn, isFunction, prototypeOf, read } from '../../../closure/reflect';
import type { Call, CallModel, Inspection, Recognizer, Term } from '../../../contracts/recognizer';
import { pending } from '../records';
import { type Entity, entityOf, isA, type Origin } from './entities';
import { eagerly, type Operation, OPERATIONS } from './operations';
import { queryBuilder } from './query-builder';

const RECORD_METHOD = /getRepository\(\)\s*\.(save|remove|softRemove|recover)\(this\b/;
const REPOSITORY_METHOD = /^(?:async )?(\w+)\([^)]*\)\s*\{\s*return this\.manager\.\1\(this\.metadata\.target\b/;
const IN_OPERATOR = /^function \w*\(\w+\)\s*\{\s*return new [\w$.]+\("in",/;
const GLOBAL_ACCESSOR = /^function (getRepository|getManager)\([^]*getConnectionManager\(\)/;

function repositoryMethod(origin: Origin, entity: Entity, name: string): CallModel | undefined {
  if (Object.hasOwn(OPERATIONS, name)) return (call) => OPERATIONS[name]!(call, entity, call.args);
  if (name === 'createQueryBuilder') return (call) => queryBuilder(call, origin, entity, call.data(call.args[0]));
  if (name === 'extend') return (call) => repository(call, origin, entity, call.args[0]);
  return name === 'getRepository' ? (call) => repository(call, origin, entity) : undefined;
}

/** It is the same on all that belongs to one data source. */
function rawQuery(call: Call, { source }: Origin): Term {
  return source ? call.fn((inner) => inner.method(call.live(source), 'query', ...inner.args)) : undefined;
}

function queryRunner(call: Call, origin: Origin): Term {
  const members = (name: string): Term => {
    if (name === 'query') return rawQuery(call, origin);
    return name === 'manager' ? manager(call, origin) : undefined;
  };
  return call.any(undefined, { truthy: true, members });
}

/** `custom` has the methods that `extend` added. */
function repository(call: Call, origin: Origin, entity: Entity | undefined, custom?: Term): Term {
  if (!entity) return call.any(undefined, { truthy: true });
  const members = (name: string): Term => {
    if (custom !== undefined && hasOwn(call.data(custom), name)) return call.get(custom, name);
    if (name === 'manager') return manager(call, origin);
    if (name === 'query') return rawQuery(call, origin);
    const model = repositoryMethod(origin, entity, name);
    return model && call.fn(model);
  };
  return call.any(undefined, { truthy: true, members });
}

function manager(call: Call, origin: Origin): Term {
  const members = (name: string): Term => {
    if (name === 'dataSource') return call.live(origin.source);
    if (name === 'query') return rawQuery(call, origin);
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
      return (call) => queryRunner(call, origin);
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

/** A repository's method that is reached by `super`, or on a repository that the request made. */
function inheritedMethod(inspection: Inspection, name: string): CallModel {
  return (call) => {
    const owner = call.get(call.self, 'manager');
    const source = sourceOfManager(call.data(owner)) ?? call.data(call.get(owner, 'dataSource'));
    const origin = { source, inspection };
    const entity = entityOf(origin, call.data(call.get(call.self, 'target')));
    const model = entity && repositoryMethod(origin, entity, name);
    return model ? model(call) : call.decline;
  };
}

const isRepositoryClass = (fn: object): boolean =>
  ['extend', 'createQueryBuilder', 'findOneByOrFail'].every((name) => hasOwn(read(fn, 'prototype'), name));

export const typeorm: Recognizer = {
  name: 'TypeORM',
  method,
  function(fn, context) {
    // BaseEntity has no constructor, so an instance has only what its own class gives it.
    if (hasOwn(fn, 'useDataSource') && hasOwn(fn, 'getRepository')) return (call) => call.object({});
    if (isRepositoryClass(fn)) return (call) => call.object({ target: call.args[0], manager: call.args[1] });
    if (IN_OPERATOR.test(context.source)) return (call) => call.object({ among: call.args[0] });
    const inherited = REPOSITORY_METHOD.exec(context.source)?.[1];
    if (inherited) return inheritedMethod(context, inherited);
    if (context.source.startsWith('class') || !/getRepository|getManager/.test(context.source)) return undefined;
    const accessor = GLOBAL_ACCESSOR.exec(context.source)?.[1];
    const origin = { source: undefined, inspection: context };
    if (accessor) return managerMethod(origin, accessor === 'getManager' ? 'createEntityManager' : accessor);
    const name = RECORD_METHOD.exec(context.source)?.[1];
    return name && context.source.startsWith(`${name}(`) ? recordMethod(context, name) : undefined;
  },
};
