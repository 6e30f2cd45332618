// Parsing a live function's own text, and the questions about its tree that do not depend on a run.
import { type Options, parseExpressionAt } from 'acorn';
import type * as ES from 'acorn';
import { memo } from '../../memo';

export interface Parsed {
  node: ES.Function | ES.Class;
  /** How far node positions are ahead of positions in the function's text. */
  shift: number;
}

export const PARSER_OPTIONS: Options = {
  ecmaVersion: 'latest',
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
  allowImportExportEverywhere: true,
};
const EXPRESSION = /^(?:async\s*)?(?:function\b|class\b|\(|[\w$]+\s*=>)/;
const PRIVATE_METHOD = /^[^(]*#/;

function asExpression(source: string): Parsed | undefined {
  const node = parseExpressionAt(source, 0, PARSER_OPTIONS);
  return isFunctionNode(node) || node.type === 'ClassExpression' ? { node, shift: 0 } : undefined;
}

function asMethod(source: string): Parsed | undefined {
  // A private name is legal only in a class, and sloppy code only in an object.
  const opening = PRIVATE_METHOD.test(source) ? 'class{' : '{';
  const [member] = membersOf(parseExpressionAt(`${opening}${source}\n}`, 0, PARSER_OPTIONS));
  const value = member && 'value' in member ? member.value : undefined;
  return value && isFunctionNode(value) ? { node: value, shift: opening.length } : undefined;
}

function membersOf(node: ES.Expression): ES.ClassBody['body'] | ES.ObjectExpression['properties'] {
  if (node.type === 'ClassExpression') return node.body.body;
  return node.type === 'ObjectExpression' ? node.properties : [];
}

export function parseFunction(source: string): Parsed | undefined {
  for (const parse of EXPRESSION.test(source) ? [asExpression, asMethod] : [asMethod]) {
    try {
      const parsed = parse(source);
      if (parsed) return parsed;
    } catch {
      // not this form
    }
  }
  return undefined;
}

export function isFunctionNode(
  node: ES.Node,
): node is ES.FunctionExpression | ES.ArrowFunctionExpression | ES.FunctionDeclaration {
  return (
    node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression' || node.type === 'FunctionDeclaration'
  );
}

export function isClassNode(node: ES.Node): node is ES.Class {
  return node.type === 'ClassExpression' || node.type === 'ClassDeclaration';
}

export function childrenOf(node: ES.Node): ES.AnyNode[] {
  const children: ES.AnyNode[] = [];
  for (const key in node) {
    const value: unknown = node[key as keyof ES.Node];
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      for (const item of value) if (item) children.push(item as ES.AnyNode);
    } else if (typeof (value as Partial<ES.Node>).type === 'string') {
      children.push(value as ES.AnyNode);
    }
  }
  return children;
}

export function descendantsOf(root: ES.Node): ES.AnyNode[] {
  const nodes = [root as ES.AnyNode];
  for (const node of nodes) nodes.push(...childrenOf(node));
  return nodes;
}

const ERROR_PARAMETER = /^_?err/i;

/** Whether it is a callback in Node's style, by the name of its first parameter. */
export function takesError(node: ES.Function | ES.Class): boolean {
  const first = 'params' in node ? node.params[0] : undefined;
  return first?.type === 'Identifier' && ERROR_PARAMETER.test(first.name);
}

const usedNames = new WeakMap<ES.Node, Set<string>>();

/** The variables that it reads or writes, `this`, and some names that are none of those. */
export function namesUsedIn(root: ES.Node): Set<string> {
  return memo(usedNames, root, () => new Set(descendantsOf(root).flatMap((node) => nameOf(node) ?? [])));
}

function nameOf(node: ES.AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  const needsSelf = node.type === 'ThisExpression' || node.type === 'Super' || node.type === 'MetaProperty';
  return needsSelf ? 'this' : undefined;
}

export function usesThis(node: ES.Node): boolean {
  return namesUsedIn(node).has('this');
}

const assignedNames = new WeakMap<ES.Node, Set<string>>();

export function namesAssignedIn(root: ES.Node): Set<string> {
  const targetOf = (node: ES.AnyNode): ES.AnyNode | undefined =>
    node.type === 'ForInStatement' || node.type === 'ForOfStatement' ? node.left : assignedBy(node);
  const targets = (): ES.AnyNode[] => descendantsOf(root).flatMap((node) => targetOf(node) ?? []);
  return memo(assignedNames, root, () => new Set((targets() as ES.Pattern[]).flatMap(namesIn)));
}

/** What an assignment, `++` or `--` writes to. */
export function assignedBy(node: ES.AnyNode): ES.AnyNode | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  return node.type === 'UpdateExpression' ? node.argument : undefined;
}

/** The variables that a pattern declares. */
export function namesIn(pattern: ES.Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    default:
      return [];
  }
}

const hoisted = new WeakMap<ES.Node, string[]>();
const HOLDS_STATEMENTS = /Statement$|^SwitchCase$|^CatchClause$|^ExportNamedDeclaration$/;

function holdsStatements({ type }: ES.Node): boolean {
  return type !== 'ExpressionStatement' && type !== 'ReturnStatement' && HOLDS_STATEMENTS.test(type);
}

/** The `var` names of a function body or program. */
export function hoistedNames(body: ES.Node): string[] {
  let names = hoisted.get(body);
  if (names) return names;
  names = [];
  const pending = childrenOf(body);
  while (pending.length > 0) {
    const node = pending.pop()!;
    if (node.type === 'VariableDeclaration' && node.kind === 'var') {
      for (const { id } of node.declarations) names.push(...namesIn(id));
    } else if (holdsStatements(node)) {
      for (const child of childrenOf(node)) pending.push(child);
    }
  }
  hoisted.set(body, names);
  return names;
}

/** A callee as a person would name it, for messages. It never holds a literal. */
export function calleeName(node: ES.Node | undefined): string {
  const callee = node as ES.AnyNode | undefined;
  switch (callee?.type) {
    case 'Identifier':
      return callee.name;
    case 'ThisExpression':
      return 'this';
    case 'CallExpression':
    case 'NewExpression':
      return `${calleeName(callee.callee)}()`;
    case 'SequenceExpression':
      return calleeName(callee.expressions.at(-1));
    case 'MemberExpression': {
      const member = !callee.computed && 'name' in callee.property ? `.${callee.property.name}` : '[…]';
      return calleeName(callee.object) + member;
    }
    default:
      return 'a function';
  }
}
