import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import express from 'express';
import fastify from 'fastify';
import { doc as expressDoc } from 'routelens';
import { z } from 'zod';
import { build, db, documentOf } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';
import { FRAMEWORKS, listen, send } from '../support/http.mjs';
import { routeNames } from '../support/validate.mjs';

const search = (request, reply) =>
  request.query.q ? reply.send({ hits: 1 }) : reply.status(400).send({ reason: 'q is missing' });
const empty = (request, reply) => reply.status(204).send();

for (const { name, create, route, guard, doc } of FRAMEWORKS) {
  const operationWith = async (spec, handler, options) => {
    const app = create();
    route(app, 'POST', '/it/:id', doc(spec), handler);
    const { document, diagnostics } = await build(app, options);
    assert.deepEqual(diagnostics, []);
    return [document, document.paths['/it/{id}'].post];
  };

  describe(name, () => {
    test('short forms merge field by field with what was found', async () => {
      const seen = await operationWith(
        {
          params: { id: z.uuid() },
          query: z.object({ page: z.int().optional() }),
          cookies: { theme: { type: 'string' } },
          headers: { type: 'object', required: ['X-Tenant'], properties: { 'X-Tenant': { type: 'string' } } },
          responses: {
            200: { headers: { 'X-Rate': { type: 'integer' } } },
            404: { description: 'Gone', body: z.object({ why: z.string() }) },
          },
        },
        search,
      );
      assert.deepEqual(inputs(...seen), [
        'path id: string format=uuid',
        'query q!: string',
        'query page: integer',
        'header X-Tenant!: string',
        'cookie theme: string',
      ]);
      assert.deepEqual(responses(...seen), [
        '200 [X-Rate] json {hits!: integer}',
        '400 json {reason!: string}',
        '404 json {why!: string}',
      ]);
    });

    test('operation fields, extensions, examples, and taking a response away', async () => {
      const fields = {
        summary: 'Find',
        tags: ['a', 'b'],
        operationId: 'find',
        deprecated: true,
        security: [{ key: [] }],
        'x-cost': 3,
      };
      const [, operation] = await operationWith(
        { ...fields, responses: { 400: null, 200: { content: { 'application/json': { example: { hits: 2 } } } } } },
        search,
        { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'K' } } },
      );
      assert.deepEqual(operation, { ...operation, ...fields });
      assert.deepEqual(operation.responses, {
        200: {
          description: 'OK',
          content: {
            'application/json': {
              schema: { type: 'object', properties: { hits: { type: 'integer' } }, required: ['hits'] },
              example: { hits: 2 },
            },
          },
        },
      });
    });

    test('files join the text fields', async () => {
      const [document, operation] = await operationWith(
        { files: { pdf: { required: true, types: ['application/pdf'] } } },
        (request, reply) => reply.send({ size: request.body.title.trim().length }),
      );
      assert.equal(
        inputs(document, operation)[1],
        'form!: {title: string, pdf!: string description=Accepts application/pdf. format=binary}',
      );
      assert.deepEqual(operation.requestBody.content['multipart/form-data'].encoding, {
        pdf: { contentType: 'application/pdf' },
      });
    });

    test('parameters can say all that OpenAPI can', async () => {
      const parameters = [
        {
          name: 'ids',
          in: 'query',
          style: 'pipeDelimited',
          explode: false,
          schema: { type: 'array', items: { type: 'integer' } },
        },
        { name: 'v', in: 'query', allowEmptyValue: true, schema: { const: 2, default: 2 } },
        { name: 'where', in: 'query', content: { 'application/json': { schema: { type: 'object' } } } },
        { $ref: '#/components/parameters/Q' },
      ];
      const base = { components: { parameters: { Q: { name: 'q', in: 'query', schema: { type: 'string' } } } } };
      const app = create();
      route(app, 'GET', '/it', doc({ parameters, query: { filter: z.object({ a: z.string() }).optional() } }), search);
      const [filter, ...rest] = (await documentOf(app, { base })).paths['/it'].get.parameters;
      const nests = app.settings?.['query parser'] === 'extended';
      assert.deepEqual([filter.name, filter.style, rest], ['filter', nests ? 'deepObject' : undefined, parameters]);
    });

    test('for the whole app, on a middleware, and hidden; requests pass untouched', async (t) => {
      const app = create();
      const limited = doc({ responses: { 429: { description: 'Slow down' } } }, (request, reply, next) => next());
      guard(app, doc({ headers: z.object({ 'X-App': z.string() }) }));
      route(app, 'GET', '/a', limited, empty);
      route(app, 'GET', '/b', empty);
      route(app, 'GET', '/c', doc({ hide: true }), empty);
      const document = await documentOf(app);
      assert.deepEqual(routeNames(document), ['GET /a', 'GET /b']);
      assert.deepEqual(
        ['/a', '/b'].map((path) => [
          ...inputs(document, document.paths[path].get),
          ...responses(document, document.paths[path].get),
        ]),
        [
          ['header X-App!: string', '204', '429'],
          ['header X-App!: string', '204'],
        ],
      );
      assert.equal((await send(await listen(t, app), '/c')).status, 204);
    });

    test('a CRUD factory gets a response type for each resource', async () => {
      const app = create();
      const crud = (path, body) =>
        route(
          app,
          'GET',
          path,
          doc({ responses: { 200: { body } } }, async (request, reply) => reply.send(await db.all(path))),
        );
      crud('/cats', z.object({ purrs: z.boolean() }));
      crud('/dogs', z.object({ barks: z.boolean() }));
      const document = await documentOf(app);
      assert.deepEqual(
        ['/cats', '/dogs'].flatMap((path) => responses(document, document.paths[path].get)),
        ['200 json {purrs!: boolean}', '200 json {barks!: boolean}'],
      );
    });
  });
}

test('on an Express router it holds for what comes after it, and a route overrides it', async () => {
  const router = express
    .Router()
    .get('/before', empty)
    .use(expressDoc({ tags: ['staff'] }))
    .get('/after', empty)
    .get('/own', expressDoc({ tags: ['own'] }), empty);
  const { paths } = await documentOf(express().use('/r', router).get('/outside', empty));
  assert.deepEqual(
    Object.values(paths).map(({ get }) => get.tags[0]),
    ['r', 'staff', 'own', 'outside'],
  );
});

test("Fastify's config.openapi takes the same spec, and a wrong one is reported", async () => {
  const app = fastify();
  app.get(
    '/a',
    { schema: { summary: 'From the schema', tags: ['kept'] }, config: { openapi: { summary: 'From the config' } } },
    empty,
  );
  app.get('/b', { config: { openapi: { sumary: 'x' } } }, empty);
  app.get('/c', { schema: { security: { key: [] }, summary: 'Still here' } }, empty);
  const { document, diagnostics } = await build(app);
  assert.deepEqual([document.paths['/a'].get.summary, document.paths['/a'].get.tags], ['From the config', ['kept']]);
  assert.deepEqual(
    diagnostics.map(({ code, route }) => [code, route]),
    [
      ['invalid-spec', 'GET /b'],
      ['invalid-spec', 'GET /c'],
    ],
  );
  assert.equal(document.paths['/c'].get.summary, 'Still here');
});
