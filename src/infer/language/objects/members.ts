// Reading properties of any value.
import { findDescriptor, isPlainObject, nameOf } from '../../../closure/reflect';
import { flatFields } from '../../../schema/combine';
import { INTEGER, own, type Schema, STRING, typesOf } from '../../../schema/schema';
import { Cell } from '../../values/state';
import { truthOf } from '../../values/truth';
import { anyOf } from '../../values/unions';
import {
  ABSENT,
  type Closure,
  derivedLiteral,
  isNullish,
  isShared,
  type Items,
  type Literal,
  literal,
  live,
  type Made,
  NEVER,
  same,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Unknown,
  type Value,
} from '../../values/values';
import { call } from '../calls';
import { inputIndex, inputMember, suggestDefault } from '../inputs/input-members';
import { credentialIn } from '../inputs/taint';
import { isStore, liveLookup, liveMember } from '../live/lift';
import type { Run } from '../run';
import { itemsIn } from './sequences';
import { noteHeld } from '../unread/caller';

const PROTOTYPES = {
  string: live(String.prototype),
  array: live(Array.prototype),
  object: live(Object.prototype),
  function: live(Function.prototype),
  promise: live(Promise.prototype),
};
const INDEX = /^\d+$/;
/** The members of a thrown value that decide the status of the answer. */
const STATUS_MEMBER = /^(?:status|code|output)/;

/** A getter written in the interpreted code, as it sits in its property's cell. */
export const getters = new WeakSet<Value>();

export function getMember(run: Run, object: Value, name: string, receiver?: Value): Value {
  const settled = run.settle(object);
  // Reading from undefined throws, so where there is another option that one was the case.
  if (settled.kind === 'union') {
    return run.map(settled, (leaf) => (isNullish(leaf) ? NEVER : leafMember(run, leaf, name, receiver ?? leaf)));
  }
  return leafMember(run, settled, name, receiver ?? settled);
}

function leafMember(run: Run, object: Value, name: string, receiver: Value): Value {
  switch (object.kind) {
    case 'object':
      if (object.role === 'request') run.exchange.uploads.noteMember(name);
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
      return object.host?.(name, run) ?? liveMember(run, PROTOTYPES.function, name, receiver);
    case 'closure':
      return closureMember(run, object, name, receiver);
    case 'literal':
      return literalMember(run, object, name, receiver);
    default:
      return NEVER;
  }
}

function closureMember(run: Run, { node, statics }: Closure, name: string, receiver: Value): Value {
  if (name === 'length' && 'params' in node) return literal(node.params.length);
  if (name === 'prototype' && !statics.props.has(name)) statics.props.set(name, new Cell(run.object()));
  if (statics.props.has(name) || statics.proto) return madeMember(run, statics, name, receiver);
  return liveMember(run, PROTOTYPES.function, name, receiver);
}

function literalMember(run: Run, object: Literal, name: string, receiver: Value): Value {
  if (isNullish(object)) return unknown(`\`${name}\` is read from a value that is not set yet`);
  if (typeof object.value !== 'string') return UNDEFINED;
  if (name === 'length' || INDEX.test(name)) return derivedLiteral(object.value[name as 'length'], [object]);
  return liveMember(run, PROTOTYPES.string, name, receiver);
}

function madeMember(run: Run, object: Made, name: string, receiver: Value): Value {
  const cell = object.props.get(name);
  if (!cell) return inherited(run, object, name, receiver, false);
  const value = run.map(run.read(cell), (leaf) => {
    if (leaf === ABSENT) return inherited(run, object, name, receiver, true);
    return getters.has(leaf) ? call(run, leaf, receiver, []) : leaf;
  });
  const cover = object.spreads?.findLast(({ over }) => over.has(name));
  if (!cover || !isStillCovered(run, cover.over, name, cell)) return value;
  const covering = getMember(run, cover.value, name);
  suggestDefault(run, covering, value);
  return anyOf([covering, value]);
}

/** Whether a property holds what it did when an object with keys that are not known was spread over it. */
export function isStillCovered(run: Run, over: ReadonlyMap<string, Value>, name: string, cell: Cell): boolean {
  const before = over.get(name);
  return before !== undefined && same(run.settle(before), run.read(cell));
}

function inherited(run: Run, object: Made, name: string, receiver: Value, setElsewhere: boolean): Value {
  const hosted = object.host?.(name, run, object);
  if (hosted) return hosted;
  if (object.items) {
    if (name === 'length') return run.map(run.read(object.items), (items) => lengthOf(items as Items));
    if (INDEX.test(name)) return run.map(run.read(object.items), (items) => itemAt(items as Items, Number(name)));
  }
  const spread = object.spreads?.at(-1);
  if (spread && !(name in Object.prototype)) {
    // What a base class or `Object.assign` adds to an instance does not hide its class's methods.
    const method = object.proto ? getMember(run, object.proto, name, receiver) : UNDEFINED;
    return isNullish(method) ? getMember(run, spread.value, name) : method;
  }
  const prototype = object.proto ?? (object.items ? PROTOTYPES.array : PROTOTYPES.object);
  const found = getMember(run, prototype, name, receiver);
  if (!isShared(object) || setElsewhere || name.startsWith('@@')) return found;
  if (found.kind !== 'literal' || found.value) return found;
  // Code that was not read may have put it there, or replaced the empty value that a decorator starts with.
  const foreign = unknown(`\`${name}\` is set by code that was not read`);
  object.props.set(name, new Cell(foreign));
  noteHeld(run, object, foreign);
  return foreign;
}

