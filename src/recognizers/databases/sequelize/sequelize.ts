// Sequelize 6's finders and instances. No connection is needed: a model holds its attributes.
import { entriesOf, isFunction, isList, itemsOf, nameOf, ownDescriptor, read } from '../../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../../contracts/recognizer';
import { sameSchema } from '../../../schema/combine';
import { BOOLEAN, INTEGER, STRING } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import {
  assignments,
  create,
  match,
  orDuplicate,
  orNull,
  pending,
  plainRecord,
  update,
  type Writable,
} from '../records';
import { related } from '../relational/joins';
import { inputFields } from '../relational/tables';
import { describedColumns, storedFields } from './attributes';
import {
  associationField,
  fieldsOf,
  type Included,
  included,
  isModel,
  isRaw,
  listOf,
  MAX_INCLUDE_DEPTH,
  ownMethod,
  schemaOf,
  type View,
  viewOf,
} from './view';

function writable(model: object, options: unknown): Writable {
  const only = read(options, 'fields');
  const fields = inputFields(describedColumns(model)).filter(([name]) => !isList(only) || itemsOf(only).includes(name));
  return { name: nameOf(model), fields, errorClasses: ['SequelizeValidationError', 'ValidationError', 'BaseError'] };
}

/** Scopes narrow queries only: a new instance has every attribute that it was given. */
const newView = ({ model }: View): View => ({ model, scopes: [] });

function unlessDuplicate(call: Call, model: object, done: () => Term): Term {
  const constraints = [
    ...entriesOf(read(model, 'rawAttributes')).map(([, each]) => each),
    ...itemsOf(read(model, 'options', 'indexes')),
  ];
  const classes = ['SequelizeUniqueConstraintError', 'UniqueConstraintError', 'ValidationError', 'BaseError'];
  const error = (): Term => call.error(classes, call.any(STRING), { errors: call.any(), fields: call.any() }, true);
  return constraints.some((each) => read(each, 'unique')) ? orDuplicate(call, error, done) : done();
}

/** The methods that an association adds, such as `getTags`, `countTags` and `hasTag`. */
function accessor(model: object, name: string): CallModel | undefined {
  for (const [, association] of entriesOf(read(model, 'associations'))) {
    const kind = entriesOf(read(association, 'accessors')).find(([, each]) => each === name)?.[0];
    if (kind === 'count') return (call) => pending(call, () => call.any(INTEGER));
    if (kind === 'hasSingle' || kind === 'hasAll') return (call) => pending(call, () => call.any(BOOLEAN));
    if (kind !== 'get') continue;
    const finder = read(association, 'isMultiAssociation') ? FINDERS.findAll! : FINDERS.findOne!;
    return (call) => finder(call, viewOf(read(association, 'target') as object));
  }
  return undefined;
}

/** `source` is what `build` was given, which is checked when the instance is saved. */
function instanceOf(call: Call, view: View, source?: Term, depth = 0): Term {
  const schema = schemaOf(call, view);
  if (isRaw(view)) return call.any(schema, { truthy: true });
  const plain = (): Term => plainRecord(call, fieldsOf(call, view));
  const change: CallModel = ({ args }) => {
    update(call, writable(view.model, call.data(args[1])), args[0]);
    return self;
  };
  const save = (): Term => {
    const model = writable(view.model, undefined);
    const saved = (): Term => unlessDuplicate(call, view.model, () => self);
    update(call, model, assignments(call, self));
    return source === undefined ? saved() : create(call, model, source, saved, call.assigned(self));
  };
  const methods: Record<string, CallModel> = {
    save: () => pending(call, save),
    update(inner) {
      change(inner);
      return pending(call, () => unlessDuplicate(call, view.model, () => self));
    },
    reload: ({ args }) =>
      pending(call, () => (args.length > 0 ? instanceOf(call, { ...view, options: call.data(args[0]) }) : self)),
    toJSON: () => call.any(schema, { truthy: true }),
    get: ({ args }) =>
      typeof call.data(args[0]) === 'string' ? call.get(self, call.data(args[0]) as string) : plain(),
    set: change,
    setDataValue: (inner) =>
      inner.set(inner.get(self, 'dataValues'), inner.data(inner.args[0]) as string, inner.args[1]),
    '@@assign': change,
  };
  // What the app's `toJSON` changes or leaves out is not shown as the instance that it is.
  const isShown = (each: Included): boolean =>
    sameSchema(call.schemaOf(call.get(call.any(schema), each.name)), associationField(call, each, 0)[1]);
  const nested = depth < MAX_INCLUDE_DEPTH ? included(view).filter(isShown) : [];
  let stored = nested.length > 0 ? plain() : undefined;
  for (const each of nested) call.set(stored, each.name, includedValue(call, each, depth + 1));
  const self: Term = call.any(schema, {
    truthy: true,
    members(name) {
      if (Object.hasOwn(methods, name)) return call.fn(methods[name]!);
      if (nested.some((each) => each.name === name)) return call.get(stored, name);
      const associated = accessor(view.model, name);
      if (associated) return call.fn(associated);
      const own = ownMethod(view.model, name);
      if (isFunction(own)) return call.live(own);
      if (name === 'dataValues') stored ??= plain();
      return name === 'dataValues' || name === '@@stored' ? stored : undefined;
    },
  });
  return self;
}

