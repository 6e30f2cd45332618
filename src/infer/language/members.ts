// Reading and writing properties of any value.
import { findDescriptor, isPlainObject, nameOf } from '../../closure/reflect';
import { flatFields } from '../../schema/combine';
import { INTEGER, own, type Schema, STRING, typesOf } from '../../schema/schema';
import { call } from './calls';
import { inputIndex, inputMember, suggestDefault } from './inputs/input-members';
import { isStore, liveLookup, liveMember } from './live/lift';
import type { Run } from './run';
import { itemsIn, pushItem } from './sequences';
import { Cell } from '../values/state';
import { credentialIn } from './inputs/taint';
import { anyOf } from '../values/unions';
import {
  ABSENT,
  derivedLiteral,
  isCallable,
  isNullish,
  type Items,
  type Literal,
  literal,
  live,
  type Made,
  NEVER,
  type Primitive,
  same,
  typed,
  UNDEFINED,
  type Unknown,
  unknown,
  type Value,
} from '../values/values';

const PROTOTYPES = {
  string: live(String.prototype),
  array: live(Array.prototype),
  object: live(Object.prototype),
  function: live(Function.prototype),
  promise: live(Promise.prototype),
};

/** A getter written in the interpreted code, as it sits in its property's cell. */
export const getters = new WeakSet<Value>();

export function getMember(run: Run, object: Value, name: string, receiver?: Value): Value {
  const settled = run.settle(object);
  // Reading from undefined throws, so where there is another option that one was the case.
  if (settled.kind === 'union')
    return run.map(settled, (leaf) => (isNullish(leaf) ? NEVER : leafMember(run, leaf, name, receiver ?? leaf)));
  return leafMember(run, settled, name, receiver ?? settled);
}

function leafMember(run: Run, object: Value, name: string, receiver: Value): Value {
  switch (object.kind) {
    case 'object':
      return madeMember(run, object, name, receiver);
    case 'input':
      return inputMember(run, object, name);
    case 'live':
      return liveMember(run, object, name, receiver);
    case 'unknown':
      return unknownMember(run, object, name);
    case 'promise':
      return liveMember(run, PROTOTYPES.promise, name, receiver);
    case 'native':
      return liveMember(run, PROTOTYPES.function, name, receiver);
    case 'closure':
      if (name === 'length' && 'params' in object.node) return literal(object.node.params.length);
      if (name === 'prototype' && !object.statics.props.has(name))
        object.statics.props.set(name, new Cell(run.object()));
      return object.statics.props.has(name) || object.statics.proto
        ? madeMember(run, object.statics, name, receiver)
        : liveMember(run, PROTOTYPES.function, name, receiver);
    case 'literal':
      if (typeof object.value !== 'string')
        return isNullish(object) ? unknown(`\`${name}\` is read from a value that is not set yet`) : UNDEFINED;
      if (name === 'length' || /^\d+$/.test(name))
        return derivedLiteral(object.value[name as 'length'] as Primitive, [object]);
      return liveMember(run, PROTOTYPES.string, name, receiver);
    default:
      return NEVER;
  }
}

function madeMember(run: Run, object: Made, name: string, receiver: Value): Value {
  const cell = object.props.get(name);
  if (!cell) return inherited(run, object, name, receiver, false);
  const value = run.map(run.read(cell), (leaf) =>
    leaf === ABSENT
      ? inherited(run, object, name, receiver, true)
      : getters.has(leaf)
        ? call(run, leaf, receiver, [])
        : leaf,
  );
  const cover = object.spreads?.findLast(({ over }) => over.has(name));
  if (!cover || run.state.cells.has(cell)) return value;
  const covering = getMember(run, cover.value, name);
  suggestDefault(run, covering, value);
  return anyOf([covering, value]);
}

