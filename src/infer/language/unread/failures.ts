// What the app's tests of an error can find, when unread code threw it.
import { isFunction } from '../../../closure/reflect';
import { memo } from '../../../memo';
import { STRING } from '../../../schema/schema';
import { Cell } from '../../values/state';
import { FALSE, type Host, type Literal, type Made, typed, type Unknown, type Value } from '../../values/values';
import { classNameOf } from '../objects/members';
import { defineHidden, incidentalError } from '../objects/wholes';
import type { Run } from '../run';
import { speculation } from './record';

/** An Error with any class, code and status that the code it came from can give it. */
export function foreignError(run: Run, isLibrarys: boolean): Made {
  const foreign = { isLibrarys, members: run.object() };
  const error: Made = { ...incidentalError(run), foreign, host: foreignMember };
  for (const name of ['name', 'message']) {
    defineHidden(run, error, name, { ...someMember(name, isLibrarys), ...typed(STRING, true) });
  }
  return error;
}

function someMember(name: string, isLibrarys: boolean): Unknown {
  return { kind: 'unknown', ofFailure: true, isLibrarys, thrown: /^(?:status|code|output|response|http)/.test(name) };
}

const foreignMember: Host = (name, _run, error) => {
  if (name in Object.prototype || name === 'toJSON' || name.startsWith('@@')) return undefined;
  const { members, isLibrarys } = error!.foreign!;
  return memo(members.props, name, () => new Cell(someMember(name, isLibrarys))).value;
};

/** `failure instanceof type`. Undefined where the type is a library's, which may well be what was thrown. */
export function failureIsOf(run: Run, isLibrarys: boolean | undefined, type: Value): Value | undefined {
  if (type.kind === 'live' && classNameOf(type) === 'Error') return undefined;
  const isOwn = type.kind === 'live' ? isFunction(type.value) && run.project.owns(type.value) : type.kind === 'closure';
  if (!isOwn) return undefined;
  return isLibrarys ? FALSE : speculation();
}

/** `failure.code === text`. Undefined unless the text is one that the app's own errors carry. */
export function failureHolds(run: Run, member: Unknown, { value: text }: Literal): Value | undefined {
  if (!member.ofFailure || typeof text !== 'string' || !run.project.mentions('throws', text)) return undefined;
  return member.isLibrarys ? FALSE : speculation();
}
