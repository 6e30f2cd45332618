import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { describe, test } from 'node:test';
import compression from 'compression';
import express from 'express';
import { createDocument as createExpressDocument, openapi } from 'routelens';
import request from 'supertest';
import { documentOf, EXPRESS } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';
import { FRAMEWORKS, getJson, listen, send } from '../support/http.mjs';

/** Stands for a library whose results cannot be read. */
const upstream = new Proxy({ next: undefined }, {});
const relay = (request, reply) => reply.send(upstream.next);
const post = (origin, path, body) =>
  send(origin, path, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) });

for (const { name, create, route, doc } of FRAMEWORKS) {
  async function learn(t, answers, ...chain) {
    const app = create({ observe: true });
    route(app, 'GET', '/it', ...(chain.length > 0 ? chain : [relay]));
    const origin = await listen(t, app);
    for (const answer of answers) {
      upstream.next = answer;
      await send(origin, '/it');
    }
    const document = await documentOf(app);
    return { origin, text: JSON.stringify(document), seen: responses(document, document.paths['/it'].get) };
  }

  describe(name, () => {
    test('shapes merge over time, and no value is kept', async (t) => {
      const row = {
        id: '3f2b8c1e-9d4a-4b6f-8a2c-5e7d9f1b3c4d',
        at: '2030-01-02T03:04:05.000Z',
        size: 1,
        note: 'planted',
      };
      const { seen, text } = await learn(t, [[row], [{ ...row, size: 1.5, note: null, tags: ['planted'] }]]);
      assert.deepEqual(seen, [
        '200 json {id!: string format=uuid, at!: string format=date-time, size!: number, note!: string|null, tags: string[]}[]',
      ]);
      assert.doesNotMatch(text, /planted|3f2b|2030/);
    });

    test('an object keyed by data is a map', async (t) => {
      const { seen } = await learn(t, [
        {
          byId: { 17: 1 },
          byMail: { 'ann@example.com': true },
          byName: { ann: { n: 1 }, bob: { n: 2 }, cy: { n: 3 } },
        },
      ]);
      assert.deepEqual(seen, ['200 json {byId!: {*: integer}, byMail!: {*: boolean}, byName!: {*: {n!: integer}}}']);
    });

    test('an object is judged by all of its keys', async (t) => {
      const lines = Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`line_${number}`, number]));
      const { seen } = await learn(t, [
        {
          row: { id: 1, address_1: 'a', sha256: 'b', größe: 2 },
          counts: { total: 1, last_24h: 2 },
          stray: { id: 1, town: 'a', 'ann@example.com': true },
          byUser: { user_1: 1, user_2: 2 },
          byMail: { ann: 1, bob: 2, 'cy@example.com': 3 },
          byLine: { title: 'a', ...lines },
        },
      ]);
      const shapes = [
        'row!: {id!: integer, address_1!: string, sha256!: string, größe!: integer}',
        'counts!: {total!: integer, last_24h!: integer}',
        'stray!: {id!: integer, town!: string}',
        'byUser!: {*: integer}',
        'byMail!: {*: integer}',
        'byLine!: {*: integer|string}',
      ];
      assert.deepEqual(seen, [`200 json {${shapes.join(', ')}}`]);
    });

    test('it fills only what the other sources left open', async (t) => {
      const envelope = (request, reply) => reply.send({ ok: true, data: upstream.next });
      assert.deepEqual((await learn(t, [{ a: 1 }], envelope)).seen, ['200 json {ok!: boolean, data: {a!: integer}}']);
      assert.deepEqual(
        (await learn(t, [{ a: 1, b: 1 }], doc({ responses: { 200: { body: { a: { type: 'number' } } } } }), relay))
          .seen,
        ['200 json {a: number}'],
      );
    });

    test('the served document, its ETag and the report follow what was learned', async (t) => {
      const { origin } = await learn(t, [{ a: 1 }]);
      const tag = async () => (await send(origin, '/docs/openapi.json')).headers.etag;
      const first = await tag();
      await send(origin, '/it');
      assert.equal(await tag(), first);
      upstream.next = { b: 1 };
      await send(origin, '/it');
      assert.notEqual(await tag(), first);
      assert.deepEqual(
        (await getJson(origin, '/docs/report.json')).operations[0].facts.filter(({ from }) => from === 'observed'),
        [{ fact: 'response 200 body', from: 'observed' }],
      );
    });

    test('inputs are learned only from requests that succeeded, within bounds', async (t) => {
      const app = create({ observe: true });
      route(app, 'POST', '/it', (request, reply) => reply.status(upstream.next).send());
      const origin = await listen(t, app);
      for (const [status, path, body] of [
        [400, '/it?bad=1', { bad: 1 }],
        [200, '/it?page=2', { name: 'a', nested: { n: 1 } }],
      ]) {
        upstream.next = status;
        await post(origin, path, body);
      }
      const learned = async () => {
        const document = await documentOf(app);
        return inputs(document, document.paths['/it'].post);
      };
      assert.deepEqual(await learned(), ['query page: string', 'json: {name: string, nested: {n: integer}}']);
      const word = (number) => number.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
      const tree = (depth, seed) =>
        depth === 0
          ? seed
          : Object.fromEntries(
              [0, 1, 2].map((index) => [word(seed * 3 + index), index === 0 ? 1 : tree(depth - 1, seed * 3 + index)]),
            );
      for (let count = 0; count < 150; count++) await post(origin, `/it?${word(count)}=1`, tree(10, count));
      const flooded = await learned();
      assert.ok(
        flooded.length <= 101 && flooded.join().length < 50_000,
        `${flooded.length} inputs in ${flooded.join().length} characters`,
      );
    });

    test('a settled route is only sampled', async (t) => {
      const same = Array(60).fill({ a: 1 });
      assert.deepEqual((await learn(t, [...same, { a: 1, b: 1 }])).seen, ['200 json {a!: integer}']);
      assert.deepEqual((await learn(t, [...same, ...Array(60).fill({ a: 1, b: 1 })])).seen, [
        '200 json {a!: integer, b: integer}',
      ]);
    });

    test('the client gets the same bytes and headers', async (t) => {
      const answersWith = async (observe) => {
        const app = create({ observe });
        app.set?.('env', 'test');
        const handlers = [
          (request, reply) => reply.send({ a: 'é' }),
          (request, reply) => reply.send({ large: 'x'.repeat(500_000) }),
          (request, reply) => reply.type('application/json').send('{broken'),
          (request, reply) =>
            reply.raw ? reply.send(Readable.from(['a', 'b'])) : Readable.from(['a', 'b']).pipe(reply),
          () => {
            throw Object.assign(new Error('no'), { statusCode: 418, stack: 'no' });
          },
        ];
        handlers.forEach((handler, index) => route(app, 'GET', `/${index}`, handler));
        const origin = await listen(t, app);
        return Promise.all(
          [...handlers.keys(), 'none'].map(async (path) => {
            const {
              status,
              headers: { date, ...headers },
              text,
            } = await send(origin, `/${path}`);
            return { status, headers, text };
          }),
        );
      };
      assert.deepEqual(await answersWith(true), await answersWith(false));
    });
  });
}

