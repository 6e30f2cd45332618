// Bundles each part into one CommonJS file, which exports its shared modules by name.
// esbuild splits only ES modules, and those can be neither loaded at once nor loaded on demand under Jest.
import { readFile, writeFile } from 'node:fs/promises';
import { join, posix, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { layoutOf, resolveFrom } from './layout.mjs';
import { PARTS } from './parts.mjs';
import { touchedUp } from './touch-up.mjs';

const SETTINGS = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  packages: 'external',
  supported: { 'dynamic-import': false },
  legalComments: 'inline',
  logLevel: 'warning',
};
const ES_WRAPPERS = ['adapters/express/index.mts', 'adapters/fastify/index.mts'];

const listed = (names, write = (name) => name) => `{ ${names.map(write).join(', ')} }`;

/** The text of a part's entry, which gathers the modules that it shares. */
function tableOf(part, { sharedBy, exportsOf }) {
  const shared = sharedBy(part);
  const alias = (name, index) => `${name}$${index}`;
  const imports = shared.map((module, index) => {
    const names = listed(exportsOf(module), (name) => `${name} as ${alias(name, index)}`);
    return `import ${names} from './${module}';`;
  });
  const rows = shared.map((module, index) => {
    const names = listed(exportsOf(module), (name) => `${name}: ${alias(name, index)}`);
    return `exports['${module}'] = ${names};`;
  });
  return ["'use strict';", ...imports, ...rows].join('\n');
}

/** What stands in for a module of another part. Its names are plain variables, so that a call costs no look-up. */
function standIn(name, isLazy, part, { holderOf, exportsOf }) {
  const file = posix.relative(posix.dirname(part), holderOf(name));
  const module = `require('${file.startsWith('.') ? file : `./${file}`}.js')['${name}']`;
  return isLazy ? `module.exports = ${module};` : `export const ${listed(exportsOf(name))} = ${module};`;
}

function linker(root, part, layout, generated) {
  function resolve({ path, importer, kind, namespace }) {
    if (kind === 'entry-point') return undefined;
    if (namespace === 'part' || namespace === 'lazy') return { path, external: true };
    const from = importer.startsWith(root) ? relative(root, importer).split(sep).join('/') : '';
    const name = resolveFrom(from, path);
    if (kind !== 'import-statement') return { path: name, namespace: 'lazy' };
    if (layout.holderOf(name) !== part) return { path: name, namespace: 'part' };
    return name in generated ? { path: name, namespace: 'generated' } : undefined;
  }
  const loaders = {
    part: (name) => standIn(name, false, part, layout),
    lazy: (name) => standIn(name, true, part, layout),
    generated: (name) => generated[name],
  };
  function setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\./ }, resolve);
    for (const [namespace, load] of Object.entries(loaders)) {
      onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: load(path) }));
    }
  }
  return { name: 'linker', setup };
}

async function bundlePart(root, part, layout, generated) {
  const outfile = join(root, 'dist', `${part}.js`);
  const isEntry = part.startsWith('adapters/');
  const input = isEntry
    ? { entryPoints: [`./${part}.ts`] }
    : { stdin: { contents: tableOf(part, layout), resolveDir: root, loader: 'ts' } };
  const plugins = [linker(root, part, layout, generated)];
  await build({ ...SETTINGS, ...input, absWorkingDir: root, outfile, plugins });
  await writeFile(outfile, touchedUp(await readFile(outfile, 'utf8')));
}

/** `generated` gives the text of the modules that have no file, by name. */
export async function bundle(root, generated) {
  const layout = await layoutOf(root, generated);
  const builds = Object.keys(PARTS).map((part) => bundlePart(root, part, layout, generated));
  const wrappers = { entryPoints: ES_WRAPPERS, outbase: '.', outExtension: { '.js': '.mjs' } };
  await Promise.all([...builds, build({ ...wrappers, absWorkingDir: root, outdir: 'dist' })]);
}
