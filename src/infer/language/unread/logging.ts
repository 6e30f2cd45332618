// A statement that calls a library's logger changes no answer, so its message is not put together.
import type * as ES from 'acorn';
import { isFunction } from '../../../closure/reflect';
import { loggedExpressions } from '../../source/logged';
import type { Value } from '../../values/values';
import { evaluate } from '../expressions';
import { getMember } from '../members';
import type { Run } from '../run';
import type { Scope } from '../scope';
import { siteAt } from './call-sites';
import { mayThrow } from './record';

/** Reads what matters of the expression if it is such a call, and tells whether it was. */
export function skipLogging(run: Run, node: ES.Expression, scope: Scope): boolean {
  if (node.type !== 'CallExpression' || !siteAt(node).isLogging) return false;
  const logged = isPath(node.callee) ? loggedExpressions(node) : undefined;
  const logger = logged && loggerOf(run, node.callee, scope);
  if (!logger) return false;
  const isHandedOn = (arg: ES.AnyNode): boolean => arg.type === 'Identifier' && mayAnswer(evaluate(run, arg, scope));
  if (node.arguments.some(isHandedOn)) return false;
  for (const expression of logged) if (expression.type !== 'Identifier') evaluate(run, expression, scope);
  if (logger === 'library' && !run.isStartingUp) mayThrow(run, true, false);
  return true;
}

/** Such as `this.log.info`, which may be evaluated twice. */
function isPath(node: ES.AnyNode): boolean {
  if (node.type === 'MemberExpression') return !node.computed && !node.optional && isPath(node.object);
  return node.type === 'Identifier' || node.type === 'ThisExpression';
}

function mayAnswer(value: Value): boolean {
  return value.kind === 'closure' || value.kind === 'native' || (value.kind === 'object' && value.role === 'reply');
}

/** Undefined if the callee is code that is read, or has a model. */
function loggerOf(run: Run, callee: ES.CallExpression['callee'], scope: Scope): 'console' | 'library' | undefined {
  if (callee.type !== 'MemberExpression') return isUnread(run, evaluate(run, callee, scope)) ? 'library' : undefined;
  const { object, property } = callee;
  const holder = evaluate(run, object, scope);
  if (holder.kind === 'live' && holder.value === console) return 'console';
  return property.type === 'Identifier' && isUnreadMethod(run, holder, property.name) ? 'library' : undefined;
}

function isUnreadMethod(run: Run, holder: Value, name: string): boolean {
  if (holder.kind === 'unknown') return !holder.host && !holder.props?.get(name)?.written;
  if (holder.kind !== 'live' || run.analysis.libraries.methodModel(holder, name)) return false;
  return isUnread(run, getMember(run, holder, name));
}

function isUnread({ analysis, project, stack }: Run, callee: Value): boolean {
  if (callee.kind !== 'live' || !isFunction(callee.value)) return false;
  const { scripts } = analysis.closures;
  const isFromSamePackage = scripts.packageOf(callee.value) === scripts.packageOf(stack.at(-1)!.code.fn);
  return !isFromSamePackage && !project.owns(callee.value) && !analysis.libraries.functionModel(callee);
}
