import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { test } from 'node:test';
import { ROOT } from '../support/scripts.mjs';

/** A folder imports only those before it. The empty name is the files directly in src. */
const FOLDERS = [
  '',
  'regexp',
  'closure',
  'schema',
  'secrets',
  'contracts',
  'options',
  'route',
  'infer',
  'recognizers',
  'observe',
  'document',
  'serve',
  'cli',
];
/** The same inside a folder, where its own files come last. */
const PARTS = {
  infer: ['values', 'source', 'language', 'http', 'conclude', ''],
  document: ['model', 'read', 'publish', 'traffic', ''],
};
const MAX_FILES = 18;
const IMPORT = /(?:^(?:import|export)( type)? [^;]*?from |\b(?:import|require)\()'([^']+)'/gm;

const files = readdirSync(join(ROOT, 'src'), { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));
const imports = files.flatMap((file) =>
  [...readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(IMPORT)].map(([, typeOnly, name]) => ({
    file,
    typeOnly,
    isLocal: name.startsWith('.'),
    target: name.startsWith('.') ? posix.join(posix.dirname(file), name) : name,
  })),
);
const folderAt = (depth, path) => path.split('/').slice(0, -1)[depth] ?? '';
const lines = (found) => [...new Set(found.map(({ file, target }) => `${file} ${target}`))];

/** The imports that lead to a later folder, or to one that the order does not name. */
function against(order, depth, candidates) {
  const rank = (path) => order.indexOf(folderAt(depth, path));
  return lines(candidates.filter(({ file, target }) => rank(target) < 0 || rank(target) > rank(file)));
}

test('src imports no adapter and no framework', () => {
  assert.ok(imports.some(({ target }) => target === 'acorn'));
  assert.deepEqual(lines(imports.filter(({ target }) => /adapters\/|^express$|^fastify$/.test(target))), []);
});

test('imports between the folders go one way', () => {
  const local = imports.filter(({ file, isLocal }) => isLocal && file !== 'public-types.ts');
  assert.deepEqual(against(FOLDERS, 0, local), []);
});

test('so do those inside the interpreter and the document', () => {
  for (const [folder, order] of Object.entries(PARTS)) {
    const inside = imports.filter(({ file, target }) => [file, target].every((path) => folderAt(0, path) === folder));
    // A value may be a function of the run that holds it, so the interpreter's types name each other.
    const counted = inside.filter(({ typeOnly }) => !typeOnly || folder !== 'infer');
    assert.ok(counted.length > 0);
    assert.deepEqual(against(order, 1, counted), []);
  }
});

test('no folder has too many files to see at a glance', () => {
  const folders = files.map((file) => posix.dirname(file));
  const crowded = folders.filter((folder) => folders.filter((other) => other === folder).length > MAX_FILES);
  assert.deepEqual([...new Set(crowded)], []);
});

test('one file touches the inspector', () => {
  assert.deepEqual(lines(imports.filter(({ target }) => target === 'node:inspector')), [
    'closure/inspector.ts node:inspector',
  ]);
});
