// The module that was named on the command line, and the project around it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { messageOf } from '../diagnostics';
import { isRecord } from '../schema/schema';

const EXTENSIONS = ['.mjs', '.cjs', '.ts', '.mts', '.cts'];
const GARBLED_INFO = 'warning: package.json is not UTF-8, so its name or description is garbled. Save it as UTF-8.';

export function locate(name: string): string {
  const path = resolve(name);
  // Node reads this file to resolve anything, and does not always say so when it cannot.
  const { name: title, description } = manifestOf(join(path, 'index'));
  if (JSON.stringify([title, description]).includes('\uFFFD')) console.error(GARBLED_INFO);
  const found = resolveFrom(path, path) ?? EXTENSIONS.map((extension) => path + extension).find(existsSync);
  if (!found) throw new Error(`${name} does not exist. Give the path of the module that has your app.`);
  const isUtf16 = readFileSync(found).subarray(0, 4).includes(0);
  if (isUtf16) throw new Error(`${name} is not UTF-8, so Node cannot run it. Save it as UTF-8.`);
  return found;
}

/** Where `file` would find a module. */
export function resolveFrom(file: string, name: string): string | undefined {
  try {
    return createRequire(file).resolve(name);
  } catch {
    return undefined;
  }
}

export function nearest(name: string, file: string): string | undefined {
  const folder = dirname(file);
  if (folder === file) return undefined;
  return existsSync(join(folder, name)) ? join(folder, name) : nearest(name, folder);
}

export function isEsModule(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  return manifestOf(file).type === 'module';
}

function manifestOf(file: string): Record<string, unknown> {
  const path = nearest('package.json', file);
  if (path === undefined) return {};
  try {
    const text = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
    if (text.includes('\0')) throw new Error('it is not UTF-8');
    const manifest: unknown = JSON.parse(text);
    if (isRecord(manifest)) return manifest;
    throw new Error('it holds no object');
  } catch (error) {
    const problem = messageOf(error).split('\n')[0];
    throw new Error(`${relative('.', path)} is not valid: ${problem}. Correct it, and save it as JSON in UTF-8.`, {
      cause: error,
    });
  }
}
