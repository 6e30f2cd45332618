// The shapes that real projects' entry modules have, and the ways in which they fail.
import assert from 'node:assert/strict';
import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { CLI, folderWith, node, ROOT } from '../support/scripts.mjs';
import { routeNames } from '../support/validate.mjs';

const PETS = "get('/pets', (req, res) => res.send([]))";
const CJS = `const app = require('express')().${PETS}; const http = require('node:http');`;
const ESM = `import express from 'express'; import http from 'node:http'; const app = express().${PETS};`;
const MODULE = '{ "type": "module" }';
const tsconfig = (options) => JSON.stringify({ compilerOptions: { target: 'es2022', types: [], ...options } });

/** Exports the first file of a project that has only the frameworks and `tools` installed. */
function exportOf(t, files, tools = [], nodeOptions = []) {
  const cwd = folderWith(t, { 'package.json': '{}', ...files }, tmpdir());
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of ['express', 'fastify', '@fastify', ...tools]) {
    symlinkSync(realpathSync(join(ROOT, 'node_modules', name)), join(cwd, 'node_modules', name), 'junction');
  }
  return node([...nodeOptions, CLI, 'export', Object.keys(files)[0]], { cwd });
}

const TYPED = {
  'app.ts': `import express from 'express'; import { Path } from './path.js';
    export const app = express().get(Path.Pets, (req: unknown, res: any) => res.send([]));`,
  'path.ts': "export enum Path { Pets = '/pets' }",
};
const TYPED_CJS = { ...TYPED, 'app.ts': TYPED['app.ts'].replace('path.js', 'path') };
const TS_NODE = ['ts-node', 'typescript'];
const autoloading = (folder) => `import autoload from '@fastify/autoload';
  export default async function (app, options) { await app.register(autoload, { dir: ${folder} }); }`;
const ROUTES = "new URL('routes', import.meta.url).pathname";
const ROUTE = "export default async (app) => { app.get('/pets', async () => []); };";

describe('export finds', { concurrency: 2 }, () => {
  for (const [title, ...project] of [
    ['the app behind a server', { 'app.cjs': `${CJS} module.exports = http.createServer(app);` }],
    [
      'the app behind a server whose listeners were replaced',
      {
        'app.mjs': `${ESM} export const server = http.createServer(app);
          server.removeAllListeners('request').on('request', (req, res) => app(req, res));`,
      },
    ],
    ['the server that a factory makes', { 'app.mjs': `${ESM} export const build = () => http.createServer(app);` }],
    [
      'a script that waits for its server to close',
      { 'app.mjs': `${ESM} await new Promise((done) => app.listen(0).on('close', done));` },
    ],
    ['the app of an instance', { 'app.mjs': `${ESM} export const api = new (class { app = app; })();` }],
    [
      'a factory that takes settings',
      { 'app.cjs': `${CJS} module.exports = (config, db) => { config?.get('port'); return app; };` },
    ],
    [
      'a plugin with a callback and server options',
      {
        'app.cjs': `module.exports = function (server, options, done) {
            server.get('/pets', { schema: { querystring: { type: 'object', mine: 1 } } }, async () => []); done(); };
          module.exports.options = { ajv: { customOptions: { keywords: ['mine'] } } };`,
      },
    ],
    ['a plugin that autoloads', { 'app.mjs': autoloading(ROUTES), 'routes/pets.mjs': ROUTE }],
    [
      'a plugin that autoloads TypeScript',
      { 'app.ts': autoloading(ROUTES), 'routes/pets.ts': ROUTE, 'package.json': MODULE },
      ['tsx'],
    ],
    [
      'an app whose database fails after it listens',
      {
        'app.cjs': `${CJS} app.listen(0); process.on('unhandledRejection', () => process.exit(1));
          setTimeout(() => Promise.reject(new Error('refused'))); setTimeout(() => process.exit(1));`,
      },
    ],
    ['CommonJS TypeScript with tsx', TYPED_CJS, ['tsx']],
    ['an ES module with tsx', { ...TYPED, 'package.json': MODULE }, ['tsx']],
    ['TypeScript with ts-node', { ...TYPED_CJS, 'tsconfig.json': tsconfig({ module: 'esnext' }) }, TS_NODE],
    [
      'an ES module with ts-node',
      { ...TYPED, 'package.json': MODULE, 'tsconfig.json': tsconfig({ module: 'nodenext' }) },
      TS_NODE,
    ],
    ['TypeScript under a require hook', TYPED_CJS, [], ['-r', join(ROOT, 'node_modules/tsx/dist/cjs/index.cjs')]],
    [
      'decorator metadata, with ts-node before tsx',
      {
        'app.ts': `import 'reflect-metadata'; import express from 'express'; import { Path } from './path';
          const column = (target: object, key: string) => {};
          class Pet { @column path!: Path; }
          if (Reflect.getMetadata('design:type', Pet.prototype, 'path') !== String) throw new Error('no metadata');
          export default express().get(Path.Pets, (req: unknown, res: any) => res.send([]));`,
        'path.ts': TYPED['path.ts'],
        'base.json': tsconfig({ module: 'commonjs', experimentalDecorators: true, emitDecoratorMetadata: true }),
        'tsconfig.json': '{ "extends": "./base.json", /* and nothing else */ }',
      },
      ['tsx', 'reflect-metadata', ...TS_NODE],
    ],
  ]) {
    test(title, async (t) => {
      const { status, stdout, stderr } = await exportOf(t, ...project);
      assert.equal(status, 0, stderr);
      assert.deepEqual(routeNames(JSON.parse(stdout)), ['GET /pets']);
    });
  }
});

