// The same app, with other secrets and data in every position, must give the same bytes.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import session from 'express-session';
import { header, query, validationResult } from 'express-validator';
import Joi from 'joi';
import multer from 'multer';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { inputs } from '../support/brief.mjs';
import { FRAMEWORKS, getJson, listen, send, setEnv } from '../support/http.mjs';
import { CLI, folderWith, node } from '../support/scripts.mjs';
import { assertValid, routeNames } from '../support/validate.mjs';

const URLS = ['', '/openapi.json', '/openapi.yaml', '/report.json'];
const ok = (request, reply) => reply.send();
const answer = (reply, passes, status) => reply.status(passes ? 200 : status).send();

/** Values that no script spells, the same for the same seed. */
function valuesOf(seed, encoding) {
  let count = 0;
  return () => createHash('sha256').update(`${seed} ${count++}`).digest(encoding).replace(/\W|_/g, '').slice(0, 16);
}

function appOf(t, { name, create, route, doc }, random) {
  for (const variable of ['BOT_TOKEN', 'DB_PWD', 'SHOP_REGION']) setEnv(t, variable, random());
  setEnv(t, 'TELEGRAM_TOKEN', `${random()}:k${random()}`);
  const { BOT_TOKEN, DB_PWD, SHOP_REGION, TELEGRAM_TOKEN } = process.env;
  const config = {
    hook: random(),
    header: `x-${random()}`,
    field: random(),
    region: random(),
    apiKeys: [random(), random()],
    password: random(),
  };
  const store = { [random()]: { [random()]: random() }, [config.region]: { plan: random() } };
  const guards = [
    z.object({
      password: z.literal(config.password),
      who: z.enum(config.apiKeys),
      from: z.string().startsWith(config.region),
    }),
    Joi.object({ password: Joi.valid(config.password), who: Joi.valid(...config.apiKeys) }),
    yup.object({ who: yup.string().oneOf(config.apiKeys).default(config.region) }),
    v.object({ who: v.picklist(config.apiKeys) }),
  ];
  const Form = z.object({
    apiKey: z.enum(config.apiKeys),
    phrase: z.literal(config.password),
    note: z.string().default(DB_PWD),
    [BOT_TOKEN]: z.number(),
  });
  const handlers = [
    (request, reply) =>
      answer(reply, request.headers[config.header] && request.query[config.field] && request.body[config.field], 400),
    (request, reply) => answer(reply, request.headers[`${config.header}-key`] === config.password, 401),
    (request, reply) => reply.header(config.header, SHOP_REGION).type(`application/${config.field}`).send('a'),
    (request, reply) => reply.status(400).send({ message: `Ask ${config.region}`, error: SHOP_REGION }),
    (request, reply) =>
      reply.send({
        store,
        mine: store[config.region],
        one: store[config.region][request.query.a],
        b: request.query.b ?? config.region,
      }),
    (request, reply) => answer(reply, config.apiKeys.includes(request.query.a) && request.query.b in store, 400),
    (request, reply) => answer(reply, guards[0].safeParse(request.body).success, 401),
    (request, reply) => answer(reply, !guards[1].validate(request.body).error, 403),
    (request, reply) => answer(reply, guards[2].isValidSync(request.query), 401),
    (request, reply) => answer(reply, v.is(guards[3], request.query), 401),
    (request, reply) =>
      answer(reply, z.object({ who: z.literal(config.password) }).safeParse(request.body).success, 401),
    (request, reply) => reply.send(Form.parse(request.body)),
    { [config.field]: (request, reply) => reply.send() }[config.field],
  ];
  const app = create({
    onDiagnostic: () => undefined,
    info: { title: `Shop ${DB_PWD}` },
    servers: [{ url: `https://example.com/${BOT_TOKEN}` }],
    ui: { oauth: { clientSecret: DB_PWD } },
    beforeServe: (document) => void Object.assign(document, { 'x-built-with': BOT_TOKEN }),
  });
  handlers.forEach((handler, index) => route(app, 'POST', `/r${index}`, handler));
  for (const path of [
    `/bot${BOT_TOKEN}`,
    `/telegram/${TELEGRAM_TOKEN}`,
    `/hooks/${config.hook}/:id`,
    `/regions/${SHOP_REGION}`,
  ])
    route(app, 'POST', path, ok);
  route(
    app,
    'POST',
    '/declared',
    doc({ summary: DB_PWD, tags: [DB_PWD], headers: { 'x-api-key': z.enum(config.apiKeys) } }),
    ok,
  );
  if (name.startsWith('Fastify')) {
    app.register(async (scope) => scope.get('/in', ok), { prefix: `/mounts/${config.hook}` });
    return app.post(
      '/schema',
      { schema: { headers: { type: 'object', properties: { 'x-token': { enum: config.apiKeys } } } } },
      ok,
    );
  }
  const checked = (request, reply) => answer(reply, validationResult(request).isEmpty(), 401);
  const signedIn = (request, reply) => answer(reply, request.session.user, 401);
  const inner = create({ access: false })
    .get('/in', ok)
    .get(/^\/(a)\1$/, ok);
  return app
    .use(`/mounts/${config.hook}`, inner)
    .get('/chain', header('x-caller').isIn(config.apiKeys), query('who').isIn(config.apiKeys), checked)
    .get(
      '/session',
      session({ name: config.field, secret: config.password, resave: false, saveUninitialized: false }),
      signedIn,
    )
    .post('/upload', multer().single(config.field), ok);
}

