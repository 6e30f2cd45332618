// The CommonJS modules that are loaded. Node gives no such list of ES modules.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { read } from './reflect';

const DEPENDENCY = /[\\/]node_modules[\\/]/;
const DATA = /\.(?:json|node)$/;

function moduleCache(): object {
  return createRequire(join(process.cwd(), 'index.js')).cache;
}

/** Sorted, so that nothing depends on the order of loading. */
export function loadedModules(): string[] {
  return Object.keys(moduleCache()).sort();
}

export function exportsOf(file: string): unknown {
  return read(moduleCache(), file, 'exports');
}

/** Node keeps those that an ES module imports here too. */
export function importedJsonFiles(): string[] {
  return loadedModules().filter((file) => file.endsWith('.json') && !DEPENDENCY.test(file));
}

/** The app's own modules of code. */
export function appModules(): string[] {
  return loadedModules().filter((file) => !DEPENDENCY.test(file) && !DATA.test(file));
}
