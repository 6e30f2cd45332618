// A Fastify guard that was added before the plugin covers the docs, whichever stage it is in.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { openapi } from 'routelens/fastify';
import { FASTIFY } from '../support/apps.mjs';

const URLS = [
  '/docs',
  '/docs/openapi.json',
  '/docs/openapi.yaml',
  '/docs/report.json',
  '/docs/assets/swagger-ui.css',
  '/docs/oauth2-redirect.html',
];
const SIGNED_IN = { authorization: 'Bearer k' };
const isSignedIn = (request) => request.headers.authorization === SIGNED_IN.authorization;
const refusal = () => Object.assign(new Error('Sign in'), { statusCode: 401 });
const GUARDS = {
  answers: async (request, reply) => (isSignedIn(request) ? undefined : reply.code(401).send({})),
  'answers and does not return the reply': async (request, reply) =>
    void (isSignedIn(request) || reply.code(401).send({})),
  async throws(request) {
    if (!isSignedIn(request)) throw refusal();
  },
  'calls back': (request, ...rest) => rest.at(-1)(isSignedIn(request) ? undefined : refusal()),
};
const statuses = (app, headers) =>
  Promise.all(URLS.map(async (url) => (await app.inject({ url, headers })).statusCode));

for (const [name, fastify] of FASTIFY) {
  for (const stage of ['onRequest', 'preParsing', 'preValidation', 'preHandler']) {
    test(`${name}: a ${stage} guard covers every docs URL`, async () => {
      for (const [style, guard] of Object.entries(GUARDS)) {
        const app = fastify().addHook(stage, guard).register(openapi);
        // Fastify itself goes on past an onRequest hook whose answer is held back.
        if (stage !== 'onRequest') app.addHook('onSend', () => setTimeout(5));
        assert.deepEqual(
          await statuses(app, SIGNED_IN),
          URLS.map(() => 200),
          style,
        );
        assert.deepEqual(
          await statuses(app),
          URLS.map(() => 401),
          style,
        );
      }
    });
  }

  test(`${name}: guards that are added after the plugin do not`, async () => {
    const app = fastify()
      .addHook('preHandler', async () => undefined)
      .register(openapi);
    app.addHook('onRequest', GUARDS.throws).addHook('preHandler', GUARDS.throws);
    assert.deepEqual(
      await statuses(app),
      URLS.map(() => 200),
    );
  });

  test(`${name}: a request that access refuses goes on to the app, and meets each hook once`, async () => {
    let count = 0;
    const app = fastify()
      .addHook('preHandler', async () => void count++)
      .register(openapi, { access: false });
    app.register(openapi, { path: '/other', access: () => false }).get('/other', async () => 'mine');
    assert.deepEqual([(await app.inject('/other')).body, count], ['mine', 1]);
  });
}
