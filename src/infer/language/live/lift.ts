// From the running program's values to the interpreter's, deciding on the way what may be published.
import { types } from 'node:util';
import {
  type AnyFunction,
  copyRegExp,
  findDescriptor,
  isFunction,
  isList,
  isPlainObject,
  isReadable,
  itemsOf,
  ownDescriptor,
  sourceOf,
} from '../../../closure/reflect';
import { memo } from '../../../memo';
import { BOOLEAN, INTEGER, NUMBER, type Schema, STRING } from '../../../schema/schema';
import { isCredentialName } from '../../../secrets/credential-names';
import { LIMITS } from '../../values/limits';
import { anyOf } from '../../values/unions';
import {
  exactly,
  isNullish,
  type Items,
  literal,
  type Live,
  type Primitive,
  someOf,
  typed,
  UNDEFINED,
  type Unknown,
  unknown,
  type Value,
} from '../../values/values';
import { call } from '../calls';
import type { Run } from '../run';
import { dataShape } from './data-shape';
import { isSetLater } from './mutability';

/** A name such as `tokenHeader` tells of a credential, and holds none. */
const ABOUT_CREDENTIAL = /status|error|message|header|name/i;
const INDEX = /^\d+$/;
/** How compilers write a module's exports: `function () { return other.name; }` or `() => from[key]`. */
const FORWARDING_GETTER = /^[\w\s$]*\(\)\s*(?:=>\s*|\{\s*return\s+)[\w$]+(?:\.[\w$]+|\[[\w$]+\])*[\s;}]*$/;

/** The libraries compute these, so only a recognizer can say what they are. */
const MODELLED_PROPERTIES = new Set(['~standard', 'cradle']);

const setLater = (name: string): string => `\`${name}\` is not set yet, and may be when the server has started`;

const namesSecret = (name: string): boolean => isCredentialName(name) && !ABOUT_CREDENTIAL.test(name);

export function lift(value: unknown, name?: string, withinSecret = false): Value {
  if (typeof value === 'boolean' || value === undefined || value === null) return literal(value);
  if (isFunction(value) && isReadable(value)) return { kind: 'live', value, name };
  const secret = withinSecret || (name !== undefined && namesSecret(name));
  if (typeof value === 'string' && value.length > LIMITS.stringLength) return typed(STRING, true);
  if (typeof value === 'string') return { kind: 'literal', value, basis: [value], secret };
  if (typeof value !== 'object' && typeof value !== 'function') {
    return { kind: 'literal', value: value as Primitive, secret };
  }
  if (isReadable(value)) return { kind: 'live', value, name, secret };
  return liftProxy(value, name);
}

/** Only the members that a recognizer knows are read. */
function liftProxy(proxy: object, name = 'it'): Unknown {
  const self: Unknown = {
    kind: 'unknown',
    truthy: true,
    isLibrarys: true,
    reason: `\`${name}\` is a proxy`,
    proxy,
    host: (member, run) => run.analysis.libraries.proxyModel(proxy, member)?.(run, self, []),
  };
  return self;
}

/** Any value of the same type. */
export function likeValue(value: unknown, reason: string): Unknown {
  return { kind: 'unknown', schema: scalarSchemaOf(value), reason };
}

function scalarSchemaOf(value: unknown): Schema | undefined {
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'string') return STRING;
  if (typeof value === 'number') return Number.isInteger(value) ? INTEGER : NUMBER;
  return undefined;
}

/** `receiver` is what a getter sees as `this`. Getters are read like any other function, never called. */
export function liveMember(run: Run, object: Live, name: string, receiver: Value): Value {
  const constant = object.secret ? undefined : run.project.members.get(object.value, name);
  return constant ?? readMember(run, object, name, receiver);
}

function readMember(run: Run, object: Live, name: string, receiver: Value): Value {
  const { value } = object;
  if (value === process.env) return environmentVariable(name);
  if (name.startsWith('#')) {
    const field = run.analysis.closures.privateField(value, name);
    return field ? stateOrConstant(run, object, name.slice(1), field.value) : unknown(`\`${name}\` cannot be read`);
  }
  if (isCountOf(value, name)) {
    const { list, exact } = liveItems(run, object);
    return exact ? literal(list.length) : typed(INTEGER);
  }
  if (isList(value) && INDEX.test(name)) {
    const { list, exact } = liveItems(run, object);
    return exact ? (list[Number(name)] ?? UNDEFINED) : { ...(list[0] as Unknown), truthy: false, optional: true };
  }
  if (MODELLED_PROPERTIES.has(name)) {
    const modelled = run.analysis.libraries.methodModel(object, `get ${name}`)?.(run, object, []);
    if (modelled) return modelled;
  }
  const descriptor = findDescriptor(value, name);
  if (descriptor?.get) return gotten(run, object, name, descriptor.get, receiver);
  if (descriptor) {
    const member = stateOrConstant(run, object, name, descriptor.value);
    // Whether an empty member is set later goes by the name that its holder was reached by.
    return isNullish(member) ? member : kept(run, object, name, member);
  }
  if (types.isNativeError(value) && name === 'stack') return typed(STRING);
  return isSetLater(run, object, name, false) ? unknown(setLater(name)) : UNDEFINED;
}

