// Modules that the package does not export, taken from the very files that it ships. scripts/parts.mjs lists them.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('../../dist/parts', import.meta.url));
const require = createRequire(import.meta.url);

function fileOf(name) {
  const files = readdirSync(FOLDER).map((file) => join(FOLDER, file));
  const found = files.find((file) => readFileSync(file, 'utf8').includes(`exports["${name}"]`));
  if (!found) throw new Error(`No part shares ${name}. Add it to TESTED in scripts/parts.mjs.`);
  return found;
}

export const internal = (name) => require(fileOf(name))[name];

/** The same as an expression, for a script that another process runs. */
export const internalInScript = (name) => `require(${JSON.stringify(fileOf(name))})['${name}']`;
