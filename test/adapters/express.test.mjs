import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import express5 from 'express';
import { createDocument, openapi } from 'routelens';
import Router22 from 'router22';
import request from 'supertest';
import { build, documentOf, EXPRESS } from '../support/apps.mjs';
import { inputs, statuses } from '../support/brief.mjs';
import { assertValid, operations, routeNames } from '../support/validate.mjs';

const ok = (req, res) => res.json({ ok: true });
const need = (name) => (req, res, next) => (req.get(name) ? next() : res.sendStatus(400));
const headersOf = (document, path, method = 'get') =>
  (document.paths[path][method].parameters ?? []).filter((each) => each.in === 'header').map(({ name }) => name);

// Before router 2.3, Express 5 keeps a mount's path only in a closure.
const withOlderRouter = Object.assign(() => express5(), express5, { Router: Router22 });

for (const [name, express] of [...EXPRESS, ['Express 5 with router 2.2', withOlderRouter]]) {
  const wildcard = name === 'Express 4' ? '*' : '/*rest';

  describe(name, () => {
    test('nested routers, mounts with parameters, arrays and RegExps', async () => {
      const [users, posts, plain] = [express.Router(), express.Router({ mergeParams: true }), express.Router()];
      posts.get('/:postId', ok);
      plain.get('/ping', ok);
      users.route('/').get(ok).post(ok);
      users.use('/:userId/posts', posts);
      const api = express
        .Router()
        .use('/v1/users', users)
        .use(['/a', '/b'], plain)
        .use(/^\/legacy/, plain);
      for (const kind of ['cats', 'dogs']) api.delete([`/${kind}`, `/old-${kind}`], ok);
      assert.deepEqual(routeNames(await documentOf(express().use('/api', api))), [
        'GET /api/v1/users',
        'POST /api/v1/users',
        'GET /api/v1/users/{userId}/posts/{postId}',
        'GET /api/a/ping',
        'GET /api/b/ping',
        'GET /api/legacy/ping',
        'DELETE /api/cats',
        'DELETE /api/old-cats',
        'DELETE /api/dogs',
        'DELETE /api/old-dogs',
      ]);
    });

    test('a sub-app that is mounted twice appears twice', async () => {
      const sub = express().get('/status', ok);
      const app = express().use('/east', sub).use('/west/:zone', sub).use(express.Router().use('/routed', sub));
      assert.deepEqual(routeNames(await documentOf(app)), [
        'GET /east/status',
        'GET /west/{zone}/status',
        'GET /routed/status',
      ]);
    });

    const PLACEMENTS = {
      first: ['/docs', (app, add) => add(app.use(openapi()))],
      last: ['/docs', (app, add) => add(app).use(openapi())],
      'under a path': ['/internal/docs', (app, add) => add(app.use('/internal', openapi()))],
      'on a router': ['/r/docs', (app, add) => add(app.use('/r', express.Router().use(openapi())))],
      'in a sub-app': ['/sub/docs', (app, add) => add(app.use('/sub', express().use(openapi())))],
      'in a sub-app on a router': [
        '/r/sub/docs',
        (app, add) => add(app.use('/r', express.Router().use('/sub', express().use(openapi())))),
      ],
      'at the root of a path': ['/api-docs', (app, add) => add(app.use('/api-docs', openapi({ path: '/' })))],
    };
    for (const [title, [url, place]] of Object.entries(PLACEMENTS)) {
      test(`placed ${title}, it documents the whole app`, async () => {
        const app = place(express(), (host) => host.use('/pets', express.Router().get('/:id', ok)));
        const { body } = await request(app).get(`${url}/openapi.json`).expect(200);
        assert.deepEqual(routeNames(await assertValid(body)), ['GET /pets/{id}']);
        await request(app).get(url).expect(200).expect('Content-Type', /html/);
      });
    }

    test('app.all is an operation where it answers and middleware where it passes on', async () => {
      const app = express().all('/secret/:id', need('X-Pass')).get('/secret/:id', ok).all('/echo', ok);
      const document = await documentOf(app);
      assert.deepEqual(routeNames(document), [
        'GET /secret/{id}',
        ...['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => `${method} /echo`),
      ]);
      assert.deepEqual(headersOf(document, '/secret/{id}'), ['X-Pass']);
    });

    test('a catch-all 404 and static files are not operations', async () => {
      const app = express().use(express.static('.')).get('/a', ok);
      app.get(wildcard, (req, res) => res.status(404).send('No'));
      app.all(wildcard, (req, res, next) => next(Object.assign(new Error('No'), { status: 404 })));
      app.use((req, res) => res.sendStatus(404));
      const document = await documentOf(app);
      assert.deepEqual(routeNames(document), ['GET /a']);
      assert.equal(statuses(document, document.paths['/a'].get), '200');
    });

    test('each route gets the chain that runs for it, in order', async () => {
      const router = express.Router();
      router.param('id', (req, res, next) => need('X-Param')(req, res, next));
      router.get('/open', ok).use(need('X-Router')).get('/:id', need('X-Own'), ok);
      const app = express()
        .get('/early', ok)
        .use(need('X-App'))
        .use('/shop', need('X-Shop'))
        .use('/shop', router)
        .get('/shopping', ok)
        .use(need('X-Late'));
      const document = await documentOf(app);
      assert.deepEqual(
        ['/early', '/shop/open', '/shop/{id}', '/shopping'].map((path) => headersOf(document, path)),
        [[], ['X-App', 'X-Shop'], ['X-App', 'X-Shop', 'X-Router', 'X-Param', 'X-Own'], ['X-App']],
      );
    });

    test('a param callback constrains its parameter', async () => {
      const app = express()
        .param('kind', (req, res, next, kind) => (['cat', 'dog'].includes(kind) ? next() : res.sendStatus(404)))
        .get('/:kind', ok);
      const document = await documentOf(app);
      assert.deepEqual(inputs(document, document.paths['/{kind}'].get), ['path kind: string enum=[cat,dog]']);
    });

    test('routes that differ only in a name merge, with a diagnostic', async () => {
      const app = express()
        .get('/u/:id', (req, res, next) => (req.query.next ? next() : res.json({ id: 1 })))
        .get('/u/:name', (req, res) => res.status(202).end())
        .put('/u/:key', ok);
      const { document, diagnostics } = await build(app);
      assert.deepEqual(routeNames(document), ['GET /u/{id}', 'PUT /u/{id}']);
      assert.equal(statuses(document, document.paths['/u/{id}'].get), '200 202');
      assert.deepEqual(
        diagnostics.map(({ code }) => code),
        ['merged-routes'],
      );
    });

    test('the document is rebuilt when routes were added', async () => {
      const router = express.Router().get('/a', ok);
      const app = express().use(openapi()).use(router);
      const first = await request(app).get('/docs/openapi.json');
      router.get('/b', ok);
      const second = await request(app).get('/docs/openapi.json').set('If-None-Match', first.headers.etag).expect(200);
      assert.deepEqual(routeNames(second.body), ['GET /a', 'GET /b']);
    });
  });
}

test('tags, summaries and operationIds', async () => {
  const app = express5()
    .get('/api/v1/users/:id', function getUserById(req, res) {
      res.json({});
    })
    .get('/api/v1/order-items', function handler(req, res) {
      res.json({});
    })
    .get('/api/v1/orderItems', (req, res) => res.json({}));
  assert.deepEqual(
    operations(await documentOf(app)).map(({ operation: { tags, summary, operationId } }) => [
      tags[0],
      summary,
      operationId,
    ]),
    [
      ['users', 'Get user by id', 'getApiV1UsersById'],
      ['order-items', 'List order items', 'getApiV1OrderItems'],
      ['orderItems', 'List order items', 'getApiV1OrderItems2'],
    ],
  );
});

test('a value that is no app gets an error that names the remedy', async () => {
  await assert.rejects(createDocument({}), /needs an Express app or router.*routelens\/fastify/);
  assert.match((await request(express5().set('env', 'test').use(openapi)).get('/')).text, /with the parentheses/);
});
