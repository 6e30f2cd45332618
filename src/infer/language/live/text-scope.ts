// Variables of code that has finished running, such as a route file's. V8 keeps only those that some closure uses,
// so the others are worked out again from their declarations.
import { dirname, resolve } from 'node:path';
import type * as ES from 'acorn';
import { exportsOf, loadedModules } from '../../../closure/modules';
import type { AnyFunction } from '../../../closure/reflect';
import type { SourceFile } from '../../../closure/source-file';
import { memo } from '../../../memo';
import { escapeRegExp } from '../../../regexp/source';
import { isClassNode, isFunctionNode, namesIn } from '../../source/syntax';
import { native, stringIn, UNDEFINED, unknown, type Value } from '../../values/values';
import { defineClass } from '../objects/classes';
import { evaluate } from '../expressions';
import { makeClosure } from '../functions';
import { getMember } from '../objects/members';
import { bind } from '../patterns';
import type { Run } from '../run';
import { type Code, Scope } from '../scope';
import { liveVariable } from '../variables';
import { forgetField } from './later-state';
import { lift } from './lift';

/** A node, and the script that it is in. */
export interface Site<Node = ES.AnyNode> {
  file: SourceFile;
  node: Node;
}

const NOT_KEPT = 'it was only kept while the app started';

const MAX_REEXPORTS = 4;
const ENDINGS = ['', '.js', '.cjs', '.mjs', '.ts', '/index.js', '/index.ts'];
const AFTER_NEW = String.raw`\bnew\s+[\w$.]*`;
const AFTER_EXTENDS = String.raw`\bextends\s+[\w$.]*`;
const BEFORE_ARGUMENTS = String.raw`\)?\s*\(`;
const BEFORE_BODY = String.raw`\s*\{`;

export class TextScopes {
  /** Values that stand for every variable of a name, whatever its declaration. */
  readonly given = new Map<string, Value>();
  private readonly declared = new Map<ES.Node, Map<string, Value>>();

  /**
   * `code` is the live function for whose sake this is read,
   * and `files` are where a function's caller is looked for.
   */
  constructor(
    private readonly run: Run,
    private readonly code: Code,
    private readonly files: SourceFile[],
  ) {}

  /** The scope at a node. `witness` is a live function inside that node, whose scopes are therefore the node's too. */
  at(site: Site, witness?: AnyFunction): Scope {
    const fn = witness ?? this.witnessOf(site.file) ?? this.code.fn;
    return new Scope({ ...this.code, fn }, undefined, (name) => this.variable(site, name, witness));
  }

  /** The calls of the function of this name, or the `new` expressions of the class. */
  callsOf(name: string, type: 'CallExpression' | 'NewExpression'): Site<ES.CallExpression | ES.NewExpression>[] {
    const before = type === 'NewExpression' ? AFTER_NEW : '';
    const after = type === 'NewExpression' ? '' : BEFORE_ARGUMENTS;
    return this.mentions(before, name, after).flatMap(({ file, nodes }) => {
      const node = nodes.findLast((each) => each.type === 'CallExpression' || each.type === 'NewExpression');
      return node?.type === type && nodes.includes(node.callee) ? [{ file, node }] : [];
    });
  }

  /** The classes that extend the one of this name, with their own names. */
  heirsOf(name: string): string[] {
    return this.mentions(AFTER_EXTENDS, name, BEFORE_BODY).flatMap(({ nodes }) => {
      const heir = nodes.findLast(isClassNode) as ES.Class | undefined;
      const isHeir = heir?.superClass && nodes.includes(heir.superClass);
      return (isHeir && nameGivenTo(heir, nodes)) || [];
    });
  }

  /** The nodes around each place where the name stands between the two patterns. */
  private mentions(before: string, name: string, after: string): { file: SourceFile; nodes: ES.AnyNode[] }[] {
    const word = `${before}(?<![\\w$])${escapeRegExp(name)}(?![\\w$])(?=${after})`;
    const { programs } = this.run.analysis;
    return programs
      .matches(this.files, word)
      .map(({ file, offset }) => ({ file, nodes: programs.around(file, offset) }))
      .filter(({ nodes }) => nodes.at(-1)?.type === 'Identifier');
  }

  private witnessOf(file: SourceFile): AnyFunction | undefined {
    const { closures } = this.run.analysis;
    if (closures.scripts.fileOf(this.code.fn) === file) return this.code.fn;
    return this.run.analysis.reach(file.packageName).witnesses.get(file);
  }

