// The parts of a logging call's arguments that matter, though the call itself only writes them down.
import type * as ES from 'acorn';
import { memo } from '../../memo';
import { childrenOf, isFunctionNode } from './syntax';

/** What loggers take from a request that tells of no input. */
const PLAIN_MEMBERS = new Set(['method', 'url', 'originalUrl', 'baseUrl', 'path', 'ip', 'id', 'statusCode']);
/** These only put their parts together. */
const ASSEMBLING = new Set([
  'Literal',
  'TemplateLiteral',
  'TemplateElement',
  'ObjectExpression',
  'ArrayExpression',
  'Property',
]);

const byCall = new WeakMap<ES.Node, ES.Expression[] | undefined>();

/** The expressions that may read an input or have an effect. Undefined if the call is given a function. */
export function loggedExpressions(call: ES.CallExpression): ES.Expression[] | undefined {
  return memo(byCall, call, () => (call.arguments.some(isFunctionNode) ? undefined : call.arguments.flatMap(partsOf)));
}

function partsOf(node: ES.AnyNode): ES.Expression[] {
  if (node.type === 'Property' && !node.computed) return partsOf(node.value);
  if (node.type === 'SpreadElement') return partsOf(node.argument);
  const isAssembled = ASSEMBLING.has(node.type) || (node.type === 'BinaryExpression' && node.operator === '+');
  if (isAssembled) return childrenOf(node).flatMap(partsOf);
  return isPlainMember(node) ? [] : [node as ES.Expression];
}

function isPlainMember(node: ES.AnyNode): boolean {
  if (node.type !== 'MemberExpression' || node.computed || node.object.type !== 'Identifier') return false;
  const isRequestOrReply = /^_?(?:req|res|reply)/.test(node.object.name);
  return isRequestOrReply && node.property.type === 'Identifier' && PLAIN_MEMBERS.has(node.property.name);
}
