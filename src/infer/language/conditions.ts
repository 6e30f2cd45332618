// The test of an `if`. Only its two outcomes are wanted, so no value is made of its `!`, `&&` and `||`.
import type * as ES from 'acorn';
import type { State } from '../values/state';
import { UNDEFINED } from '../values/values';
import { evaluate } from './expressions';
import type { Run } from './run';
import type { Scope } from './scope';

/** The states in which the test holds and fails. The current path ends. */
export function decide(run: Run, test: ES.Expression, scope: Scope): [State, State] {
  if (test.type === 'UnaryExpression' && test.operator === '!') {
    const [yes, no] = decide(run, test.argument, scope);
    return [no, yes];
  }
  if (test.type !== 'LogicalExpression' || test.operator === '??') {
    return run.split(evaluate(run, test, scope), test.type === 'BinaryExpression');
  }
  const isAnd = test.operator === '&&';
  const [leftYes, leftNo] = decide(run, test.left, scope);
  run.state = isAnd ? leftYes : leftNo;
  const [yes, no] = decide(run, test.right, scope);
  return isAnd ? [yes, either(run, leftNo, no)] : [either(run, leftYes, yes), no];
}

function either(run: Run, ...states: State[]): State {
  run.merge(states.map((state) => ({ state, value: UNDEFINED })));
  return run.leave().state;
}
