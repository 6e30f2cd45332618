// `new`, `class` and `super`.
import type * as ES from 'acorn';
import {
  type AnyFunction,
  isFunction,
  methodNamesOf,
  ownDescriptor,
  prototypeOf,
  read,
} from '../../../closure/reflect';
import { RUNTIME } from '../../../closure/scripts';
import { STRING } from '../../../schema/schema';
import { isClassNode } from '../../source/syntax';
import { type Closure, type Live, live, type Made, typed, UNDEFINED, unknown, type Value } from '../../values/values';
import { CONSTRUCTORS, isErrorConstructor } from '../builtins/constructors';
import { evaluate, propertyKey } from '../expressions';
import { enter, inFrame, makeClosure, rootScope } from '../functions';
import { getMember, getters, keyIn } from './members';
import { defineHidden, initialiseError } from './wholes';
import { setMember } from './assignments';
import type { Run } from '../run';
import { newFrame, type Scope } from '../scope';
import { mayEnter } from '../unread/entering';
import { opaqueCall } from '../unread/opaque-calls';
import { ownFrame, thisValue } from '../variables';

type Member = ES.MethodDefinition | ES.PropertyDefinition;

export function defineClass(run: Run, node: ES.Class, scope: Scope): Closure {
  const inner = scope.child();
  const closure = makeClosure(run, node, inner);
  if (node.id) inner.declare(node.id.name, run.cell(closure));
  const prototype = run.object();
  if (node.superClass) {
    const parent = evaluate(run, node.superClass, scope);
    closure.statics.proto = parent;
    closure.parent = parent;
    prototype.proto = getMember(run, parent, 'prototype');
  }
  defineHidden(run, prototype, 'constructor', closure);
  defineHidden(run, closure.statics, 'prototype', prototype);
  for (const member of node.body.body) {
    if (member.type === 'StaticBlock' || !member.value || !isDefinedWithClass(member)) continue;
    const value = evaluate(run, member.value, inner);
    if (value.kind === 'closure') value.parent = member.static ? closure.parent : prototype.proto;
    if (member.type === 'MethodDefinition' && member.kind === 'get') getters.add(value);
    defineHidden(run, member.static ? closure.statics : prototype, memberName(run, member, inner), value);
  }
  return closure;
}

function isDefinedWithClass(member: Member): boolean {
  if (member.type === 'PropertyDefinition') return member.static;
  return member.kind !== 'set' && member.kind !== 'constructor';
}

function isDefinedOnInstance(member: Member): boolean {
  if (member.static) return false;
  if (member.type === 'PropertyDefinition') return true;
  return member.key.type === 'PrivateIdentifier' && member.kind === 'method';
}

function isConstructor(member: Member | ES.StaticBlock): member is ES.MethodDefinition {
  return member.type === 'MethodDefinition' && member.kind === 'constructor';
}

function memberName(run: Run, member: Member, scope: Scope): string {
  return keyIn(propertyKey(run, member.key, member.computed, scope)) ?? '';
}

export function construct(run: Run, callee: Value, args: Value[], newTarget?: Value): Value {
  return run.each(callee, (target) => {
    if (target.kind === 'native') return target.call(run, UNDEFINED, args);
    const modelled = target.kind === 'live' ? modelledInstance(run, target, args, newTarget) : undefined;
    if (modelled) return modelled;
    const instance: Made = { ...run.object(), proto: getMember(run, newTarget ?? target, 'prototype') };
    return initialise(run, target, instance, args) ?? unreadInstance(run, target, args);
  });
}

function modelledInstance(run: Run, target: Live, args: Value[], newTarget: Value | undefined): Value | undefined {
  if (newTarget && isErrorConstructor(target.value)) return undefined;
  const model = CONSTRUCTORS.get(target.value) ?? run.analysis.libraries.functionModel(target);
  const instance = model?.(run, UNDEFINED, args);
  if (newTarget && instance?.kind === 'object') instance.proto = getMember(run, newTarget, 'prototype');
  return instance;
}

function unreadInstance(run: Run, target: Value, args: Value[]): Value {
  return run.map(opaqueCall(run, target, args), (leaf) => ({
    ...(leaf.kind === 'unknown' ? leaf : unknown()),
    truthy: true,
    external: false,
  }));
}