function inherited(run: Run, object: Made, name: string, receiver: Value, setElsewhere: boolean): Value {
  const hosted = object.host?.(name, run);
  if (hosted) return hosted;
  if (object.items) {
    if (name === 'length') return run.map(run.read(object.items), (items) => lengthOf(items as Items));
    if (/^\d+$/.test(name)) return run.map(run.read(object.items), (items) => itemAt(items as Items, Number(name)));
  }
  const spread = object.spreads?.at(-1);
  if (spread && !(name in Object.prototype)) {
    // What a base class or `Object.assign` adds to an instance does not hide its class's methods.
    const method = object.proto ? getMember(run, object.proto, name, receiver) : UNDEFINED;
    return isNullish(method) ? getMember(run, spread.value, name) : method;
  }
  const found = getMember(run, object.proto ?? (object.items ? PROTOTYPES.array : PROTOTYPES.object), name, receiver);
  if (
    !object.role ||
    object.role === 'error' ||
    setElsewhere ||
    name.startsWith('@@') ||
    found.kind !== 'literal' ||
    found.value
  )
    return found;
  // Code that was not read may have put it there, or replaced the empty value that a decorator starts with.
  const foreign = unknown(`\`${name}\` is set by code that was not read`);
  object.props.set(name, new Cell(foreign));
  return foreign;
}

function lengthOf({ list, exact, nonEmpty }: Items): Value {
  return exact
    ? literal(list.length)
    : typed(nonEmpty ? { type: 'integer', minimum: 1 } : INTEGER, nonEmpty || undefined);
}

function itemAt({ list, exact, nonEmpty }: Items, index: number): Value {
  return exact ? (list[index] ?? UNDEFINED) : anyOf(nonEmpty && index === 0 ? list : [...list, UNDEFINED]);
}

function unknownMember(run: Run, object: Unknown, name: string): Value {
  const cell = object.props?.get(name);
  if (cell) return run.read(cell);
  const hosted = object.host?.(name, run);
  if (hosted) return hosted;
  const member: Unknown = {
    kind: 'unknown',
    reason: object.reason,
    implies: object.implies,
    thrown: object.thrown && /^(?:status|code|output)/.test(name),
    ...(object.schema && typedMember(run, object.schema, name)),
  };
  if (name === 'length' || name === 'size') member.schema ??= INTEGER;
  if (name === 'message' && object.thrown) member.schema = STRING;
  (object.props ??= new Map()).set(name, new Cell(member));
  return member;
}

function typedMember(run: Run, schema: Schema, name: string): Partial<Unknown> | undefined {
  const { resolve } = run.analysis.libraries;
  const resolved = resolve(schema);
  if (/^\d+$/.test(name) && resolved.items) return { schema: resolved.items, optional: true };
  const field = own(resolved.properties, name)
    ? ([name, resolved.properties![name]!, resolved.required?.includes(name)] as const)
    : flatFields(resolved, resolve).find(([each]) => each === name);
  if (!field) return undefined;
  const type = typesOf(resolve(field[1])).join();
  return {
    schema: field[1],
    optional: !field[2],
    truthy: (field[2] && (type === 'object' || type === 'array')) || undefined,
  };
}

/** The property name that a value stands for. */
export function keyIn(key: Value): string | undefined {
  if (key.kind !== 'literal') return undefined;
  return typeof key.value === 'symbol' ? `@@${key.value.description}` : String(key.value);
}

/** `object[key]` */
export function getIndexed(run: Run, object: Value, key: Value): Value {
  return run.map(key, (leaf) => {
    const name = keyIn(leaf);
    return run.map(object, (target) => {
      // Under its own symbols a library keeps what it has noted about the request.
      if (
        leaf.kind === 'literal' &&
        typeof leaf.value === 'symbol' &&
        target === run.exchange.request &&
        !target.props.has(name!)
      )
        return unknown('a library sets it');
      const isData =
        leaf.kind === 'literal' && leaf.secret && target.kind === 'input' && !run.analysis.isWritten(leaf, run.route);
      // `headers[name.toLowerCase()]` still shows how the author spells the header.
      const spelt =
        leaf.kind === 'literal' && target === run.exchange.parts.header.value
          ? leaf.basis?.find((text) => text.toLowerCase() === name)
          : undefined;
      // What a store lacks now, a request may add.
      const mayAppear =
        name !== undefined &&
        target.kind === 'live' &&
        isPlainObject(target.value) &&
        !findDescriptor(target.value, name) &&
        isStore(run, target);
      return name !== undefined && !isData && !mayAppear
        ? getMember(run, target, spelt ?? name)
        : lookup(run, target, leaf);
    });
  });
}

