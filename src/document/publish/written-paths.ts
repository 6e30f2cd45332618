// Which route a hand-written path means, when it may be relative to a server.
import { shapeOf } from '../../route/template';
import { type Document, type Fields, operationsOf } from '../model/openapi';
import { serverPrefixes } from './server-prefix';

export interface Site {
  /** The method and shape of path of every route, whether it is shown or not. */
  routes: Set<string>;
  servers: unknown;
}

interface Written {
  method: string;
  path: string;
}

const COLON_PARAMETER = /(?<=\/):(\w+)/g;
const TRAILING_SLASH = /(?<=.)\/$/;

const plain = (path: string): string => path.replace(COLON_PARAMETER, '{$1}').replace(TRAILING_SLASH, '');
const joined = (prefix: string, path: string): string => plain(prefix + path);

/** Returns what gives the whole path of each operation in `paths`. */
export function pathResolver(
  paths: Document['paths'],
  { routes, servers }: Site,
): (operation: Written & { operation: Fields }) => string {
  const routePaths = [...routes].map((key) => key.slice(key.indexOf(' ') + 1));
  const all = operationsOf({ paths });
  const isServed = ({ method, path }: Written, prefix: string): boolean =>
    routes.has(`${method} ${shapeOf(joined(prefix, path))}`);
  const countAt = (prefix: string): number => all.filter((each) => isServed(each, prefix)).length;
  const declared = serverPrefixes(servers, routePaths);
  const shared = declared.length > 0 ? declared : impliedPrefix(all, routePaths, isServed);
  const areRelative = shared.length > 0 && countAt(shared[0]!) >= countAt('');
  const inOrder = areRelative ? [...shared, ''] : ['', ...shared];

  return (written) => {
    const own = serverPrefixes(written.operation.servers ?? (paths[written.path] as Fields).servers, routePaths);
    const prefix = [...own, ...inOrder].find((each) => isServed(written, each));
    const isWhole = written.path.startsWith(`${inOrder[0]}/`);
    return joined(prefix ?? (isWhole ? '' : inOrder[0]!), written.path);
  };
}

/**
 * With no server to go by: the one prefix that makes most of the unserved paths real. It must explain more than are
 * real without it, or a block that outlived its route would be given to another.
 */
function impliedPrefix(
  all: Written[],
  routePaths: string[],
  isServed: (written: Written, prefix: string) => boolean,
): string[] {
  const unserved = all.filter((each) => !isServed(each, ''));
  if (unserved.length * 2 <= all.length) return [];
  const starts = routePaths.flatMap((path) =>
    [...`${path}/`.matchAll(/(?<=.)\//g)].map(({ index }) => path.slice(0, index)),
  );
  const [best, second] = [...new Set(starts)]
    .filter((prefix) => !prefix.includes('{'))
    .map((prefix) => ({ prefix, count: unserved.filter((each) => isServed(each, prefix)).length }))
    .sort((a, b) => b.count - a.count);
  const isClear = best !== undefined && best.count * 2 > unserved.length && best.count > (second?.count ?? 0);
  return isClear ? [best.prefix] : [];
}