  private variable({ file, node }: Site, name: string, witness: AnyFunction | undefined): Value | undefined {
    const known = this.given.get(name) ?? (witness && liveVariable(this.run, witness, name));
    if (known) return known;
    const around = this.run.analysis.programs.around(file, node.start);
    const holder = around.findLast((each) => each !== node && declarationIn(each, name));
    if (!holder) return name === 'require' ? this.require(file) : undefined;
    const values = memo(this.declared, holder, () => new Map<string, Value>());
    if (!values.has(name)) {
      // A declaration that leads back to itself finds this.
      values.set(name, unknown(NOT_KEPT));
      const keeper = holder.type === 'Program' ? this.witnessOf(file) : undefined;
      const kept = keeper && liveVariable(this.run, keeper, name);
      values.set(name, kept ?? this.declare({ file, node: declarationIn(holder, name)! }, name, around));
    }
    return values.get(name);
  }

  private declare(site: Site, name: string, around: ES.AnyNode[]): Value {
    const { run } = this;
    const { node } = site;
    const scope = this.at(site);
    if (isClassNode(node)) return defineClass(run, node, scope);
    if (node.type === 'ImportDeclaration') return this.imported({ ...site, node }, name);
    if (node.type === 'VariableDeclarator') return this.initialValue({ ...site, node }, name);
    if (!isFunctionNode(node)) return unknown(NOT_KEPT);
    const index = node.params.findIndex((param) => namesIn(param).includes(name));
    if (index < 0) return makeClosure(run, node, scope);
    const argument = this.argumentOf(nameGivenTo(node, around), index);
    return this.bound(node.params[index]!, argument, name, scope);
  }

  private initialValue(site: Site<ES.VariableDeclarator>, name: string): Value {
    const { file, node } = site;
    const declaration = this.run.analysis.programs
      .around(file, node.start)
      .findLast((each) => each.type === 'VariableDeclaration');
    const assigned = assignmentsTo(name, file.text.slice(node.end));
    const isConstant =
      declaration?.kind === 'const' || node.init?.type === 'ClassExpression' || !assigned.includes(undefined);
    if (!node.init || !isConstant) return unknown(NOT_KEPT);
    const scope = this.at(site);
    const value = this.bound(node.id, evaluate(this.run, node.init, scope), name, scope);
    if (value.kind === 'object') {
      for (const field of assigned) if (field !== undefined) forgetField(this.run, value, field);
    }
    return value;
  }

  private bound(pattern: ES.Pattern, value: Value, name: string, outer: Scope): Value {
    const scope = outer.child();
    bind(this.run, pattern, value, scope, true);
    const cell = scope.own(name);
    return cell ? this.run.read(cell) : unknown(NOT_KEPT);
  }

  /** A factory that is called in one place has the arguments of that call. */
  private argumentOf(factory: string | undefined, index: number): Value {
    const [site, other] = factory === undefined ? [] : this.callsOf(factory, 'CallExpression');
    if (!site || other || site.node.arguments.some(({ type }) => type === 'SpreadElement')) return unknown(NOT_KEPT);
    const argument = site.node.arguments[index] as ES.Expression | undefined;
    return argument ? evaluate(this.run, argument, this.at(site)) : UNDEFINED;
  }

  private require(file: SourceFile): Value {
    return native((_run, _self, [id]) => {
      const path = pathOf(file, stringIn(id), loadedModules());
      return path === undefined ? unknown(NOT_KEPT) : lift(exportsOf(path));
    });
  }

  private imported({ file, node }: Site<ES.ImportDeclaration>, name: string): Value {
    const specifier = node.specifiers.find(({ local }) => local.name === name)!;
    if (specifier.type === 'ImportNamespaceSpecifier') return unknown(NOT_KEPT);
    const exported = specifier.type === 'ImportSpecifier' ? identifierIn(specifier.imported) : 'default';
    return this.importFrom(file, String(node.source.value), exported) ?? unknown(NOT_KEPT);
  }

  private importFrom(file: SourceFile, id: string, exported: string, depth = 0): Value | undefined {
    const commonJs = pathOf(file, id, loadedModules());
    if (commonJs !== undefined) {
      const exports = lift(exportsOf(commonJs));
      return exported === 'default' ? exports : getMember(this.run, exports, exported);
    }
    if (!id.startsWith('.')) return this.classInPackage(id, exported);
    const paths = this.files.map((each) => each.path);
    const path = pathOf(file, id, paths);
    const source = this.files.find((each) => each.path === path);
    return source && depth < MAX_REEXPORTS ? this.exportOf(source, exported, depth) : undefined;
  }

