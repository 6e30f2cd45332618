import assert from 'node:assert/strict';
import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import express from 'express';
import { openapi } from 'routelens';
import request from 'supertest';
import { internal } from '../support/internals.mjs';
import { build, EXPRESS } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';
import { FRAMEWORKS, listen, send, setEnv } from '../support/http.mjs';
import { exported, folderWith } from '../support/scripts.mjs';

const { parse, serialise } = internal('src/observe/file-format');

const NAME = 'openapi.observed.json';
/** Written by the first release with format 1. It is never edited. */
const SAMPLE = readFileSync(new URL('format-1.observed', import.meta.url), 'utf8');

/** Stands for a library whose results cannot be read. */
const upstream = new Proxy({ next: undefined }, {});
const relay = (request, reply) => reply.send(upstream.next);
const fileIn = (t, content) => join(folderWith(t, content === undefined ? {} : { [NAME]: content }), NAME);
const beside = (file) => readdirSync(join(file, '..'));
const routesIn = (file) => JSON.parse(readFileSync(file, 'utf8')).routes;
const ordersApp = (options) => express().use(openapi(options)).post('/shops/:shop/orders', relay);

async function order(app, answer) {
  upstream.next = answer;
  assert.deepEqual((await request(app).post('/shops/7/orders')).body, answer);
}

for (const { name, create, route } of FRAMEWORKS) {
  test(`${name}: what one app learns, the next adds to and a third reads`, async (t) => {
    const file = fileIn(t);
    function appWith(learn) {
      const app = create({ observe: { file, learn } });
      route(app, 'GET', '/users/:id', relay);
      return app;
    }
    async function answer(learn, value) {
      upstream.next = value;
      await send(await listen(t, appWith(learn)), '/users/planted');
      return statSync(file).ino;
    }
    await answer(true, { id: 1, note: 'planted' });
    const written = await answer(true, { id: 2, tags: ['planted'] });
    assert.equal(await answer(true, { id: 3 }), written);
    assert.equal(await answer(false, { other: 1 }), written);
    assert.deepEqual(Object.keys(routesIn(file)), ['GET /users/{id}']);
    assert.doesNotMatch(readFileSync(file, 'utf8'), /planted/);
    assert.deepEqual(beside(file), [NAME]);
    const { document, diagnostics } = await build(appWith(false));
    assert.deepEqual(responses(document, document.paths['/users/{id}'].get), [
      '200 json {id!: integer, note: string, tags: string[]}',
    ]);
    assert.deepEqual(diagnostics, []);
  });
}

for (const [name, create] of EXPRESS) {
  test(`${name}: a route's key has its mounts, and no value or token`, async (t) => {
    setEnv(t, 'BOT_TOKEN', 'correct-horse-battery');
    const file = fileIn(t);
    const rewrite = (req, res, next) => {
      req.url = '/list';
      next();
    };
    const appWith = (learn) =>
      create()
        .use('/orgs/:org', create().use('/teams/:team', create.Router().get('/members', relay)))
        .get(`/bot/${process.env.BOT_TOKEN}`, relay)
        .get('/old/:id', rewrite)
        .get('/list', relay)
        .use(openapi({ observe: { file, learn } }));
    upstream.next = { a: 1 };
    const app = appWith(true);
    for (const url of ['/orgs/acme/teams/red/members', '/bot/correct-horse-battery', '/old/1'])
      await request(app).get(url);
    assert.deepEqual(Object.keys(routesIn(file)), [
      'GET /bot/{secret}',
      'GET /old/{id}',
      'GET /orgs/{org}/teams/{team}/members',
    ]);
    setEnv(t, 'BOT_TOKEN', 'another-machine-entirely');
    const { document } = await build(appWith(false));
    for (const path of ['/bot/{botToken}', '/orgs/{org}/teams/{team}/members']) {
      assert.deepEqual(responses(document, document.paths[path].get), ['200 json {a!: integer}']);
    }
  });
}

test('no key that is data or looks like a secret is kept', async (t) => {
  setEnv(t, 'API_SECRET', 'swordfishes');
  const file = fileIn(t);
  const app = () =>
    express()
      .use(openapi({ observe: { file } }))
      .get('/:user', relay);
  upstream.next = {
    tokens: { xkqjzvbwhtrp: 1, sk_live_abcdef: 1, swordfishes: 1 },
    byMail: { 'ann@example.com': 1 },
    byPath: { carol: 1 },
    byLogin: { dave: { login: 'dave' } },
    byTurn: { erin: { age: 1 } },
  };
  await request(app()).get('/carol?swordfishes=1&xkqjzvbwhtrp=1&frank');
  upstream.next = { byTurn: { grace: { age: 1 } } };
  await request(app()).get('/carol');
  assert.doesNotMatch(readFileSync(file, 'utf8'), /xkq|sk_live|sword|ann@|carol|dave|erin|frank|grace/);
});

