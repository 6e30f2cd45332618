// Finds the project's files that may define tables. The search is bounded by counts, and follows no link.
import { type Dirent, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, relative, sep } from 'node:path';
import type { Pausable } from '../../../pacer';
import { decodeText } from '../../../text-encoding';

export const LIMITS = {
  depth: 8,
  entries: 20_000,
  sqlBytes: 16 * 2 ** 20,
  scriptBytes: 512 * 2 ** 10,
  totalBytes: 64 * 2 ** 20,
  /** How far above a package the top of its repository is looked for. */
  levelsUp: 2,
} as const;

export interface Found {
  path: string;
  /** From its root, with forward slashes. */
  label: string;
  /** It is outside the server's own packages. */
  isOutside: boolean;
}

const SKIPPED = /^(?:\..*|node_modules|bower_components|coverage|vendor|public|static|uploads|logs?)$/;
const SQL = /\.(?:sql|ddl|pgsql|psql)$/i;
const SCRIPT = /(?<!\.d|\.min)\.[cm]?[jt]s$/;
const NUMBERS_IN_ORDER = new Intl.Collator('en', { numeric: true });

export const isSql = (path: string): boolean => SQL.test(path);
const isPackage = (folder: string): boolean => existsSync(join(folder, 'package.json'));
const isTooWide = (folder: string): boolean => folder === dirname(folder) || folder === homedir();

/** The nearest folder with a package.json that names a package, or else the file's own. */
export function packageFolderOf(file: string): string {
  for (let folder = dirname(file); !isTooWide(folder); folder = dirname(folder)) {
    // One in a build's output only marks its module system.
    if (isPackage(folder) && !/[\\/](?:dist|build|lib|src|esm|cjs)$/.test(folder)) return folder;
  }
  return dirname(file);
}

function repositoryOf(folder: string): string[] {
  const above = Array.from({ length: LIMITS.levelsUp + 1 }, (_, levels) =>
    join(folder, ...Array<string>(levels).fill('..')),
  );
  return above.filter((each) => existsSync(join(each, '.git'))).slice(0, 1);
}

export class Search {
  readonly found = new Map<string, Found>();
  /** What was left out for a limit. */
  readonly omissions: string[] = [];
  private readonly visited = new Set<string>();
  private entries = 0;
  private bytes = 0;

  /** `packages` are the folders of the server's own code. */
  *run(packages: string[]): Pausable<void> {
    const cwd = process.cwd();
    const isAbove = (folder: string): boolean => packages.some((each) => each.startsWith(folder + sep));
    for (const root of new Set([...packages, cwd, ...packages.flatMap(repositoryOf)])) {
      if (!isTooWide(root)) yield* this.walk(root, !packages.includes(root) && isAbove(root));
    }
  }

  /** Undefined if it is over a limit, or cannot be read. */
  text({ path, label }: Found): string | undefined {
    try {
      const { size } = statSync(path);
      const fits =
        size <= (isSql(path) ? LIMITS.sqlBytes : LIMITS.scriptBytes) && this.bytes + size <= LIMITS.totalBytes;
      if (!fits && isSql(path)) this.omissions.push(`${label} is too large to read`);
      if (!fits) return undefined;
      this.bytes += size;
      return decodeText(readFileSync(path));
    } catch {
      if (isSql(path)) this.omissions.push(`${label} could not be read`);
      return undefined;
    }
  }

  /** Breadth first, so that a limit costs the deepest folders. Another package is another server's. */
  private *walk(root: string, isOutside: boolean): Pausable<void> {
    const folders = [{ folder: root, depth: 0 }];
    for (const { folder, depth } of folders) {
      if (this.visited.has(folder) || (depth > 0 && isPackage(folder) && !/migrat/i.test(relative(root, folder))))
        continue;
      this.visited.add(folder);
      const entries = entriesIn(folder);
      this.entries += entries.length;
      if (this.entries > LIMITS.entries)
        return void this.omissions.push(`the search stopped after ${LIMITS.entries} files`);
      for (const entry of entries) {
        const path = join(folder, entry.name);
        const label = relative(root, path).split(sep).join('/');
        if (entry.isDirectory() && depth < LIMITS.depth && !SKIPPED.test(entry.name))
          folders.push({ folder: path, depth: depth + 1 });
        if (entry.isFile() && (isSql(path) || SCRIPT.test(path))) this.found.set(path, { path, label, isOutside });
      }
      yield;
    }
  }
}

function entriesIn(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => inOrder(a.name, b.name));
  } catch {
    return [];
  }
}

/** `2_b` comes before `10_a`. */
export const inOrder = (a: string, b: string): number => NUMBERS_IN_ORDER.compare(a, b) || (a < b ? -1 : 1);
