// The live values that an expression in a middleware can stand for, whichever way its tests go.
import type * as ES from 'acorn';
import type { Closures } from '../../src/closure/closures';
import {
  type AnyFunction,
  findDescriptor,
  isFunction,
  isNative,
  isPlainObject,
  isReadable,
  itemsOf,
  keysOf,
  mapEntriesOf,
  read,
  sourceOf,
} from '../../src/closure/reflect';
import { APP } from '../../src/closure/scripts';
import { isClassNode, parseFunction } from '../../src/infer/source/syntax';
import { type Argument, Frame, type Key, keyOf } from './frame';
import { isRouterFactory } from './layers';

/** Stands for a router that exists only once a request has come, or that is one of too many. */
export const OUT_OF_REACH = Symbol('out of reach');

const MAX_MEMBERS = 100;
const MAX_STEPS = 5000;
/** Each costs a parse and a message to the inspector. */
const MAX_FRAMES = 40;
const MAX_SOURCE_LENGTH = 20_000;
const PICKING_METHODS = new Set(['get', 'find', 'findLast', 'at']);
const KEEPING_METHODS = new Set(['filter', 'slice', 'sort', 'toSorted', 'reverse', 'values', 'entries']);
const LOADER = /^_*require$/;
const PACKAGE = /^@?\w/;
const ROUTING_PACKAGE = /^express$|rout/i;
const TABLE_OF_ROUTERS = /router|routes|apps|versions/i;

/** One instance serves one layer, and bounds the work that is spent on it. */
export class Candidates {
  private steps = 0;
  private frames = 0;
  private readonly pending = new Set<ES.AnyNode>();

  constructor(private readonly closures: Closures) {}

  frameOf(fn: AnyFunction, self: Argument, args: Argument[]): Frame | undefined {
    const bound = this.closures.bound(fn);
    if (bound)
      return this.frameOf(bound.target, () => [bound.self], [...bound.args.map((arg) => () => [arg]), ...args]);
    const source = sourceOf(fn);
    this.frames++;
    if (this.frames > MAX_FRAMES || source.length > MAX_SOURCE_LENGTH) return undefined;
    const node = parseFunction(source)?.node;
    return node && !isClassNode(node) ? new Frame(fn, self, node, args) : undefined;
  }

  argumentsOf(frame: Frame, nodes: (ES.AnyNode | null)[]): Argument[] {
    return nodes.flatMap((node) => {
      if (node?.type === 'SpreadElement') return this.listOf(frame, node.argument);
      return () => (node ? this.of(frame, node) : []);
    });
  }

  /** The arguments in a list that is spread or applied. */
  listOf(frame: Frame, node: ES.AnyNode | undefined): Argument[] {
    if (node?.type === 'ArrayExpression') return this.argumentsOf(frame, node.elements);
    return node?.type === 'Identifier' ? (frame.lists.get(node.name) ?? []) : [];
  }

  of(frame: Frame, node: ES.AnyNode): unknown[] {
    this.steps++;
    if (this.steps > MAX_STEPS || this.pending.has(node)) return [];
    this.pending.add(node);
    const values = this.evaluate(frame, node);
    this.pending.delete(node);
    return [...new Set(values)].filter((value) => isReadable(value) || typeof value === 'symbol');
  }

  private evaluate(frame: Frame, node: ES.AnyNode): unknown[] {
    const all = (...nodes: (ES.AnyNode | null)[]): unknown[] =>
      nodes.flatMap((each) => (each ? this.of(frame, each) : []));
    switch (node.type) {
      case 'Identifier':
        return this.variable(frame, node.name);
      case 'ThisExpression':
        return frame.self();
      case 'MemberExpression':
        return this.member(frame, node.object, keyOf(node));
      case 'ConditionalExpression':
        return all(node.consequent, node.alternate);
      case 'LogicalExpression':
      case 'AssignmentExpression':
        return all(node.left, node.right);
      case 'SequenceExpression':
        return all(node.expressions.at(-1)!);
      case 'AwaitExpression':
        return all(node.argument);
      case 'ChainExpression':
        return all(node.expression);
      case 'ArrayExpression':
        return [all(...node.elements)];
      case 'ObjectExpression':
        return this.objects(frame, node);
      case 'ImportExpression':
        return loadedFrom(node.source);
      case 'CallExpression':
      case 'NewExpression':
        return this.result(frame, node);
      default:
        return [];
    }
  }

