// A Mongoose document: its own methods, those of the app's schema, and what saving it demands.
import { entriesOf, isFunction, isPlainObject, itemsOf, keysOf, read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { STRING } from '../../../schema/schema';
import { fieldsOfSchema, hooksOf } from './schema';
import { fieldsOf, populatedView, population, schemaOf, type View, viewOf, virtualValue } from './view';
import { assignments, create, isFilledBy, orDuplicate, pending, plainRecord, update, type Writable } from '../records';

export function withPopulated(call: Call, view: View, [paths, select]: Term[]): View {
  return { ...view, populate: [...view.populate, ...population(call.data(paths), call.data(select))] };
}

export function writable(model: object): Writable {
  const fields = fieldsOfSchema(read(model, 'schema'), {
    side: 'input',
    shows: () => true,
    populated: () => undefined,
  });
  return { name: read(model, 'modelName') as string, fields, errorClasses: ['ValidationError', 'MongooseError'] };
}

/** `select: false` hides a field from queries, and not from the document that was given it. */
export function newView(call: Call, model: object, source: Term): View {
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

export function unlessDuplicate(call: Call, model: object, done: () => Term): Term {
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
export function documentOf(call: Call, view: View, source?: Term): Term {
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

export function updateFrom(call: Call, model: object, change: Term): void {
  update(call, writable(model), keysOf(call.data(change)).includes('$set') ? call.get(change, '$set') : change);
}

export function updateMatching(call: Call, model: object, change: Term): Term {
  updateFrom(call, model, change);
  return pending(call, () => unlessDuplicate(call, model, () => call.any(undefined, { truthy: true })));
}
