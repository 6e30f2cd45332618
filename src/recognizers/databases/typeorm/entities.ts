// TypeORM 0.3 and 1 entities, from what decorators and EntitySchema declare. That is there before `initialize`.
import {
  entriesOf,
  isFunction,
  isList,
  itemsOf,
  nameOf,
  prototypeOf,
  read,
  sourceOf,
  textOf,
} from '../../../closure/reflect';
import type { Inspection } from '../../../contracts/recognizer';

/** Where entities are looked up. An active record has no data source until one is initialised. */
export interface Origin {
  source: unknown;
  inspection: Inspection;
}

export interface Column {
  name: string;
  options: unknown;
  /** `regular`, `createDate`, `updateDate`, `deleteDate` or `version`, among others. */
  mode: string;
  isGenerated: boolean;
}

export interface Relation {
  name: string;
  isMany: boolean;
  /** Whether this side holds the key. */
  isOwner: boolean;
  options: unknown;
  target(): Entity | undefined;
}

export interface Entity {
  name: string;
  /** Its class, if it has one. */
  type?: object;
  driver: string;
  columns: Column[];
  embedded: { name: string; entity: Entity | undefined }[];
  relations: Relation[];
  /** The names of the methods that run when a row is loaded. */
  afterLoad: string[];
  hasUnique: boolean;
}

const SPECIAL_MODES = ['createDate', 'updateDate', 'deleteDate', 'version'];
/** `() => Post`, `type => post_1.Post` and `function () { return Post; }` */
const THUNK = /(?:=>|return)\s*([\w$]+(?:\.[\w$]+)*)[\s;}]*$/;
const MAX_EMBEDDING = 3;

/** TypeORM marks its own objects with a symbol, to tell them across copies of itself. */
export const isA = (value: unknown, kind: string): boolean => read(value, '@instanceof') === Symbol.for(kind);

const declared = (kind: string): unknown[] => itemsOf(read(globalThis, 'typeormMetadataArgsStorage', kind));
const driverOf = ({ source }: Origin): string => textOf(read(source, 'options', 'type')) ?? '';
const isManyKind = (kind: unknown): boolean => kind === 'one-to-many' || kind === 'many-to-many';

/** `target` is a class, an EntitySchema or a name. */
export function entityOf(origin: Origin, target: unknown): Entity | undefined {
  if (isA(target, 'EntitySchema')) return fromSchema(origin, read(target, 'options'));
  if (!isFunction(target) && typeof target !== 'string') return undefined;
  const schema = listedEntities(origin).find((each) =>
    ['name', 'target', 'tableName'].some((key) => read(each, 'options', key) === target),
  );
  if (schema) return fromSchema(origin, read(schema, 'options'));
  const type = isFunction(target) ? target : classNamed(origin, target);
  const isDecorated = type !== undefined && declared('tables').some((table) => read(table, 'target') === type);
  return isDecorated ? fromClass(origin, type as object, 0) : fromMetadata(origin, target);
}

function listedEntities({ source }: Origin): unknown[] {
  const given = read(source, 'options', 'entities');
  return isList(given) ? itemsOf(given) : entriesOf(given).map(([, entity]) => entity);
}

/** Where several classes have the name, only the data source's own list can tell which is meant. */
function classNamed(origin: Origin, name: string): unknown {
  const tables = declared('tables').filter((table) =>
    [nameOf(read(table, 'target')), read(table, 'name')].includes(name),
  );
  const classes = tables.map((table) => read(table, 'target'));
  return classes.length === 1 ? classes[0] : listedEntities(origin).find((each) => classes.includes(each));
}

/** What a relation's function would return, found without calling it. */
function targetOf(origin: Origin, given: unknown): unknown {
  if (!isFunction(given)) return given;
  const path = THUNK.exec(sourceOf(given))?.[1]?.split('.');
  if (!path || sourceOf(given).startsWith('class')) return given;
  return read(origin.inspection.variable(given, path[0]!), ...path.slice(1)) ?? path.at(-1);
}

