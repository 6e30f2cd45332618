// Mongoose's queries and documents. No connection is needed: a model holds its schema.
import { entriesOf, isFunction, isList, isPlainObject, itemsOf, keysOf, read, textOf } from '../../closure/reflect';
import { arrayOf, INTEGER, objectOf, type Schema, STRING } from '../../schema/schema';
import { NOT_KNOWN } from '../call';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { fieldsOfSchema } from './mongoose-schema';
import { create, type Field, orNull, pending, plainRecord, serialised, update, type Writable } from './records';

/** How a query shapes its documents. */
interface View {
  model: object;
  /** As `select` takes them: `name`, `-name`, `+name`. NOT_KNOWN stands for a choice that is made at run time. */
  select: unknown[];
  populate: unknown[];
  lean?: boolean;
}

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
  'sort skip limit where equals ne gt gte lt lte in nin or and nor regex elemMatch collation session hint read maxTimeMS setOptions clone'.split(
    ' ',
  ),
);
const MAX_POPULATE_DEPTH = 3;

const isModel = (value: unknown): value is object =>
  isFunction(value) && typeof read(value, 'modelName') === 'string' && isPlainObject(read(value, 'schema', 'paths'));
const viewOf = (model: object): View => ({ model, select: [], populate: [] });

function selection(value: unknown): unknown[] {
  if (typeof value === 'string') return value.split(/\s+/).filter((name) => name !== '');
  if (isList(value)) return itemsOf(value).flatMap(selection);
  return isPlainObject(value)
    ? entriesOf(value).map(([name, shown]) => (shown === NOT_KNOWN ? shown : shown ? name : `-${name}`))
    : value === NOT_KNOWN
      ? [value]
      : [];
}

function population(value: unknown, select?: unknown): unknown[] {
  if (isList(value)) return itemsOf(value).flatMap((each) => population(each));
  if (typeof value === 'string') return selection(value).map((path) => ({ path, select }));
  return isPlainObject(value)
    ? selection(read(value, 'path')).map((path) => ({ ...Object.fromEntries(entriesOf(value)), path }))
    : value === NOT_KNOWN
      ? [value]
      : [];
}

function fieldsOf(call: Call, view: View, depth: number): Field[] {
  const names = view.select.filter((name) => typeof name === 'string');
  const chosen = names.filter((name) => !/^[-+]/.test(name));
  const covers = (name: string, path: string): boolean => `${path}.`.startsWith(`${name}.`);
  const shows = (path: string, hidden: boolean): boolean => {
    if (names.some((name) => name.startsWith('-') && covers(name.slice(1), path))) return false;
    if (names.includes(`+${path}`) || chosen.some((name) => covers(name, path) || covers(path, name))) return true;
    return chosen.length > 0 ? path === '_id' : !hidden;
  };
  const populated = (path: string, ref: unknown): Schema | undefined => {
    const request = view.populate.find((each) => read(each, 'path') === path);
    if (!request) return ref !== undefined && view.populate.includes(NOT_KNOWN) ? {} : undefined;
    const target = [read(request, 'model'), ref]
      .map((each) => (typeof each === 'string' ? read(view.model, 'db', 'models', each) : each))
      .find(isModel);
    const inner = target && {
      model: target,
      select: selection(read(request, 'select')),
      populate: population(read(request, 'populate')),
      lean: view.lean,
    };
    return inner && depth < MAX_POPULATE_DEPTH ? schemaOf(call, inner, depth + 1) : {};
  };
  const fields = fieldsOfSchema(read(view.model, 'schema'), { side: 'output', shows, populated });
  const virtuals = entriesOf(read(view.model, 'schema', 'virtuals')).flatMap(([name, virtual]): Field[] => {
    const target = populated(name, read(virtual, 'options', 'ref'));
    if (target && read(virtual, 'options', 'ref'))
      return view.lean || showsVirtuals(view)
        ? [
            [
              name,
              read(virtual, 'options', 'count') ? INTEGER : read(virtual, 'options', 'justOne') ? {} : arrayOf(target),
              false,
            ],
          ]
        : [];
    return showsVirtuals(view) && !read(virtual, 'options', 'ref') && !name.includes('.')
      ? [name === 'id' ? [name, STRING, shows('_id', false)] : [name, {}, false]]
      : [];
  });
  return [...fields, ...virtuals].map(([name, schema, required]) => [
    name,
    schema,
    required && !view.select.includes(NOT_KNOWN),
  ]);
}

const jsonOption = ({ model }: View, name: string): unknown => read(model, 'schema', 'options', 'toJSON', name);
const showsVirtuals = (view: View): boolean =>
  !view.lean && Boolean(jsonOption(view, 'virtuals') ?? jsonOption(view, 'getters'));

