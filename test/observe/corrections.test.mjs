// A file that an earlier version of the route wrote stands for an exchange that the reading of its code got wrong.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import express from 'express';
import { doc, openapi } from 'routelens';
import request from 'supertest';
import { z } from 'zod';
import { build } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';
import { folderWith } from '../support/scripts.mjs';

const answers = (body) => (req, res) => res.json(body);
const counted = (req, res) => res.json({ count: 1, unit: 'kg' });
const guard = (req, res, next) => (req.headers.authorization?.startsWith('Bearer ') ? next() : res.sendStatus(401));
const needsPage = (req, res) => (req.query.page ? res.end() : res.sendStatus(400));
const needsName = (req, res) => (typeof req.body.name === 'string' ? res.end() : res.sendStatus(400));
const validates = (req, res) => res.json(z.object({ name: z.string() }).parse(req.body));
const ends = (req, res) => res.end();
const dropsName = (req, res) => {
  delete req.body.name;
  res.end();
};
const COUNT = { type: 'object', properties: { count: { type: 'integer' } } };
const BASE = {
  paths: { '/it': { post: { responses: { 200: { content: { 'application/json': { schema: COUNT } } } } } } },
};

const ofAnswer = (document, operation) => responses(document, operation)[0];
const ofInputs = (document, operation) => inputs(document, operation).join();
const ofSecurity = (document, { security }) => JSON.stringify(security);
const CORRECTED = ['observed-correction'];
const CONTRADICTED = ['observed-contradiction'];

const ROWS = [
  [
    'a type',
    { was: answers({ count: 'many', unit: null }), is: counted },
    ofAnswer,
    '200 json {count!: (integer | string), unit!: string|null}',
    CORRECTED,
  ],
  [
    'a promised field',
    { was: answers({ count: 1 }), is: counted },
    ofAnswer,
    '200 json {count!: integer, unit: string}',
    CORRECTED,
  ],
  [
    'a media type',
    { was: (req, res) => res.type('csv').send('a'), is: counted },
    (_, { responses }) => Object.keys(responses[200].content).join(),
    'application/json,text/csv',
    CORRECTED,
  ],
  ['a required parameter', { was: ends, is: needsPage }, ofInputs, 'query page: string', CORRECTED],
  [
    'a required field',
    { was: ends, is: needsName, body: { age: 1 } },
    ofInputs,
    'json!: {name: string, age: integer}',
    CORRECTED,
  ],
  [
    'a body that the handler edits says nothing',
    { was: dropsName, is: needsName, body: { name: 'a', age: 1 } },
    ofInputs,
    'json!: {name!: string, age: integer}',
    [],
  ],
  ['a success without sign-in', { was: ends, is: [guard, ends] }, ofSecurity, '[{"bearerAuth":[]},{}]', CORRECTED],
  [
    'a success with sign-in says nothing',
    { was: ends, is: [guard, ends], headers: { Authorization: 'Bearer a' } },
    ofSecurity,
    '[{"bearerAuth":[]}]',
    [],
  ],
  [
    'doc() stays',
    { was: answers({ count: 'many' }), is: [doc({ responses: { 200: { body: COUNT } } }), ends] },
    ofAnswer,
    '200 json {count: integer}',
    CONTRADICTED,
  ],
  [
    'a validator stays',
    { was: ends, is: validates, body: { name: 1 } },
    ofInputs,
    'json!: {name!: string}',
    CONTRADICTED,
  ],
  [
    'declared security stays',
    {
      was: ends,
      is: [guard, doc({ security: [{ bearerAuth: [] }] }), ends],
      options: { securitySchemes: { bearerAuth: { type: 'http', scheme: 'bearer' } } },
    },
    ofSecurity,
    '[{"bearerAuth":[]}]',
    CONTRADICTED,
  ],
  [
    'base stays',
    { was: answers({ count: 'many' }), is: ends, options: { base: BASE } },
    (_, { responses }) => responses[200].content['application/json'].schema.properties.count.type,
    'integer',
    CONTRADICTED,
  ],
];

for (const [title, { was, is, body, headers = {}, options }, view, expected, codes] of ROWS) {
  test(title, async (t) => {
    const file = join(folderWith(t, {}), 'observed.json');
    const appWith = (chain) =>
      express()
        .use(openapi({ observe: { file } }), express.json())
        .post('/it', chain);
    await request(appWith(was)).post('/it').set(headers).send(body).expect(200);
    const { document, diagnostics } = await build(appWith(is), options);
    assert.equal(view(document, document.paths['/it'].post), expected);
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      codes,
    );
  });
}

test('a success on an open mount says nothing of a guarded one', async () => {
  const router = express.Router().get('/it', counted);
  const app = express()
    .use(openapi({ observe: true }))
    .use('/open', router)
    .use('/admin', guard, router);
  await request(app).get('/open/it').expect(200);
  const { document } = await build(app);
  assert.deepEqual(document.paths['/admin/it'].get.security, [{ bearerAuth: [] }]);
});
