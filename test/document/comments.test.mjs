import assert from 'node:assert/strict';
import { test } from 'node:test';
import typescript from 'typescript';
import { exported, folderWith, node, output } from '../support/scripts.mjs';
import { assertValid, operations } from '../support/validate.mjs';

const EXPRESS = `
import express from 'express';
export const app = express();
const wrap = (fn) => (req, res, next) => fn(req, res).catch(next);

/**
 * List the pets. Newest first.
 *
 * Only those in care.
 * @param limit - How many
 * @param {object} req The request
 */
function list(req, res) { res.json({ limit: Number(req.query.limit) }); }

class Controller {
  /**
   * Release a pet
   * @deprecated
   */
  release(req, res) { res.end(); }
}

/** Feed a pet */
const feed = wrap(async (req, res) => res.end());

// The vault's code is on the whiteboard
function walk(req, res) { res.end(); }

app.get('/pets', list);
app.delete('/pets/:id', new Controller().release);
app.post('/feed', feed);
/* Not for the docs either */
app.post('/walk', walk);
/** Check the server */
app.get('/health', (req, res) => res.end());
app.get('/plain', (req, res) => res.end());
/** List them for staff */
app.get('/staff/pets', list);

/**
 * @openapi
 * /visits/{visit}:
 *   get:
 *     summary: From a block
 *     responses:
 *       200:
 *         description: A visit
 *         content:
 *           application/json:
 *             schema: { $ref: '#/components/schemas/Visit' }
 */
app.get('/visits/:id', (req, res) => res.sendStatus(req.query.late ? 410 : 200));

/**
 * @swagger
 * definitions:
 *   Visit:
 *     type: object
 */
`;

const EXPECTED = [
  ['List the pets.', 'Newest first.\n\nOnly those in care.', 'How many'],
  ['Release a pet', true],
  ['Feed a pet'],
  ['Walk'],
  ['Check the server'],
  [],
  ['List them for staff', 'Newest first.\n\nOnly those in care.', 'How many'],
  ['From a block'],
];
const said = (document) =>
  operations(document).map(({ operation }) =>
    [operation.summary, operation.description, operation.deprecated, operation.parameters?.[0].description].filter(
      (each) => each,
    ),
  );
const compiled = (options) =>
  typescript.transpileModule(EXPRESS, {
    fileName: 'app.ts',
    compilerOptions: { module: 'commonjs', target: 'es2016', ...options },
  }).outputText;

for (const [title, file, text, nodeOptions] of [
  ['as written', 'app.mjs', EXPRESS],
  ['with Windows line ends and a byte-order mark', 'app.mjs', `\uFEFF${EXPRESS.replaceAll('\n', '\r\n')}`],
  ['under tsx', 'app.ts', EXPRESS, ['--import', 'tsx']],
  ['compiled by tsc', 'app.cjs', compiled({})],
  [
    'compiled without comments, with a source map',
    'app.cjs',
    compiled({ removeComments: true, inlineSourceMap: true, inlineSources: true }),
  ],
]) {
  test(`JSDoc and @openapi blocks are found ${title}`, async (t) => {
    const document = await assertValid(await exported(folderWith(t, { [file]: text }), file, nodeOptions));
    assert.deepEqual(said(document), EXPECTED);
    assert.deepEqual(
      [Object.keys(document.paths['/visits/{id}'].get.responses), document.components.schemas],
      [['200', '410'], { Visit: { type: 'object' } }],
    );
  });
}

test('on Fastify', async (t) => {
  const text = `import fastify from 'fastify';
    export const app = fastify();
    /** Check the server */
    app.get('/health', async () => 'ok');
    /** Feed a pet */
    app.route({ method: 'POST', url: '/feed', handler: async () => 'ok' });`;
  assert.deepEqual(said(await exported(folderWith(t, { 'app.mjs': text }), 'app.mjs')), [
    ['Check the server'],
    ['Feed a pet'],
  ]);
});

for (const [extension, load, exporting] of [
  ['cjs', "require('./routes.cjs')", "module.exports = require('express').Router()"],
  ['mjs', "(await import('./routes.mjs')).default", "import { Router } from 'express'; export default Router()"],
]) {
  test(`a block in a .${extension} file with no function of its own outlasts garbage collection`, async (t) => {
    const block = ['/**', `@${'openapi'}`, '/ping:', '  get:', '    summary: Still here'].join('\n * ');
    const folder = folderWith(t, {
      [`routes.${extension}`]: `${block}\n */\n${exporting}.get('/ping', globalThis.ping);`,
      'app.cjs': `globalThis.ping = (req, res) => res.end();
        (async () => {
          const app = require('express')().use(${load});
          await new Promise((resolve) => setTimeout(resolve, 10));
          for (let round = 0; round < 20; round++) gc();
          console.log((await require('routelens').createDocument(app)).document.paths['/ping'].get.summary);
        })();`,
    });
    assert.equal(await output(node(['--expose-gc', 'app.cjs'], { cwd: folder })), 'Still here\n');
  });
}
