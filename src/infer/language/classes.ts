// `new`, `class` and `super`.
import type * as ES from 'acorn';
import { type AnyFunction, isFunction, methodNamesOf, ownDescriptor, prototypeOf, read } from '../../closure/reflect';
import { STRING } from '../../schema/schema';
import { RUNTIME } from '../../closure/scripts';
import { CONSTRUCTORS, isErrorConstructor } from './builtins/constructors';
import { mayEnter } from './calls';
import { evaluate, propertyKey } from './expressions';
import { enter, inFrame, makeClosure, rootScope } from './functions';
import { getMember, getters, keyIn, setMember } from './members';
import { defineHidden, initialiseError } from './objects';
import type { Run } from './run';
import { newFrame, type Scope } from './scope';
import { isClassNode } from '../source/syntax';
import { opaqueCall } from './unread';
import { type Closure, live, type Made, typed, UNDEFINED, unknown, type Value } from '../values/values';
import { ownFrame, thisValue } from './variables';

export function defineClass(run: Run, node: ES.Class, scope: Scope): Closure {
  const inner = scope.child();
  const closure = makeClosure(run, node, inner);
  if (node.id) inner.cells.set(node.id.name, run.cell(closure));
  const prototype = run.object();
  if (node.superClass) {
    closure.parent = closure.statics.proto = evaluate(run, node.superClass, scope);
    prototype.proto = getMember(run, closure.parent, 'prototype');
  }
  defineHidden(run, prototype, 'constructor', closure);
  defineHidden(run, closure.statics, 'prototype', prototype);
  for (const member of node.body.body) {
    if (
      member.type === 'StaticBlock' ||
      !member.value ||
      (member.type === 'MethodDefinition' ? member.kind === 'set' || member.kind === 'constructor' : !member.static)
    )
      continue;
    const value = evaluate(run, member.value, inner);
    if (value.kind === 'closure') value.parent = member.static ? closure.parent : prototype.proto;
    if (member.type === 'MethodDefinition' && member.kind === 'get') getters.add(value);
    defineHidden(
      run,
      member.static ? closure.statics : prototype,
      keyIn(propertyKey(run, member.key, member.computed, inner)) ?? '',
      value,
    );
  }
  return closure;
}

export function construct(run: Run, callee: Value, args: Value[], newTarget?: Value): Value {
  return run.each(callee, (target) => {
    if (target.kind === 'native') return target.call(run, UNDEFINED, args);
    if (target.kind === 'live') {
      const model =
        newTarget && isErrorConstructor(target.value)
          ? undefined
          : (CONSTRUCTORS.get(target.value) ?? run.analysis.libraries.functionModel(target));
      const modelled = model?.(run, UNDEFINED, args);
      if (modelled)
        return newTarget && modelled.kind === 'object'
          ? Object.assign(modelled, { proto: getMember(run, newTarget, 'prototype') })
          : modelled;
    }
    const instance: Made = { ...run.object(), proto: getMember(run, newTarget ?? target, 'prototype') };
    return (
      initialise(run, target, instance, args) ??
      run.map(opaqueCall(run, target, args), (leaf) => ({
        ...(leaf.kind === 'unknown' ? leaf : unknown()),
        truthy: true,
        external: false,
      }))
    );
  });
}

/** Runs a constructor on an instance. Undefined if the constructor cannot be read. */
function initialise(run: Run, constructor: Value, instance: Made, args: Value[]): Value | undefined {
  if (constructor.kind === 'closure')
    return runConstructor(run, constructor.node, constructor.scope, constructor.parent, instance, args);
  if (constructor.kind !== 'live' || !isFunction(constructor.value)) return undefined;
  if (isErrorConstructor(constructor.value)) return initialiseError(run, instance, args[0]);
  const isError = inheritsError(constructor.value);
  const code =
    (isError && run.analysis.closures.scripts.packageOf(constructor.value) !== RUNTIME) ||
    mayEnter(run, constructor.value, args)
      ? run.analysis.codeOf(constructor.value)
      : undefined;
  if (!code) return isError ? initialiseError(run, instance, typed(STRING)) : undefined;
  const parent = prototypeOf(constructor.value);
  const result = runConstructor(run, code.node, rootScope(run, code), parent && live(parent), instance, args);
  if (isError && result.kind === 'object' && result.role !== 'error') result.role = 'error';
  return result;
}

function inheritsError(constructor: AnyFunction): boolean {
  for (let at = prototypeOf(read(constructor, 'prototype')); at; at = prototypeOf(at))
    if (isErrorConstructor(ownDescriptor(at, 'constructor')?.value)) return true;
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
  const result = (returned: Value): Value =>
    run.leaves(returned).every((leaf) => leaf.kind === 'object') && returned.kind !== 'never' ? returned : instance;
  if (!isClassNode(node)) return result(enter(run, node, scope, frame));
  const setFields = (): void => {
    for (const member of node.body.body) {
      if (
        member.type === 'StaticBlock' ||
        member.static ||
        (member.type === 'MethodDefinition' && (member.key.type !== 'PrivateIdentifier' || member.kind !== 'method'))
      )
        continue;
      const name = keyIn(propertyKey(run, member.key, member.computed, scope)) ?? '';
      const value = member.value ? evaluate(run, member.value, scope) : UNDEFINED;
      if (name.startsWith('#')) defineHidden(run, instance, name, value);
      else setMember(run, instance, name, value);
    }
  };
  const own = node.body.body.find((member) => member.type === 'MethodDefinition' && member.kind === 'constructor') as
    ES.MethodDefinition | undefined;
  if (node.superClass) frame.afterSuper = setFields;
  else inFrame(run, frame, () => (setFields(), UNDEFINED));
  if (own) return result(enter(run, own.value, scope, frame));
  if (node.superClass) inFrame(run, frame, () => superCall(run, args));
  return instance;
}

export function superCall(run: Run, args: Value[]): Value {
  const { parent, self, afterSuper } = ownFrame(run);
  if (parent && self?.kind === 'object') {
    const modelled =
      parent.kind === 'live' ? run.analysis.libraries.functionModel(parent)?.(run, UNDEFINED, args) : undefined;
    if (modelled?.kind === 'object')
      Object.assign(self, { props: modelled.props, role: modelled.role, classes: modelled.classes });
    else if (!initialise(run, parent, self, args))
      (self.spreads ??= []).push({ value: unknown('its base class was not read'), over: new Set() });
  }
  afterSuper?.();
  return self ?? UNDEFINED;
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
