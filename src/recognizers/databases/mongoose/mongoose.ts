// Mongoose's queries. No connection is needed: a model holds its schema.
import { isList, isPlainObject, read, textOf } from '../../../closure/reflect';
import type { Call, Recognizer, Term } from '../../../contracts/recognizer';
import { INTEGER, STRING } from '../../../schema/schema';
import { documentOf, newView, unlessDuplicate, updateFrom, updateMatching, withPopulated, writable } from './document';
import { aggregate, isPaginator, page, pageOption } from './pages';
import { fieldsOf, hooked, isModel, population, selection, type View } from './view';
import { create, type Field, match, orNull, pending, plainRecord } from '../records';

type Yield = 'many' | 'one' | 'found' | 'count';

const YIELDS: Record<string, Yield> = {
  find: 'many',
  findById: 'one',
  findOne: 'one',
  countDocuments: 'count',
  estimatedDocumentCount: 'count',
  count: 'count',
  findByIdAndUpdate: 'one',
  findOneAndUpdate: 'one',
  findOneAndReplace: 'one',
  findByIdAndDelete: 'one',
  findOneAndDelete: 'one',
  findByIdAndRemove: 'one',
  findOneAndRemove: 'one',
};
const KEEPS_SHAPE = new Set(
  (
    'sort skip limit where equals ne gt gte lt lte in nin or and nor regex elemMatch collation session hint read ' +
    'maxTimeMS setOptions clone'
  ).split(' '),
);
const TAKES_PROJECTION = /^find(?:ById|One)?$/;

function resultOf(call: Call, view: View, yields: Yield): Term {
  const document = (): Term => documentOf(call, hooked(call, view, view.operation ?? 'find'));
  switch (yields) {
    case 'count':
      return call.any(INTEGER);
    case 'many':
      return call.rows(document());
    case 'found':
      return document();
    case 'one':
      return orNull(call, document);
  }
}

/** `given` is an error, or a function that makes one. */
function orFail(call: Call, view: View, given: Term): Term {
  const error = (): Term => {
    if (given === undefined) return call.error(['DocumentNotFoundError'], call.any(STRING), {}, true);
    return call.isFunction(given) ? call.invoke(given) : given;
  };
  return call.either(
    () => queryOf(call, view, 'found'),
    () => pending(call, () => call.throw(error())),
  );
}

function queryOf(call: Call, view: View, yields: Yield): Term {
  const found = (): Term => resultOf(call, view, yields);
  const result = (): Term =>
    view.operation === 'findOneAndUpdate' ? unlessDuplicate(call, view.model, found) : found();
  const methods: Record<string, (args: Term[]) => Term> = {
    select: ([fields]) => queryOf(call, { ...view, select: [...view.select, ...selection(call.data(fields))] }, yields),
    populate: (args) => queryOf(call, withPopulated(call, view, args), yields),
    lean: ([isLean]) => queryOf(call, { ...view, lean: call.data(isLean) !== false }, yields),
    orFail: ([error]) => (yields === 'one' ? orFail(call, view, error) : self),
    exec: ([callback]) => (callback === undefined ? pending(call, result) : callBack(call, callback, result)),
  };
  const self: Term = call.any(undefined, {
    truthy: true,
    awaited: result,
    members(name) {
      if (Object.hasOwn(methods, name)) return call.fn(({ args }) => methods[name]!(args));
      if (Object.hasOwn(YIELDS, name)) return call.fn(() => queryOf(call, view, YIELDS[name]!));
      return KEEPS_SHAPE.has(name) ? call.fn(() => self) : undefined;
    },
  });
  return self;
}

/** Until version 6, a query also takes a callback. */
function callBack(call: Call, callback: Term, result: () => Term): Term {
  return call.catch(
    () => call.await(pending(call, result)),
    (value) => call.invoke(callback, null, value),
    (error) => call.invoke(callback, error),
  );
}

