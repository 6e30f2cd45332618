// Reading code that makes something once, long before the request.
import { writesSince } from '../../values/state';
import { UNDEFINED, type Value } from '../../values/values';
import { inFrame } from '../functions';
import type { Run } from '../run';
import { type Code, newFrame } from '../scope';
import { forgetLaterState } from './later-state';

/**
 * Start-up is no part of the request: nothing that it throws or hands to a library counts,
 * and what it makes is the same on every path.
 */
export function asAtStartUp(run: Run, code: Code, body: () => Value): Value {
  const { hazards, ownHazards, uncaught } = run.unread;
  const { state, promise, tryDepth, repeating, isStartingUp } = run;
  const gaps = run.gaps.length;
  run.spoilTrace();
  Object.assign(run, { state: state.blank(), promise: undefined, tryDepth: 0, repeating: 0, isStartingUp: true });
  try {
    const { value } = run.attempt(() => inFrame(run, { ...newFrame(code, UNDEFINED, []), identity: body }, body));
    for (const { cell } of writesSince(run.state.writes, undefined)) cell.value = run.state.read(cell);
    return run.settle(value);
  } finally {
    Object.assign(run.unread, { hazards, ownHazards, uncaught });
    Object.assign(run, { state, promise, tryDepth, repeating, isStartingUp });
    run.gaps.length = gaps;
  }
}

/** What was made then may have served other requests since. */
export function keptSinceStartUp(run: Run, made: Value): Value {
  if (made.kind === 'object') forgetLaterState(run, made);
  return made;
}
