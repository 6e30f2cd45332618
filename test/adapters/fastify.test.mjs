import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { openapi } from 'routelens/fastify';
import { build, documentOf, FASTIFY } from '../support/apps.mjs';
import { inputs, responses, statuses } from '../support/brief.mjs';
import { assertValid, routeNames } from '../support/validate.mjs';

const ok = async () => ({ ok: true });
const need = (name) => async (request, reply) => {
  if (!request.headers[name]) return reply.code(400).send();
};
const served = async (app, url = '/docs') => assertValid((await app.inject(`${url}/openapi.json`)).json());

for (const [name, fastify] of FASTIFY) {
  describe(name, () => {
    test('routes before the plugin, after an un-awaited register, and under prefixes', async () => {
      const app = fastify();
      app.get('/before', ok);
      app.register(openapi);
      app.get('/after', ok);
      app.get('/hidden', { schema: { hide: true } }, ok);
      app.head('/probe', ok);
      app.register(
        async (api) =>
          api.register(
            async (users) => users.get('/', ok).route({ method: ['PUT', 'PATCH'], url: '/:id', handler: ok }),
            { prefix: '/users' },
          ),
        { prefix: '/api' },
      );
      assert.deepEqual(routeNames(await served(app)).sort(), [
        'GET /after',
        'GET /api/users',
        'GET /before',
        'HEAD /probe',
        'PATCH /api/users/{id}',
        'PUT /api/users/{id}',
      ]);
    });

    test('the handler that is read is the one that runs, whatever a later onRoute hook does', async () => {
      const answer = (status) => async (request, reply) => reply.code(status).send();
      const app = fastify();
      await app.register(openapi);
      app.addHook('onRoute', (route) => {
        if (route.url === '/replaced') route.handler = answer(202);
        if (route.url.endsWith('/moved')) route.url = `/v1${route.url}`;
      });
      app.post('/kept', answer(201)).post('/replaced', answer(201));
      app.post('/v1/moved', answer(201)).post('/moved', answer(202));
      const { paths } = await served(app);
      const found = Object.entries(paths).map(([path, { post }]) => `${path} ${Object.keys(post.responses)}`);
      assert.deepEqual(found.sort(), ['/kept 201', '/replaced 202', '/v1/moved 202', '/v1/v1/moved 201']);
    });

    test('hooks apply in their scope, in order', async () => {
      const app = fastify();
      app.addHook('preHandler', need('x-root'));
      app.get('/open', ok);
      app.register(async (scope) =>
        scope.addHook('onRequest', need('x-scope')).get('/inner', { preValidation: need('x-own') }, ok),
      );
      const document = await documentOf(app);
      assert.deepEqual(inputs(document, document.paths['/open'].get), ['header x-root!: string']);
      assert.deepEqual(inputs(document, document.paths['/inner'].get), [
        'header x-scope!: string',
        'header x-own!: string',
        'header x-root!: string',
      ]);
    });

    test("inside a plugin it documents the whole app, behind that plugin's guards", async () => {
      const app = fastify();
      app.get('/pets', ok);
      app.register(async (scope) => void scope.addHook('onRequest', need('x-staff')).register(openapi), {
        prefix: '/internal',
      });
      assert.equal((await app.inject('/internal/docs')).statusCode, 400);
      const answer = await app.inject({ url: '/internal/docs/openapi.json', headers: { 'x-staff': '1' } });
      assert.deepEqual(routeNames(answer.json()), ['GET /pets']);
    });

    test('the register option prefix moves the docs', async () => {
      const app = fastify();
      app.register(openapi, { prefix: '/meta' });
      app.all('/any', ok);
      assert.deepEqual(routeNames(await served(app, '/meta/docs')).sort(), [
        'DELETE /any',
        'GET /any',
        'PATCH /any',
        'POST /any',
        'PUT /any',
      ]);
    });

    test('route schemas, with the keys that @fastify/swagger reads, and what the handler adds', async () => {
      const app = fastify();
      app.addSchema({
        $id: 'https://example.com/user.json',
        type: 'object',
        required: ['name'],
        properties: { name: { type: 'string' }, home: { $ref: '#/definitions/Address' } },
        definitions: { Address: { type: 'object', properties: { city: { type: 'string', nullable: true } } } },
      });
      app.addSchema({
        $id: 'IdParams',
        type: 'object',
        properties: { id: { type: 'integer', minimum: 1, description: 'The key' } },
      });
      app.put(
        '/users/:id',
        {
          schema: {
            summary: 'Replace',
            tags: ['people'],
            operationId: 'replaceUser',
            deprecated: true,
            'x-cost': 2,
            security: [],
            params: { $ref: 'IdParams#' },
            querystring: { type: 'object', properties: { dry: { type: 'boolean', default: false } } },
            headers: { type: 'object', required: ['x-tenant'], properties: { 'x-tenant': { type: 'string' } } },
            body: { $ref: 'https://example.com/user.json#' },
            response: {
              '2xx': { $ref: 'https://example.com/user.json#/definitions/Address' },
              409: {
                description: 'Taken',
                content: {
                  'application/problem+json': { schema: { type: 'object', properties: { title: { type: 'string' } } } },
                },
              },
            },
          },
        },
        async (request, reply) =>
          request.headers['if-match'] ? reply.code(404).send({ gone: true }) : reply.header('ETag', 'a').send({}),
      );
      const document = await documentOf(app);
      const operation = document.paths['/users/{id}'].put;
      const { summary, tags, operationId, deprecated, security } = operation;
      assert.deepEqual(
        [summary, tags, operationId, deprecated, security, operation['x-cost']],
        ['Replace', ['people'], 'replaceUser', true, [], 2],
      );
      assert.deepEqual(inputs(document, operation), [
        'path id: integer minimum=1',
        'query dry: boolean default=false',
        'header x-tenant!: string',
        'header if-match: string',
        'json!: {name!: string, home: {city: string|null}}',
      ]);
      assert.deepEqual(responses(document, operation), [
        '200 [ETag] json {city: string|null}',
        '400 json {statusCode!: integer, code: string, error!: string, message!: string}',
        '404 json {gone!: boolean}',
        '409 application/problem+json {title: string}',
        '2XX json {city: string|null}',
      ]);
      assert.deepEqual(Object.keys(document.components.schemas), ['Address', 'user']);
      assert.equal(operation.parameters[0].description, 'The key');
    });

    test('bound handlers, hooks and error handlers keep their instance and their arguments', async () => {
      class Desk {
        codes = { made: 201, scope: 402, own: 409, failed: 503 };
        async add(request, reply) {
          if (request.query.fail) throw new Error('No');
          return reply.code(this.codes.made).send();
        }
        async check(name, request, reply) {
          if (request.query[name]) return reply.code(this.codes[name]).send();
        }
        recover(error, request, reply) {
          reply.code(this.codes.failed).send();
        }
      }
      const desk = new Desk();
      const [add, recover] = [desk.add.bind(desk), desk.recover.bind(desk)];
      const preHandler = desk.check.bind(desk, 'own');
      const app = fastify().addHook('onRequest', desk.check.bind(desk, 'scope'));
      app.post('/own', { preHandler, errorHandler: recover }, add);
      app.register(async (scope) => scope.setErrorHandler(recover).post('/', { preHandler }, add), { prefix: '/in' });
      const document = await documentOf(app);
      assert.deepEqual(routeNames(document), ['POST /own', 'POST /in']);
      for (const path of ['/own', '/in']) {
        const sent = ['', 'scope=1', 'own=1', 'fail=1'].map((query) => app.inject().post(`${path}?${query}`));
        const seen = (await Promise.all(sent)).map(({ statusCode }) => statusCode);
        assert.equal(statuses(document, document.paths[path].post), seen.join(' '));
      }
    });

    test('a version constraint is a header, required unless a route has none', async () => {
      const app = fastify();
      const add = (url, version, status) =>
        app.get(url, { constraints: version ? { version } : {} }, async (request, reply) => reply.code(status).send());
      add('/one', '1.2.0', 200);
      add('/two', '1.2.0', 201);
      add('/two', '2.0.0', 202);
      add('/any', undefined, 200);
      add('/any', '2.0.0', 202);
      const { document, diagnostics } = await build(app);
      for (const [url, { get }] of Object.entries(document.paths)) {
        const [{ name: header, required = false, example }] = get.parameters;
        assert.equal((await app.inject(url)).statusCode === 404, required, url);
        assert.ok(get.responses[(await app.inject({ url, headers: { [header]: example } })).statusCode], url);
      }
      assert.equal(statuses(document, document.paths['/two'].get), '201 202');
      assert.match(document.paths['/two'].get.parameters[0].description, /^1.2.0, 2.0.0, or a range/);
      assert.deepEqual(
        diagnostics.map(({ code, route }) => `${code} ${route}`),
        ['merged-routes GET /two', 'merged-routes GET /any'],
      );
    });

    test('a host constraint is a server if the code spells it, and other constraints are reported', async () => {
      const app = fastify();
      const hidden = ['inner', 'example', 'test'].join('.');
      for (const constraints of [{ host: 'a.example.test' }, { host: /^b\.example\.test$/ }]) {
        app.register(async (scope) => scope.get('/', { constraints }, ok), { prefix: '/both' });
      }
      app.get('/staff', { constraints: { host: hidden } }, ok);
      app.addConstraintStrategy({
        name: 'version',
        storage: () => new Map(),
        deriveConstraint: (request) => request.headers.accept,
      });
      app.get('/custom', { constraints: { version: 'text/v2' } }, ok);
      const { document, diagnostics } = await build(app);
      assert.deepEqual(routeNames(document).sort(), ['GET /both', 'GET /custom', 'GET /staff']);
      assert.deepEqual(document.paths['/both'].get.servers, [{ url: '//a.example.test' }, { url: '//b.example.test' }]);
      assert.equal(document.paths['/custom'].get.parameters, undefined);
      assert.deepEqual(diagnostics.map(({ code, route }) => `${code} ${route}`).sort(), [
        'merged-routes GET /both',
        'unknown-constraint GET /custom',
        'unknown-constraint GET /staff',
      ]);
      assert.ok(!JSON.stringify([document, diagnostics]).includes(hidden));
    });

    test('a mistyped option fails the start-up', async () => {
      const app = fastify();
      app.register(openapi, { routePrefix: '/x' });
      await assert.rejects(async () => app.ready(), /Did you mean "path"/);
    });
  });
}
