import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { CLI, exported, folderWith, node, output, ROOT } from '../support/scripts.mjs';
import { routeNames } from '../support/validate.mjs';

const cli = (cwd, ...args) => node([CLI, ...args], { cwd });
const expressApp = (options = '{ info: { title: "Café" } }') =>
  `express().use(openapi(${options})).get('/pets', (req, res) => res.json({ ok: true }))`;
const CJS =
  "const express = require('express'); const { openapi } = require('routelens'); console.log('starting'); setInterval(() => {}, 1000);";
const ESM = "import express from 'express'; import { openapi } from 'routelens';";
const FASTIFY =
  "import fastify from 'fastify'; import { openapi } from 'routelens/fastify'; const app = fastify(); app.register(openapi, { info: { title: 'Café' } }); app.get('/pets', async () => 1);";

for (const [title, file, text, nodeOptions] of [
  ['a CommonJS export that logs and holds a timer', 'app.cjs', `${CJS} module.exports = ${expressApp()};`],
  ['a named export', 'app.mjs', `${ESM} export const api = ${expressApp()};`],
  ['an async factory', 'app.mjs', `${ESM} export async function createApp() { return ${expressApp()}; }`],
  ['a script that listens later', 'app.cjs', `${CJS} setTimeout(() => ${expressApp()}.listen(0), 50);`],
  [
    'a script that listens only as the main module',
    'app.cjs',
    `${CJS} if (require.main === module) require('node:http').createServer(${expressApp()}).listen(0);`,
  ],
  ['a Fastify script that listens', 'app.mjs', `${FASTIFY} await app.listen({ port: 0 });`],
  ['a Fastify factory', 'app.mjs', `${FASTIFY} export default () => app;`],
  [
    'TypeScript under a loader',
    'app.ts',
    `${ESM} const app: express.Express = ${expressApp()}; export default app;`,
    ['--import', 'tsx'],
  ],
  [
    'an app that serves an exported file',
    'app.mjs',
    `${ESM} export default ${expressApp('{ info: { title: "Café" }, document: { openapi: "3.1.0" } }')};`,
  ],
]) {
  test(`export takes ${title}, with the app's options`, async (t) => {
    const document = await exported(folderWith(t, { [file]: text }), file, nodeOptions);
    assert.deepEqual([document.info.title, routeNames(document)], ['Café', ['GET /pets']]);
  });
}

test('--out, --format, --openapi-version and --document', async (t) => {
  const cwd = folderWith(t, {
    'app.mjs': `${ESM} export default ${expressApp('{ documents: { a: {}, b: { info: { title: "B" } } } }')};`,
  });
  await output(cli(cwd, 'export', 'app.mjs', '--out', 'out/api.yml', '--openapi-version', '2.0', '--document', 'b'));
  const text = readFileSync(join(cwd, 'out/api.yml'), 'utf8');
  assert.deepEqual([text.split('\n')[0], parse(text).info.title], ['swagger: "2.0"', 'B']);
  assert.match(await output(cli(cwd, 'export', 'app.mjs', '--format', 'yaml')), /^openapi: "?3\.1\.0/);
});

test('--check compares by content, and lists what differs', async (t) => {
  const cwd = folderWith(t, { 'app.mjs': `${ESM} export default ${expressApp()};` });
  const document = await exported(cwd, 'app.mjs');
  const check = (content) => {
    writeFileSync(join(cwd, 'api.json'), content);
    return cli(cwd, 'export', 'app.mjs', '--check', '--out', 'api.json');
  };
  const reordered = JSON.stringify(
    document,
    (key, value) => (value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value),
    4,
  ).replaceAll('\n', '\r\n');
  for (const content of [`\uFEFF${reordered}`, Buffer.from(`\uFEFF${reordered}`, 'utf16le')])
    assert.match(await output(check(content)), /up to date/);
  const { status, stdout } = await check(JSON.stringify({ ...document, paths: { '/pets': { get: {}, put: {} } } }));
  assert.deepEqual([status, stdout.split('\n').slice(1, 3)], [1, ['  changed GET /pets', '  removed PUT /pets']]);
  assert.match((await check(Buffer.from(reordered, 'latin1'))).stderr, /Save it as UTF-8/);
});

test('report prints a table of the routes', async () => {
  const text = await output(cli(ROOT, 'report', 'demo/express.mjs'));
  assert.match(
    text,
    /^PUT \/api\/v1\/pets\/\{id\}\/photo +- +header X-Shelter\*, file photo\*, body caption +200 400 404 413 415 +demo\/express\.mjs:\d+$/m,
  );
  assert.match(text, /No diagnostics/);
  assert.match(text, /^Fully typed, in request and answer: \d+ of \d+ operations \(\d+%\)\.$/m);
});

test('errors name the cause and exit with 2', async (t) => {
  const cwd = folderWith(t, {
    'none.mjs': 'export const a = 1;',
    'throws.cjs': 'throw new Error("DB_URL is not set");',
    'app.mjs': `${ESM} export default ${expressApp()};`,
  });
  for (const [args, message] of [
    [[], /Give a command/],
    [['export'], /takes one module/],
    [['export', 'app.mjs', '--fromat'], /Unknown option '--fromat'/],
    [['export', 'missing.js'], /missing\.js does not exist/],
    [['export', 'none.mjs'], /exports no Express or Fastify app/],
    [['export', 'throws.cjs'], /DB_URL is not set/],
    [['export', 'app.mjs', '--format', 'xml'], /json or yaml/],
    [['export', 'app.mjs', '--document', 'v9'], /no document "v9"/],
    [['export', 'app.mjs', '--check', '-o', 'a.json'], /a\.json does not exist/],
  ]) {
    const { status, stderr } = await cli(cwd, ...args);
    assert.deepEqual([status, message.test(stderr)], [2, true], stderr);
  }
  assert.match(await output(cli(cwd, '--help')), /--openapi-version/);
});