function lookup(run: Run, object: Value, key: Value): Value {
  if (object.kind === 'input') return inputIndex(run, object, key);
  const implies = credentialIn(run, [key]);
  if (object.kind === 'object' && object.items) return anyOf([...itemsIn(run, object).list, UNDEFINED]);
  if (object.kind === 'object' && !object.role && !object.spreads && !object.host && !implies)
    return anyOf([...[...object.props.values()].map((cell) => run.read(cell)), UNDEFINED]);
  const found =
    object.kind === 'live'
      ? liveLookup(run, object)
      : object.kind === 'unknown'
        ? { ...(itemsIn(run, object).list[0] as Unknown), truthy: undefined, optional: true }
        : unknown();
  return found.kind === 'unknown' ? { ...found, implies } : found;
}

export function setMember(run: Run, object: Value, name: string, value: Value): void {
  const targets = run.leaves(object);
  for (const target of targets) {
    const cell = cellFor(run, target, name);
    if (!cell) continue;
    if (target.kind === 'object' && target.role && isCallable(value))
      for (const frame of run.stack) frame.outlivesStep = true;
    // A home-made body parser.
    if (
      target === run.exchange.request &&
      name === 'body' &&
      run.leaves(value).some((leaf) => leaf.kind === 'unknown' && leaf.parsed)
    )
      return run.exchange.parsesJson();
    cell.written = true;
    const before = run.state.read(cell);
    run.state.write(
      cell,
      targets.filter((each) => !isNullish(each)).length > 1 && !same(before, value) ? anyOf([before, value]) : value,
    );
  }
}

function cellFor(run: Run, target: Value, name: string): Cell | undefined {
  if (target.kind === 'closure') return cellFor(run, target.statics, name);
  if (target.kind === 'unknown') {
    unknownMember(run, target, name);
    return target.props?.get(name);
  }
  if (target.kind === 'input') return target.input.override(name);
  if (target.kind !== 'object') return undefined;
  if (target.role === 'reply' && !run.exchange.mayReplace(name)) return undefined;
  if (target.role === 'reply' && name === 'statusCode') return run.exchange.status;
  return target.props.get(name) ?? target.props.set(name, new Cell(ABSENT, target.epoch)).get(name);
}

/** `object[key] = value` */
export function setIndexed(run: Run, object: Value, key: Value, value: Value): void {
  const keys = run.leaves(key);
  for (const target of run.leaves(object)) {
    if (target.kind === 'object' && target.items) return pushItem(run, target, value, true);
    // A key that came from data must not become a property's name in the document.
    if (
      keys.every(
        (leaf) => leaf.kind === 'literal' && (target.kind !== 'object' || target.role || isFieldName(run, leaf)),
      )
    )
      continue;
    if (target.kind === 'object' && !target.role)
      (target.spreads ??= []).push({ value: unknown('its keys are computed'), over: new Set() });
    return;
  }
  run.each(key, (leaf) => (setMember(run, object, keyIn(leaf)!, value), UNDEFINED));
}

/** A key taken from a table or a map names a field only if the request has such a field too. */
export function isFieldName(run: Run, key: Literal): boolean {
  if (!run.analysis.isWritten(key, run.route)) return false;
  return (
    !key.secret ||
    Object.values(run.exchange.parts).some((part) => part.children.has(String(key.value)) || key.value === part.part)
  );
}

/** The name of a class or function value. */
export function classNameOf(value: Value): string {
  return value.kind === 'live' ? nameOf(value.value) : value.kind === 'closure' ? (value.node.id?.name ?? '') : '';
}
