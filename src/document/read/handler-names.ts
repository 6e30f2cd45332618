// The names that a route's handler goes by: its own, and that of the variable, property or export that it is.
import type { Closures } from '../../closure/closures';
import { type AnyFunction, nameOf } from '../../closure/reflect';
import { APP } from '../../closure/scripts';
import type { Route } from '../../route/route';

const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const CALLEE = String.raw`(?:\(0,\s*[\p{ID_Continue}$.]+\)|[\p{ID_Continue}$.]+)`;
const COMMENT = String.raw`\/\*[^*]*\*\/`;
/** `wrap(`, perhaps after plain arguments, as in `withRole('admin', `. */
const WRAPPER = String.raw`${CALLEE}(?:\([^()]*\))?\(\s*(?:[^(){};]*,\s*)?`;
const DECLARATION = new RegExp(String.raw`(${NAME})\s*[=:]\s*((?:${COMMENT}\s*|${WRAPPER}){0,4})$`, 'u');
const REGISTERS = /\.(?:get|post|put|patch|delete|all|use|route)\(/;
const MAX_DECLARATION_LENGTH = 160;

/** The best name first. `handlers` are the route's last function, and then each that it only wraps. */
export function namesOfHandler(
  closures: Closures,
  route: Route,
  handlers: AnyFunction[],
  exportedAs: WeakMap<object, string>,
): string[] {
  const inner = handlers.at(-1);
  const own = inner && !isLibrarys(closures, route, inner) ? [nameOf(inner), declaredName(closures, inner)] : [];
  return [...own, ...handlers.map((fn) => exportedAs.get(fn) ?? '')].filter((name) => name !== '');
}

/** A package's function is the handler itself only if that package also registers the route. */
function isLibrarys(closures: Closures, { written }: Route, fn: AnyFunction): boolean {
  const { scripts } = closures;
  const packageName = scripts.packageOf(closures.unbind(fn));
  if (packageName === APP) return false;
  return written !== undefined && scripts.vocabulary(APP).spells(written);
}

/** In `const listParcels = wrap(async () => …)` the function has no name of its own. */
function declaredName(closures: Closures, fn: AnyFunction): string {
  const place = closures.scripts.locate(closures.unbind(fn));
  if (!place) return '';
  const before = place.file.text.slice(Math.max(0, place.offset - MAX_DECLARATION_LENGTH), place.offset);
  // Most handlers stand in the call that registers them, and the pattern is slow to tell.
  const statement = before.slice(before.lastIndexOf(';') + 1);
  if (REGISTERS.test(statement.slice(statement.lastIndexOf('\n') + 1))) return '';
  const [, name = '', wrappers = ''] = DECLARATION.exec(statement) ?? [];
  return REGISTERS.test(wrappers) ? '' : name;
}
