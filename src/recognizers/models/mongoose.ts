// Mongoose's queries and documents. No connection is needed: a model holds its schema.
import { isList, isPlainObject, keysOf, read, textOf } from '../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { arrayOf, INTEGER, STRING } from '../../schema/schema';
import { fieldsOfSchema } from './mongoose-schema';
import { fieldsOf, isModel, population, schemaOf, selection, type View, viewOf } from './mongoose-view';
import { create, match, orNull, pending, plainRecord, update, type Writable } from './records';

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

function withPopulated(call: Call, view: View, [paths, select]: Term[]): View {
  return { ...view, populate: [...view.populate, ...population(call.data(paths), call.data(select))] };
}

function writable(model: object): Writable {
  const fields = fieldsOfSchema(read(model, 'schema'), {
    side: 'input',
    shows: () => true,
    populated: () => undefined,
  });
  return { name: read(model, 'modelName') as string, fields, errorClasses: ['ValidationError', 'MongooseError'] };
}

/** `source` is what `new Model()` was given, which is checked when the document is saved. */
function documentOf(call: Call, view: View, source?: Term): Term {
  const schema = schemaOf(call, view);
  if (view.lean) return call.any(schema, { truthy: true });
  const plain = (): Term => plainRecord(call, fieldsOf(call, { ...view, lean: true }, 0));
  const change: CallModel = ({ args }) => {
    update(call, writable(view.model), args[0]);
    return self;
  };
  const methods: Record<string, CallModel> = {
    save: () =>
      pending(call, () =>
        source === undefined ? self : create(call, writable(view.model), source, () => self, call.assigned(self)),
      ),
    populate: ({ args }) => pending(call, () => documentOf(call, withPopulated(call, view, args))),
    toObject: plain,
    toJSON: () => call.any(schema, { truthy: true }),
    set: change,
    '@@assign': change,
  };
  let stored: Term;
  const self: Term = call.any(schema, {
    truthy: true,
    members(name) {
      if (Object.hasOwn(methods, name)) return call.fn(methods[name]!);
      if (name === '_doc') stored ??= plain();
      if (name === '_doc' || name === '@@stored') return stored;
      return name === 'id' || name === '_id' ? call.any(STRING, { truthy: true }) : undefined;
    },
  });
  return self;
}

function resultOf(call: Call, view: View, yields: Yield): Term {
  const document = (): Term => documentOf(call, view);
  switch (yields) {
    case 'count':
      return call.any(INTEGER);
    case 'many':
      return call.any(arrayOf(schemaOf(call, view)), { truthy: true, element: document });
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
  const result = (): Term => resultOf(call, view, yields);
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
  };
  const givesNew = read(options, 'new') === true || read(options, 'returnDocument') === 'after';
  const alwaysFinds = read(options, 'upsert') === true && givesNew;
  const query = queryOf(call, view, alwaysFinds ? 'found' : YIELDS[name]!);
  return call.isFunction(args.at(-1)) ? call.method(query, 'exec', args.at(-1)) : query;
}

function updateFrom(call: Call, model: object, change: Term): void {
  update(call, writable(model), keysOf(call.data(change)).includes('$set') ? call.get(change, '$set') : change);
}

function updateMatching(call: Call, model: object): Term {
  updateFrom(call, model, call.args[1]);
  return pending(call, () => call.any(undefined, { truthy: true }));
}

function insert(call: Call, model: object, name: string): Term {
  const isMany = name === 'insertMany' || isList(call.data(call.args[0]));
  const view = viewOf(model);
  const made = (): Term =>
    isMany ? call.any(arrayOf(schemaOf(call, view)), { truthy: true }) : documentOf(call, view);
  const result = (): Term => create(call, writable(model), call.args[0], made, [], isMany);
  const hasCallback = call.args.length > 1 && call.isFunction(call.args.at(-1));
  return hasCallback ? callBack(call, call.args.at(-1), result) : pending(call, result);
}

export const mongoose: Recognizer = {
  name: 'Mongoose',
  function: (fn) => (isModel(fn) ? (call) => documentOf(call, viewOf(fn), call.args[0] ?? call.object({})) : undefined),
  method(receiver, name) {
    if (name === 'model' && isPlainObject(read(receiver, 'models'))) {
      return (call) => call.live(read(receiver, 'models', textOf(call.data(call.args[0])) ?? ''));
    }
    if (!isModel(receiver) || read(receiver, 'schema', 'statics', name)) return undefined;
    if (Object.hasOwn(YIELDS, name)) return (call) => find(call, receiver, name);
    if (name === 'updateOne' || name === 'updateMany') return (call) => updateMatching(call, receiver);
    if (name === 'create' || name === 'insertMany') return (call) => insert(call, receiver, name);
    return undefined;
  },
};
