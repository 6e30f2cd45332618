// A loaded TypeORM entity: an ordinary object of its class, with the columns and relations that a query chose.
import { entriesOf, isFunction, isList, isPlainObject, itemsOf, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { hasSameFields } from '../../../schema/combine';
import { INTEGER, objectOf } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { type Field, serialised } from '../records';
import { related } from '../relational/joins';
import { columnSchema, isHidden } from './columns';
import type { Column, Entity, Relation } from './entities';

export interface View {
  entity: Entity;
  /** Whether a column, or an embedded object, is there. Undefined if it may be. */
  shows(name: string, isHidden: boolean): boolean | undefined;
  joins: Join[];
  /** The properties that a query builder maps counts to. */
  counts?: { name: string; isSure: boolean }[];
  /** It may have properties that are not known. */
  isOpen: boolean;
}

export interface Join {
  relation: Relation;
  view: View | undefined;
  isSure: boolean;
  /** Rows without a match are left out. */
  isInner?: boolean;
}

interface Choice {
  select?: unknown;
  relations?: unknown;
  loadsEager: boolean;
}

const MAX_DEPTH = 4;

export const wholeView = (entity: Entity): View => viewFor(entity, { loadsEager: true }, 0);

/** The view of a finder's options. */
export function viewOf(entity: Entity, options: unknown): View {
  const isVague = options === NOT_KNOWN || read(options, '...') !== undefined;
  const option = (name: string): unknown => read(options, name) ?? (isVague ? NOT_KNOWN : undefined);
  const loadsEager = read(options, 'loadEagerRelations') !== false;
  const view = viewFor(entity, { select: option('select'), relations: option('relations'), loadsEager }, 0);
  const addsMore = Boolean(read(options, 'loadRelationIds') ?? read(options, 'join'));
  return addsMore ? { ...view, joins: [], isOpen: true } : view;
}

/** `['a', 'b.c']`, which 0.3 also takes, as `{ a: true, b: { c: true } }`. */
function treeOf(choice: unknown): unknown {
  if (!isList(choice)) return read(choice, '...') ? NOT_KNOWN : choice;
  const paths = itemsOf(choice);
  if (!paths.every((path) => typeof path === 'string')) return NOT_KNOWN;
  const under = (head: string): unknown => {
    const rest = paths.filter((path) => path.startsWith(`${head}.`)).map((path) => path.slice(head.length + 1));
    return rest.length > 0 ? treeOf(rest) : true;
  };
  return Object.fromEntries(paths.map((path) => path.split('.')[0]!).map((head) => [head, under(head)]));
}

function viewFor(entity: Entity, choice: Choice, depth: number): View {
  const select = treeOf(choice.select);
  const relations = treeOf(choice.relations);
  const isNarrowed = isPlainObject(select) && entriesOf(select).length > 0;
  const joins = entity.relations.flatMap((relation): Join[] => {
    const asked = read(relations, relation.name);
    const isEager = choice.loadsEager && read(relation.options, 'eager') === true;
    if (!asked && !isEager) return [];
    const target = depth < MAX_DEPTH ? relation.target() : undefined;
    const inner = { ...choice, select: select === NOT_KNOWN ? select : read(select, relation.name), relations: asked };
    // Versions differ in whether a `select` leaves out the eager relations that it does not name.
    const isSure = asked ? asked !== NOT_KNOWN : !isNarrowed && select !== NOT_KNOWN;
    return [{ relation, view: target && viewFor(target, inner, depth + 1), isSure }];
  });
  const shows: View['shows'] = (name, hidden) => {
    if (select === NOT_KNOWN) return hidden ? false : undefined;
    if (!isNarrowed) return !hidden;
    const chosen = read(select, name);
    return chosen === NOT_KNOWN || isPlainObject(chosen) ? undefined : Boolean(chosen);
  };
  return { entity, shows, joins, isOpen: relations === NOT_KNOWN };
}

export function columnValue(call: Call, entity: Entity, column: Column, isSure: boolean): Term {
  const schema = columnSchema(entity, column);
  return call.any(schema, { optional: !isSure, truthy: (isSure && schema.type === 'array') || undefined });
}

export function blank(call: Call, { type }: Entity): Term {
  const prototype = read(type, 'prototype');
  return prototype ? call.method(call.live(Object), 'create', call.live(prototype)) : call.object({});
}

export function rowOf(call: Call, view: View): Term {
  const row = filledRow(call, view);
  call.set(row, '@@loaded', true);
  for (const listener of view.entity.afterLoad) call.method(row, listener);
  noteJson(call, view.entity, row, true);
  return row;
}

function filledRow(call: Call, { entity, shows, joins, counts = [], isOpen }: View): Term {
  const row = blank(call, entity);
  if (isOpen) call.invoke(call.live(Object.assign), row, call.any());
  for (const column of entity.columns) {
    const isShown = shows(column.name, isHidden(column));
    if (isShown !== false) call.set(row, column.name, columnValue(call, entity, column, isShown === true));
  }
  for (const { name, entity: inner } of entity.embedded) {
    const isShown = shows(name, false);
    const shown: View['shows'] = (_, hidden) => !hidden && isShown;
    const made = inner && { entity: inner, shows: shown, joins: [], isOpen: false };
    if (isShown !== false) call.set(row, name, made ? filledRow(call, made) : call.any());
  }
  for (const { name, isSure } of counts) call.set(row, name, call.any(INTEGER, { optional: !isSure }));
  for (const join of joins) {
    const value = (): Term => joinedValue(call, join);
    call.set(row, join.relation.name, join.isSure ? value() : call.either(value, () => undefined));
  }
  return row;
}

function joinedValue(call: Call, { relation, view, isInner }: Join): Term {
  const row = (): Term => (view ? rowOf(call, view) : call.any(undefined, { truthy: true }));
  const isAlwaysThere = isInner === true || (relation.isOwner && read(relation.options, 'nullable') === false);
  return related(call, { isMany: relation.isMany, isAlwaysThere }, row);
}

/** Notes what the class's `toJSON` makes of the row, or else the component that it is for as long as it is whole. */
export function noteJson(call: Call, entity: Entity, row: Term, isLoaded = false): void {
  const fields = entity.columns
    .filter((column) => !isHidden(column))
    .map((column): Field => [column.name, columnSchema(entity, column), true]);
  const whole = (): Term => filledRow(call, wholeView(entity));
  const hasToJson = isFunction(read(entity.type, 'prototype', 'toJSON'));
  if (!hasToJson) {
    const isFlat = entity.embedded.length === 0 && wholeView(entity).joins.length === 0;
    const schema = isFlat ? objectOf(fields) : call.schemaOf(whole());
    const loaded = isLoaded ? call.schemaOf(row) : schema;
    const isSelection = loaded.properties !== undefined && !hasSameFields(loaded, schema);
    const named = isSelection ? call.recurring(`${entity.name}Selection`, loaded) : call.component(entity.name, schema);
    return call.set(row, '@@json', call.any(named));
  }
  const own = serialised(call, fields, () => call.method(row, 'toJSON'));
  const usual = serialised(call, fields, () => call.method(whole(), 'toJSON'));
  call.set(row, '@@json', call.any(hasSameFields(own, usual) ? call.component(entity.name, usual) : own));
}