for (const framework of FRAMEWORKS) {
  test(`${framework.name}: other secrets give the same bytes at every docs URL`, async (t) => {
    const runs = [];
    for (const [seed, encoding] of [
      [1, 'hex'],
      [2, 'base64'],
    ]) {
      const origin = await listen(t, appOf(t, framework, valuesOf(seed, encoding)));
      const texts = [];
      for (const url of URLS) texts.push((await send(origin, `/docs${url}`)).text);
      runs.push(texts);
    }
    URLS.forEach((url, index) => assert.deepEqual(runs[0][index].split(/\n|,/), runs[1][index].split(/\n|,/), url));
    const document = await assertValid(JSON.parse(runs[0][1]));
    assert.deepEqual(
      routeNames(document).filter((name) => name.includes('{')),
      [
        'POST /bot{botToken}',
        'POST /telegram/{telegramToken}',
        'POST /hooks/{secret}/{id}',
        'POST /regions/{secret}',
        'GET /mounts/{secret}/in',
      ],
    );
    assert.deepEqual(
      [document.paths['/bot{botToken}'].post.operationId, document.paths['/bot{botToken}'].post.tags],
      ['postBotByBotToken', ['bot']],
    );
  });
}

test('names in plain words, formats, and declared values that are no credential stay', async (t) => {
  const [{ create, route }] = FRAMEWORKS;
  setEnv(t, 'API_PREFIX', ['/inven', 'tory/v2'].join(''));
  setEnv(t, 'DB_PASSWORD', 'password');
  setEnv(t, 'SESSION_STORE', 'north');
  const config = { signingSecret: ['quiet', 'harbour'].join(''), regions: ['north', ['so', 'uth'].join('')] };
  const Form = z.object({
    password: z.string().regex(/^[a-z]{8,}$/),
    region: z.enum(config.regions),
    countryCode: z.enum(['NL', 'BE']),
    kind: z.literal('shop'),
  });
  const app = create();
  route(app, 'POST', `${process.env.API_PREFIX}/password`, (request, reply) =>
    answer(reply, Form.safeParse(request.body).success, 400),
  );
  app.post(`/signed/${config.signingSecret}`, ok);
  const document = await getJson(await listen(t, app), '/docs/openapi.json');
  assert.deepEqual(Object.keys(document.paths), [`${process.env.API_PREFIX}/password`, '/signed/{signingSecret}']);
  assert.deepEqual(inputs(document, Object.values(document.paths)[0].post), [
    `json!: {password!: string pattern=^[a-z]{8,}$, region!: string enum=[${config.regions}], countryCode!: string enum=[NL,BE], kind!: string const=shop}`,
  ]);
});

test('a prebuilt document and a failed build show no secret', async (t) => {
  const [{ create }] = FRAMEWORKS;
  setEnv(t, 'DB_PWD', valuesOf(3, 'hex')());
  t.mock.method(console, 'error', () => undefined);
  const prebuilt = create({ document: { openapi: '3.1.0', paths: { [`/${process.env.DB_PWD}`]: {} } } });
  assert.deepEqual((await getJson(await listen(t, prebuilt), '/docs/openapi.json')).paths, { '/REDACTED': {} });
  const failing = create({ beforeServe: () => assert.fail(`No access with ${process.env.DB_PWD}`) });
  assert.match((await send(await listen(t, failing), '/docs/openapi.json')).text, /No access with REDACTED\n$/);
});

test("the command line prints no secret, not even in the app's own log", async (t) => {
  const cwd = folderWith(t, {
    'app.cjs': `console.log('token', process.env.BOT_TOKEN);
      module.exports = require('express')().post('/bot' + process.env.BOT_TOKEN, (req, res) => res.end());`,
    'broken.cjs': "throw new Error('No access with ' + process.env.BOT_TOKEN);",
  });
  const env = { BOT_TOKEN: valuesOf(4, 'hex')() };
  for (const args of [
    ['export', 'app.cjs'],
    ['report', 'app.cjs'],
    ['export', 'broken.cjs'],
  ]) {
    const { stdout, stderr } = await node([CLI, ...args], { cwd, env });
    assert.match(stderr, /(?:token|with) REDACTED/);
    assert.ok(!(stdout + stderr).includes(env.BOT_TOKEN));
  }
});
