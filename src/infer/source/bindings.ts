// A live variable's value is a constant only if no request can change it. The declaring script tells which.
import type * as ES from 'acorn';
import type { AnyFunction } from '../../closure/reflect';
import type { Scripts } from '../../closure/scripts';
import type { SourceFile } from '../../closure/source-file';
import { memo } from '../../memo';
import type { Programs } from './programs';
import { childrenOf, hoistedNames, isFunctionNode, namesIn } from './syntax';

export interface Binding {
  parameter: boolean;
  /** A function other than the declaring one assigns to it. */
  reassigned: boolean;
  /** Such a function adds to or removes from the collection in it. */
  filled: boolean;
}

/** Most routes ask, and parsing more than this for them would stall the server. The lexical scan then decides alone. */
const MAX_PARSED_LENGTH = 300_000;
const ASSIGNED =
  /(?<![\w$.])(?<!\b(?:const|let|var)\s+)([\w$]+)\s*(?:=(?![=>])|\+\+|--|(?:[-+*]|\|\||&&|\?\?)=)|(?:\+\+|--)([\w$]+)/g;
const DECLARED = /\b(?:let|var)\s+([\w$]+)/g;
const MUTATORS = new Set(['push', 'unshift', 'splice', 'pop', 'shift', 'add', 'set', 'delete', 'clear']);

export class Bindings {
  private readonly scans = new Map<SourceFile, { assigned: Set<string>; declared: Set<string> }>();
  private readonly declarations = new Map<ES.Node, Map<string, boolean>>();
  private readonly bindings = new Map<ES.Node, Map<string, Binding>>();

  constructor(
    private readonly scripts: Scripts,
    private readonly programs: Programs,
  ) {}

  isReassigned(fn: AnyFunction, name: string): boolean {
    const file = this.scripts.fileOf(fn);
    if (!file) return false;
    const found = (pattern: RegExp): Set<string> =>
      new Set(Array.from(file.text.matchAll(pattern), (match) => match[1] ?? match[2]!));
    const { assigned, declared } = memo(this.scans, file, () => ({
      assigned: found(ASSIGNED),
      declared: found(DECLARED),
    }));
    // Minified names are reused everywhere, so the scan says nothing about them.
    return assigned.has(name) && (this.describe(fn, name)?.reassigned ?? (name.length > 3 && declared.has(name)));
  }

  /** Undefined where the declaration cannot be found, as for an import. */
  describe(fn: AnyFunction, name: string): Binding | undefined {
    const place = this.scripts.locate(fn);
    const program = place && place.file.text.length <= MAX_PARSED_LENGTH && this.programs.of(place.file);
    if (!program) return undefined;
    let owner: ES.Node | undefined;
    for (
      let node: ES.Node | undefined = program;
      node;
      node = childrenOf(node).find(({ start, end }) => start < place.offset && place.offset < end)
    ) {
      if (this.declared(node).has(name)) owner = node;
    }
    const scope = owner;
    return (
      scope &&
      memo(
        memo(this.bindings, scope, () => new Map()),
        name,
        () => this.inspect(scope, name),
      )
    );
  }

  private inspect(owner: ES.Node, name: string): Binding {
    const binding = { parameter: this.declared(owner).get(name)!, reassigned: false, filled: false };
    const is = (node: ES.AnyNode): boolean => node.type === 'Identifier' && node.name === name;
    const pending = childrenOf(owner).map((node) => ({ node, nested: false }));
    for (let next; (next = pending.pop());) {
      const { node, nested } = next;
      if (this.declared(node).has(name)) continue;
      const target =
        node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' ? node.argument : undefined;
      if (nested && target) {
        binding.reassigned ||= is(target);
        binding.filled ||= target.type === 'MemberExpression' && target.computed && is(target.object);
      }
      if (nested && node.type === 'MemberExpression' && is(node.object) && node.property.type === 'Identifier')
        binding.filled ||= MUTATORS.has(node.property.name);
      for (const child of childrenOf(node)) pending.push({ node: child, nested: nested || isFunctionNode(node) });
    }
    return binding;
  }

  /** The names that a node declares as a scope, each with whether it is a parameter. */
  private declared(node: ES.Node): Map<string, boolean> {
    if (!isFunctionNode(node) && node.type !== 'Program' && node.type !== 'BlockStatement') return NO_NAMES;
    return memo(this.declarations, node, () => {
      const names = new Map<string, boolean>();
      if (isFunctionNode(node)) {
        for (const name of hoistedNames(node.body)) names.set(name, false);
        for (const name of node.params.flatMap(namesIn)) names.set(name, true);
        return names;
      }
      for (const statement of (node as ES.Program).body) {
        const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
        if (declaration?.type !== 'VariableDeclaration' || (declaration.kind === 'var' && node.type !== 'Program'))
          continue;
        for (const { id } of declaration.declarations) for (const name of namesIn(id)) names.set(name, false);
      }
      return names;
    });
  }
}

const NO_NAMES = new Map<string, boolean>();