function schemaOf(call: Call, view: View, depth = 0): Schema {
  const versionKey = read(view.model, 'schema', 'options', 'versionKey');
  const fields = fieldsOf(call, view, depth).filter(
    ([name]) => view.lean || name !== versionKey || jsonOption(view, 'versionKey') !== false,
  );
  const [method, transform] = view.lean
    ? []
    : [read(view.model, 'schema', 'methods', 'toJSON'), jsonOption(view, 'transform')];
  const raw = (): Term =>
    call.any(objectOf(fields), {
      truthy: true,
      members: (name) =>
        name === 'toObject'
          ? call.fn(() => plainRecord(call, fields))
          : name === '_doc'
            ? plainRecord(call, fields)
            : undefined,
    });
  const custom = (): Term => {
    if (isFunction(method)) return call.method(call.live(method), 'call', raw());
    const copy = plainRecord(call, fields);
    const returned = call.invoke(call.live(transform), raw(), copy, call.object({}));
    return call.when(
      returned,
      () => returned,
      () => copy,
    );
  };
  const schema = isFunction(method) || isFunction(transform) ? serialised(call, fields, custom) : objectOf(fields);
  const isWhole =
    view.select.length + view.populate.length === 0 &&
    (!view.lean ||
      (read(view.model, 'schema', 'options', 'toJSON') === undefined &&
        !isFunction(read(view.model, 'schema', 'methods', 'toJSON'))));
  return isWhole ? call.component(read(view.model, 'modelName') as string, schema) : schema;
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
  const change: CallModel = ({ args }) => (update(call, writable(view.model), args[0]), self);
  const methods: Record<string, CallModel> = {
    save: () =>
      pending(call, () =>
        source === undefined ? self : create(call, writable(view.model), source, () => self, call.assigned(self)),
      ),
    populate: ({ args }) =>
      pending(call, () =>
        documentOf(call, {
          ...view,
          populate: [...view.populate, ...population(call.data(args[0]), call.data(args[1]))],
        }),
      ),
    toObject: plain,
    toJSON: () => call.any(schema, { truthy: true }),
    set: change,
    '@@assign': change,
  };
  const self: Term = call.any(schema, {
    truthy: true,
    members: (name) =>
      Object.hasOwn(methods, name)
        ? call.fn(methods[name]!)
        : name === '_doc'
          ? plain()
          : name === 'id' || name === '_id'
            ? call.any(STRING, { truthy: true })
            : undefined,
  });
  return self;
}

function queryOf(call: Call, view: View, yields: Yield): Term {
  const result = (): Term => {
    if (yields === 'count') return call.any(INTEGER);
    if (yields === 'many')
      return call.any(arrayOf(schemaOf(call, view)), { truthy: true, element: () => documentOf(call, view) });
    return yields === 'found' ? documentOf(call, view) : orNull(call, () => documentOf(call, view));
  };
  const methods: Record<string, (args: Term[]) => Term> = {
    select: ([fields]) => queryOf(call, { ...view, select: [...view.select, ...selection(call.data(fields))] }, yields),
    populate: ([paths, select]) =>
      queryOf(
        call,
        { ...view, populate: [...view.populate, ...population(call.data(paths), call.data(select))] },
        yields,
      ),
    lean: ([isLean]) => queryOf(call, { ...view, lean: call.data(isLean) !== false }, yields),
    orFail: ([error]) =>
      yields !== 'one'
        ? self
        : call.either(
            () => queryOf(call, view, 'found'),
            () =>
              call.any(undefined, {
                awaited: () =>
                  call.throw(
                    error === undefined
                      ? call.error(['DocumentNotFoundError'], call.any(STRING), {}, true)
                      : call.isFunction(error)
                        ? call.invoke(error)
                        : error,
                  ),
              }),
          ),
    exec: ([callback]) => (callback === undefined ? pending(call, result) : callBack(call, callback, result)),
  };
  const self: Term = call.any(undefined, {
    truthy: true,
    awaited: result,
    members(name) {
      if (Object.hasOwn(methods, name)) return call.fn(({ args }) => methods[name]!(args));
      return Object.hasOwn(YIELDS, name)
        ? call.fn(() => queryOf(call, view, YIELDS[name]!))
        : KEEPS_SHAPE.has(name)
          ? call.fn(() => self)
          : undefined;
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
  const isUpdate = /Update|Replace/.test(name);
  if (isUpdate) updateFrom(call, model, args[1]);
  const options = call.data(args[/Delete|Remove/.test(name) ? 1 : 2]);
  const projection =
    /^find(?:ById|One)?$/.test(name) && !call.isFunction(args[1])
      ? call.data(args[1])
      : (read(options, 'select') ?? read(options, 'projection') ?? read(options, 'fields'));
  const view = {
    model,
    select: selection(projection),
    populate: population(read(options, 'populate')),
    lean: read(options, 'lean') === true,
  };
  const query = queryOf(
    call,
    view,
    read(options, 'upsert') === true && (read(options, 'new') === true || read(options, 'returnDocument') === 'after')
      ? 'found'
      : YIELDS[name]!,
  );
  return call.isFunction(args.at(-1)) ? call.method(query, 'exec', args.at(-1)) : query;
}

function updateFrom(call: Call, model: object, change: Term): void {
  update(call, writable(model), keysOf(call.data(change)).includes('$set') ? call.get(change, '$set') : change);
}

export const mongoose: Recognizer = {
  name: 'Mongoose',
  function: (fn) => (isModel(fn) ? (call) => documentOf(call, viewOf(fn), call.args[0] ?? call.object({})) : undefined),
  method(receiver, name) {
    if (name === 'model' && isPlainObject(read(receiver, 'models')))
      return (call) => call.live(read(receiver, 'models', textOf(call.data(call.args[0])) ?? ''));
    if (!isModel(receiver) || read(receiver, 'schema', 'statics', name)) return undefined;
    if (Object.hasOwn(YIELDS, name)) return (call) => find(call, receiver, name);
    if (name === 'updateOne' || name === 'updateMany')
      return (call) => (
        updateFrom(call, receiver, call.args[1]),
        pending(call, () => call.any(undefined, { truthy: true }))
      );
    if (name !== 'create' && name !== 'insertMany') return undefined;
    return (call) => {
      const isMany = name === 'insertMany' || isList(call.data(call.args[0]));
      const made = (): Term =>
        isMany
          ? call.any(arrayOf(schemaOf(call, viewOf(receiver))), { truthy: true })
          : documentOf(call, viewOf(receiver));
      const result = (): Term => create(call, writable(receiver), call.args[0], made, [], isMany);
      return call.args.length > 1 && call.isFunction(call.args.at(-1))
        ? callBack(call, call.args.at(-1), result)
        : pending(call, result);
    };
  },
};
