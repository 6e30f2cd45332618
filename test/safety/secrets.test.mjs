// Names and shapes are published, never data.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { z } from 'zod';
import { inputs } from '../support/brief.mjs';
import { FRAMEWORKS, listen, send, setEnv } from '../support/http.mjs';

/** A value that no script spells, as one from a database or a vault. */
const data = () => `planted${randomBytes(4).toString('hex').replace(/\d/g, 'x')}`;
const refuse = (reply, status = 400) => reply.status(status).send();

for (const { name, create, route, doc } of FRAMEWORKS) {
  test(`${name}: no planted secret shows in any docs URL`, async (t) => {
    setEnv(t, 'SHOP_API_TOKEN', 'planted-and-spelt-token');
    setEnv(t, 'SHOP_REGION', data());
    const config = { region: data(), password: 'planted-password', mode: process.env.SHOP_REGION };
    const tenants = [data(), data()];
    const allowed = new Set(tenants);
    const users = { [data()]: { email: data() }, [data()]: { email: data() } };
    const scores = { [data()]: 1 };
    const sessions = new Map([[data(), { user: data() }]]);
    const rows = [{ name: 'planted-row', role: 'planted-role' }];
    const matcher = new RegExp(`^${data()}$`);
    const fixed = data();
    const handlers = [
      (request, reply) => (request.query.mode === 'planted-one-value' ? reply.send() : refuse(reply)),
      (request, reply) =>
        ['planted-invite-a', 'planted-invite-b'].includes(request.query.invite) ? reply.send() : refuse(reply),
      (request, reply) =>
        ['planted-admin', 'planted-root'].includes(request.query.who) ? reply.send() : refuse(reply, 403),
      (request, reply) => (/^planted-prefix/.test(request.headers['x-caller']) ? reply.send() : refuse(reply, 401)),
      (request, reply) =>
        tenants.includes(request.query.tenant) && allowed.has(request.body.tenant) && matcher.test(request.query.q)
          ? reply.send()
          : refuse(reply),
      (request, reply) =>
        Object.keys(users).includes(request.query.user) && request.query.other in scores ? reply.send() : refuse(reply),
      (request, reply) =>
        new RegExp(`^${fixed}`).test(request.query.a) && request.query.b.startsWith(fixed)
          ? reply.send()
          : refuse(reply),
      (request, reply) =>
        reply.send({
          a: request.query.a ?? config.region,
          b: request.query.b || process.env.SHOP_REGION,
          c: request.query.apiKey ?? 'planted-default',
          d: request.query.d ?? fixed,
        }),
      (request, reply) =>
        reply.send({
          config,
          users,
          scores,
          rows,
          sessions: [...sessions],
          all: { ...users, ...scores },
          [fixed]: 1,
          text: 'planted-success',
          env: process.env,
        }),
      (request, reply) => reply.status(400).send({ message: `Ask ${config.region}`, error: config.password }),
      (request, reply) => reply.header('X-Region', config.region).redirect(`https://example.com/${fixed}`),
      (request, reply) => vault('planted-argument', request, reply), // eslint-disable-line no-undef
    ];
    const app = create({ onDiagnostic: () => undefined });
    handlers.forEach((handler, index) => route(app, 'POST', `/r${index}`, handler));
    route(
      app,
      'POST',
      '/declared',
      doc({
        query: z.object({
          a: z.enum([process.env.SHOP_API_TOKEN, 'b']),
          b: z.string().default(`x${process.env.SHOP_API_TOKEN}`),
        }),
      }),
      handlers[0],
    );
    route(app, 'POST', '/control', (request, reply) =>
      ['asc', 'desc'].includes(request.query.order ?? 'asc') ? reply.send() : refuse(reply),
    );
    const origin = await listen(t, app);

    for (const path of ['', '/openapi.json', '/openapi.yaml', '/report.json']) {
      const { status, text } = await send(origin, `/docs${path}`);
      assert.deepEqual(
        [status, text.match(/.{0,60}planted.{0,30}/g)],
        [200, null],
        text.match(/.{0,60}planted.{0,30}/g)?.join('\n'),
      );
    }
    const document = JSON.parse((await send(origin, '/docs/openapi.json')).text);
    assert.deepEqual(inputs(document, document.paths['/control'].post), [
      'query order: string default=asc enum=[asc,desc]',
    ]);
  });
}