function fromClass(origin: Origin, type: object, depth: number): Entity {
  const lineage: unknown[] = [];
  for (let at: object | undefined = type; at; at = prototypeOf(at)) lineage.push(at);
  const own = (kind: string): unknown[] => declared(kind).filter((each) => lineage.includes(read(each, 'target')));
  const propertyOf = (each: unknown): string => textOf(read(each, 'propertyName')) ?? '';
  // A subclass is decorated after its parent, and its declaration of a property wins.
  const distinct = (kind: string): unknown[] => [
    ...new Map(own(kind).map((each) => [propertyOf(each), each])).values(),
  ];
  const generated = own('generations').map(propertyOf);
  const joined = [...own('joinColumns'), ...own('joinTables')].map(propertyOf);
  const embeddedIn = (each: unknown): Entity | undefined => {
    const inner = targetOf(origin, read(each, 'type'));
    const isReadable = isFunction(inner) && depth < MAX_EMBEDDING && read(each, 'isArray') !== true;
    return isReadable ? fromClass(origin, inner, depth + 1) : undefined;
  };
  return {
    name: nameOf(type),
    type,
    driver: driverOf(origin),
    columns: distinct('columns').map((column) => ({
      name: propertyOf(column),
      options: read(column, 'options'),
      mode: textOf(read(column, 'mode')) ?? 'regular',
      isGenerated: generated.includes(propertyOf(column)),
    })),
    embedded: distinct('embeddeds').map((each) => ({ name: propertyOf(each), entity: embeddedIn(each) })),
    relations: distinct('relations')
      .filter((relation) => read(relation, 'isLazy') !== true)
      .map((relation) => ({
        name: propertyOf(relation),
        isMany: isManyKind(read(relation, 'relationType')),
        isOwner: read(relation, 'relationType') === 'many-to-one' || joined.includes(propertyOf(relation)),
        options: read(relation, 'options'),
        target: () => entityOf(origin, targetOf(origin, read(relation, 'type'))),
      })),
    afterLoad: own('entityListeners')
      .filter((listener) => read(listener, 'type') === 'after-load')
      .map(propertyOf),
    hasUnique: own('uniques').length > 0 || own('indices').some((index) => read(index, 'unique') === true),
  };
}

function fromSchema(origin: Origin, schema: unknown): Entity {
  const type = read(schema, 'target');
  const columns = entriesOf(read(schema, 'columns'));
  const constraints = [...columns.map(([, options]) => options), ...itemsOf(read(schema, 'indices'))];
  return {
    name: textOf(read(schema, 'name')) ?? nameOf(type),
    type: isFunction(type) ? type : undefined,
    driver: driverOf(origin),
    columns: columns.map(([name, options]) => ({
      name,
      options,
      mode: SPECIAL_MODES.find((mode) => read(options, mode)) ?? 'regular',
      isGenerated: Boolean(read(options, 'generated')),
    })),
    embedded: entriesOf(read(schema, 'embeddeds')).map(([name, each]) => ({
      name,
      entity: read(each, 'array') ? undefined : entityOf(origin, read(each, 'schema')),
    })),
    relations: entriesOf(read(schema, 'relations'))
      .filter(([, options]) => !read(options, 'lazy'))
      .map(([name, options]) => ({
        name,
        isMany: isManyKind(read(options, 'type')),
        isOwner:
          read(options, 'type') === 'many-to-one' || Boolean(read(options, 'joinColumn') ?? read(options, 'joinTable')),
        options,
        target: () => entityOf(origin, targetOf(origin, read(options, 'target'))),
      })),
    afterLoad: [],
    hasUnique: itemsOf(read(schema, 'uniques')).length > 0 || constraints.some((each) => read(each, 'unique') === true),
  };
}

/** An EntitySchema that was loaded by a file pattern is kept only in the form that `initialize` builds. */
function fromMetadata(origin: Origin, target: unknown): Entity | undefined {
  const metadata = itemsOf(read(origin.source, 'entityMetadatas')).find((each) => read(each, 'target') === target);
  if (!metadata) return undefined;
  const byProperty = (items: unknown[], keys: Record<string, string>): Record<string, unknown> => {
    const optionsOf = (item: unknown): unknown =>
      Object.fromEntries(Object.entries(keys).map(([option, key]) => [option, read(item, ...key.split('.'))]));
    return Object.fromEntries(items.map((item) => [textOf(read(item, 'propertyName')) ?? '', optionsOf(item)]));
  };
  const columns = itemsOf(read(metadata, 'ownColumns')).filter((column) => read(column, 'isVirtual') !== true);
  return fromSchema(origin, {
    name: read(metadata, 'name'),
    target,
    columns: byProperty(columns, BUILT_COLUMN),
    relations: byProperty(itemsOf(read(metadata, 'ownRelations')), BUILT_RELATION),
    uniques: read(metadata, 'uniques'),
  });
}

/** Where built metadata keeps each option of an EntitySchema. */
const BUILT_COLUMN = {
  type: 'type',
  length: 'length',
  enum: 'enum',
  default: 'default',
  transformer: 'transformer',
  array: 'isArray',
  nullable: 'isNullable',
  select: 'isSelect',
  primary: 'isPrimary',
  generated: 'isGenerated',
  createDate: 'isCreateDate',
  updateDate: 'isUpdateDate',
  deleteDate: 'isDeleteDate',
  version: 'isVersion',
};
const BUILT_RELATION = {
  type: 'relationType',
  target: 'inverseEntityMetadata.target',
  joinColumn: 'isOwning',
  nullable: 'isNullable',
  eager: 'isEager',
  lazy: 'isLazy',
  cascade: 'isCascadeInsert',
};
