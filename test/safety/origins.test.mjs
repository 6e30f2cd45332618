// A declared value is published by where it came from, whatever its name.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import Ajv from 'ajv';
import fc from 'fast-check';
import { doc } from 'routelens';
import { z } from 'zod';
import { documentOf, expressRoute } from '../support/apps.mjs';
import { inputs } from '../support/brief.mjs';
import { FRAMEWORKS, listen, send, setEnv } from '../support/http.mjs';
import { folderWith } from '../support/scripts.mjs';
import { assertValid, deref } from '../support/validate.mjs';
import { FIXTURES, jsonSchemaOf } from './origin-fixtures.mjs';

const URLS = ['', '/openapi.json', '/openapi.yaml', '/report.json'];
const SEEDS = [20, 21];
const require = createRequire(import.meta.url);
const [, EXPRESS, , FASTIFY] = FRAMEWORKS;

/** Plain words, which no test of a name or of a token would hold back. */
const wordsOf = (seed, count) =>
  fc.sample(fc.stringMatching(/^(?:[bdklmnrst][aeiou]){5}$/), { seed, numRuns: count, unbiased: true });

const importedFile = (t, content) => require(join(folderWith(t, { 'a.json': JSON.stringify(content) }), 'a.json'));

function outsideValues(t, seed) {
  const [host, north, south, fallback, ...people] = wordsOf(seed, 7);
  setEnv(t, 'CHAT_HOOK', `https://${host}.example/${north}`);
  setEnv(t, 'SHOP_ZONES', `${north},${south}`);
  const config = importedFile(t, { zone: { type: 'string', default: fallback } });
  const rows = importedFile(
    t,
    people.map((name, id) => ({ id, name, owes: { [name]: id } })),
  );
  const { CHAT_HOOK, SHOP_ZONES } = process.env;
  return { hook: CHAT_HOOK, zones: SHOP_ZONES.split(','), fallback: config.zone.default, stored: rows[0].name, rows };
}

/** The document, after checking that every docs URL gives the same bytes for each seed. */
async function sameForAllSeeds(t, appOf) {
  const runs = [];
  for (const seed of SEEDS) {
    const origin = await listen(t, appOf(outsideValues(t, seed)));
    const texts = [];
    for (const url of URLS) texts.push((await send(origin, `/docs${url}`)).text);
    runs.push(texts);
  }
  URLS.forEach((url, index) => assert.deepEqual(runs[0][index].split(/\n|,/), runs[1][index].split(/\n|,/), url));
  assert.doesNotMatch(runs[0].join(), /spelled-and-secret/);
  return assertValid(JSON.parse(runs[0][1]));
}

const bodyOf = (document, path) =>
  deref(document, document.paths[path].post.requestBody.content['application/json'].schema);

test('every library gives the same bytes with other settings and rows', async (t) => {
  const document = await sameForAllSeeds(t, (outside) => {
    const app = EXPRESS.create().get('/rows', (req, res) => res.json(outside.rows));
    for (const [name, chainOf] of Object.entries(FIXTURES)) app.post(`/${name}`, chainOf(outside));
    return app;
  });
  for (const name of Object.keys(FIXTURES).filter((each) => each !== 'prisma')) {
    const { size, zone } = bodyOf(document, `/${name}`).properties;
    assert.deepEqual([name, size.default ?? size.enum[0], zone !== undefined], [name, 'medium', true]);
  }
  assert.equal(bodyOf(document, '/prisma').properties.bio.default, '} // @id (');
});

test("so do all the parts of Fastify's route schemas", async (t) => {
  const document = await sameForAllSeeds(t, (outside) => {
    const { hook, zones } = outside;
    const zone = { type: 'string', enum: zones };
    const content = { 'application/json': { schema: { type: 'object', properties: { zone } }, example: { hook } } };
    const schema = {
      description: `Calls ${hook}`,
      body: jsonSchemaOf(outside),
      querystring: { type: 'object', properties: { zone } },
      response: { 200: { description: hook, content }, 201: { type: 'object', headers: { 'x-zone': zone } } },
    };
    return FASTIFY.create().post('/it', { schema }, async () => ({}));
  });
  assert.equal(bodyOf(document, '/it').properties.size.default, 'medium');
});

test('a schema that loses values still takes what the server takes', async (t) => {
  const outside = outsideValues(t, 22);
  const app = EXPRESS.create().post('/ajv', FIXTURES.ajv(outside)).post('/zod', FIXTURES.zod4(outside));
  const document = await documentOf(app);
  const origin = await listen(t, app);
  const json = { zone: outside.zones[0], other: 'a', path: outside.hook, plan: { kind: outside.zones[1] } };
  for (const path of ['/ajv', '/zod']) {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(json) };
    assert.equal((await send(origin, path, request)).status, 204);
    const schema = { ...bodyOf(document, path), components: document.components };
    assert.ok(new Ajv({ strict: false }).validate(schema, json), path);
  }
});

async function inputsOf(chain, options) {
  const document = await documentOf(expressRoute(chain), options);
  return inputs(document, document.paths['/it/{id}'].post).slice(1);
}

test('a value that the code spells stays, though a variable holds it too', async (t) => {
  setEnv(t, 'SHOP_STAGE', 'rehearsal');
  const Form = z.object({ stage: z.enum(['rehearsal', 'premiere']).default(process.env.SHOP_STAGE) });
  assert.deepEqual(await inputsOf((req, res) => res.json(Form.parse(req.body))), [
    'json!: {stage: string default=rehearsal enum=[rehearsal,premiere]}',
  ]);
});

test('a default stays if an imported schema file spells it', async (t) => {
  const [word] = wordsOf(23, 1);
  const fits = new Ajv().compile(
    importedFile(t, { type: 'object', properties: { tone: { type: 'string', default: word } } }),
  );
  assert.deepEqual(await inputsOf((req, res) => res.sendStatus(fits(req.body) ? 204 : 400)), [
    `json!: {tone: string default=${word}}`,
  ]);
});

test("what a person writes stays, and a validator's default does not pass with it", async (t) => {
  const { hook, zones, fallback } = outsideValues(t, 24);
  const Form = z.object({ zone: z.string().default(fallback) });
  const spec = doc({ query: { zone: { enum: zones, default: zones[0] } }, body: { note: { type: 'string' } } });
  const app = expressRoute([spec, (req, res) => res.json(Form.parse(req.body))]);
  const transformers = { document: [(document) => Object.assign(document, { 'x-hook': hook })] };
  const document = await documentOf(app, { servers: [{ url: hook }], info: { description: hook }, transformers });
  assert.deepEqual(inputs(document, document.paths['/it/{id}'].post).slice(1), [
    `query zone: any default=${zones[0]} enum=[${zones}]`,
    'json!: {note: string, zone: string}',
  ]);
  assert.deepEqual([document.servers[0].url, document.info.description, document['x-hook']], [hook, hook, hook]);
});