test('createDocument after a supertest run has it, through compression, a sub-app, a form and res.end', async () => {
  const sub = express()
    .post('/form', express.urlencoded(), relay)
    .get('/raw', (req, res) => res.type('json').end(upstream.next));
  const app = express()
    .use(openapi({ observe: true }), compression({ threshold: 0 }))
    .use('/sub', sub);
  upstream.next = { saved: true };
  await request(app).post('/sub/form').type('form').send({ name: 'a' });
  upstream.next = '{"raw":1}';
  await request(app).get('/sub/raw').set('Accept-Encoding', 'identity');
  const { document } = await createExpressDocument(app);
  const { post: form } = document.paths['/sub/form'];
  assert.deepEqual(
    [...inputs(document, form), ...responses(document, form), ...responses(document, document.paths['/sub/raw'].get)],
    ['application/x-www-form-urlencoded: {name: string}', '200 json {saved!: boolean}', '200 json {raw!: integer}'],
  );
});

for (const [name, create] of EXPRESS) {
  const PLACES = {
    'after the routes': (app, docs) => app.get('/a', relay).use(docs),
    'after a router': (app, docs) => app.use(create.Router().get('/a', relay), docs),
    'after a sub-app': (app, docs) => app.use(create().get('/a', relay), docs),
    'under a path': (app, docs) => app.use('/internal', docs).get('/a', relay),
    'in a router': (app, docs) => app.get('/a', relay).use('/internal', create.Router().use(docs)),
  };
  for (const [place, arrange] of Object.entries(PLACES)) {
    test(`${name}: placed ${place}, it sees every route`, async () => {
      const app = arrange(create(), openapi({ observe: true }));
      upstream.next = { a: 1 };
      await request(app).get('/a');
      const { document, diagnostics } = await createExpressDocument(app);
      assert.deepEqual(responses(document, document.paths['/a'].get), ['200 json {a!: integer}']);
      assert.deepEqual(diagnostics, []);
    });
  }

  test(`${name}: another app in the process is not touched`, async () => {
    const observed = create()
      .get('/a', relay)
      .use(openapi({ observe: true }));
    const other = create().get('/a', (req, res) => res.json(Object.hasOwn(res, 'end')));
    await request(observed).get('/a');
    assert.equal((await request(other).get('/a')).body, false);
  });

  test(`${name}: where it cannot see the earlier routes, it says so`, async (t) => {
    const inSubApp = create()
      .get('/a', relay)
      .use(create().use(openapi({ observe: true })));
    const wrapped = create()
      .get('/a', relay)
      .use(openapi({ observe: true }));
    await send(await listen(t, (req, res) => wrapped(req, res)), '/none');
    for (const app of [inSubApp, wrapped]) {
      const { diagnostics } = await createExpressDocument(app);
      assert.deepEqual(
        diagnostics.map(({ code }) => code),
        ['observe-too-late'],
      );
    }
  });
}