function gotten(run: Run, object: Live, name: string, getter: AnyFunction, receiver: Value): Value {
  const source = sourceOf(getter);
  const forwards = FORWARDING_GETTER.test(source);
  if (forwards) run.invited = getter;
  const member = call(run, { kind: 'live', value: getter, name }, receiver, []);
  return forwards && !source.includes('this') ? kept(run, object, name, member) : member;
}

function kept(run: Run, object: Live, name: string, member: Value): Value {
  return object.secret ? member : run.project.members.keep(object.value, name, member);
}

function isCountOf(collection: object, name: string): boolean {
  if (name === 'length') return isList(collection);
  return name === 'size' && (types.isSet(collection) || types.isMap(collection));
}

function environmentVariable(name: string): Value {
  const value = process.env[name];
  // An unset secret must not decide a guard: the document would differ between a laptop and production.
  if (isCredentialName(name)) return typed(STRING, true);
  return value === undefined ? UNDEFINED : { kind: 'literal', value, basis: [value], secret: true };
}

function stateOrConstant(run: Run, object: Live, name: string, value: unknown): Value {
  // A validator function keeps the errors of its last call on itself.
  if (name === 'errors' && (isFunction(object.value) || value === null || value === undefined)) return unknown();
  const isEmpty = value === null || value === undefined;
  if (isEmpty && isSetLater(run, object, name, true)) return unknown(setLater(name));
  const couldToggle = typeof value === 'boolean' || typeof value === 'number' || value === null;
  const isState = couldToggle && !isFunction(object.value) && run.project.mentions('toggles', name);
  return isState ? likeValue(value, `\`${name}\` changes while the server runs`) : lift(value, name, object.secret);
}

/** Whether requests change a collection, so that what it holds now says nothing about the API. */
export function isStore(run: Run, { value, name, store }: Live): boolean {
  if (store !== undefined) return store;
  const items = isList(value) || types.isSet(value) ? itemsOf(value, 1) : undefined;
  if (items && isFunction(items[0])) return false;
  return items?.length === 0 || (name !== undefined && run.project.mentions('fills', name));
}

/** A record with no behaviour, as a table or a store holds. */
export function isRow(run: Run, value: unknown): boolean {
  return (
    isPlainObject(value) &&
    run.analysis.keysOf(run, value).keys.every((key) => !isFunction(ownDescriptor(value, key)?.value))
  );
}

/** What any member of a collection is like, by type alone. */
export function anyMember(run: Run, { value, name }: Live): Unknown {
  const shape = dataShape(run, value, name, true);
  const schema =
    shape.items ?? (typeof shape.additionalProperties === 'object' ? shape.additionalProperties : undefined);
  return {
    kind: 'unknown',
    schema,
    truthy: schema?.type === 'object' || undefined,
    reason: `it comes from \`${name ?? 'a collection'}\`, which holds run-time data`,
  };
}

export function liveItems(run: Run, object: Live): Items {
  const isSequence = isList(object.value) || types.isSet(object.value);
  const maxItems = 3 * LIMITS.iterations;
  const items = isSequence && !isStore(run, object) ? itemsOf(object.value, maxItems + 1) : undefined;
  if (!items || items.length > maxItems) return someOf([anyMember(run, object)]);
  return exactly(items.map((item) => lift(item, undefined, object.secret || isRow(run, item))));
}

/** `object[key]` for a key that is not known: one of a dispatch table's entries, or else some record. */
export function liveLookup(run: Run, object: Live): Value {
  const values = tableValues(run, object);
  if (values) return anyOf([...values.map((value) => lift(value)), UNDEFINED]);
  return { ...anyMember(run, object), truthy: undefined, optional: true };
}

const isStatus = (value: unknown): boolean => typeof value === 'number' && value >= 200 && value < 600;

/** Undefined unless the object is a small, constant table of functions or of statuses. */
function tableValues(run: Run, object: Live): unknown[] | undefined {
  if (!isPlainObject(object.value)) return undefined;
  const { keys } = run.analysis.keysOf(run, object.value, object.name);
  const values = keys.slice(0, LIMITS.unionOptions).map((key): unknown => ownDescriptor(object.value, key)?.value);
  if (values.length === 0 || values.length >= LIMITS.unionOptions) return undefined;
  const isUniform = values.every(isFunction) || values.every(isStatus);
  return isUniform && !isStore(run, object) ? values : undefined;
}

/** Each pattern has one copy, so that what is worked out about it is kept. */
const patterns = new WeakMap<object, RegExp | undefined>();

export function regExpIn(value: Value | undefined): RegExp | undefined {
  return value?.kind === 'live' ? memo(patterns, value.value, () => copyRegExp(value.value)) : undefined;
}
