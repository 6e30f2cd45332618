// Mongoose's queries and documents. No connection is needed: a model holds its schema.
import { entriesOf, isFunction, isList, isPlainObject, itemsOf, keysOf, read, textOf } from '../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { INTEGER, STRING } from '../../schema/schema';
import { aggregate, isPaginator, page, pageOption } from './mongoose-pages';
import { fieldsOfSchema, hooksOf } from './mongoose-schema';
import {
  fieldsOf,
  hooked,
  isModel,
  populatedView,
  population,
  schemaOf,
  selection,
  type View,
  viewOf,
  virtualValue,
} from './mongoose-view';
import {
  assignments,
  create,
  type Field,
  isFilledBy,
  match,
  orDuplicate,
  orNull,
  pending,
  plainRecord,
  update,
  type Writable,
} from './records';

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

/** `select: false` hides a field from queries, and not from the document that was given it. */
function newView(call: Call, model: object, source: Term): View {
  const given = call.data(source);
  const schema = read(model, 'schema');
  const hooks = [...hooksOf(schema, 'validate'), ...hooksOf(schema, 'save')];
  const mayBeGiven = (name: string): boolean => !isPlainObject(given) || '...' in given || name.split('.')[0]! in given;
  const shown = entriesOf(read(schema, 'paths'))
    .filter(([, path]) => read(path, 'options', 'select') === false)
    .filter(
      ([name, path]) => mayBeGiven(name) || read(path, 'options', 'default') !== undefined || isFilledBy(hooks, name),
    );
  return { ...viewOf(model), select: shown.map(([name]) => `+${name}`) };
}

function unlessDuplicate(call: Call, model: object, done: () => Term): Term {
  const hasUniquePath = entriesOf(read(model, 'schema', 'paths')).some(([, path]) => read(path, 'options', 'unique'));
  const hasUniqueIndex = itemsOf(read(model, 'schema', '_indexes')).some((index) => read(index, '1', 'unique'));
  // The driver's error was renamed for Mongoose 6.
  const isOld = /^[1-5]\./.test(textOf(read(model, 'base', 'version')) ?? '');
  const classes = isOld ? ['MongoError'] : ['MongoServerError', 'MongoError'];
  const keys = (): Term => call.any({ type: 'object' }, { truthy: true });
  const error = (): Term =>
    call.error(classes, call.any(STRING), { code: 11000, keyValue: keys(), keyPattern: keys() }, true);
  return hasUniquePath || hasUniqueIndex ? orDuplicate(call, error, done) : done();
}

/** What the app's schema adds to a document: methods, virtuals, and the documents that were populated. */
function ownMember(call: Call, view: View, self: Term, name: string): Term {
  const schema = read(view.model, 'schema');
  const method = read(schema, 'methods', name);
  if (isFunction(method)) return call.live(method);
  const virtual = read(schema, 'virtuals', name);
  const isComputed = itemsOf(read(virtual, 'getters')).length > 0 && !read(virtual, 'options', 'localField');
  if (isComputed && !read(schema, 'aliases', name)) return virtualValue(call, virtual, self);
  const inner = populatedView(call, view, name, read(schema, 'paths', name, 'options', 'ref'));
  const hasMethods =
    inner && keysOf(read(inner.model, 'schema', 'methods')).some((key) => key !== 'initializeTimestamps');
  return hasMethods
    ? call.either(
        () => documentOf(call, inner),
        () => null,
      )
    : undefined;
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
      pending(call, () => {
        const saved = (): Term => unlessDuplicate(call, view.model, () => self);
        const assigned = call.assigned(self);
        update(call, writable(view.model), assignments(call, self));
        return source === undefined ? saved() : create(call, writable(view.model), source, saved, assigned);
      }),
    populate: ({ args }) => pending(call, () => documentOf(call, withPopulated(call, view, args))),
    toObject: plain,
    toJSON: () => call.any(schema, { truthy: true }),
    set: change,
    updateOne: ({ args }) => updateMatching(call, view.model, args[0]),
    '@@assign': change,
  };
  // A field that the app's JSON leaves out can still be read.
  const stripped = (name: string): Term => {
    const isCustom =
      read(view.model, 'schema', 'options', 'toJSON', 'transform') ?? read(view.model, 'schema', 'methods', 'toJSON');
    if (!isCustom || !read(view.model, 'schema', 'paths', name)) return undefined;
    if (call.schemaOf(call.get(call.any(schema), name)).type !== undefined) return undefined;
    const field = fieldsOf(call, { ...view, lean: true }, 0).find(([each]) => each === name);
    return field?.[1].type === undefined ? undefined : call.any(field[1], { optional: !field[2] });
  };
  let stored: Term;
  const self: Term = call.any(schema, {
    truthy: true,
    members(name) {
      if (Object.hasOwn(methods, name)) return call.fn(methods[name]!);
      if (name === '_doc') stored ??= plain();
      if (name === '_doc' || name === '@@stored') return stored;
      if (name === 'id' || name === '_id') return call.any(STRING, { truthy: true });
      return ownMember(call, view, self, name) ?? stripped(name);
    },
  });
  return self;
}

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

function updateFrom(call: Call, model: object, change: Term): void {
  update(call, writable(model), keysOf(call.data(change)).includes('$set') ? call.get(change, '$set') : change);
}

function updateMatching(call: Call, model: object, change: Term): Term {
  updateFrom(call, model, change);
  return pending(call, () => unlessDuplicate(call, model, () => call.any(undefined, { truthy: true })));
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
