import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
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
        },
      ],
      diagnostics: [],
    });
  });
}