/** Runs a constructor on an instance. Undefined if the constructor cannot be read. */
function initialise(run: Run, constructor: Value, instance: Made, args: Value[]): Value | undefined {
  if (constructor.kind === 'closure') {
    return runConstructor(run, constructor.node, constructor.scope, constructor.parent, instance, args);
  }
  if (constructor.kind !== 'live' || !isFunction(constructor.value)) return undefined;
  if (isErrorConstructor(constructor.value)) return initialiseError(run, instance, args[0]);
  const isError = inheritsError(constructor.value);
  const isCustomError = isError && run.analysis.closures.scripts.packageOf(constructor.value) !== RUNTIME;
  const isRead = isCustomError || mayEnter(run, constructor.value, args);
  const code = isRead ? run.analysis.codeOf(constructor.value) : undefined;
  if (!code) return isError ? initialiseError(run, instance, typed(STRING)) : undefined;
  const parent = prototypeOf(constructor.value);
  const result = runConstructor(run, code.node, rootScope(run, code), parent && live(parent), instance, args);
  if (isError && result.kind === 'object' && result.role !== 'error') result.role = 'error';
  return result;
}

function inheritsError(constructor: AnyFunction): boolean {
  for (let at = prototypeOf(read(constructor, 'prototype')); at; at = prototypeOf(at)) {
    if (isErrorConstructor(ownDescriptor(at, 'constructor')?.value)) return true;
  }
  return false;
}

function runConstructor(
  run: Run,
  node: ES.Function | ES.Class,
  scope: Scope,
  parent: Value | undefined,
  instance: Made,
  args: Value[],
): Value {
  const frame = { ...newFrame(scope.code, instance, args), identity: node, parent };
  if (!isClassNode(node)) return constructed(run, enter(run, node, scope, frame), instance);
  const own = node.body.body.find(isConstructor);
  if (node.superClass) {
    frame.afterSuper = () => setFields(run, node, scope, instance);
  } else {
    inFrame(run, frame, () => {
      setFields(run, node, scope, instance);
      return UNDEFINED;
    });
  }
  if (own) return constructed(run, enter(run, own.value, scope, frame), instance);
  if (node.superClass) inFrame(run, frame, () => superCall(run, args));
  return instance;
}

/** An object that a constructor returns takes the place of the instance. */
function constructed(run: Run, returned: Value, instance: Made): Value {
  const isObject = run.leaves(returned).every((leaf) => leaf.kind === 'object') && returned.kind !== 'never';
  return isObject ? returned : instance;
}

function setFields(run: Run, node: ES.Class, scope: Scope, instance: Made): void {
  for (const member of node.body.body) {
    if (member.type === 'StaticBlock' || !isDefinedOnInstance(member)) continue;
    const name = memberName(run, member, scope);
    const value = member.value ? evaluate(run, member.value, scope) : UNDEFINED;
    if (name.startsWith('#')) defineHidden(run, instance, name, value);
    else setMember(run, instance, name, value);
  }
}

export function superCall(run: Run, args: Value[]): Value {
  const { parent, self, afterSuper } = ownFrame(run);
  if (parent && self?.kind === 'object') initialiseBase(run, parent, self, args);
  afterSuper?.();
  return self ?? UNDEFINED;
}

function initialiseBase(run: Run, parent: Value, self: Made, args: Value[]): void {
  const model = parent.kind === 'live' ? run.analysis.libraries.functionModel(parent) : undefined;
  const modelled = model?.(run, UNDEFINED, args);
  if (modelled?.kind === 'object') {
    Object.assign(self, { props: modelled.props, role: modelled.role, classes: modelled.classes });
  } else if (!initialise(run, parent, self, args)) {
    self.spreads ??= [];
    self.spreads.push({ value: unknown('its base class was not read'), over: new Map() });
  }
}

/** Where `super.x` looks. A live method does not say which class it is in, so its holder is searched for. */
export function superObject(run: Run): Value {
  const frame = ownFrame(run);
  if (frame.parent) return frame.afterSuper ? getMember(run, frame.parent, 'prototype') : frame.parent;
  let self: Value | undefined = thisValue(run);
  const hosted = self.kind === 'unknown' ? self.host?.('@@super', run) : undefined;
  if (hosted) return hosted;
  while (self?.kind === 'object') self = self.proto;
  for (let holder = self?.kind === 'live' ? self.value : undefined; holder; holder = prototypeOf(holder)) {
    const names = methodNamesOf(holder);
    const parent = prototypeOf(holder);
    if (parent && names.some((name) => ownDescriptor(holder, name)?.value === frame.code.fn)) return live(parent);
  }
  return unknown('`super` was not found');
}
