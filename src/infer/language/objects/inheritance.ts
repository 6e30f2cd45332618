// Whether a class is in an object's chain of prototypes.
import { isFunction, prototypeOf, read } from '../../../closure/reflect';
import { type Made, same, type Value } from '../../values/values';
import { classNameOf, getMember } from './members';
import type { Run } from '../run';

export function inherits(run: Run, object: Made, constructor: Value): boolean {
  if (object.classes?.some((name) => goesBy(constructor, name))) return true;
  const prototype = getMember(run, constructor, 'prototype');
  for (let at = object.proto; at; at = at.kind === 'object' ? at.proto : undefined) {
    if (same(at, prototype)) return true;
    if (at.kind === 'live') return constructor.kind === 'live' && liveInherits(at.value, constructor.value);
  }
  return constructor.kind === 'live' && constructor.value === Object;
}

function goesBy(constructor: Value, name: string): boolean {
  return name === classNameOf(constructor) || (constructor.kind === 'live' && name === constructor.name);
}

export function liveInherits(object: object, constructor: object): boolean {
  const prototype = isFunction(constructor) ? read(constructor, 'prototype') : undefined;
  for (let at = prototypeOf(object); at; at = prototypeOf(at)) {
    if (at === prototype) return true;
  }
  return false;
}