function includedValue(call: Call, { view, isMany, isRequired }: Included, depth: number): Term {
  return related(call, { isMany, isAlwaysThere: isRequired }, () => instanceOf(call, view, undefined, depth));
}

const rows = (call: Call, view: View): Term => call.rows(instanceOf(call, view));
const one = (call: Call, view: View): Term =>
  pending(call, () =>
    read(view.options, 'rejectOnEmpty') ? orEmpty(call, view) : orNull(call, () => instanceOf(call, view)),
  );

function orEmpty(call: Call, view: View): Term {
  const found = (): Term => instanceOf(call, view);
  if (read(view.options, 'rejectOnEmpty') !== true) return found();
  const classes = ['SequelizeEmptyResultError', 'EmptyResultError', 'BaseError'];
  return call.either(found, () => call.throw(call.error(classes, call.any(STRING), {}, true)));
}

/** The view of a finder whose options come first. */
function asked(call: Call, view: View): View {
  const options = call.data(call.args[0]);
  if (read(options, 'where')) match(call, storedFields(view.model), call.get(call.args[0], 'where'));
  return { ...view, options };
}

function insert(call: Call, view: View, isMany: boolean): Term {
  const made = (): Term => (isMany ? rows : instanceOf)(call, newView(view));
  const model = writable(view.model, call.data(call.args[1]));
  return pending(call, () =>
    create(call, model, call.args[0], () => unlessDuplicate(call, view.model, made), [], isMany),
  );
}

const FINDERS: Record<string, (call: Call, view: View) => Term> = {
  findAll: (call, view) => pending(call, () => rows(call, asked(call, view))),
  findOne: (call, view) => one(call, asked(call, view)),
  findByPk: (call, view) => one(call, { ...view, options: call.data(call.args[1]) }),
  count: (call) => pending(call, () => call.any(read(call.data(call.args[0]), 'group') ? { type: 'array' } : INTEGER)),
  destroy: (call) => pending(call, () => call.any(INTEGER)),
  findAndCountAll(call, view) {
    const options = call.data(call.args[0]);
    return pending(call, () => {
      const count = call.any(read(options, 'group') ? { type: 'array' } : INTEGER);
      return call.object({ count, rows: rows(call, { ...view, options }) });
    });
  },
  findOrCreate: (call, view) => pending(call, () => call.array([instanceOf(call, view), call.any(BOOLEAN)])),
  build: (call, view) => instanceOf(call, newView(view), call.args[0] ?? call.object({})),
  create: (call, view) => insert(call, view, false),
  bulkCreate: (call, view) => insert(call, view, true),
  update(call, view) {
    update(call, writable(view.model, call.data(call.args[1])), call.args[0]);
    return pending(call, () => {
      const count = call.any(INTEGER);
      const givesRows = read(call.data(call.args[1]), 'returning');
      return call.array(givesRows ? [count, rows(call, view)] : [count]);
    });
  },
  unscoped: (call, view) => scoped(call, { ...view, scopes: [] }),
  scope(call, view) {
    const scopes = call.args
      .flatMap((arg) => listOf(call.data(arg)))
      .map((name) => scopeNamed(view.model, name))
      .map((scope) => (isFunction(scope) || read(scope, 'method') ? NOT_KNOWN : scope));
    return scoped(call, { ...view, scopes });
  },
};

function scopeNamed(model: object, name: unknown): unknown {
  if (name === 'defaultScope') return read(model, 'options', name);
  return typeof name === 'string' ? read(model, 'options', 'scopes', name) : name;
}

function scoped(call: Call, view: View): Term {
  return call.any(undefined, {
    truthy: true,
    members: (name) => (Object.hasOwn(FINDERS, name) ? call.fn((inner) => FINDERS[name]!(inner, view)) : undefined),
  });
}

export const sequelize: Recognizer = {
  name: 'Sequelize',
  function: (fn) => (isModel(fn) ? (call) => FINDERS.build!(call, viewOf(fn)) : undefined),
  method: (receiver, name) =>
    Object.hasOwn(FINDERS, name) && isModel(receiver) && !ownDescriptor(receiver, name)
      ? (call) => FINDERS[name]!(call, viewOf(receiver))
      : undefined,
};