function lengthOf({ list, exact, nonEmpty }: Items): Value {
  if (exact) return literal(list.length);
  return nonEmpty ? typed({ type: 'integer', minimum: 1 }, true) : typed(INTEGER);
}

function itemAt({ list, exact, nonEmpty }: Items, index: number): Value {
  if (exact) return list[index] ?? UNDEFINED;
  return anyOf(nonEmpty && index === 0 ? list : [...list, UNDEFINED]);
}

export function unknownMember(run: Run, object: Unknown, name: string): Value {
  const cell = object.props?.get(name);
  if (cell) return run.read(cell);
  const hosted = object.host?.(name, run);
  if (hosted) return hosted;
  const member: Unknown = {
    kind: 'unknown',
    reason: object.reason,
    implies: object.implies,
    isLibrarys: object.isLibrarys,
    ofFailure: object.ofFailure,
    thrown: object.thrown && STATUS_MEMBER.test(name),
    ...(object.schema && typedMember(run, object.schema, name)),
  };
  if (name === 'length' || name === 'size') member.schema ??= INTEGER;
  if (name === 'message' && object.thrown) member.schema = STRING;
  object.props ??= new Map();
  object.props.set(name, new Cell(member));
  if (object.inRequest) noteHeld(run, object, member);
  return member;
}

function typedMember(run: Run, schema: Schema, name: string): Partial<Unknown> | undefined {
  const { resolve } = run.analysis.libraries;
  const resolved = resolve(schema);
  if (INDEX.test(name) && resolved.items) return { schema: resolved.items, optional: true };
  const field = own(resolved.properties, name)
    ? ([name, resolved.properties![name]!, resolved.required?.includes(name)] as const)
    : flatFields(resolved, resolve).find(([each]) => each === name);
  if (!field) return undefined;
  const [, fieldSchema, isRequired] = field;
  const type = typesOf(resolve(fieldSchema)).join();
  const isContainer = type === 'object' || type === 'array';
  return { schema: fieldSchema, optional: !isRequired, truthy: (isRequired && isContainer) || undefined };
}

/** The property name that a value stands for. */
export function keyIn(key: Value): string | undefined {
  if (key.kind !== 'literal') return undefined;
  return typeof key.value === 'symbol' ? `@@${key.value.description}` : String(key.value);
}

/** `object[key]` */
export function getIndexed(run: Run, object: Value, key: Value): Value {
  const isUnion = run.settle(object).kind === 'union';
  return run.map(key, (leaf) =>
    run.map(object, (target) => {
      // As in getMember: where there is another option, that one was the case.
      if (isUnion && isNullish(target)) return NEVER;
      return leaf.kind === 'literal' ? memberAt(run, target, leaf) : lookup(run, target, leaf);
    }),
  );
}

function memberAt(run: Run, target: Value, key: Literal): Value {
  const name = keyIn(key)!;
  const { request } = run.exchange;
  // Under its own symbols a library keeps what it has noted about the request.
  const isLibraryNote = typeof key.value === 'symbol' && target === request && !request.props.has(name);
  if (isLibraryNote) return unknown('a library sets it');
  const isData = key.secret && target.kind === 'input' && !run.project.isWritten(key);
  if (isData || mayAppear(run, target, name)) return lookup(run, target, key);
  // `headers[name.toLowerCase()]` still shows how the author spells the header.
  const isHeaders = target.kind === 'input' && target.view === 'raw' && target.input.path === 'header';
  const spelt = isHeaders ? key.basis?.find((text) => text.toLowerCase() === name) : undefined;
  return getMember(run, target, spelt ?? name);
}

/** What a store lacks now, a request may add. */
function mayAppear(run: Run, target: Value, name: string): boolean {
  if (target.kind !== 'live' || !isPlainObject(target.value)) return false;
  return !findDescriptor(target.value, name) && isStore(run, target);
}

/** A key that is missing is looked up as "undefined", which no table has. */
function lookup(run: Run, object: Value, key: Value): Value {
  const found = anyEntry(run, object, key);
  if (key.kind !== 'input' || found.kind !== 'union') return found;
  return run.map(truthOf(key), (isThere) => (isThere === TRUE ? found : UNDEFINED));
}

function anyEntry(run: Run, object: Value, key: Value): Value {
  if (object.kind === 'input') return inputIndex(run, object, key);
  const implies = credentialIn(run, [key]);
  if (object.kind === 'object') {
    if (object.items) return anyOf([...itemsIn(run, object).list, UNDEFINED]);
    const hasOtherKeys = object.role || object.spreads || object.host;
    if (!hasOtherKeys && !implies) {
      const values = [...object.props.values()].map((cell) => run.map(run.read(cell), apart));
      return anyOf([...values, UNDEFINED]);
    }
  }
  const found = someMember(run, object);
  return found.kind === 'unknown' ? { ...found, implies } : found;
}

/** That the code writes to some entry does not make an object of each whose type is not known. */
function apart(entry: Value): Value {
  const isUntyped = entry.kind === 'unknown' && !entry.schema && !entry.host && !entry.props;
  return isUntyped ? { ...entry } : entry;
}

function someMember(run: Run, object: Value): Value {
  if (object.kind === 'live') return liveLookup(run, object);
  if (object.kind !== 'unknown') return unknown();
  return { ...(itemsIn(run, object).list[0] as Unknown), truthy: undefined, optional: true };
}

/** The name of a class or function value. */
export function classNameOf(value: Value): string {
  if (value.kind === 'live') return nameOf(value.value);
  return value.kind === 'closure' ? (value.node.id?.name ?? '') : '';
}