  private variable(frame: Frame, name: string): unknown[] {
    const assigned = (frame.origins.get(name) ?? []).flatMap(({ from, keys }) => {
      const start = typeof from === 'function' ? from() : this.of(frame, from);
      return keys.reduce((values, key) => values.flatMap((value) => this.under(value, key)), start);
    });
    // What an earlier request has left in a variable differs from one replica to the next.
    if (frame.declared.has(name) || assigned.includes(OUT_OF_REACH)) return assigned;
    return [this.closures.lookup(frame.fn, name)?.value, ...assigned];
  }

  private member(frame: Frame, holder: ES.AnyNode, key: Key): unknown[] {
    const name = holder.type === 'Identifier' ? holder.name : undefined;
    const cached = frame.storedIn(holder, key).flatMap((node) => this.of(frame, node));
    if (cached.includes(OUT_OF_REACH)) return cached;
    const label = holder.type === 'MemberExpression' ? keyOf(holder) : name;
    return [...this.of(frame, holder).flatMap((value) => this.under(value, key, label)), ...cached];
  }

  /** One object for each value of each field, which tells as much as all their combinations would. */
  private objects(frame: Frame, { properties }: ES.ObjectExpression): unknown[] {
    return properties.flatMap((property) => {
      if (property.type === 'SpreadElement') return this.of(frame, property.argument);
      return this.of(frame, property.value).map((value) => ({ [keyOf(property) ?? '']: value }));
    });
  }

  private under(holder: unknown, key: Key, name?: string): unknown[] {
    if (holder === OUT_OF_REACH) return [holder];
    if (!isReadable(holder)) return [];
    if (key === undefined) return this.membersOf(holder, name);
    if (key.startsWith('#')) return [this.closures.privateField(holder, key)?.value];
    const descriptor: { value?: unknown; get?: unknown } | undefined = findDescriptor(holder, key);
    return isFunction(descriptor?.get) ? this.returnedBy(descriptor.get, () => [holder], []) : [descriptor?.value];
  }

  private membersOf(holder: object, name?: string): unknown[] {
    if (isPlainObject(holder)) {
      const vocabulary = this.closures.scripts.vocabulary(APP);
      // A table that is filled from a folder's files has keys that no code spells.
      const keys = TABLE_OF_ROUTERS.test(name ?? '')
        ? keysOf(holder)
        : this.closures.listing.keys(holder, name, [vocabulary]).keys;
      return keys.slice(0, MAX_MEMBERS).flatMap((key) => this.under(holder, key));
    }
    // A loop over a Map gets its entries, and `get` its values.
    const entries = mapEntriesOf(holder, MAX_MEMBERS).flatMap((entry) => [entry[1], entry]);
    return [...itemsOf(holder, MAX_MEMBERS), ...entries];
  }

  private result(frame: Frame, call: ES.CallExpression | ES.NewExpression): unknown[] {
    const { callee } = call;
    if (callee.type === 'Identifier' && LOADER.test(callee.name)) return loadedFrom(call.arguments[0]);
    const args = this.argumentsOf(frame, call.arguments);
    const self: Argument = () => (callee.type === 'MemberExpression' ? this.of(frame, callee.object) : []);
    const built = callee.type === 'MemberExpression' ? this.builtInResult(frame, callee, args) : [];
    if (built.length > 0) return built;
    return this.of(frame, callee).flatMap((fn) => {
      if (fn === OUT_OF_REACH || isRouterFactory(fn)) return [OUT_OF_REACH];
      return isFunction(fn) ? this.returnedBy(fn, self, args) : [];
    });
  }

  private builtInResult(frame: Frame, callee: ES.MemberExpression, args: Argument[]): unknown[] {
    const method = keyOf(callee) ?? '';
    const { object } = callee;
    if (object.type === 'Identifier' && object.name === 'Object') {
      const members = (args[0]?.() ?? []).flatMap((table) => this.under(table, undefined));
      return [method === 'entries' ? members.map((member) => ['', member]) : members];
    }
    if (KEEPING_METHODS.has(method)) return this.of(frame, object);
    const isCollection = (value: unknown): boolean => !isFunction(value) && isNative(read(value, method));
    const picks = PICKING_METHODS.has(method) && this.of(frame, object).some(isCollection);
    return picks ? this.member(frame, object, undefined) : [];
  }

  private returnedBy(fn: AnyFunction, self: Argument, args: Argument[]): unknown[] {
    const frame = this.frameOf(fn, self, args);
    return frame?.returned.flatMap((node) => this.of(frame, node)) ?? [];
  }
}

/** A module of the app may be a router. A package that is loaded this late is nearly always plain middleware. */
function loadedFrom(specifier: ES.AnyNode | undefined): unknown[] {
  const name = specifier?.type === 'Literal' ? String(specifier.value) : '';
  return PACKAGE.test(name) && !ROUTING_PACKAGE.test(name) ? [] : [OUT_OF_REACH];
}
