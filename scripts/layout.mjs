// Which part holds each module. A module's name is its path in the project, without the extension.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { build } from 'esbuild';
import { PARTS, TESTED } from './parts.mjs';

const SOURCE = /(?<!\.d)\.ts$/;

export const resolveFrom = (name, path) => posix.join(posix.dirname(name), path);

/** What each module exports, and imports at run time. `generated` gives the text of those that have no file. */
async function graphOf(root, generated) {
  const entryPoints = ['src', 'adapters']
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => SOURCE.test(file));
  const settings = { absWorkingDir: root, entryPoints, outdir: '.', outbase: '.', format: 'esm', logLevel: 'error' };
  // Bundling with every import left outside lists `require` calls too.
  const outside = { name: 'outside', setup: (on) => on.onResolve({ filter: /./ }, leaveOutside) };
  const { metafile } = await build({ ...settings, bundle: true, plugins: [outside], write: false, metafile: true });
  const graph = new Map(Object.keys(generated).map((name) => [name, { exports: [], imports: [] }]));
  for (const [file, { exports, imports }] of Object.entries(metafile.outputs)) {
    const name = file.replace(/\.js$/, '');
    const local = imports.filter(({ path }) => path.startsWith('.'));
    graph.set(name, {
      exports,
      imports: local.map(({ path, kind }) => ({ name: resolveFrom(name, path), isLazy: kind !== 'import-statement' })),
    });
  }
  return graph;
}

function leaveOutside({ kind }) {
  return kind === 'entry-point' ? undefined : { external: true };
}

function holdersIn(graph) {
  const holders = new Map();
  const hold = (name, part) => {
    if (holders.has(name)) return;
    if (!graph.has(name)) throw new Error(`There is no module ${name}.`);
    holders.set(name, part);
    for (const each of graph.get(name).imports) if (!each.isLazy) hold(each.name, part);
  };
  for (const [part, roots] of Object.entries(PARTS)) for (const name of roots) hold(name, part);
  return holders;
}

/** The modules that are asked for from outside their part, or on demand. */
function sharedIn(graph, holders) {
  const shared = new Set(TESTED);
  for (const [importer, part] of holders) {
    for (const { name, isLazy } of graph.get(importer).imports) {
      if (!isLazy && holders.get(name) === part) continue;
      if (!holders.get(name)?.startsWith('parts/')) {
        throw new Error(`${importer} imports ${name}, which no part shares. Add it to one in scripts/parts.mjs.`);
      }
      shared.add(name);
    }
  }
  return shared;
}

export async function layoutOf(root, generated) {
  const graph = await graphOf(root, generated);
  const holders = holdersIn(graph);
  const shared = [...sharedIn(graph, holders)];
  return {
    holderOf: (name) => holders.get(name),
    exportsOf: (name) => graph.get(name).exports,
    sharedBy: (part) => shared.filter((name) => holders.get(name) === part),
  };
}
