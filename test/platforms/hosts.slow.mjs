// The same app under test runners, tracing, other runtimes and other frameworks.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Controller, Get, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { openapi } from 'routelens';
import serverless from 'serverless-http';
import request from 'supertest';
import { app as expressDemo } from '../../demo/express.mjs';
import { app as fastifyDemo } from '../../demo/fastify.mjs';
import { inputs, responses, security } from '../support/brief.mjs';
import { bunPath, skipWithout } from '../support/executables.mjs';
import { folderWith, node, output, ROOT, run } from '../support/scripts.mjs';
import { assertValid, operations, routeNames } from '../support/validate.mjs';

const APP = `
const express = require('express');
const multer = require('multer');
const { openapi } = require('routelens');
class NotFound extends Error { status = 404; }
const need = (name) => (req, res, next) => (req.get(name) ? next() : res.sendStatus(400));
const ORDERS = ['asc', 'desc'];
const router = express.Router().put('/:id/photo', need('X-Tenant'), multer().single('photo'), async (req, res) => {
  if (!req.file || !ORDERS.includes(req.query.order)) throw new NotFound('No');
  res.status(201).json({ size: Number(req.query.size), at: new Date() });
});
const app = express().use(openapi()).use('/pets', router).use('/sub', express().get('/ping', (req, res) => res.end()));
app.use((error, req, res, next) => res.status(error.status).json({ message: error.message }));
module.exports = async () => {
  const server = await new Promise((resolve) => { const started = app.listen(0, '127.0.0.1', () => resolve(started)); });
  const text = await (await fetch('http://127.0.0.1:' + server.address().port + '/docs/openapi.json')).text();
  server.close().closeAllConnections();
  require('node:fs').writeFileSync('document.json', text);
};`;

const TRACING = `
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
new NodeTracerProvider().register();
new HttpInstrumentation();
new ExpressInstrumentation();
if (!require('express').Router().use(() => {}).stack[0].handle.__wrapped) throw new Error('The layers are not wrapped.');`;

const FILES = {
  'package.json': '{"name": "host"}',
  'app.cjs': APP,
  'main.cjs': "require('./app.cjs')();",
  'tracing.cjs': TRACING,
  'worker.cjs': "new (require('node:worker_threads').Worker)('./main.cjs');",
  'jest.test.js': "test('docs', require('./app.cjs'), 60000);",
  'vitest.test.mjs': `import { createRequire } from 'node:module'; import { test } from 'vitest'; const require = createRequire(import.meta.url); ${APP.replace('module.exports =', 'const save =')} test('docs', save, 60000);`,
};
const bin = (name) => join(ROOT, 'node_modules/.bin', name);

async function documentUnder(t, args) {
  // The folder has a package.json of its own, so it reaches routelens as a dependency.
  const cwd = folderWith(t, {
    ...FILES,
    'node_modules/routelens/index.js': `module.exports = require(${JSON.stringify(ROOT)});`,
  });
  await output(node(args, { cwd }));
  return assertValid(JSON.parse(readFileSync(join(cwd, 'document.json'), 'utf8')));
}

const facts = (document) =>
  operations(document).map(({ method, path, operation }) =>
    [
      `${method} ${path}`,
      ...inputs(document, operation),
      security(document, operation),
      ...responses(document, operation),
    ].filter((line) => line),
  );

for (const [name, args] of [
  ['plain Node', ['main.cjs']],
  ['Jest', [bin('jest'), 'jest.test.js']],
  ['Jest with coverage', [bin('jest'), '--coverage', 'jest.test.js']],
  ['Vitest', [bin('vitest'), 'run', 'vitest.test.mjs']],
  ['a worker thread', ['worker.cjs']],
  ['--inspect', ['--inspect=127.0.0.1:0', 'main.cjs']],
  ["OpenTelemetry's instrumentation", ['--require', './tracing.cjs', 'main.cjs']],
]) {
  test(`under ${name} the document is the same`, async (t) => {
    assert.deepEqual(facts(await documentUnder(t, args)), [
      [
        'PUT /pets/{id}/photo',
        'path id: string',
        'query order!: string enum=[asc,desc]',
        'query size: number',
        'header X-Tenant!: string',
        'form!: {photo!: string format=binary}',
        '201 json {size!: number, at!: string format=date-time}',
        '400 text/plain string',
        '404 json {message!: string}',
        'default json {message!: string}',
      ],
      ['GET /sub/ping', '200'],
    ]);
  });
}

