// What TypeORM's `create`, `merge` and `save` do to an entity, and what they demand of a request.
import { isList, isPlainObject, keysOf, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { STRING } from '../../../schema/schema';
import { create, orDuplicate, update } from '../records';
import { ERROR_CODES, type ErrorCodes, SQLITE3_CONSTRAINT } from '../relational/violations';
import { cascades, columnSchema, isHidden, isKey, isNullable, writable } from './columns';
import type { Column, Entity } from './entities';
import { blank, columnValue, noteJson, rowOf, wholeView } from './rows';

const DUPLICATE_CODES: Record<string, ErrorCodes['duplicate']> = {
  postgres: ERROR_CODES.postgres.duplicate,
  cockroachdb: ERROR_CODES.postgres.duplicate,
  mysql: ERROR_CODES.mysql.duplicate,
  mariadb: ERROR_CODES.mysql.duplicate,
  sqlite: SQLITE3_CONSTRAINT,
  'better-sqlite3': ERROR_CODES.sqlite.duplicate,
};

const givenKeys = (data: unknown): string[] => keysOf(data).filter((name) => read(data, name) !== undefined);
const propertiesOf = ({ columns, embedded, relations }: Entity): string[] =>
  [...columns, ...embedded, ...relations].map(({ name }) => name);

function isMany(call: Call, value: Term): boolean {
  return isList(call.data(value)) || call.schemaOf(value).type === 'array';
}

function unlessDuplicate(call: Call, entity: Entity, done: () => Term): Term {
  const error = (): Term => {
    const details = { detail: call.any(STRING), ...(DUPLICATE_CODES[entity.driver] ?? { code: call.any(STRING) }) };
    const driverError = call.object({ ...details, message: call.any(STRING) });
    return call.error(['QueryFailedError', 'TypeORMError'], call.any(STRING), { ...details, driverError }, true);
  };
  return entity.hasUnique ? orDuplicate(call, error, done) : done();
}

/** Copies what the entity has a property for. An undefined value leaves the old one. */
export function merge(call: Call, entity: Entity, row: Term, source: Term): Term {
  const data = call.data(source);
  const properties = propertiesOf(entity);
  const before = givenKeys(call.data(row));
  if (!isPlainObject(data) || '...' in data) {
    // With an empty note, the row's schema spells out every key of the source.
    call.set(row, '@@keys', undefined);
    call.invoke(call.live(Object.assign), row, source);
    // A copy of the row does not have the note below, so the keys that are known by now are also taken away.
    const isForeign = (name: string): boolean => !properties.includes(name) && !before.includes(name);
    for (const name of keysOf(call.schemaOf(row).properties).filter(isForeign)) call.set(row, name, undefined);
    call.set(row, '@@keys', call.live(properties));
    return row;
  }
  for (const name of givenKeys(data).filter((key) => properties.includes(key))) {
    const isKept = before.includes(name) && entity.columns.some((column) => column.name === name);
    if (!isKept) call.set(row, name, call.get(source, name));
  }
  if (before.length > 0) change(call, entity, source);
  return row;
}

export function build(call: Call, entity: Entity, source: Term): Term {
  const one = (each: Term): Term => merge(call, entity, blank(call, entity), each);
  if (source === undefined) return blank(call, entity);
  return isMany(call, source) ? eachOf(call, source, one) : one(source);
}

function eachOf(call: Call, list: Term, visit: (item: Term) => Term): Term {
  return call.method(
    list,
    'map',
    call.fn(({ args }) => visit(args[0])),
  );
}

export function change(call: Call, entity: Entity, source: Term): void {
  update(call, writable(entity, givenKeys(call.data(source))), source);
}

export function changed(call: Call, entity: Entity, source: Term, done: () => Term): Term {
  change(call, entity, source);
  return unlessDuplicate(call, entity, done);
}

export function insert(call: Call, entity: Entity, source: Term, done: () => Term): Term {
  const model = writable(entity, givenKeys(call.data(source)));
  return create(call, model, source, () => unlessDuplicate(call, entity, done), [], isMany(call, source));
}

/** The stored row with the given changes, as `preload` makes it. */
export const preloaded = (call: Call, entity: Entity, source: Term): Term =>
  merge(call, entity, rowOf(call, wholeView(entity)), source);

/** `save` returns the object that it was given, with what the database added. */
export function save(call: Call, entity: Entity, source: Term): Term {
  if (isMany(call, source)) return eachOf(call, source, (item) => saveOne(call, entity, item));
  return call.each(source, (option) => saveOne(call, entity, option));
}

function saveOne(call: Call, entity: Entity, source: Term): Term {
  const data = call.data(source);
  const isMade = isPlainObject(data);
  const row = isMade ? source : call.invoke(call.live(Object.assign), call.object({}), source);
  const given = givenKeys(data);
  const hasKey = entity.columns.some((column) => column.isGenerated && isKey(column) && given.includes(column.name));
  const isStored = hasKey || read(data, '@@loaded') === true;
  const done = (): Term => {
    const saved = { given, isStored, isVague: !isMade || '...' in data, isForeign: !isMade };
    for (const column of entity.columns) settle(call, entity, row, column, saved);
    if (!isStored) settleCascades(call, entity, row, given);
    if (isMade) noteJson(call, entity, row);
    return row;
  };
  return isStored ? changed(call, entity, source, done) : insert(call, entity, source, done);
}

interface Saved {
  /** The properties that the code is seen to give. */
  given: string[];
  isStored: boolean;
  /** It may have others. */
  isVague: boolean;
  /** It was made elsewhere, and may be a row that was loaded without its hidden columns. */
  isForeign: boolean;
}

function settle(call: Call, entity: Entity, row: Term, column: Column, saved: Saved): void {
  const { name, mode } = column;
  const set = (isSure: boolean): void => call.set(row, name, columnValue(call, entity, column, isSure));
  if (!saved.isStored) {
    const isOpen = Object.keys(columnSchema(entity, column)).length === 0;
    // Where the column's type says nothing, the value that was given may.
    if (isOpen && saved.given.includes(name)) return;
    return set(!(saved.isForeign && isHidden(column)));
  }
  // A nullable column that is undefined becomes null, hidden or not.
  const isRefreshed = mode === 'updateDate' || mode === 'version';
  if (isNullable(column) && mode !== 'deleteDate') return set(true);
  if (saved.given.includes(name)) return saved.isVague ? set(true) : undefined;
  if (isRefreshed) set(false);
}

/** Rows that are saved along get their generated columns too. */
function settleCascades(call: Call, entity: Entity, row: Term, given: string[]): void {
  for (const relation of entity.relations.filter((each) => cascades(each) && given.includes(each.name))) {
    const target = relation.target();
    if (!target) continue;
    const complete = (inner: Term): Term =>
      call.each(inner, (option) => {
        const data = call.data(option);
        const isNew = isPlainObject(data) && !target.columns.some((key) => isKey(key) && key.name in data);
        const saved = { given: givenKeys(data), isStored: false, isVague: false, isForeign: false };
        if (isNew) for (const column of target.columns) settle(call, target, option, column, saved);
        return option;
      });
    const value = call.get(row, relation.name);
    if (!relation.isMany) complete(value);
    else if (call.schemaOf(value).items?.properties) eachOf(call, value, complete);
  }
}
