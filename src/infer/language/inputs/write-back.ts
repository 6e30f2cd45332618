// Sanitisers rewrite the request without changing what a client has to send. Their work must not hide the inputs.
import type * as ES from 'acorn';
import { descendantsOf, isFunctionNode } from '../../source/syntax';
import type { Input } from '../../values/input';
import { isNullish, type Unknown, type Value, viewOf } from '../../values/values';
import { getMember } from '../objects/members';
import type { Run } from '../run';

const PARTS = { query: 'query', params: 'path', body: 'body', headers: 'header', cookies: 'cookie' } as const;

/** What `request[name] = value` leaves there. Undefined if that is the part of the request as it was. */
export function writtenToRequest(run: Run, name: string, value: Value): Value | undefined {
  if (!Object.hasOwn(PARTS, name)) return value;
  const part = run.exchange.parts[PARTS[name as keyof typeof PARTS]];
  // Code that read only some fields, to decrypt one say, makes something else of the part.
  const tookWhole = part.sources.length > 0 || part.children.size === 0;
  const kept = run.map(value, (leaf) => (tookWhole && isFaceless(leaf) ? part.value : leaf));
  const leaves = run.leaves(kept);
  const isUnchanged = leaves.includes(part.value) && leaves.every((leaf) => isSameAs(part, leaf));
  if (isUnchanged && leaves.some((leaf) => leaf.kind === 'object' && !leaf.items)) part.hasFallback = true;
  return isUnchanged && !run.exchange.request.props.has(name) ? undefined : kept;
}

/** Nothing is known of its keys. */
function isFaceless(value: Value): boolean {
  if (value.kind === 'unknown') return value.schema === undefined;
  if (value.kind !== 'object' || value.props.size > 0) return false;
  return value.spreads?.every((spread) => spread.value.kind === 'unknown' && !spread.value.schema) ?? false;
}

/** A generic cleaner also has a branch for a list, and one for a part that is missing or has no keys. */
function isSameAs(part: Input, value: Value): boolean {
  if (value.kind === 'input') return value.input === part;
  return isNullish(value) || (value.kind === 'object' && value.props.size === 0 && !value.spreads);
}

/** What `input[name] = value` leaves there. What unread code makes of a field still stands for that field. */
export function writtenToField(run: Run, input: Input, name: string, value: Value): Value {
  const field = input.children.get(name);
  return run.map(value, (leaf) =>
    field && leaf.kind === 'unknown' && leaf.madeFrom === field ? viewOf(field, 'derived') : leaf,
  );
}

/**
 * The result of a function that goes through any object key by key, to any depth, when it is handed a part of the
 * request. Reading it would take its branches for lists and strings as demands on that part.
 */
export function traversalResult(run: Run, node: ES.Function, name: () => string, args: Value[]): Unknown | undefined {
  const first = args[0];
  const isPart = first?.kind === 'input' && first.view === 'raw' && !first.input.parent;
  if (!isPart || !isTraversal(node, name())) return undefined;
  first.input.readAt(run.source);
  return { kind: 'unknown', madeFrom: first.input, host: (key) => getMember(run, first, key) };
}

const traversals = new WeakMap<ES.Node, boolean>();

function isTraversal(node: ES.Function, name: string): boolean {
  const known = traversals.get(node);
  if (known !== undefined) return known;
  const nodes = descendantsOf(node);
  const inner = nodes.flatMap((each): [string, ES.AnyNode][] => {
    if (isFunctionNode(each) && each.id) return [[each.id.name, each]];
    const isNamed =
      each.type === 'VariableDeclarator' && each.id.type === 'Identifier' && each.init && isFunctionNode(each.init);
    return isNamed ? [[(each.id as ES.Identifier).name, each.init!]] : [];
  });
  const recurses = [[name, node as ES.AnyNode] as const, ...inner].some(([own, fn]) => mentions(fn, own));
  const result = recurses && nodes.some(listsKeys);
  traversals.set(node, result);
  return result;
}

function mentions(fn: ES.AnyNode, name: string): boolean {
  return descendantsOf((fn as ES.Function).body).some((node) => node.type === 'Identifier' && node.name === name);
}

function listsKeys(node: ES.AnyNode): boolean {
  if (node.type === 'ForInStatement') return true;
  if (node.type !== 'MemberExpression' || node.object.type !== 'Identifier' || node.property.type !== 'Identifier')
    return false;
  return node.object.name === 'Object' && ['keys', 'entries', 'values'].includes(node.property.name);
}