function find(call: Call, model: object, name: string): Term {
  const { args } = call;
  if (!name.includes('ById')) match(call, writable(model).fields, args[0]);
  const isUpdate = /Update|Replace/.test(name);
  if (isUpdate) updateFrom(call, model, args[1]);
  const options = call.data(args[/Delete|Remove/.test(name) ? 1 : 2]);
  const hasProjection = TAKES_PROJECTION.test(name) && !call.isFunction(args[1]);
  const projection = hasProjection
    ? call.data(args[1])
    : (read(options, 'select') ?? read(options, 'projection') ?? read(options, 'fields'));
  const view = {
    model,
    select: selection(projection),
    populate: population(read(options, 'populate')),
    lean: read(options, 'lean') === true,
    operation: name.replace('ById', 'One'),
  };
  const givesNew = read(options, 'new') === true || read(options, 'returnDocument') === 'after';
  const alwaysFinds = read(options, 'upsert') === true && givesNew;
  const query = queryOf(call, view, alwaysFinds ? 'found' : YIELDS[name]!);
  return call.isFunction(args.at(-1)) ? call.method(query, 'exec', args.at(-1)) : query;
}

function insert(call: Call, model: object, name: string): Term {
  const isMany = name === 'insertMany' || isList(call.data(call.args[0]));
  const view = newView(call, model, call.args[0]);
  const made = (): Term =>
    unlessDuplicate(call, model, () => (isMany ? call.rows(documentOf(call, view)) : documentOf(call, view)));
  const result = (): Term => create(call, writable(model), call.args[0], made, [], isMany);
  const hasCallback = call.args.length > 1 && call.isFunction(call.args.at(-1));
  return hasCallback ? callBack(call, call.args.at(-1), result) : pending(call, result);
}

function paginate(call: Call, model: object, name: string): Term {
  const plugin = read(model, 'schema', 'statics', name);
  const options = call.data(call.args[1]);
  const option = (key: string): unknown => pageOption(plugin, options, key);
  const lean = Boolean(option('lean'));
  const select = [...selection(option('select')), ...selection(option('projection'))];
  const document = (): Term => {
    const view = hooked(call, { model, select, populate: population(option('populate')), lean }, 'find');
    if (!lean || option('leanWithId') === false) return documentOf(call, view);
    const fields = fieldsOf(call, view, 0);
    const id = fields
      .filter(([key]) => key === '_id')
      .map(([, , isThere]): Field => ['id', STRING, isThere && option('lean') === true]);
    return plainRecord(call, [...fields, ...id]);
  };
  const isQuery = name === 'paginate';
  const docs = (): Term => (isQuery ? call.rows(document()) : call.get(call.args[0], '@@rows'));
  const result = (): Term => page(call, plugin, options, docs(), isQuery);
  return call.isFunction(call.args[2]) ? callBack(call, call.args[2], result) : pending(call, result);
}

export const mongoose: Recognizer = {
  name: 'Mongoose',
  function: (fn) =>
    isModel(fn)
      ? (call) => documentOf(call, newView(call, fn, call.args[0]), call.args[0] ?? call.object({}))
      : undefined,
  method(receiver, name) {
    if (name === 'model' && isPlainObject(read(receiver, 'models'))) {
      return (call) => call.live(read(receiver, 'models', textOf(call.data(call.args[0])) ?? ''));
    }
    if (!isModel(receiver)) return undefined;
    const own = read(receiver, 'schema', 'statics', name);
    if (own)
      return /^(?:aggregateP|p)aginate$/.test(name) && isPaginator(own)
        ? (call) => paginate(call, receiver, name)
        : undefined;
    if (name === 'aggregate') return (call) => aggregate(call, receiver, call.data(call.args[0]));
    if (Object.hasOwn(YIELDS, name)) return (call) => find(call, receiver, name);
    if (name === 'updateOne' || name === 'updateMany') return (call) => updateMatching(call, receiver, call.args[1]);
    if (name === 'create' || name === 'insertMany') return (call) => insert(call, receiver, name);
    return undefined;
  },
};
