// A live variable's value is a constant only if no request can change it. The declaring script tells which.
import type * as ES from 'acorn';
import type { AnyFunction } from '../../closure/reflect';
import type { Scripts } from '../../closure/scripts';
import type { SourceFile } from '../../closure/source-file';
import { memo } from '../../memo';
import type { Programs } from './programs';
import { assignedBy, childrenOf, hoistedNames, isFunctionNode, namesIn } from './syntax';

export interface Binding {
  parameter: boolean;
  /** A function other than the declaring one assigns to it. */
  reassigned: boolean;
  /** Such a function adds to or removes from the collection in it. */
  filled: boolean;
  /** The offset of the last assignment to it, or -1. */
  lastAssigned: number;
}

/** Most routes ask, and parsing more than this for them would stall the server. The lexical scan then decides alone. */
const MAX_PARSED_LENGTH = 300_000;
const ASSIGNED =
  /(?<![\w$.])(?<!\b(?:const|let|var)\s+)([\w$]+)\s*(?:=(?![=>])|\+\+|--|(?:[-+*]|\|\||&&|\?\?)=)|(?:\+\+|--)([\w$]+)/g;
const IMPORT_LIST = /^import\s*(?:[\w$]+\s*,\s*)?\{([^}]*)\}/gm;
const DECLARED = /\b(?:let|var)\s+([\w$]+)/g;
const MUTATORS = new Set(['push', 'unshift', 'splice', 'pop', 'shift', 'add', 'set', 'delete', 'clear']);
const NO_NAMES = new Map<string, boolean>();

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
    if (!assigned.has(name)) return false;
    // Minified names are reused everywhere, so the scan says nothing about them.
    return this.describe(fn, name)?.reassigned ?? (name.length > 3 && declared.has(name));
  }

  /** The name under which another module exports a variable that the function's file imports. */
  importedAs(fn: AnyFunction, name: string): string | undefined {
    const imports = this.scripts.fileOf(fn)?.text.matchAll(IMPORT_LIST) ?? [];
    const specifiers = [...imports].flatMap(([, list = '']) =>
      list.split(',').map((each) => each.trim().split(/\s+as\s+/)),
    );
    return specifiers.find((names) => names.at(-1) === name)?.[0];
  }

  /** Whether any code assigns to a variable after the function is made, as start-up may once the routes are there. */
  isAssignedAfter(fn: AnyFunction, name: string): boolean {
    const place = this.scripts.locate(fn);
    const binding = place && this.scans.get(place.file)?.assigned.has(name) ? this.describe(fn, name) : undefined;
    return binding !== undefined && binding.lastAssigned > place!.offset;
  }

  /** Undefined where the declaration cannot be found, as for an import. */
  describe(fn: AnyFunction, name: string): Binding | undefined {
    const place = this.scripts.locate(fn);
    const program = place && place.file.text.length <= MAX_PARSED_LENGTH && this.programs.of(place.file);
    if (!program) return undefined;
    const owner = this.ownerOf(name, program, place.offset);
    if (!owner) return undefined;
    const known = memo(this.bindings, owner, () => new Map<string, Binding>());
    return memo(known, name, () => this.inspect(owner, name));
  }

  /** The innermost scope around the offset that declares the name. */
  private ownerOf(name: string, program: ES.Program, offset: number): ES.Node | undefined {
    let owner: ES.Node | undefined;
    let node: ES.Node | undefined = program;
    while (node) {
      if (this.declared(node).has(name)) owner = node;
      node = childrenOf(node).find(({ start, end }) => start < offset && offset < end);
    }
    return owner;
  }

  private inspect(owner: ES.Node, name: string): Binding {
    const binding = { parameter: this.declared(owner).get(name)!, reassigned: false, filled: false, lastAssigned: -1 };
    const pending = childrenOf(owner).map((node) => ({ node, nested: false }));
    while (pending.length > 0) {
      const { node, nested } = pending.pop()!;
      if (this.declared(node).has(name)) continue;
      if (nested) noteChange(binding, node, name);
      const target = assignedBy(node);
      if (target && isNamed(target, name)) binding.lastAssigned = Math.max(binding.lastAssigned, node.start);
      for (const child of childrenOf(node)) pending.push({ node: child, nested: nested || isFunctionNode(node) });
    }
    return binding;
  }

  /** The names that a node declares as a scope, each with whether it is a parameter. */
  private declared(node: ES.Node): Map<string, boolean> {
    if (isFunctionNode(node)) return memo(this.declarations, node, () => namesOfFunction(node));
    if (node.type !== 'Program' && node.type !== 'BlockStatement') return NO_NAMES;
    return memo(this.declarations, node, () => namesOfBlock(node as ES.Program | ES.BlockStatement));
  }
}

function isNamed(node: ES.AnyNode, name: string): boolean {
  return node.type === 'Identifier' && node.name === name;
}

/** The variable itself is assigned, or the collection in it is changed. */
function noteChange(binding: Binding, node: ES.AnyNode, name: string): void {
  const isVariable = (each: ES.AnyNode): boolean => isNamed(each, name);
  const target = assignedBy(node);
  if (target) {
    binding.reassigned ||= isVariable(target);
    binding.filled ||= target.type === 'MemberExpression' && target.computed && isVariable(target.object);
  }
  if (node.type === 'MemberExpression' && isVariable(node.object) && node.property.type === 'Identifier') {
    binding.filled ||= MUTATORS.has(node.property.name);
  }
}

function namesOfFunction({ body, params }: ES.Function): Map<string, boolean> {
  const names = new Map<string, boolean>();
  for (const name of hoistedNames(body)) names.set(name, false);
  for (const name of params.flatMap(namesIn)) names.set(name, true);
  return names;
}

function namesOfBlock(block: ES.Program | ES.BlockStatement): Map<string, boolean> {
  const names = new Map<string, boolean>();
  for (const statement of block.body) {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    if (declaration?.type !== 'VariableDeclaration') continue;
    if (declaration.kind === 'var' && block.type !== 'Program') continue;
    for (const name of declaration.declarations.flatMap(({ id }) => namesIn(id))) names.set(name, false);
  }
  return names;
}