for (const [name, app] of [
  ['Express', expressDemo],
  ['Fastify', fastifyDemo],
]) {
  test(`${name} behind serverless-http`, async () => {
    const handle = serverless(app);
    const get = (path) =>
      handle({ httpMethod: 'GET', path, headers: { 'Accept-Encoding': 'gzip' }, requestContext: { identity: {} } }, {});
    const [page, document] = [
      await get('/docs'),
      await handle(
        { httpMethod: 'GET', path: '/docs/openapi.json', headers: {}, requestContext: { identity: {} } },
        {},
      ),
    ];
    assert.deepEqual(
      [page.statusCode, page.isBase64Encoded, routeNames(JSON.parse(document.body)).length],
      [200, true, 9],
    );
  });
}

test('under NestJS the routes are listed', async (t) => {
  class Cats {
    find() {
      return [];
    }
    add() {
      return {};
    }
  }
  for (const [name, decorator] of [
    ['find', Get(':id')],
    ['add', Post()],
  ])
    decorator(Cats.prototype, name, Object.getOwnPropertyDescriptor(Cats.prototype, name));
  Controller('cats')(Cats);
  class Root {}
  Module({ controllers: [Cats] })(Root);
  const app = await NestFactory.create(Root, { logger: false });
  t.after(() => app.close());
  await app
    .setGlobalPrefix('api')
    .use(openapi({ onDiagnostic: () => undefined }))
    .init();
  const { body } = await request(app.getHttpServer()).get('/docs/openapi.json');
  assert.deepEqual(routeNames(await assertValid(body)), ['GET /api/cats/{id}', 'POST /api/cats']);
});

const WITHOUT_INSPECTOR = `
const found = [];
const options = { onDiagnostic: ({ code, message }) => found.push(code + (/routelens export/.test(message) ? ' (export)' : '')) };
const search = (request, reply) => (request.query.q ? reply.send({ hits: 1 }) : reply.status(400).send());
const express = require('express');
const first = express().use(require('routelens').openapi(options)).get('/search', search).use('/lost', require('router22')().use('/prefix', express.Router().get('/inner', search)));
const second = require('fastify')();
(async () => {
  await second.register(require('routelens/fastify').openapi, options);
  await second.get('/search', search).listen({ port: 0, host: '127.0.0.1' });
  const server = await new Promise((resolve) => { const started = first.listen(0, '127.0.0.1', () => resolve(started)); });
  const get = (host, path) => fetch('http://127.0.0.1:' + host.address().port + path).then((response) => response.json());
  console.log(JSON.stringify({ answer: await get(server, '/search?q=1'), documents: [await get(server, '/docs/openapi.json'), await get(second.server, '/docs/openapi.json')], found }));
  process.exit(0);
})();`;

const flags = process.allowedNodeEnvironmentFlags;
const PERMISSION = [
  flags.has('--permission') ? '--permission' : '--experimental-permission',
  '--allow-fs-read=*',
  ...(flags.has('--allow-net') ? ['--allow-net'] : []),
];

for (const [name, start, skip] of [
  ['the permission model', (cwd) => node([...PERMISSION, 'app.cjs'], { cwd })],
  [
    'Bun',
    (cwd) => run(bunPath, ['--no-install', 'app.cjs'], { cwd }),
    skipWithout(bunPath, 'Bun was not found. Install it, or set BUN to its path.'),
  ],
]) {
  test(`under ${name} the docs hold what the text gives, and no path is guessed`, { skip }, async (t) => {
    const { answer, documents, found } = JSON.parse(
      await output(start(folderWith(t, { 'app.cjs': WITHOUT_INSPECTOR }))),
    );
    assert.deepEqual(answer, { hits: 1 });
    for (const document of documents)
      assert.deepEqual(facts(await assertValid(document)), [
        ['GET /search', 'query q!: string', '200 json {hits!: integer}', '400'],
      ]);
    assert.deepEqual(found, ['no-inspector (export)', 'unreadable-path', 'no-inspector (export)']);
  });
}
