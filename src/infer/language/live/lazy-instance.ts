// `getInstance()`: a function that makes its instance on the first call, which may come after the document is built.
import type * as ES from 'acorn';
import { memo } from '../../../memo';
import { childrenOf, isFunctionNode } from '../../source/syntax';
import { UNDEFINED, type Value } from '../../values/values';
import { evaluate } from '../expressions';
import { inFrame, rootScope } from '../functions';
import type { Run } from '../run';
import { type Code, newFrame } from '../scope';
import { asAtStartUp, keptSinceStartUp } from './start-up';

const MAX_LENGTH = 400;

const MAKES = new Set(['NewExpression', 'CallExpression', 'AwaitExpression']);

const makings = new WeakMap<ES.Node, ES.AssignmentExpression | undefined>();

/** Undefined unless the function is of that kind, and its instance is not there yet. */
export function lazyInstance(run: Run, code: Code, self: Value, args: Value[]): Value | undefined {
  const { node } = code;
  if (args.length > 0 || node.end - node.start > MAX_LENGTH || !isFunctionNode(node)) return undefined;
  const making = memo(makings, node, () => makingIn(node));
  if (!making) return undefined;
  const within = (expression: ES.Expression): Value =>
    inFrame(run, newFrame(code, node.type === 'ArrowFunctionExpression' ? undefined : self, []), () =>
      evaluate(run, expression, rootScope(run, code)),
    );
  const existing = within(making.left as ES.Expression);
  if (existing.kind === 'live' || existing.kind === 'object') return undefined;
  const made = asAtStartUp(run, code, () => within(making.right));
  // A call may give anything, so only a client that a recognizer knows counts.
  const isModelled = made.kind === 'unknown' && made.host !== undefined;
  if (making.right.type !== 'NewExpression' && !isModelled) return undefined;
  return made === UNDEFINED ? undefined : keptSinceStartUp(run, made);
}

/** The one `place = new Something()` or `place = connect()` of a function that only ever returns that place. */
function makingIn({ params, body }: ES.Function): ES.AssignmentExpression | undefined {
  const nodes: ES.AnyNode[] = [body];
  for (const node of nodes) if (!isFunctionNode(node)) nodes.push(...childrenOf(node));
  const [making, another] = nodes.filter((node) => node.type === 'AssignmentExpression');
  const declares = params.length > 0 || nodes.some(({ type }) => type === 'VariableDeclaration');
  if (!making || another || declares || !MAKES.has(making.right.type)) return undefined;
  const place = placeOf(making.left);
  const givesPlace = (result: ES.AnyNode | null | undefined): boolean => {
    if (result?.type === 'LogicalExpression') return givesPlace(result.left) && givesPlace(result.right);
    if (result?.type === 'SequenceExpression') return givesPlace(result.expressions.at(-1));
    return result === making || (place !== undefined && placeOf(result) === place);
  };
  const returned = nodes.flatMap((node) => (node.type === 'ReturnStatement' ? [node.argument] : []));
  const results = body.type === 'BlockStatement' ? returned : [body];
  return results.length > 0 && results.every(givesPlace) ? making : undefined;
}

/** A name for a variable or a property, where `this` and a class's own name are the same holder. */
function placeOf(node: ES.AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type !== 'MemberExpression' || node.computed) return undefined;
  return 'name' in node.property ? `.${node.property.name}` : undefined;
}
