// Paths are the routes' whole paths. A hand-written description often has their start in its servers' URLs instead.
import type { Pacer } from '../../pacer';
import { shapeOf } from '../../route/template';
import { compact, isRecord } from '../../schema/schema';
import { type Document, type Fields, listOperations } from '../model/openapi';

interface Server extends Fields {
  url: string;
  variables?: Record<string, { default?: string }>;
}

/** A server's URL, split where the routes' paths begin. */
interface Split {
  root: string;
  prefix: string;
}

const ORIGIN_AND_PATH = /^((?:[^/]*\/\/)?[^/]*)(.*)$/s;
const VARIABLE = /\{([^}]*)\}/g;

const isUnder = (path: string, prefix: string): boolean => `${shapeOf(path)}/`.startsWith(`${shapeOf(prefix)}/`);

/** The starts of `paths` that the servers' URLs end in. */
export function serverPrefixes(servers: unknown, paths: string[]): string[] {
  return listOf(servers).flatMap((server) => split(server, paths)?.prefix ?? []);
}

/** Makes each server and path together give the real URL. */
export async function removeDoubledPrefix(document: Document, pacer: Pacer): Promise<void> {
  const paths = Object.keys(document.paths);
  const operations = await listOperations(document, pacer);
  const holders = [
    ...paths.map((path) => ({ path, holder: document.paths[path]! })),
    ...operations.map(({ path, operation }) => ({ path, holder: operation })),
  ].filter(({ holder }) => holder.servers);
  for (const { path, holder } of holders) holder.servers = shortened(holder.servers, [path]);
  if (!document.servers) return;
  const prefix = holders.length === 0 ? rewrittenPrefix(document.servers, paths) : undefined;
  if (prefix === undefined) {
    document.servers = shortened(document.servers, paths);
    return;
  }
  const entries = Object.entries(document.paths).map(([path, item]) => [path.slice(prefix.length) || '/', item]);
  document.paths = Object.fromEntries(entries) as Document['paths'];
}

/** Where a gateway puts a prefix of its own in the place of the app's, only the paths can give that up. */
function rewrittenPrefix(servers: unknown, paths: string[]): string | undefined {
  const [prefix] = serverPrefixes(servers, paths);
  if (prefix === undefined || prefix.includes('{') || !paths.every((path) => isUnder(path, prefix))) return undefined;
  const hasOwnPrefix = (server: Server): boolean => /\/./.test(partsOf(server.url).path) && !split(server, paths);
  return listOf(servers).some(hasOwnPrefix) ? prefix : undefined;
}

function shortened(servers: unknown, paths: string[]): unknown {
  if (serverPrefixes(servers, paths).length === 0) return servers;
  const all = listOf(servers).map((server) => {
    const url = split(server, paths)?.root;
    if (url === undefined) return server;
    const used = Object.entries(server.variables ?? {}).filter(([name]) => url.includes(`{${name}}`));
    return compact({ ...server, url: url || '/', variables: used.length > 0 ? Object.fromEntries(used) : undefined });
  });
  return all.filter(({ url }, index) => all.findIndex((other) => other.url === url) === index);
}

/** A URL's path that the routes do not start with is a proxy's, and stays. */
function split({ url, variables }: Server, paths: string[]): Split | undefined {
  const fill = (text: string): string =>
    text.replace(VARIABLE, (whole, name: string) => variables?.[name]?.default ?? whole);
  const written = partsOf(url);
  const withDefaults = partsOf(fill(url));
  // A variable before the first slash may hold a part of the path too.
  const keepsOrigin = partsOf(fill(written.origin)).path === '';
  const origin = keepsOrigin ? written.origin : withDefaults.origin;
  return splitPath(written.origin, written.path, paths) ?? splitPath(origin, withDefaults.path, paths);
}

function splitPath(origin: string, path: string, paths: string[]): Split | undefined {
  for (const { index } of path.matchAll(/\//g)) {
    const prefix = path.slice(index);
    const under = paths.filter((each) => isUnder(each, prefix));
    const isStart = under.some((each) => shapeOf(each) !== shapeOf(prefix));
    // The mere end of the URL may be like a route's start by chance.
    const isTelling = index === 0 || under.length * 2 > paths.length;
    if (isStart && isTelling) return { root: origin + path.slice(0, index), prefix };
  }
  return undefined;
}

function partsOf(url: string): { origin: string; path: string } {
  const [, origin = '', path = ''] = ORIGIN_AND_PATH.exec(url)!;
  return { origin, path: path.replace(/\/+$/, '') };
}

function listOf(servers: unknown): Server[] {
  const list: unknown[] = Array.isArray(servers) ? servers : [];
  return list.filter((each): each is Server => isRecord(each) && typeof each.url === 'string');
}
