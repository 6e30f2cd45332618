// An instance that nothing holds any more, made again from the text of its class and of the app's `new`.
import type * as ES from 'acorn';
import { APP } from '../../../closure/scripts';
import type { SourceFile } from '../../../closure/source-file';
import { isClassNode } from '../../source/syntax';
import { live, unknown, type Value } from '../../values/values';
import { construct, defineClass } from '../objects/classes';
import { evaluate } from '../expressions';
import type { Run } from '../run';
import type { Code } from '../scope';
import { forgetLaterState } from './later-state';
import { asAtStartUp } from './start-up';
import { nameGivenTo, type Site, TextScopes } from './text-scope';

interface Hints {
  /** Live instances of the class, any of which may be the one. */
  candidates: object[];
  isRouteFile(file: SourceFile): boolean;
}

type CallSite = Site<ES.CallExpression | ES.NewExpression>;

const MAX_HEIRS = 20;
const UNKNOWN_ARGUMENTS = 8;
const CONSTRUCTOR_WITH_PARAMETERS = /\bconstructor\s*\(\s*[^\s)]/;

const notFound = (className = 'a class'): string =>
  `The instance of ${className} was not found, so its arguments and subclass are not known. ` +
  'Export the instance, or describe the route with doc().';

/** Undefined if the arrow is in no class. */
export function instanceFromText(run: Run, code: Code, { candidates, isRouteFile }: Hints): Value | undefined {
  const { closures, programs } = run.analysis;
  const place = closures.scripts.locate(code.fn);
  const around = place ? programs.around(place.file, place.offset) : [];
  const home = homeOf(around, place?.offset ?? 0);
  if (!place || !home) return undefined;
  const { file } = place;
  const files = closures.scripts.filesWithApp(file.packageName);
  const scopes = new TextScopes(run, { ...code, shift: place.offset }, files);
  const name = nameGivenTo(home.node, around);
  const family = name === undefined ? [] : familyOf(scopes, name);
  const sites = family.flatMap((each) => scopes.callsOf(each, 'NewExpression'));
  const unnamed = around[around.indexOf(home.node as ES.AnyNode) - 1];
  if (unnamed?.type === 'NewExpression' && unnamed.callee === home.node) sites.push({ file, node: unnamed });
  if (candidates.length === 1 && sites.length <= 1 && !home.isStatic) return live(candidates[0]!);

  const chosen = chooseSite(sites, isRouteFile);
  const instance = asAtStartUp(run, code, () => {
    const type = defineClass(run, home.node, scopes.at({ file, node: home.node as ES.AnyNode }, code.fn));
    if (home.isStatic) return type;
    if (name !== undefined) scopes.given.set(name, type);
    return chosen ? constructAt(run, chosen, scopes, type, name) : construct(run, type, unknownArguments());
  });
  if (instance.kind !== 'object') return home.isStatic ? instance : undefined;
  const text = file.text.slice(home.node.start, home.node.end);
  if (!chosen && (family.length > 1 || CONSTRUCTOR_WITH_PARAMETERS.test(text))) {
    run.gap('unknown-this', notFound(name), true);
  }
  forgetLaterState(run, instance);
  return instance;
}

/** A library may make an instance for its own ends too, and each route file may make one of a shared class. */
function chooseSite(sites: CallSite[], isRouteFile: Hints['isRouteFile']): CallSite | undefined {
  const inApp = sites.filter(({ file }) => file.packageName === APP);
  const inRouteFiles = sites.filter(({ file }) => isRouteFile(file));
  return [sites, inApp, inRouteFiles].find((each) => each.length === 1)?.[0];
}

function unknownArguments(): Value[] {
  return Array.from({ length: UNKNOWN_ARGUMENTS }, () => unknown("it is one of the constructor's arguments"));
}

/** The class whose `this` an arrow at the offset has. */
function homeOf(around: ES.AnyNode[], offset: number): { node: ES.Class; isStatic: boolean } | undefined {
  const index = around.findLastIndex((node) => node.start < offset && bindsThis(node));
  const binder = around[index];
  const member = binder?.type === 'FunctionExpression' ? around[index - 1] : binder;
  if (member?.type !== 'MethodDefinition' && member?.type !== 'PropertyDefinition') return undefined;
  return { node: around.slice(0, index).findLast(isClassNode) as ES.Class, isStatic: member.static };
}

function bindsThis({ type }: ES.Node): boolean {
  return type === 'FunctionExpression' || type === 'FunctionDeclaration' || type === 'PropertyDefinition';
}

/** The name of a class, and those of all that descend from it. */
function familyOf(scopes: TextScopes, name: string): string[] {
  const family = new Set([name]);
  for (const each of family) {
    if (family.size < MAX_HEIRS) for (const heir of scopes.heirsOf(each)) family.add(heir);
  }
  return [...family];
}

function constructAt(run: Run, site: CallSite, scopes: TextScopes, type: Value, name: string | undefined): Value {
  const { callee, arguments: given } = site.node;
  const scope = scopes.at(site);
  const args = given.map((node) => (node.type === 'SpreadElement' ? unknown() : evaluate(run, node, scope)));
  const calledName = site.file.text.slice(callee.start, callee.end).split('.').at(-1);
  const isSameClass = name === undefined || calledName === name;
  return construct(run, isSameClass ? type : evaluate(run, callee, scope), args);
}