  /** Which file a package's name leads to is not known, so this takes the package's only class of that name. */
  private classInPackage(packageName: string, name: string): Value | undefined {
    const declaration = `\\bclass ${escapeRegExp(name)}\\b|\\b${escapeRegExp(name)} = class\\b`;
    const declaring = this.run.analysis.programs.matches(this.files, declaration).map((match) => match.file);
    const [file, other] = new Set(declaring.filter((each) => each.packageName === packageName));
    const node = file && !other ? this.run.analysis.programs.of(file)?.body[0] : undefined;
    return node && this.variable({ file: file!, node }, name, undefined);
  }

  private defaultExport(site: Site<ES.ExportDefaultDeclaration>): Value {
    const { declaration } = site.node;
    const scope = this.at(site);
    if (isClassNode(declaration)) return defineClass(this.run, declaration, scope);
    if (isFunctionNode(declaration)) return makeClosure(this.run, declaration, scope);
    return evaluate(this.run, declaration as ES.Expression, scope);
  }

  private exportOf(file: SourceFile, exported: string, depth: number): Value | undefined {
    for (const node of this.run.analysis.programs.of(file)?.body ?? []) {
      const site = { file, node };
      if (node.type === 'ExportDefaultDeclaration' && exported === 'default') return this.defaultExport({ file, node });
      const passedOn =
        node.type === 'ExportAllDeclaration' && this.importFrom(file, String(node.source.value), exported, depth + 1);
      if (passedOn) return passedOn;
      if (node.type !== 'ExportNamedDeclaration') continue;
      const renamed = node.specifiers.find((each) => identifierIn(each.exported) === exported);
      if (renamed && node.source) {
        return this.importFrom(file, String(node.source.value), identifierIn(renamed.local), depth + 1);
      }
      if (renamed) return this.variable(site, identifierIn(renamed.local), undefined);
      if (node.declaration && declarationAt(node.declaration, exported)) {
        return this.variable(site, exported, undefined);
      }
    }
    return undefined;
  }
}

const identifierIn = (node: ES.Identifier | ES.Literal): string =>
  node.type === 'Identifier' ? node.name : String(node.value);

/** For each assignment in the text, the variable's field that it sets, or undefined if it sets the variable. */
function assignmentsTo(name: string, text: string): (string | undefined)[] {
  const notDeclared = String.raw`(?<![\w$.])(?<!\b(?:const|let|var)\s+)`;
  const fieldAndEquals = String.raw`(?:\.([\w$]+))?\s*=(?![=>])`;
  const assignment = new RegExp(notDeclared + escapeRegExp(name) + fieldAndEquals, 'g');
  return [...text.matchAll(assignment)].map(([, field]) => field);
}

/** Which of `paths` a relative specifier names. */
function pathOf(from: SourceFile, id: string | undefined, paths: string[]): string | undefined {
  if (!id?.startsWith('.')) return undefined;
  const stems = [id, id.replace(/\.js$/, '')];
  const candidates = stems.flatMap((stem) => ENDINGS.map((ending) => resolve(dirname(from.path), stem + ending)));
  return candidates.find((path) => paths.includes(path));
}

/** What declares a name directly in a function or a block. For a parameter that is the function. */
function declarationIn(holder: ES.AnyNode, name: string): ES.AnyNode | undefined {
  if (isFunctionNode(holder)) return holder.params.flatMap(namesIn).includes(name) ? holder : undefined;
  if (holder.type !== 'Program' && holder.type !== 'BlockStatement') return undefined;
  for (const statement of holder.body) {
    const isExport = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
    const declared = isExport ? statement.declaration : statement;
    const found = declared && declarationAt(declared, name);
    if (found) return found;
  }
  return undefined;
}

function declarationAt(node: ES.AnyNode, name: string): ES.AnyNode | undefined {
  if (node.type === 'VariableDeclaration') return node.declarations.find(({ id }) => namesIn(id).includes(name));
  if (node.type === 'ImportDeclaration') {
    return node.specifiers.some(({ local }) => local.name === name) ? node : undefined;
  }
  const isDeclaration = node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration';
  return isDeclaration && node.id?.name === name ? node : undefined;
}

/** The name by which other code calls a function or class. `around` are the nodes that hold it. */
export function nameGivenTo(node: ES.Function | ES.Class, around: ES.AnyNode[]): string | undefined {
  const parent = around[around.indexOf(node as ES.AnyNode) - 1];
  if (parent?.type === 'VariableDeclarator' && parent.id.type === 'Identifier') return parent.id.name;
  if (node.id) return node.id.name;
  if (parent?.type !== 'AssignmentExpression' || parent.left.type !== 'MemberExpression') return undefined;
  return parent.left.property.type === 'Identifier' ? parent.left.property.name : undefined;
}
