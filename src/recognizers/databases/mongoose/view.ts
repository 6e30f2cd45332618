// What a Mongoose document looks like as JSON, after a query's `select`, `populate` and `lean`.
import { entriesOf, isFunction, isList, isPlainObject, itemsOf, read, sourceOf } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { sameSchema } from '../../../schema/combine';
import { arrayOf, INTEGER, objectOf, type Schema, STRING } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { fieldsOfSchema, hooksOf, type Reading } from './schema';
import { type Field, plainRecord, schemaOfResult, serialised } from '../records';

/** How a query shapes its documents. */
export interface View {
  model: object;
  /** As `select` takes them: `name`, `-name`, `+name`. NOT_KNOWN stands for a choice that is made at run time. */
  select: unknown[];
  populate: unknown[];
  lean?: boolean;
  /** The query's name, as hooks know it. */
  operation?: string;
}

const MAX_POPULATE_DEPTH = 3;
const SHAPES_QUERY = /\bthis\b[^]*\.(?:populate|select)\(/;
const IS_CONDITIONAL = /\bif\b|\?|&&|\|\|/;

export const isModel = (value: unknown): value is object =>
  isFunction(value) && typeof read(value, 'modelName') === 'string' && isPlainObject(read(value, 'schema', 'paths'));
export const viewOf = (model: object): View => ({ model, select: [], populate: [] });

const jsonOption = ({ model }: View, name: string): unknown => read(model, 'schema', 'options', 'toJSON', name);
const ownToJson = ({ model }: View): unknown => read(model, 'schema', 'methods', 'toJSON');
const showsVirtuals = (view: View): boolean =>
  !view.lean && Boolean(jsonOption(view, 'virtuals') ?? jsonOption(view, 'getters'));
const covers = (name: string, path: string): boolean => `${path}.`.startsWith(`${name}.`);

export function selection(value: unknown): unknown[] {
  if (value === NOT_KNOWN) return [value];
  if (typeof value === 'string') return value.split(/\s+/).filter((name) => name !== '');
  if (isList(value)) return itemsOf(value).flatMap(selection);
  if (!isPlainObject(value)) return [];
  return entriesOf(value).map(([name, shown]) => {
    if (shown === NOT_KNOWN) return shown;
    return shown ? name : `-${name}`;
  });
}

export function population(value: unknown, select?: unknown): unknown[] {
  if (value === NOT_KNOWN) return [value];
  if (isList(value)) return itemsOf(value).flatMap((each) => population(each));
  if (typeof value === 'string') return selection(value).map((path) => ({ path, select }));
  if (!isPlainObject(value)) return [];
  return selection(read(value, 'path')).map((path) => ({ ...Object.fromEntries(entriesOf(value)), path }));
}

/** The view after the app's `pre('find')` hooks, which often populate or select. */
export function hooked(call: Call, view: View, operation: string): View {
  const hooks = hooksOf(read(view.model, 'schema'), operation).filter((hook) => SHAPES_QUERY.test(sourceOf(hook)));
  const select = [...view.select];
  const populate = [...view.populate];
  for (const hook of hooks) {
    const isSure = !IS_CONDITIONAL.test(sourceOf(hook));
    const note = (name: string, [first, second]: Term[]): Term => {
      if (name === 'select') select.push(...(isSure ? selection(call.data(first)) : [NOT_KNOWN]));
      if (name === 'populate')
        populate.push(...(isSure ? population(call.data(first), call.data(second)) : [NOT_KNOWN]));
      return query;
    };
    const members = (name: string): Term =>
      /^(?:select|populate|find|where|sort)$/.test(name) ? call.fn(({ args }) => note(name, args)) : undefined;
    const query: Term = call.any(undefined, { truthy: true, members });
    schemaOfResult(call, () =>
      call.method(
        call.live(hook),
        'call',
        query,
        call.fn(() => undefined),
      ),
    );
  }
  return { ...view, select, populate };
}

export function fieldsOf(call: Call, view: View, depth: number): Field[] {
  const reading: Reading = {
    side: 'output',
    shows: shownBy(view),
    populated: (path, ref) => populatedSchema(call, view, path, ref, depth),
    got(getter, stored) {
      if (view.lean || !jsonOption(view, 'getters')) return stored;
      return schemaOfResult(call, () => call.method(call.live(getter), 'call', call.any(), call.any(stored))) ?? {};
    },
  };
  const fields = fieldsOfSchema(read(view.model, 'schema'), reading);
  const virtuals = entriesOf(read(view.model, 'schema', 'virtuals')).flatMap(([name, virtual]) =>
    virtualField(view, reading, name, virtual, () =>
      schemaOfResult(call, () => virtualValue(call, virtual, plainRecord(call, fields))),
    ),
  );
  const isCertain = !view.select.includes(NOT_KNOWN);
  return [...fields, ...virtuals].map(([name, schema, required]) => [name, schema, required && isCertain]);
}

function shownBy({ select }: View): Reading['shows'] {
  const names = select.filter((name) => typeof name === 'string');
  const chosen = names.filter((name) => !/^[-+]/.test(name));
  return (path, hidden) => {
    if (names.some((name) => name.startsWith('-') && covers(name.slice(1), path))) return false;
    if (names.includes(`+${path}`)) return true;
    if (chosen.some((name) => covers(name, path) || covers(path, name))) return true;
    return chosen.length > 0 ? path === '_id' : !hidden;
  };
}

export function virtualValue(call: Call, virtual: unknown, document: Term): Term {
  const apply = (value: Term, getter: unknown): Term =>
    call.method(call.live(getter), 'call', document, value, call.any(), document);
  return itemsOf(read(virtual, 'getters')).reduce(apply, undefined);
}

const requestFor = (view: View, path: string): unknown => view.populate.find((each) => read(each, 'path') === path);

function populatedSchema(call: Call, view: View, path: string, ref: unknown, depth: number): Schema | undefined {
  if (!requestFor(view, path)) return ref !== undefined && view.populate.includes(NOT_KNOWN) ? {} : undefined;
  const inner = depth < MAX_POPULATE_DEPTH ? populatedView(call, view, path, ref) : undefined;
  return inner ? schemaOf(call, inner, depth + 1) : {};
}

export function populatedView(call: Call, view: View, path: string, ref: unknown): View | undefined {
  const request = requestFor(view, path);
  if (!request) return undefined;
  const target = [read(request, 'model'), ref]
    .map((each) => (typeof each === 'string' ? read(view.model, 'db', 'models', each) : each))
    .find(isModel);
  const inner = target && {
    model: target,
    select: selection(read(request, 'select')),
    populate: population(read(request, 'populate')),
    lean: view.lean,
  };
  return inner && hooked(call, inner, 'find');
}

function virtualField(
  view: View,
  { shows, populated }: Reading,
  name: string,
  virtual: unknown,
  computed: () => Schema | undefined,
): Field[] {
  const options = read(virtual, 'options');
  const ref = read(options, 'ref');
  const target = populated(name, ref);
  if (target && ref) {
    if (!view.lean && !showsVirtuals(view)) return [];
    if (read(options, 'count')) return [[name, INTEGER, false]];
    return [[name, read(options, 'justOne') ? {} : arrayOf(target), false]];
  }
  if (!showsVirtuals(view) || ref || name.includes('.')) return [];
  if (name === 'id') return [[name, STRING, shows('_id', false)]];
  return itemsOf(read(virtual, 'getters')).length > 0 ? [[name, computed() ?? {}, false]] : [];
}

export function schemaOf(call: Call, view: View, depth = 0): Schema {
  const versionKey = read(view.model, 'schema', 'options', 'versionKey');
  const keepsVersion = view.lean || jsonOption(view, 'versionKey') !== false;
  const fields = fieldsOf(call, view, depth).filter(([name]) => keepsVersion || name !== versionKey);
  const isCustom = !view.lean && (isFunction(ownToJson(view)) || isFunction(jsonOption(view, 'transform')));
  const schema = isCustom ? serialised(call, fields, () => customJson(call, view, fields)) : objectOf(fields);
  const named = (): Schema => call.component(read(view.model, 'modelName') as string, schema);
  if (isWhole(view)) return named();
  // The app's own JSON often strips the hidden fields that the view adds.
  const onlyAdds =
    view.populate.length === 0 && view.select.every((name) => typeof name === 'string' && name[0] === '+');
  const selected = (): Schema => call.recurring(`${read(view.model, 'modelName') as string}Selection`, schema);
  if (!isCustom || !onlyAdds) return selected();
  const usual = viewOf(view.model);
  const shown = fieldsOf(call, usual, depth).filter(([name]) => keepsVersion || name !== versionKey);
  const usualJson = serialised(call, shown, () => customJson(call, usual, shown));
  return sameSchema(schema, usualJson) ? named() : selected();
}

/** Reads the app's `toJSON` method, or else its `transform`. */
function customJson(call: Call, view: View, fields: Field[]): Term {
  const members = (name: string): Term => {
    if (name === 'toObject') return call.fn(() => plainRecord(call, fields));
    return name === '_doc' ? plainRecord(call, fields) : undefined;
  };
  const raw = (): Term => call.any(objectOf(fields), { truthy: true, members });
  const method = ownToJson(view);
  if (isFunction(method)) return call.method(call.live(method), 'call', raw());
  const copy = plainRecord(call, fields);
  const returned = call.invoke(call.live(jsonOption(view, 'transform')), raw(), copy, call.object({}));
  return call.when(
    returned,
    () => returned,
    () => copy,
  );
}

/** Whether the view gives the same JSON as a document that no query has shaped. */
function isWhole(view: View): boolean {
  if (view.select.length > 0 || view.populate.length > 0) return false;
  if (!view.lean) return true;
  return read(view.model, 'schema', 'options', 'toJSON') === undefined && !isFunction(ownToJson(view));
}
