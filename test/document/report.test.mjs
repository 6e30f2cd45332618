import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { doc as describe, openapi } from 'routelens';
import { db } from '../support/apps.mjs';
import { FRAMEWORKS, getJson, listen } from '../support/http.mjs';

function tenantOf(request) {
  return request.headers['x-tenant'];
}

async function listOrders(request, reply) {
  reply.send(await db.orders(tenantOf(request)));
}

const lineOf = (text) =>
  readFileSync(new URL(import.meta.url), 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;
const file = 'test/document/report.test.mjs';

for (const { name, create, route, doc } of FRAMEWORKS) {
  test(`${name}: the report gives each fact's place, what is open, and no route that is left out`, async (t) => {
    const app = create({ include: ({ path }) => path !== '/excluded' });
    for (const path of ['/orders', '/excluded']) route(app, 'GET', path, listOrders);
    route(app, 'GET', '/hidden', doc({ hide: true }), listOrders);
    assert.deepEqual(await getJson(await listen(t, app), '/docs/report.json'), {
      operations: [
        {
          route: 'GET /orders',
          handler: { function: 'listOrders', file, line: lineOf('async function listOrders') },
          facts: [
            {
              fact: 'header x-tenant',
              from: 'code',
              function: 'tenantOf',
              file,
              line: lineOf('return request.headers'),
            },
            { fact: 'response 200', from: 'code', function: 'listOrders', file, line: lineOf('reply.send(') },
          ],
          unread: [
            {
              code: 'open-response',
              function: 'listOrders',
              file,
              line: lineOf('reply.send('),
              message:
                'Part of the 200 body is left open: it comes from db.orders(), which was not read. Describe it with doc(), or turn on observe.',
            },
          ],
          open: [{ side: 'answer', part: '200 body', fields: [], message: 'The 200 body has no type.' }],
        },
      ],
      diagnostics: [],
      summary: {
        operations: 1,
        typed: 0,
        remedies: [
          { remedy: 'Turn on observe, and send the server real requests.', completes: 1, helps: 1 },
          {
            remedy: 'Describe the answers with doc({ responses }). The commonest sources: db (1).',
            completes: 1,
            helps: 1,
          },
        ],
      },
    });
  });
}

const reportOf = async (t, app) => getJson(await listen(t, app), '/docs/report.json');
const refusal = (status) => Object.assign(new Error('No'), { status });

const FAILING = {
  401: async () => {
    throw refusal(401);
  },
  402: () => Promise.reject(refusal(402)),
  403: async () => {
    await new Promise((resolve, reject) => {
      reject(refusal(403));
    });
  },
  404: async () => {
    try {
      throw refusal(404);
    } catch (error) {
      db.undo();
      throw error;
    }
  },
};

for (const { name, create, route } of FRAMEWORKS) {
  test(`${name}: an error is placed where it is first thrown`, async (t) => {
    const app = create();
    for (const [status, fail] of Object.entries(FAILING)) {
      route(app, 'GET', `/${status}`, (request, reply, next) => (next ? fail().catch(next) : fail()));
    }
    const answer = (error, reply) => reply.status(error.status ?? 500).send({ message: error.message });
    if (app.setErrorHandler) app.setErrorHandler((error, request, reply) => answer(error, reply));
    else {
      app.use((error, req, res, next) => next(refusal(error.status)));
      app.use((error, req, res, _next) => answer(error, res));
    }
    const { operations } = await reportOf(t, app);
    assert.deepEqual(
      Object.keys(FAILING).map(
        (status, index) => operations[index].facts.find(({ fact }) => fact === `response ${status}`)?.line,
      ),
      Object.keys(FAILING).map((status) => lineOf(`refusal(${status})`)),
    );
  });
}

test("a library's insides give no notes, and the app's own hand-over does", async (t) => {
  const app = express().use(openapi(), rateLimit());
  app.get('/ping', rateLimit(), (req, res) => res.json({ ok: true, data: {}, errors: [] }));
  app.get('/proxy', (req, res) => db.forward(req, res));
  const { operations, summary } = await reportOf(t, app);
  assert.deepEqual(
    operations.map(({ unread }) => unread.map(({ code, file: place }) => `${code} ${place}`)),
    [[], [`unread-call ${file}`]],
  );
  assert.equal(summary.typed, 1);
});

for (const version of ['2.0', '3.0', '3.1']) {
  test(`OpenAPI ${version}: open fields are named, and a note goes once its remedy is applied`, async (t) => {
    const app = express().use(express.json(), openapi({ version }));
    const add = async (req, res) => res.json({ count: 1, items: [{ owner: await db.owner(req.body.tag) }] });
    const body = { type: 'object', properties: { tag: { type: 'string' } } };
    app.post('/open', add);
    app.post('/described', describe({ body, responses: { 200: { body } } }), add);
    const { operations, summary } = await reportOf(t, app);
    assert.deepEqual(
      operations.map(({ open, unread }) => [open.map(({ part, fields }) => `${part}: ${fields}`), unread.length]),
      [
        [['request body: tag', '200 body: items[].owner'], 1],
        [[], 0],
      ],
    );
    assert.deepEqual([summary.typed, summary.remedies.map(({ completes }) => completes)], [1, [1, 0, 0]]);
  });
}

test('a route is found in a document whose server has part of its path', async (t) => {
  const beforeServe = (document) => {
    Object.assign(document, { servers: [{ url: '/api' }], paths: { '/orders': document.paths['/api/orders'] } });
  };
  const { operations } = await reportOf(t, express().use(openapi({ beforeServe })).get('/api/orders', listOrders));
  assert.deepEqual([operations[0].route, operations[0].listedAs], ['GET /api/orders', 'GET /orders']);
});
