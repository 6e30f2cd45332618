// The calls of a function whose result nothing in it uses.
import type * as ES from 'acorn';
import { memo } from '../../memo';
import { calleeName, childrenOf, isFunctionNode } from './syntax';

/** The function does nothing more after a call that is `returned` or `last`. A `statement` has code after it. */
export type Position = 'returned' | 'last' | 'statement';

type Positions = Map<ES.Node, Position>;

const byFunction = new WeakMap<ES.Function, Positions>();

export function positionOf(call: ES.Node, fn: ES.Function): Position | undefined {
  return memo(byFunction, fn, () => positionsIn(fn)).get(call);
}

function positionsIn({ body }: ES.Function): Positions {
  const positions: Positions = new Map();
  const pending: ES.AnyNode[] = [body];
  for (const node of pending) {
    if (node.type === 'ExpressionStatement') markCalls(node.expression, 'statement', positions);
    else if (!isFunctionNode(node)) pending.push(...childrenOf(node));
  }
  if (body.type === 'BlockStatement') markStatement(body, true, positions);
  else markCalls(body, 'returned', positions);
  return positions;
}

/** Loops are left out, and so is a `try` block whose `catch` does more than pass the error on. */
function markStatement(node: ES.Statement | null | undefined, isLast: boolean, positions: Positions): void {
  switch (node?.type) {
    case 'ReturnStatement':
      return markCalls(node.argument, 'returned', positions);
    case 'ExpressionStatement':
      return isLast ? markCalls(node.expression, 'last', positions) : undefined;
    case 'IfStatement':
      markStatement(node.consequent, isLast, positions);
      return markStatement(node.alternate, isLast, positions);
    case 'TryStatement':
      return markTry(node, isLast, positions);
    case 'BlockStatement':
      return markBlock(node.body, isLast, positions);
    default:
      return undefined;
  }
}

function markTry({ block, handler, finalizer }: ES.TryStatement, isLast: boolean, positions: Positions): void {
  if (finalizer || !handler) return;
  const inHandler: Positions = new Map();
  const inBlock: Positions = new Map();
  markStatement(handler.body, isLast, inHandler);
  markStatement(block, isLast, inBlock);
  const passesOnTo = [...inHandler.keys()].map(calleeName);
  for (const [call, position] of inHandler) positions.set(call, position);
  for (const [call, position] of inBlock) if (passesOnTo.includes(calleeName(call))) positions.set(call, position);
}

function markBlock(body: ES.Statement[], isLast: boolean, positions: Positions): void {
  const statements = body.filter(({ type }) => type !== 'FunctionDeclaration' && type !== 'EmptyStatement');
  statements.forEach((statement, index) => {
    const next = statements[index + 1];
    const endsNext = next ? next.type === 'ReturnStatement' && !next.argument : isLast;
    markStatement(statement, endsNext, positions);
  });
}

function markCalls(node: ES.Expression | null | undefined, position: Position, positions: Positions): void {
  if (node?.type === 'CallExpression') positions.set(node, position);
  if (node?.type !== 'ConditionalExpression') return;
  markCalls(node.consequent, position, positions);
  markCalls(node.alternate, position, positions);
}
