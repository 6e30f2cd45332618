// Sequelize 6's finders and instances. No connection is needed: a model holds its attributes.
import {
  entriesOf,
  hasOwn,
  isFunction,
  isList,
  isPlainObject,
  itemsOf,
  nameOf,
  ownDescriptor,
  prototypeOf,
  read,
  textOf,
} from '../../closure/reflect';
import type { Call, CallModel, Recognizer, Term } from '../../contracts/recognizer';
import { nullable } from '../../schema/combine';
import { arrayOf, BOOLEAN, INTEGER, objectOf, type Schema, STRING } from '../../schema/schema';
import { NOT_KNOWN } from '../call';
import {
  assignments,
  create,
  type Field,
  match,
  orDuplicate,
  orNull,
  pending,
  plainRecord,
  serialised,
  update,
  type Writable,
} from './records';
import { fieldsOfModel } from './sequelize-attributes';

/** How a query shapes its rows. */
interface View {
  model: object;
  scopes: unknown[];
  options?: unknown;
}

const MAX_INCLUDE_DEPTH = 3;

const CONVERTED_TYPE = /boolean|date-time/;

const isModel = (value: unknown): value is object =>
  isFunction(value) && isPlainObject(read(value, 'rawAttributes')) && read(value, 'sequelize') !== undefined;
const viewOf = (model: object, options?: unknown): View => ({ model, scopes: [read(model, '_scope')], options });

function listOf(value: unknown): unknown[] {
  if (isList(value)) return itemsOf(value);
  return value === undefined ? [] : [value];
}

function selected({ model, scopes, options }: View): Field[] {
  const all = fieldsOfModel(model, 'output');
  const choices = [...scopes, options].map((each) =>
    each === NOT_KNOWN || read(each, '...') ? NOT_KNOWN : read(each, 'attributes'),
  );
  const named = (item: unknown): Field[] => {
    const [source, alias] = isList(item) ? itemsOf(item) : [item, item];
    const field = all.find(([name]) => name === source);
    return typeof alias === 'string' ? [[alias, field?.[1] ?? {}, field?.[2] ?? false]] : [];
  };
  const list = choices.findLast(isList);
  const excluded = choices.flatMap((each) => listOf(read(each, 'exclude')));
  const added = choices.flatMap((each) => listOf(read(each, 'include'))).flatMap(named);
  const isUncertain = choices.includes(NOT_KNOWN) || excluded.includes(NOT_KNOWN);
  const listOverrides = list !== undefined && list === choices.at(-1);
  const candidates = list ? itemsOf(list).flatMap(named) : all;
  const fields = candidates.filter(([name]) => listOverrides || !excluded.includes(name));
  return [...fields, ...added].map(([name, schema, required]) => [name, schema, required && !isUncertain]);
}

function included(call: Call, view: View, depth: number): Field[] {
  const associations = entriesOf(read(view.model, 'associations')).map(([, association]) => association);
  const requests = [...view.scopes, view.options].flatMap((each) => listOf(read(each, 'include')));
  return requests.flatMap((request) =>
    requested(associations, request).flatMap((association) => associationField(call, association, request, depth)),
  );
}

const targetOf = (request: unknown): unknown => (isModel(request) ? request : read(request, 'model'));

function aliasOf(request: unknown): string | undefined {
  const association = read(request, 'association');
  const named = textOf(request) ?? textOf(association) ?? textOf(read(association, 'as'));
  return named ?? (isModel(request) ? undefined : textOf(read(request, 'as')));
}

/** The associations that one entry of `include` asks for. */
function requested(associations: unknown[], request: unknown): unknown[] {
  if (read(request, 'all') === true) return associations;
  const alias = aliasOf(request);
  const attributes = read(targetOf(request), 'rawAttributes');
  const matches = (each: unknown): boolean =>
    alias ? read(each, 'as') === alias : read(each, 'target', 'rawAttributes') === attributes;
  return associations.filter(matches).slice(0, 1);
}

function associationField(call: Call, association: unknown, request: unknown, depth: number): Field[] {
  const target = targetOf(request);
  const model = isModel(target) ? target : (read(association, 'target') as object);
  const inner = viewOf(model, isPlainObject(request) ? request : undefined);
  const attributes = read(inner.options, 'attributes');
  if (isList(attributes) && itemsOf(attributes).length === 0) return [];
  const row = depth < MAX_INCLUDE_DEPTH ? schemaOf(call, inner, depth + 1) : {};
  const name = read(association, 'as') as string;
  if (read(association, 'isMultiAssociation')) return [[name, arrayOf(row), true]];
  return [[name, read(request, 'required') === true ? row : nullable(row), true]];
}

const isRaw = ({ options }: View): boolean => read(options, 'raw') === true;

function fieldsOf(call: Call, view: View, depth = 0): Field[] {
  if (!isRaw(view)) return [...selected(view), ...included(call, view, depth)];
  // Raw rows have what is included under dotted names, and the driver's own types.
  const rawType = (schema: Schema): Schema => (CONVERTED_TYPE.test(JSON.stringify(schema)) ? {} : schema);
  return selected(view).map(([name, schema, required]) => [name, rawType(schema), required]);
}

function schemaOf(call: Call, view: View, depth = 0): Schema {
  const fields = fieldsOf(call, view, depth);
  const toJson = isRaw(view) ? undefined : ownMethod(view.model, 'toJSON');
  const copy = call.fn(() => plainRecord(call, fields));
  const members = (name: string): Term => {
    if (name === 'get') return copy;
    if (name === 'dataValues') return plainRecord(call, fields);
    return name === '@@super' ? call.object({ toJSON: copy }) : undefined;
  };
  const custom = (): Term =>
    call.method(call.live(toJson), 'call', call.any(objectOf(fields), { truthy: true, members }));
  const schema = toJson ? serialised(call, fields, custom) : objectOf(fields);
  const byDefault = { model: view.model, scopes: [read(view.model, 'options', 'defaultScope')] };
  const isWhole = !isRaw(view) && JSON.stringify(fields) === JSON.stringify(selected(byDefault));
  return isWhole ? call.component(nameOf(view.model), schema) : schema;
}

function writable(model: object, options: unknown): Writable {
  const only = read(options, 'fields');
  const fields = fieldsOfModel(model, 'input').filter(([name]) => !isList(only) || itemsOf(only).includes(name));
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

/** A method of the app's own class. Sequelize's are on the last class of the chain. */
function ownMethod(model: object, name: string): unknown {
  for (let at = read(model, 'prototype'); prototypeOf(prototypeOf(at)); at = prototypeOf(at)) {
    if (hasOwn(at, name)) return read(at, name);
  }
  return undefined;
}

/** `source` is what `build` was given, which is checked when the instance is saved. */
function instanceOf(call: Call, view: View, source?: Term): Term {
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
  let stored: Term;
  const self: Term = call.any(schema, {
    truthy: true,
    members(name) {
      if (Object.hasOwn(methods, name)) return call.fn(methods[name]!);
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
  if (read(options, 'where')) match(call, fieldsOfModel(view.model, 'output'), call.get(call.args[0], 'where'));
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