describe('the committed sample of format 1', () => {
  test('opens whole', () => assert.equal(serialise(parse(Buffer.from(SAMPLE))), SAMPLE));

  test('gives its shapes to `routelens export`, and the route that is gone is ignored', async (t) => {
    const folder = folderWith(t, {
      [NAME]: SAMPLE,
      'app.cjs': `const upstream = new Proxy({}, {});
        module.exports = require('express')()
          .use(require('routelens').openapi({ observe: { file: '${NAME}', learn: false } }))
          .post('/shops/:renamed/orders', (req, res) => res.json(upstream.next));`,
    });
    const document = await exported(folder, 'app.cjs');
    assert.deepEqual(Object.keys(document.paths), ['/shops/{renamed}/orders']);
    const { post } = document.paths['/shops/{renamed}/orders'];
    assert.deepEqual(
      [...inputs(document, post).slice(1), ...responses(document, post)],
      [
        'query dryRun: string',
        'json: {note: string}',
        '200 json {id!: string format=uuid, lines!: {price!: number}[], note: string|null, stock!: {*: integer}}',
        '404',
      ],
    );
  });

  const wide = Buffer.from(`\uFEFF${SAMPLE}`, 'utf16le');
  for (const [form, content] of Object.entries({
    'a BOM': `\uFEFF${SAMPLE}`,
    CRLF: SAMPLE.replaceAll('\n', '\r\n'),
    'UTF-16': wide,
    'UTF-16 without a BOM': wide.subarray(2),
    'big-endian UTF-16': Buffer.from(wide).swap16(),
  })) {
    test(`reads the same with ${form}`, () => assert.equal(serialise(parse(Buffer.from(content))), SAMPLE));
  }
});

for (const [problem, content, said] of [
  ['is cut short', SAMPLE.slice(0, 200), /is damaged/],
  ['has merge marks', `<<<<<<< HEAD\n${SAMPLE}=======\n${SAMPLE}>>>>>>> other\n`, /has merge marks/],
  ['is of a later format', '{ "format": 2 }', /has format 2/],
  ['is another file', '{ "name": "app" }', /is damaged/],
  ['has an unknown type', SAMPLE.replace('"number"', '"float"'), /is damaged/],
]) {
  test(`a file that ${problem} gives one diagnostic, and stays`, async (t) => {
    const file = fileIn(t, content);
    const told = [];
    const app = ordersApp({ observe: { file }, onDiagnostic: (each) => told.push(each) });
    await order(app, { a: 1 });
    await order(app, { b: 1 });
    await request(app).get('/docs/openapi.json').expect(200);
    assert.deepEqual(
      told.map(({ code }) => code),
      ['observed-file-unusable'],
    );
    assert.match(told[0].message, /openapi\.observed\.json/);
    assert.match(told[0].message, said);
    assert.equal(readFileSync(file, 'utf8'), content);
    assert.deepEqual(beside(file), [NAME]);
  });
}

test('a file that cannot be written harms nothing', async (t) => {
  const file = fileIn(t, SAMPLE);
  chmodSync(file, 0o444);
  // Root writes whatever the mode says, so the folder for notes is blocked too.
  writeFileSync(`${file}.pending`, '');
  const told = [];
  const app = ordersApp({ observe: { file }, onDiagnostic: ({ code }) => told.push(code) });
  await order(app, { fresh: 1 });
  await order(app, { fresher: 1 });
  assert.match((await request(app).get('/docs/openapi.json')).text, /fresher/);
  assert.deepEqual(told, ['observed-file-unwritten']);
  assert.equal(readFileSync(file, 'utf8'), SAMPLE);
});

test('nobody waits for a lock, and what was left under one is not lost', async (t) => {
  const file = fileIn(t);
  const lock = `${file}.pending/lock`;
  const holder = (pid) => join(lock, `${pid}-${crypto.randomUUID()}`);
  const held = holder(process.pid);
  mkdirSync(lock, { recursive: true });
  writeFileSync(held, '');
  await order(ordersApp({ observe: { file } }), { a: 1 });
  assert.match(JSON.stringify((await build(ordersApp({ observe: { file, learn: false } }))).document), /"a"/);
  renameSync(held, holder(2 ** 22 + 1));
  await order(ordersApp({ observe: { file } }), { a: 1, b: 1 });
  assert.deepEqual(routesIn(file)['POST /shops/{shop}/orders'].responses[200].shape.fields, {
    a: 'integer',
    'b?': 'integer',
  });
  assert.deepEqual(beside(file), [NAME]);
});

test('learn: false wraps nothing, and says if the file is missing', async (t) => {
  const app = express()
    .use(openapi({ observe: { file: fileIn(t), learn: false } }))
    .get('/it', (req, res) => res.json(Object.hasOwn(res, 'end')));
  assert.equal((await request(app).get('/it')).body, false);
  assert.deepEqual(
    (await build(app)).diagnostics.map(({ code }) => code),
    ['observed-file-missing'],
  );
});

test('a wrong option is refused at start-up', () => {
  assert.throws(() => openapi({ observe: { path: NAME } }), /Did you mean "file"/);
  assert.throws(() => openapi({ observe: NAME }), /such as \{ file:/);
});
