// What the app's tests of an error can find, when unread code threw it.
import { isFunction } from '../../../closure/reflect';
import { STRING } from '../../../schema/schema';
import { FALSE, type Literal, type Made, typed, type Unknown, type Value } from '../../values/values';
import { classNameOf } from '../members';
import { defineHidden, incidentalError } from '../objects';
import type { Run } from '../run';
import { speculation } from './record';

/** An Error with any class, code and status that the code it came from can give it. */
export function foreignError(run: Run, isLibrarys: boolean): Made {
  const member = (name: string): Unknown => ({
    kind: 'unknown',
    ofFailure: true,
    isLibrarys,
    thrown: /^(?:status|code|output|response|http)/.test(name),
  });
  const members = new Map<string, Value>();
  const error: Made = {
    ...incidentalError(run),
    foreign: { isLibrarys },
    host(name) {
      if (name in Object.prototype || name === 'toJSON' || name.startsWith('@@')) return undefined;
      if (!members.has(name)) members.set(name, member(name));
      return members.get(name);
    },
  };
  for (const name of ['name', 'message']) defineHidden(run, error, name, { ...member(name), ...typed(STRING, true) });
  return error;
}

/** `failure instanceof type`. Undefined where the type is a library's, which may well be what was thrown. */
export function failureIsOf(run: Run, isLibrarys: boolean | undefined, type: Value): Value | undefined {
  if (type.kind === 'live' && classNameOf(type) === 'Error') return undefined;
  const isOwn =
    type.kind === 'live'
      ? isFunction(type.value) && run.project.owns(type.value)
      : type.kind === 'closure';
  if (!isOwn) return undefined;
  return isLibrarys ? FALSE : speculation();
}

/** `failure.code === text`. Undefined unless the text is one that the app's own errors carry. */
export function failureHolds(run: Run, member: Unknown, { value: text }: Literal): Value | undefined {
  if (!member.ofFailure || typeof text !== 'string' || !run.project.mentions('throws', text))
    return undefined;
  return member.isLibrarys ? FALSE : speculation();
}
