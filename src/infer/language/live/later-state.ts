// An object that is made again from text shows its state at start-up. Whatever may have changed since is made unknown.
import type * as ES from 'acorn';
import { isFunction } from '../../../closure/reflect';
import { holdsCredential } from '../../../secrets/credential-names';
import { assignedBy, childrenOf, isClassNode } from '../../source/syntax';
import type { Cell } from '../../values/state';
import { isCallable, isNullish, type Made, someOf, unknown, type Value } from '../../values/values';
import { getMember } from '../objects/members';
import { defineHidden } from '../objects/wholes';
import type { Run } from '../run';
import { likeValue } from './lift';

const MAX_DEPTH = 4;
const MAX_ANCESTORS = 8;

const reasonFor = (key: string): string => `\`${key.replace('#', '')}\` changes while the server runs`;

export function forgetLaterState(run: Run, object: Made, depth = 0): void {
  for (const type of classesOf(run, object)) {
    for (const key of fieldsAssignedIn(type)) forgetField(run, object, key);
  }
  for (const [key, cell] of object.props) forgetContent(run, key, cell, depth);
}

function forgetContent(run: Run, key: string, cell: Cell, depth: number): void {
  const name = key.replace('#', '');
  const mentions = (question: 'fills' | 'toggles'): boolean => run.project.mentions(question, name);
  const { value } = cell;
  if (value.kind === 'literal') {
    if (isNullish(value) || mentions('toggles')) cell.value = likeValue(value.value, reasonFor(key));
    else if (holdsCredential(name)) cell.value = { ...value, secret: true };
  } else if (value.kind === 'object' && value.items) {
    const items = value.items.value;
    const isEmpty = items.kind !== 'items' || items.list.length === 0;
    if (isEmpty || mentions('fills')) value.items.value = someOf([unknown(reasonFor(key))]);
  } else if (value.kind === 'object') {
    const isEmpty = value.props.size === 0 && !value.spreads;
    const isStore = !value.proto && (isEmpty || mentions('fills'));
    if (isStore) cell.value = { ...unknown(reasonFor(key)), truthy: true };
    else if (depth < MAX_DEPTH) forgetLaterState(run, value, depth + 1);
  }
}

/** The field keeps its type, if it has one. A method stays, since assigning one only binds it. */
export function forgetField(run: Run, object: Made, key: string): void {
  const before = object.props.get(key)?.value;
  if (before && isCallable(before)) return;
  defineHidden(run, object, key, likeValue(before?.kind === 'literal' ? before.value : undefined, reasonFor(key)));
}

function classesOf(run: Run, object: Made): ES.Class[] {
  const classes: ES.Class[] = [];
  let type: Value | undefined = object.proto && getMember(run, object.proto, 'constructor');
  while (type && classes.length < MAX_ANCESTORS) {
    const node = nodeOf(run, type);
    if (!node || !isClassNode(node)) break;
    classes.push(node);
    type = type.kind === 'closure' ? type.parent : undefined;
  }
  return classes;
}

function nodeOf(run: Run, type: Value): ES.Node | undefined {
  if (type.kind === 'live' && isFunction(type.value)) return run.analysis.codeOf(type.value)?.node;
  return type.kind === 'closure' ? type.node : undefined;
}

/** The fields that a class assigns outside its constructor. */
export function fieldsAssignedIn({ body }: ES.Class): string[] {
  const keys: string[] = [];
  const pending: ES.AnyNode[] = body.body.filter(
    (member) => member.type !== 'MethodDefinition' || member.kind !== 'constructor',
  );
  for (const node of pending) {
    const key = fieldOfThis(assignedBy(node));
    if (key !== undefined) keys.push(key);
    pending.push(...childrenOf(node));
  }
  return keys;
}

function fieldOfThis(node: ES.AnyNode | undefined): string | undefined {
  if (node?.type !== 'MemberExpression' || node.object.type !== 'ThisExpression') return undefined;
  if (node.computed || !('name' in node.property)) return undefined;
  return node.property.type === 'PrivateIdentifier' ? `#${node.property.name}` : node.property.name;
}
