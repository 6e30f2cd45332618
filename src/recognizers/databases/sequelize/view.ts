// What a Sequelize instance looks like as JSON, after scopes and a query's `attributes` and `include`.
import {
  entriesOf,
  hasOwn,
  isFunction,
  isList,
  isPlainObject,
  itemsOf,
  nameOf,
  prototypeOf,
  read,
  textOf,
} from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { nullable } from '../../../schema/combine';
import { arrayOf, objectOf, type Schema } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { type Field, plainRecord, serialised } from '../records';
import { storedFields } from './attributes';

/** How a query shapes its rows. */
export interface View {
  model: object;
  scopes: unknown[];
  options?: unknown;
}

export const MAX_INCLUDE_DEPTH = 3;

const CONVERTED_TYPE = /boolean|date-time/;

export const isModel = (value: unknown): value is object =>
  isFunction(value) && isPlainObject(read(value, 'rawAttributes')) && read(value, 'sequelize') !== undefined;
export const viewOf = (model: object, options?: unknown): View => ({ model, scopes: [read(model, '_scope')], options });

export function listOf(value: unknown): unknown[] {
  if (isList(value)) return itemsOf(value);
  return value === undefined ? [] : [value];
}

function selected({ model, scopes, options }: View): Field[] {
  const all = storedFields(model);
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

/** An association that a query includes. */
export interface Included {
  name: string;
  view: View;
  isMany: boolean;
  isRequired: boolean;
}

export function included(view: View): Included[] {
  const associations = entriesOf(read(view.model, 'associations')).map(([, association]) => association);
  const requests = [...view.scopes, view.options].flatMap((each) => listOf(read(each, 'include')));
  return requests.flatMap((request) =>
    requested(associations, request).flatMap((association) => inclusion(association, request)),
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

function inclusion(association: unknown, request: unknown): Included[] {
  const target = targetOf(request);
  const model = isModel(target) ? target : (read(association, 'target') as object);
  const inner = viewOf(model, isPlainObject(request) ? request : undefined);
  const attributes = read(inner.options, 'attributes');
  if (isList(attributes) && itemsOf(attributes).length === 0) return [];
  const isMany = Boolean(read(association, 'isMultiAssociation'));
  return [
    { name: read(association, 'as') as string, view: inner, isMany, isRequired: read(request, 'required') === true },
  ];
}

export function associationField(call: Call, { name, view, isMany, isRequired }: Included, depth: number): Field {
  const row = depth < MAX_INCLUDE_DEPTH ? schemaOf(call, view, depth + 1) : {};
  if (isMany) return [name, arrayOf(row), true];
  return [name, isRequired ? row : nullable(row), true];
}

export const isRaw = ({ options }: View): boolean => read(options, 'raw') === true;

export function fieldsOf(call: Call, view: View, depth = 0): Field[] {
  if (!isRaw(view)) return [...selected(view), ...included(view).map((each) => associationField(call, each, depth))];
  // Raw rows have what is included under dotted names, and the driver's own types.
  const rawType = (schema: Schema): Schema => (CONVERTED_TYPE.test(JSON.stringify(schema)) ? {} : schema);
  return selected(view).map(([name, schema, required]) => [name, rawType(schema), required]);
}

export function schemaOf(call: Call, view: View, depth = 0): Schema {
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
  return isWhole
    ? call.component(nameOf(view.model), schema)
    : call.recurring(`${nameOf(view.model)}Selection`, schema);
}

/** A method of the app's own class. Sequelize's are on the last class of the chain. */
export function ownMethod(model: object, name: string): unknown {
  for (let at = read(model, 'prototype'); prototypeOf(prototypeOf(at)); at = prototypeOf(at)) {
    if (hasOwn(at, name)) return read(at, name);
  }
  return undefined;
}