describe('export exits with 2 and says why for', { concurrency: 2 }, () => {
  for (const [title, files, message] of [
    ['an exit with 0', { 'app.cjs': 'process.exit(0); console.log("ran on");' }, /exit\(0\) at .*app\.cjs:1\. /],
    ['a later exit', { 'app.mjs': 'setTimeout(() => process.exit(1), 20);' }, /called process\.exit\(1\)/],
    ['an exit that is caught', { 'app.cjs': `try { process.exit(1); } catch {} ${CJS} app.listen(0);` }, /exit\(1\)/],
    [
      'a crash that the app handles by exiting',
      { 'app.cjs': "process.on('uncaughtException', () => process.exit(0)); setTimeout(() => { throw 'no key'; });" },
      /could not be loaded: no key/,
    ],
    ['an error with no message', { 'app.cjs': "Promise.reject(new AggregateError([new Error('down')]));" }, /: down/],
    ['a wait that cannot end', { 'app.mjs': 'await new Promise(() => {});' }, /nothing is left to settle/],
    ['a plugin that fails', { 'app.mjs': "export default async (fastify) => { throw Error('no key'); };" }, /no key/],
    [
      'a script that never listens',
      { 'index.cjs': "require('./app.cjs');", 'app.cjs': `${CJS} module.exports = app;` },
      /did not call listen/,
    ],
    ['TypeScript that nothing runs', TYPED, /npm install --save-dev tsx/],
    ['a syntax error', { 'app.cjs': '\nconst = 1;' }, /at .*app\.cjs:2/],
    ['a module in UTF-16', { 'app.cjs': Buffer.from(`\uFEFF${CJS}`, 'utf16le') }, /app\.cjs is not UTF-8/],
    ['a trailing comma', { 'app.cjs': CJS, 'package.json': '{"name":"a",}' }, /package\.json is not valid/],
    ['UTF-16', { 'app.cjs': CJS, 'package.json': Buffer.from('\uFEFF{}', 'utf16le') }, /package\.json .* not UTF-8/],
  ]) {
    test(title, async (t) => {
      const { status, stderr } = await exportOf(t, files);
      assert.deepEqual([status, message.test(stderr), stderr.includes('ran on')], [2, true, false], stderr);
    });
  }
});

test('info comes from one package.json, which may have only a version', async (t) => {
  const { stdout } = await exportOf(t, {
    'api/src/app.mjs': `${ESM} export default app;`,
    'api/src/package.json': MODULE,
    'api/package.json': '{ "version": "2.3.4" }',
    'package.json': '{ "name": "workspace", "version": "1.0.0" }',
  });
  assert.deepEqual(JSON.parse(stdout).info, { title: 'API', version: '2.3.4' });
});
