// One call of a middleware, as far as finding its routers needs it: what its text gives to each name, in any order.
import type * as ES from 'acorn';
import type { AnyFunction } from '../../src/closure/reflect';
import { calleeName, childrenOf, isFunctionNode, namesIn } from '../../src/infer/source/syntax';
import { memo } from '../../src/memo';

/** All that an argument can be. It is worked out only if it is asked for. */
export type Argument = () => unknown[];

/** A step to a member: its name, or undefined for any. */
export type Key = string | undefined;

/** A name holds what `keys` lead to from an expression or an argument. */
export interface Origin {
  from: ES.AnyNode | Argument;
  keys: Key[];
}

const STORING_METHODS = new Set(['set', 'push', 'add']);

export class Frame {
  readonly calls: ES.CallExpression[] = [];
  readonly returned: ES.AnyNode[] = [];
  readonly identifiers: ES.Identifier[] = [];
  readonly declared = new Set<string>();
  readonly origins = new Map<string, Origin[]>();
  /** `arguments` and a rest parameter. */
  readonly lists = new Map<string, Argument[]>();
  rewritesUrl = false;
  private readonly stored = new Map<string, ES.AnyNode[]>();

  constructor(
    readonly fn: AnyFunction,
    readonly self: Argument,
    node: ES.Function,
    args: Argument[],
  ) {
    this.lists.set('arguments', args);
    for (const [index, param] of node.params.entries()) {
      this.declare(param);
      if (param.type === 'RestElement') this.lists.set(namesIn(param)[0] ?? '', args.slice(index));
      else this.bind(param, args[index] ?? (() => []), []);
    }
    if (node.expression) this.returned.push(node.body);
    this.visit(node.body, false);
  }

  /** What the function itself puts into a table. */
  storedIn(table: ES.AnyNode, key: Key): ES.AnyNode[] {
    return this.stored.get(slotOf(table, key)) ?? [];
  }

  private visit(node: ES.AnyNode, isNested: boolean): void {
    if (node.type === 'Identifier') this.identifiers.push(node);
    else if (node.type === 'CallExpression') this.noteCall(node);
    else if (node.type === 'AssignmentExpression') this.noteAssignment(node);
    else if (node.type === 'VariableDeclarator') this.noteDeclarator(node);
    else if (node.type === 'ForOfStatement') this.noteLoop(node);
    else if (node.type === 'ReturnStatement' && node.argument && !isNested) this.returned.push(node.argument);
    else if (isFunctionNode(node)) for (const param of node.params) this.declare(param);
    for (const child of childrenOf(node)) this.visit(child, isNested || isFunctionNode(node));
  }

  private noteCall(call: ES.CallExpression): void {
    this.calls.push(call);
    const { callee } = call;
    const [first, last] = [call.arguments[0], call.arguments.at(-1)];
    if (callee.type !== 'MemberExpression' || !first || !last) return;
    const method = keyOf(callee);
    if (STORING_METHODS.has(method ?? '')) this.store(callee.object, undefined, last);
    // A promise calls back with its value, and a collection with each of its members.
    const parameter = isFunctionNode(first) ? first.params[0] : undefined;
    if (parameter) this.bind(parameter, callee.object, method === 'then' ? [] : [undefined]);
  }

  private noteAssignment({ left, right }: ES.AssignmentExpression): void {
    if (left.type !== 'MemberExpression') return this.bind(left, right, []);
    this.rewritesUrl ||= keyOf(left) === 'url';
    this.store(left.object, keyOf(left), right);
  }

  private noteDeclarator({ id, init }: ES.VariableDeclarator): void {
    this.declare(id);
    if (init) this.bind(id, init, []);
  }

  private noteLoop({ left, right }: ES.ForOfStatement): void {
    this.bind(left.type === 'VariableDeclaration' ? left.declarations[0]!.id : left, right, [undefined]);
  }

  private declare(pattern: ES.Pattern): void {
    for (const name of namesIn(pattern)) this.declared.add(name);
  }

  private store(table: ES.AnyNode, key: Key, value: ES.AnyNode): void {
    memo(this.stored, slotOf(table, key), () => []).push(value);
  }

  private bind(pattern: ES.Pattern | null, from: Origin['from'], keys: Key[]): void {
    switch (pattern?.type) {
      case 'Identifier':
        memo(this.origins, pattern.name, () => []).push({ from, keys });
        break;
      case 'AssignmentPattern':
        this.bind(pattern.left, from, keys);
        this.bind(pattern.left, pattern.right, []);
        break;
      case 'ArrayPattern':
        for (const [index, element] of pattern.elements.entries()) this.bind(element, from, [...keys, String(index)]);
        break;
      case 'ObjectPattern':
        for (const property of pattern.properties) {
          if (property.type === 'Property') this.bind(property.value, from, [...keys, keyOf(property)]);
        }
    }
  }
}

const slotOf = (table: ES.AnyNode, key: Key): string => `${calleeName(table)} ${key ?? ''}`;

export function keyOf(node: ES.MemberExpression | ES.AssignmentProperty | ES.Property): Key {
  const key = node.type === 'MemberExpression' ? node.property : node.key;
  if (key.type === 'Literal') return String(key.value);
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}
