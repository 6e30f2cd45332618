// A statement that calls a logger changes no answer, so its message is not put together and the logger is not read.
import type * as ES from 'acorn';
import { isFunction } from '../../../closure/reflect';
import { loggedExpressions } from '../../source/logged';
import type { Value } from '../../values/values';
import { evaluate } from '../expressions';
import type { Run } from '../run';
import type { Scope } from '../scope';
import { siteAt } from './call-sites';
import { mayThrow } from './record';

/** Reads what matters of the expression if it is such a call, and tells whether it was. */
export function skipLogging(run: Run, node: ES.Expression, scope: Scope): boolean {
  if (node.type !== 'CallExpression' || !siteAt(node).isLogging) return false;
  const logged = isPath(node.callee) ? loggedExpressions(node) : undefined;
  if (!logged) return false;
  const variable = (each: ES.AnyNode): Value | undefined =>
    each.type === 'Identifier' ? evaluate(run, each, scope) : undefined;
  const isLogger = siteAt(node).isLoggerMethod || isLibraryFunction(run, variable(node.callee));
  if (!isLogger || node.arguments.some((arg) => mayAnswer(variable(arg)))) return false;
  for (const expression of logged) if (expression.type !== 'Identifier') evaluate(run, expression, scope);
  const logger = node.callee.type === 'MemberExpression' ? variable(node.callee.object) : undefined;
  const isConsole = logger?.kind === 'live' && logger.value === console;
  if (!isConsole && !run.isStartingUp) mayThrow(run, true, false);
  return true;
}

/** Such as `this.log.info`, which does nothing before the call. */
function isPath(node: ES.AnyNode): boolean {
  if (node.type === 'MemberExpression') return !node.computed && isPath(node.object);
  return node.type === 'Identifier' || node.type === 'ThisExpression';
}

function mayAnswer(value: Value | undefined): boolean {
  return value?.kind === 'closure' || value?.kind === 'native' || (value?.kind === 'object' && value.role === 'reply');
}

/** A function of the app's that is called `error` or `fatal` may well throw, so it is read. */
function isLibraryFunction({ analysis, project, stack }: Run, callee: Value | undefined): boolean {
  if (callee?.kind !== 'live' || !isFunction(callee.value)) return false;
  const { scripts } = analysis.closures;
  const isFromSamePackage = scripts.packageOf(callee.value) === scripts.packageOf(stack.at(-1)!.code.fn);
  return !isFromSamePackage && !project.owns(callee.value) && !analysis.libraries.functionModel(callee);
}
