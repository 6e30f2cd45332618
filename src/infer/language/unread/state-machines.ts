// Compiled for ES5, an async function is a `switch` that a run-time library drives. That is not followed.
import type * as ES from 'acorn';
import { unknown, type Value } from '../../values/values';
import { finishedIterator } from '../functions';
import type { Run } from '../run';
import { giveUp } from './record';

const COMPILED_FOR_ES5 =
  'An async function is compiled for ES5, and was not read. Compile for ES2016 or later, or describe it with doc().';

/** The properties in which Babel's and tsc's machines keep their place. */
const PLACES = new Set(['n', 'next', 'label']);

export function isStateMachine(value: Value | undefined): boolean {
  if (value?.kind !== 'closure' || value.node.type !== 'FunctionExpression') return false;
  const { params, body } = value.node as ES.FunctionExpression;
  const [context] = params;
  const statement = body.body.at(-1);
  const inner = statement?.type === 'WhileStatement' ? onlyStatementOf(statement.body) : statement;
  if (context?.type !== 'Identifier' || inner?.type !== 'SwitchStatement') return false;
  const { discriminant } = inner;
  const place = discriminant.type === 'AssignmentExpression' ? discriminant.right : discriminant;
  if (place.type !== 'MemberExpression' || place.property.type !== 'Identifier') return false;
  const isContext = place.object.type === 'Identifier' && place.object.name === context.name;
  const first = inner.cases[0]?.test;
  return isContext && PLACES.has(place.property.name) && first?.type === 'Literal' && first.value === 0;
}

function onlyStatementOf(statement: ES.Statement): ES.Statement | undefined {
  return statement.type === 'BlockStatement' ? statement.body[0] : statement;
}

/** What starting one gives: it may fail or give anything, and may answer if its function has the reply. */
export function skipStateMachine(run: Run): Value {
  run.spoilTrace();
  const hasReply = run.stack.slice(-2).some(({ args }) => args.includes(run.exchange.reply));
  if (hasReply) giveUp(run, 'unreadable-function', COMPILED_FOR_ES5);
  if (hasReply && run.exchange.inLastHandler) run.exchange.record(undefined, undefined, []);
  return finishedIterator(run, { ...unknown('it comes from a function that is compiled for ES5'), external: true });
}
