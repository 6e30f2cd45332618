// The move from swagger-jsdoc: its own reading of the blocks, and paths that are relative to a server.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import express from 'express';
import { createDocument } from 'routelens';
import swaggerJsdoc from 'swagger-jsdoc';
import { exported, folderWith } from '../support/scripts.mjs';
import { assertValid } from '../support/validate.mjs';

// Put together, so that this file has no blocks of its own.
const TAG = ['@', 'openapi'].join('');
const block = (yaml, star = ' * ') =>
  ['/**', ...`${TAG}\n${yaml}`.split('\n').map((line) => star + line), ' */'].join('\n');
const said = (path) => `${path}:\n  get:\n    summary: Said`;

const SOURCES = {
  '/tab': block(said('/tab'), ' *\t'),
  '/no-space': block(` ${said('/no-space').replaceAll('\n', '\n ')}`, ' *'),
  '/hard-space': block(said('/hard-space'), ' *\u00A0'),
  '/first-line': block('  /first-line:\n  get:\n    summary: Said'),
  '/alias': block('/alias:\n  get: *later'),
  '/anchor': `${block('x-shared:\n  a: &later\n    summary: Said')}\n${block('/anchor:\n  get:\n    summary: Said')}`,
  '/banner': block(said('/banner')).replace('/**', '/*****'),
  '/mid-line': `void (${block(said('/mid-line'))} 0);`,
  '/after-glob': `void './routes/*.js';\n${block(said('/after-glob'))}`,
  '/null': `${block(said('/null'))}\n${block('/null:\n  get:')}\n${block('/null:')}`,
  '/flow': block('/flow:\n  get:\n    summary: Said\n    tags: [\n      a\n    ]'),
  '/tab-value': block('/tab-value:\n  get:\n    summary:\tSaid'),
  '/tab-indent': block('/tab-indent:\n  get:\n    summary: Said\n    description: One\n     \ttwo'),
};

for (const [name, end] of Object.entries({ LF: '\n', CRLF: '\r\n', CR: '\r' })) {
  test(`blocks are read as swagger-jsdoc reads them, with ${name}`, async (t) => {
    const source = [
      "const app = (module.exports = require('express')());",
      `for (const path of ${JSON.stringify(Object.keys(SOURCES))}) app.get(path, (req, res) => res.end());`,
      ...Object.values(SOURCES),
      "const routeÉlèves = app; void '/files/**';",
      '/** Élèves. Écrits ici. */\n// a note\nrouteÉlèves.get("/pupils", (req, res) => res.end());',
      '/** 一覧 */\nconst 一覧 = (req, res) => res.end();\napp.get("/list", 一覧);',
    ].join('\n');
    const cwd = folderWith(t, { 'app.cjs': source.replaceAll('\n', end), 'lf.cjs': source.split('const route')[0] });
    const theirs = swaggerJsdoc({ definition: { openapi: '3.0.0' }, apis: [join(cwd, 'lf.cjs')] });
    const ours = await exported(cwd, 'app.cjs');
    const words = ({ paths }) =>
      Object.keys(SOURCES).map((path) => [path, paths[path]?.get.summary, paths[path]?.get.description]);
    assert.deepEqual(words(ours), words(theirs));
    assert.equal(ours['x-shared'], undefined);
    assert.deepEqual([ours.paths['/pupils'].get.summary, ours.paths['/list'].get.summary], ['Élèves.', '一覧']);
  });
}

test('a reference into a file that is not read leaves what was inferred', async (t) => {
  const yaml =
    "/pets:\n  get:\n    summary: Said\n    responses:\n      404:\n        $ref: '#/components/responses/Gone'";
  const source = "module.exports = require('express')().get('/pets', (req, res) => res.status(404).json({ at: 1 }));";
  const document = await exported(folderWith(t, { 'app.cjs': `${source}\n${block(yaml)}` }), 'app.cjs');
  await assertValid(document);
  const { summary, responses } = document.paths['/pets'].get;
  assert.deepEqual([summary, Object.keys(responses[404].content)], ['Said', ['application/json']]);
});

describe('server and path give the real URL once', () => {
  const PETS = ['/api/v1/pets', '/api/v1/pets/:id'];
  const REAL = ['/api/v1/pets', '/api/v1/pets/{id} Said'];
  const paths = (...names) => Object.fromEntries(names.map((name) => [name, { get: { summary: 'Said' } }]));
  const relative = paths('/pets/{id}');
  const at = (origin, urls = REAL) => urls.map((url) => origin + url);
  const variables = { host: { default: 'a.test' }, version: { default: 'v1' } };

  for (const [title, routes, options, expected, unserved = 0] of [
    ['in base', PETS, { base: { servers: [{ url: '/api/v1' }], paths: relative } }, REAL],
    [
      'in servers',
      PETS,
      { servers: [{ url: 'http://a.test/api/v1/' }], base: { paths: relative } },
      at('http://a.test'),
    ],
    ['for whole paths', PETS, { servers: [{ url: '/api/v1' }], base: { paths: paths('/api/v1/pets/:id') } }, REAL],
    [
      'beside a route outside the prefix',
      [...PETS, '/pets/:id'],
      { servers: [{ url: '/api/v1' }], base: { paths: relative } },
      [...REAL, '/pets/{id}'],
    ],
    [
      'behind a proxy',
      ['/pets/:id'],
      { servers: [{ url: '/shop' }], base: { paths: relative } },
      ['/shop/pets/{id} Said'],
    ],
    ["after a proxy's prefix", PETS, { servers: [{ url: '/shop/api/v1' }], base: { paths: relative } }, at('/shop')],
    [
      'where a gateway replaces the prefix',
      PETS,
      { servers: [{ url: '/api/v1' }, { url: '//a.test/shop' }], base: { paths: relative } },
      [...REAL, '//a.test/shop/pets', '//a.test/shop/pets/{id} Said'],
    ],
    [
      'with variables',
      PETS,
      { servers: [{ url: 'http://{host}/api/{version}', variables }], base: { paths: relative } },
      at('http://{host}'),
    ],
    [
      'for a definition with a basePath',
      PETS,
      { base: { host: 'a.test', basePath: '/api/v1', schemes: ['https'], paths: relative } },
      at('https://a.test'),
    ],
    ['with no server, by the one prefix that fits', PETS, { base: { paths: relative } }, REAL],
    [
      'but not by one of two',
      ['/v1/pets', '/v2/pets'],
      { base: { paths: paths('/pets') } },
      ['/v1/pets', '/v2/pets', '/pets Said'],
      1,
    ],
    [
      'nor for a stale path among real ones',
      ['/pets', '/admin/users'],
      { base: { paths: paths('/pets', '/users') } },
      ['/pets Said', '/admin/users', '/users Said'],
      1,
    ],
  ]) {
    test(title, async () => {
      const app = express();
      for (const route of routes) app.get(route, (req, res) => res.end());
      const { document, diagnostics } = await createDocument(app, options);
      const urls = (document.servers ?? [{ url: '' }]).flatMap(({ url }) =>
        Object.entries(document.paths).map(
          ([path, { get }]) => url.replace(/\/$/, '') + path + (get.summary === 'Said' ? ' Said' : ''),
        ),
      );
      assert.deepEqual(urls.sort(), expected.toSorted());
      assert.equal(diagnostics.filter(({ code }) => code === 'unserved-operation').length, unserved);
      await assertValid(document);
    });
  }
});
