// The fields of a Mongoose 6 to 9 schema.
import {
  entriesOf,
  hasOwn,
  isFunction,
  isList,
  isPlainObject,
  itemsOf,
  keysOf,
  mapGet,
  read,
  sourceOf,
  textOf,
} from '../../../closure/reflect';
import { nullable } from '../../../schema/combine';
import {
  arrayOf,
  BOOLEAN,
  compact,
  DATE_TIME,
  INTEGER,
  NUMBER,
  objectOf,
  type Schema,
  STRING,
  UUID,
} from '../../../schema/schema';
import { isCredentialName } from '../../../secrets/credential-names';
import { jsonValue } from '../../json-value';
import { bound, listed, pattern, size, tighten } from '../../validators/keywords';
import { type Field, isClearedBy, isFilledBy } from '../records';

export interface Reading {
  side: 'input' | 'output';
  /** Whether a path is returned; `hidden` says that it has `select: false`. */
  shows(path: string, hidden: boolean): boolean;
  /** What stands in place of a reference, if it is populated. */
  populated(path: string, ref: unknown): Schema | undefined;
  /** What a path's own getter makes of its value, where getters are applied. */
  got?(getter: unknown, stored: Schema): Schema;
}

const OBJECT_ID: Schema = { type: 'string', pattern: '^[0-9a-fA-F]{24}$' };
const TYPES: Record<string, Schema> = {
  String: STRING,
  Number: NUMBER,
  Double: NUMBER,
  Int32: INTEGER,
  BigInt: INTEGER,
  Boolean: BOOLEAN,
  Date: DATE_TIME,
  ObjectId: OBJECT_ID,
  ObjectID: OBJECT_ID,
  UUID,
};
const USES_TEXT = /\.(?:split|trim|toLowerCase|toUpperCase|substring|substr)\(/;
const MAX_DEPTH = 5;

/** An option is a value or `[value, message]`. */
function option(path: unknown, ...names: string[]): unknown {
  const value = names.map((name) => read(path, 'options', name)).find((each) => each !== undefined);
  return isList(value) ? itemsOf(value)[0] : value;
}

function timestampsOf(schema: unknown): string[] {
  return ['createdAt', 'updatedAt'].flatMap((key) => textOf(read(schema, '$timestamps', key)) ?? []);
}

/** The functions that run before an operation. */
export function hooksOf(schema: unknown, operation: string): unknown[] {
  return itemsOf(mapGet(read(schema, 's', 'hooks', '_pres'), operation)).map((hook) => read(hook, 'fn'));
}

/** The virtuals that a client can send. Mongoose's own, for `id`, aliases and references, are not among them. */
function settersOf(schema: unknown): [name: string, setters: unknown[]][] {
  return entriesOf(read(schema, 'virtuals'))
    .filter(([name, virtual]) => name !== 'id' && !hasOwn(read(virtual, 'options'), 'localField'))
    .map(([name, virtual]): [string, unknown[]] => [name, itemsOf(read(virtual, 'setters'))])
    .filter(([name, setters]) => setters.length > 0 && !hasOwn(read(schema, 'aliases'), name));
}

function virtualInput([name, setters]: [string, unknown[]]): Field {
  const isText = isCredentialName(name) || setters.some((setter) => USES_TEXT.test(sourceOf(setter)));
  return [name, isText ? STRING : {}, false];
}

export function fieldsOfSchema(schema: unknown, reading: Reading, prefix = '', depth = 0): Field[] {
  const stamps = timestampsOf(schema);
  const versionKey = read(schema, 'options', 'versionKey');
  const setters = settersOf(schema);
  const hooks = [...hooksOf(schema, 'validate'), ...setters.flatMap(([, functions]) => functions)];
  const flat = entriesOf(read(schema, 'paths')).flatMap(([name, path]): Field[] => {
    if (name.includes('$*')) return [];
    const isAutoId = name === '_id' && read(path, 'options', 'auto') === true;
    const isAutomatic = isAutoId || name === versionKey || stamps.includes(name);
    const isHidden = read(path, 'options', 'select') === false;
    const isLeftOut = reading.side === 'input' ? isAutomatic : !reading.shows(prefix + name, isHidden);
    if (isLeftOut) return [];
    const fallback = read(path, 'options', 'default');
    const isRequired = option(path, 'required') === true;
    const type = pathSchema(path, reading, prefix + name, depth);
    const value = fallback === null ? nullable(type) : type;
    if (reading.side === 'output') {
      const startsEmpty = type.type === 'array' && !hasOwn(read(path, 'options'), 'default');
      const hasDefault = fallback !== undefined || startsEmpty;
      // An empty object is left out, and a function may make one.
      const mayBeEmpty = isFunction(fallback) || (isPlainObject(fallback) && keysOf(fallback).length === 0);
      const isMinimised = mayBeEmpty && read(path, 'instance') === 'Mixed';
      const isCleared = isClearedBy(hooksOf(schema, 'save'), name);
      const isAlwaysSet = (isRequired || isAutomatic || hasDefault) && !isMinimised && !isCleared;
      const getter = read(path, 'options', 'get');
      const shown = isFunction(getter) ? (reading.got?.(getter, value) ?? value) : value;
      return [[name, shown, name !== versionKey && isAlwaysSet]];
    }
    const withDefault = compact({ ...value, default: isFunction(fallback) ? undefined : jsonValue(fallback) });
    const fillsItself = fallback !== undefined || type.type === 'array';
    return [[name, withDefault, isRequired && !fillsItself && !isFilledBy(hooks, name)]];
  });
  return nest(reading.side === 'input' ? [...flat, ...setters.map(virtualInput)] : flat);
}

/** `address.city` is a field of `address`. */
function nest(flat: Field[]): Field[] {
  return [...new Set(flat.map(([name]) => name.split('.')[0]!))].map((head): Field => {
    const inner = flat
      .filter(([name]) => name.startsWith(`${head}.`))
      .map(([name, schema, required]): Field => [name.slice(head.length + 1), schema, required]);
    return inner.length === 0
      ? flat.find(([name]) => name === head)!
      : [head, objectOf(nest(inner)), inner.some(([, , required]) => required)];
  });
}

function pathSchema(path: unknown, reading: Reading, name: string, depth: number): Schema {
  const instance = textOf(read(path, 'instance')) ?? '';
  const subdocument = (): Schema =>
    depth >= MAX_DEPTH
      ? { type: 'object' }
      : objectOf(fieldsOfSchema(read(path, 'schema'), reading, `${name}.`, depth + 1));
  const inner = (element: unknown): Schema => (depth < MAX_DEPTH ? pathSchema(element, reading, name, depth + 1) : {});
  if (instance === 'Array' || instance === 'DocumentArray') {
    const element = read(path, 'embeddedSchemaType') ?? read(path, '$embeddedSchemaType') ?? read(path, 'caster');
    const populated = reading.populated(name, read(element, 'options', 'ref') ?? read(path, 'options', 'ref'));
    if (populated) return arrayOf(populated);
    return arrayOf(read(path, 'schema') ? subdocument() : inner(element));
  }
  if (read(path, 'schema')) return subdocument();
  if (instance === 'Map') return { type: 'object', additionalProperties: inner(read(path, '$__schemaType')) };
  // A reference to a record that is gone is populated with null.
  const populated = reading.populated(name, read(path, 'options', 'ref'));
  return populated ? nullable(populated) : scalarSchema(path, instance);
}

function scalarSchema(path: unknown, instance: string): Schema {
  const base = TYPES[instance] ?? {};
  const allowed = itemsOf(read(path, 'enumValues') ?? read(path, 'options', 'enum'));
  if (allowed.length > 0) return listed(allowed).schema;
  if (instance === 'String') {
    const length = size(STRING, option(path, 'minLength', 'minlength'), option(path, 'maxLength', 'maxlength'));
    return [length, pattern(option(path, 'match'))].reduce(tighten, base);
  }
  if (base !== NUMBER && base !== INTEGER) return base;
  return { ...base, ...bound('min', option(path, 'min')), ...bound('max', option(path, 'max')) };
}
