// From the running program's values to the interpreter's, deciding on the way what may be published.
import { types } from 'node:util';
import {
  copyRegExp,
  findDescriptor,
  isFunction,
  isList,
  isPlainObject,
  isReadable,
  itemsOf,
  ownDescriptor,
} from '../../../closure/reflect';
import { BOOLEAN, INTEGER, NUMBER, STRING } from '../../../schema/schema';
import { call } from '../calls';
import { isCredentialName } from '../../../secrets/credential-names';
import { dataShape } from './data-shape';
import { LIMITS } from '../../values/limits';
import type { Run } from '../run';
import { anyOf } from '../../values/unions';
import {
  exactly,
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

export function lift(value: unknown, name?: string, withinSecret = false): Value {
  if (typeof value === 'boolean' || value === undefined || value === null) return literal(value);
  if (isFunction(value) && isReadable(value)) return { kind: 'live', value, name };
  const secret =
    withinSecret || (name !== undefined && isCredentialName(name) && !/status|error|message|header|name/i.test(name));
  if (typeof value === 'string' && value.length > LIMITS.stringLength) return typed(STRING, true);
  if (typeof value === 'string') return { kind: 'literal', value, basis: [value], secret };
  if (typeof value !== 'object' && typeof value !== 'function')
    return { kind: 'literal', value: value as Primitive, secret };
  return isReadable(value)
    ? { kind: 'live', value, name, secret }
    : { kind: 'unknown', truthy: true, reason: `\`${name ?? 'it'}\` is a proxy` };
}

/** Any value of the same type. */
export function likeValue(value: unknown, reason: string): Unknown {
  const schema =
    typeof value === 'boolean'
      ? BOOLEAN
      : typeof value === 'string'
        ? STRING
        : typeof value === 'number'
          ? Number.isInteger(value)
            ? INTEGER
            : NUMBER
          : undefined;
  return { kind: 'unknown', schema, reason };
}

/** `receiver` is what a getter sees as `this`. Getters are read like any other function, never called. */
export function liveMember(run: Run, object: Live, name: string, receiver: Value): Value {
  const { value } = object;
  if (value === process.env) return environmentVariable(name);
  if (name.startsWith('#')) {
    const field = run.analysis.closures.privateField(value, name);
    return field ? stateOrConstant(run, object, name.slice(1), field.value) : unknown(`\`${name}\` cannot be read`);
  }
  if ((isList(value) && name === 'length') || ((types.isSet(value) || types.isMap(value)) && name === 'size')) {
    const { list, exact } = liveItems(run, object);
    return exact ? literal(list.length) : typed(INTEGER);
  }
  if (isList(value) && /^\d+$/.test(name)) {
    const { list, exact } = liveItems(run, object);
    return exact ? (list[Number(name)] ?? UNDEFINED) : { ...(list[0] as Unknown), truthy: false, optional: true };
  }
  const modelled =
    name === '~standard' ? run.analysis.libraries.methodModel(object, `get ${name}`)?.(run, object, []) : undefined;
  if (modelled) return modelled;
  const descriptor = findDescriptor(value, name);
  if (descriptor?.get) return call(run, { kind: 'live', value: descriptor.get, name }, receiver, []);
  if (descriptor) return stateOrConstant(run, object, name, descriptor.value);
  return types.isNativeError(value) && name === 'stack' ? typed(STRING) : UNDEFINED;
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
  const isState =
    (typeof value === 'boolean' || typeof value === 'number' || value === null) &&
    !isFunction(object.value) &&
    run.analysis.mentions(run.route, 'toggles', name);
  return isState ? likeValue(value, `\`${name}\` changes while the server runs`) : lift(value, name, object.secret);
}

/** Whether requests change a collection, so that what it holds now says nothing about the API. */
export function isStore(run: Run, { value, name, store }: Live): boolean {
  if (store !== undefined) return store;
  const items = isList(value) || types.isSet(value) ? itemsOf(value, 1) : undefined;
  if (items && isFunction(items[0])) return false;
  return items?.length === 0 || (name !== undefined && run.analysis.mentions(run.route, 'fills', name));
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
  const items = isSequence && !isStore(run, object) ? itemsOf(object.value, 3 * LIMITS.iterations + 1) : undefined;
  if (!items || items.length > 3 * LIMITS.iterations) return someOf([anyMember(run, object)]);
  return exactly(items.map((item) => lift(item, undefined, object.secret || isRow(run, item))));
}

/** `object[key]` for a key that is not known: one of a dispatch table's entries, or else some record. */
export function liveLookup(run: Run, object: Live): Value {
  const values = isPlainObject(object.value)
    ? run.analysis
        .keysOf(run, object.value, object.name)
        .keys.slice(0, LIMITS.unionOptions)
        .map((key): unknown => ownDescriptor(object.value, key)?.value)
    : [];
  const isStatus = (value: unknown): boolean => typeof value === 'number' && value >= 200 && value < 600;
  const isTable =
    values.length > 0 &&
    values.length < LIMITS.unionOptions &&
    (values.every(isFunction) || values.every(isStatus)) &&
    !isStore(run, object);
  return isTable
    ? anyOf([...values.map((value) => lift(value)), UNDEFINED])
    : { ...anyMember(run, object), truthy: undefined, optional: true };
}

export function regExpIn(value: Value | undefined): RegExp | undefined {
  return value?.kind === 'live' ? copyRegExp(value.value) : undefined;
}
