import assert from 'node:assert/strict';
import { test } from 'node:test';
import express5 from 'express';
import express4 from 'express4';
import fc from 'fast-check';
import { createDocument } from 'routelens';
import { createDocument as createFastifyDocument } from 'routelens/fastify';
import Router22 from 'router22';
import { FASTIFY } from '../support/apps.mjs';
import { listen, send } from '../support/http.mjs';
import { operations } from '../support/validate.mjs';

const ok = (request, reply) => reply.send({ ok: true });
const UUID = '[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}';

// `N` stands for a fresh parameter name. The last segment may be one of the second list.
const SEGMENTS = {
  'Express 4': [
    ['/users', '/v1.0', '/:N', '/:N(\\d+)', '/:N(\\d{5})', '/:N(cat|dog)', `/:N(${UUID})`, '/:N-:N', '/:N([a-f]{2,4})'],
    ['', '/:N?', '/*', '/:N(*)', '/x.:N?'],
  ],
  'Express 5': [
    ['/users', '/v1.0', '/:N', '/:N-:N', '/x{/y}', '/:N.json'],
    ['', '{/:N}', '/*N', '/x{.:N}', '/f{/*N}'],
  ],
  Fastify: [
    ['/users', '/v1.0', '/:N', '/:N(^\\d+$)', '/:N(^[0-9]{7}$)', '/:N-:N', '/a::b'],
    ['', '/:N?', '/*'],
  ],
};

function valuesOf({ schema, description }) {
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (schema.type === 'integer') return fc.integer({ min: schema.minimum });
  return fc.stringMatching(
    new RegExp(schema.pattern ?? (description ? '^[a-z]{1,3}(/[a-z]{1,3}){0,2}$' : '^[a-z0-9]{1,6}$')),
  );
}

const mountedOn = (express, Router) => (mount, path, handler) => express().use(mount, Router().get(path, handler));
const onFastify = (fastify) => (prefix, path, handler) => {
  const app = fastify();
  app.register(async (scope) => void scope.get(path, handler), { prefix });
  return app;
};
const MAKERS = [
  ['Express 4', mountedOn(express4, express4.Router)],
  ['Express 5', mountedOn(express5, express5.Router)],
  ['Express 5 with router 2.2', mountedOn(express5, Router22)],
  ...FASTIFY.map(([name, fastify]) => [name, onFastify(fastify)]),
];

for (const [name, make] of MAKERS) {
  test(`${name}: a URL made from a documented path reaches its route`, async (t) => {
    const [inner, last] = SEGMENTS[Object.keys(SEGMENTS).find((key) => name.startsWith(key))];
    const part = fc
      .array(fc.constantFrom(...inner), { minLength: 1, maxLength: 2 })
      .map((segments) => segments.join(''));
    let app;
    const origin = await listen(t, (req, res) => (app.routing ?? app)(req, res));
    await fc.assert(
      fc.asyncProperty(part, part, fc.constantFrom(...last), fc.nat(), async (mount, path, tail, seed) => {
        let count = 0;
        const named = (text) => text.replaceAll('N', () => `p${count++}`);
        app = make(named(mount), named(path + tail), ok);
        const found = operations((await (app.routing ? createFastifyDocument : createDocument)(app)).document);
        assert.ok(found.length > 0);
        for (const { path: template, operation } of found) {
          const url = (operation.parameters ?? []).reduce(
            (text, each) => text.replace(`{${each.name}}`, fc.sample(valuesOf(each), { seed, numRuns: 1 })[0]),
            template,
          );
          assert.equal((await send(origin, url)).status, 200, `${url} from ${template}`);
        }
      }),
      { seed: 1, numRuns: 60 },
    );
  });
}
