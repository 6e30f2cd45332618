// The package as people get it: packed or from git, and installed outside this checkout.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { folderWith, node, output, ROOT, run } from '../support/scripts.mjs';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const bin = (name) => join(ROOT, 'node_modules/.bin', name);
const npm = (cwd, ...args) => output(run('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline'], { cwd }));

const mainJob = (imports) => `${imports}
const app = express();
app.use(openapi());
app.post('/photo', multer().single('photo'), (req, res) => { res.sendStatus(req.get('X-Tenant') && req.file ? 204 : 400); });
const server = app.listen(0, '127.0.0.1', async () => {
  const docs = 'http://127.0.0.1:' + Object(server.address()).port + '/docs';
  const { parameters, requestBody } = Object(await (await fetch(docs + '/openapi.json')).json()).paths['/photo'].post;
  const texts = await Promise.all(['', '/assets/swagger-ui-bundle.js', '/openapi.yaml'].map(async (path) => (await fetch(docs + path)).text()));
  console.log(parameters[0].name, requestBody.content['multipart/form-data'].schema.required[0], texts.map((text) => /SwaggerUIBundle|X-Tenant/.test(text)).join());
  process.exit(0);
});`;
const ESM = mainJob("import express from 'express'; import multer from 'multer'; import { openapi } from 'routelens';");
const WITH_SQL = `const express = require('express'); const { Pool } = require('pg'); const { createDocument } = require('routelens');
const pool = new Pool();
const app = express().get('/tides', async (req, res) => res.json((await pool.query('SELECT height FROM tides')).rows));
createDocument(app).then(({ document }) => {
  console.log(document.components.schemas.Tides.properties.height.type);
});`;
const FILES = {
  'sql.cjs': WITH_SQL,
  'migrations/1.ts':
    "export const up = (knex: any) => knex.schema.createTable('tides', (t: any) => t.float('height').notNullable());",
  'package.json': '{"name": "consumer", "private": true}',
  'esm.mjs': ESM,
  'common.cjs': mainJob(
    "const express = require('express'); const multer = require('multer'); const { openapi } = require('routelens');",
  ),
  'typed-esm.mts': ESM,
  'typed-common.cts': ESM,
};
const EXPECTED = 'X-Tenant photo true,true,true\n';
const PEERS = ['express', 'multer', 'pg', '@types/express', '@types/multer', '@types/node'].map(
  (name) => `${name}@${manifest.devDependencies[name]}`,
);

/** A copy of the project's files, so that packing it does not rebuild `dist` under the other tests. */
function copyOf(t, entries) {
  const folder = folderWith(t, {}, tmpdir());
  for (const entry of entries.filter((each) => existsSync(join(ROOT, each))))
    cpSync(join(ROOT, entry), join(folder, entry), { recursive: true });
  return folder;
}

async function installAndRun(t, source) {
  const cwd = folderWith(t, FILES, tmpdir());
  await npm(cwd, 'install', source, ...PEERS);
  await output(
    node([bin('tsc'), '--strict', '--module', 'nodenext', '--types', 'node', 'typed-esm.mts', 'typed-common.cts'], {
      cwd,
    }),
  );
  for (const file of ['esm.mjs', 'common.cjs', 'typed-esm.mjs', 'typed-common.cjs'])
    assert.equal(await output(node([file], { cwd })), EXPECTED, file);
  assert.match(
    await output(run(join(cwd, 'node_modules/.bin/routelens'), ['report', 'common.cjs'], { cwd })),
    /POST \/photo/,
  );
  return cwd;
}

test('from npm pack', async (t) => {
  const folder = copyOf(t, ['package.json', 'README.md', 'LICENSE', 'dist']);
  await npm(folder, 'pkg', 'delete', 'scripts.prepare');
  const [{ filename, unpackedSize }] = Object.values(JSON.parse(await npm(folder, 'pack', '--json')));
  const tarball = join(folder, filename);
  // 1.4 MB of it are the SQL parser and the compiler of migrations.
  assert.ok(unpackedSize < 3_800_000, `${unpackedSize} bytes`);
  await output(node([bin('publint'), 'run', tarball, '--strict']));
  await output(node([bin('attw'), tarball, '--no-definitely-typed']));
  const cwd = await installAndRun(t, tarball);
  assert.doesNotMatch(readFileSync(join(cwd, 'package-lock.json'), 'utf8'), /hasInstallScript/);

  await t.test('as one minified bundle with no node_modules', async () => {
    for (const entry of ['esm.mjs', 'common.cjs', 'sql.cjs'])
      buildSync({
        entryPoints: [join(cwd, entry)],
        bundle: true,
        minify: true,
        platform: 'node',
        outfile: join(cwd, `bundle-${entry}.cjs`),
      });
    rmSync(join(cwd, 'node_modules'), { recursive: true });
    for (const entry of ['esm.mjs', 'common.cjs'])
      assert.equal(await output(node([`bundle-${entry}.cjs`], { cwd })), EXPECTED);
    assert.equal(await output(node(['bundle-sql.cjs.cjs'], { cwd })), 'number\n');
  });
});

test('from a git URL', async (t) => {
  const cwd = copyOf(t, [
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    '.gitignore',
    'scripts',
    'src',
    'adapters',
  ]);
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', 'commit', '-m', 'Copy'],
  ])
    await output(run('git', args, { cwd }));
  await installAndRun(t, `git+${pathToFileURL(cwd)}`);
});
