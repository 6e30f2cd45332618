// Code that was never loaded, such as a migration, as a function that the interpreter can read.
import type { Parsed } from '../../source/syntax';
import { UNDEFINED, type Value } from '../../values/values';
import { inFrame, makeClosure } from '../functions';
import type { Run } from '../run';
import { newFrame, Scope } from '../scope';

/** It sees the globals, and no other variable. Its places count as those of the route's handler. */
export function functionFromText(run: Run, parsed: Parsed): Value {
  const code = { ...parsed, fn: run.handler };
  const scope = new Scope(code, undefined, () => undefined);
  const frame = { ...newFrame(code, UNDEFINED, []), identity: parsed };
  return inFrame(run, frame, () => makeClosure(run, parsed.node, scope));
}
