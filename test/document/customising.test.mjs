// Transformers, several documents, base, beforeServe, declared schemes and recognizers.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import { z } from 'zod';
import { build, documentOf } from '../support/apps.mjs';
import { brief, inputs, responses } from '../support/brief.mjs';
import { FRAMEWORKS, getJson, listen, send } from '../support/http.mjs';
import { assertValid, routeNames } from '../support/validate.mjs';

const Cat = z.object({ name: z.string() }).meta({ id: 'Cat' });
const Staff = z.object({ badge: z.int() }).meta({ id: 'Staff' });
const Problem = z.object({ title: z.string() }).meta({ id: 'Problem' });
const empty = (request, reply) => reply.status(204).send();
const signedIn = (request, reply, next) =>
  request.headers.authorization?.startsWith('Bearer ') ? next() : reply.status(401).send();

for (const { name, create, route, doc, createDocument } of FRAMEWORKS) {
  const shop = (options) => {
    const app = create(options);
    route(app, 'POST', '/v1/cats', doc({ body: Cat }), empty);
    route(app, 'POST', '/internal/staff', signedIn, doc({ body: Staff }), empty);
    return app;
  };

  describe(name, () => {
    test('schema, operation and document transformers run in that order, sync or async', async () => {
      const order = [];
      const transformers = {
        document: [(document) => void order.push(`document ${document.paths['/v1/cats'].post.summary}`)],
        operation: [
          async (operation, { route: { method, path } }) => {
            await tick();
            operation.summary = `${method} ${path}`;
            order.push('operation');
          },
        ],
        schema: [
          async (schema) => {
            await tick();
            if (schema.type === 'integer') schema.format = 'int32';
            order.push('schema');
          },
        ],
      };
      const { document } = await createDocument(shop({ transformers }));
      assert.deepEqual(order, [
        'schema',
        'schema',
        'schema',
        'schema',
        'operation',
        'operation',
        'document POST /v1/cats',
      ]);
      assert.equal(document.components.schemas.Staff.properties.badge.format, 'int32');
    });

    test('a shared problem response, through the schema transformers and without endless re-entry', async () => {
      const document = await documentOf(
        shop({
          transformers: {
            schema: [
              async (schema, { getOrCreateSchema }) => {
                await getOrCreateSchema(Problem);
                await getOrCreateSchema({ type: 'string' });
                schema['x-seen'] = true;
              },
            ],
            operation: [
              (operation, { getOrCreateSchema }) => {
                operation.responses[500] = {
                  description: 'Failed',
                  content: { 'application/problem+json': { schema: getOrCreateSchema(Problem) } },
                };
              },
            ],
          },
        }),
      );
      assert.deepEqual(responses(document, document.paths['/v1/cats'].post), [
        '204',
        '500 application/problem+json {title!: string x-seen=true} x-seen=true',
      ]);
    });

    test('addComponent returns the reference', async () => {
      let reference;
      const document = await documentOf(
        shop({
          transformers: {
            document: [
              (_, { addComponent }) => {
                reference = addComponent('Money', z.object({ cents: z.int() }));
              },
            ],
          },
        }),
      );
      assert.deepEqual(
        [reference, brief(document, reference)],
        [{ $ref: '#/components/schemas/Money' }, '{cents!: integer}'],
      );
    });

    test('a transformer that throws is named, with its route', async () => {
      const addOwner = () => Promise.reject(new Error('no owner'));
      await assert.rejects(
        createDocument(shop({ transformers: { operation: [addOwner] } })),
        /operation transformer "addOwner" at index 0 failed on POST \/v1\/cats: no owner/,
      );
    });

    test('beforeServe edits a copy for each request, and the report follows it', async (t) => {
      const origin = await listen(
        t,
        shop({
          beforeServe(document, { headers }) {
            document.servers = [...(document.servers ?? []), { url: `https://${headers.host}` }];
            if (headers['x-role'] !== 'staff') delete document.paths['/internal/staff'];
          },
        }),
      );
      const guest = await getJson(origin, '/docs/openapi.json', { headers: { Host: 'a.example' } });
      const staff = await getJson(origin, '/docs/openapi.json', { headers: { Host: 'b.example', 'X-Role': 'staff' } });
      assert.deepEqual(
        [guest, staff].map((each) => [each.servers, routeNames(each).length]),
        [
          [[{ url: 'https://a.example' }], 1],
          [[{ url: 'https://b.example' }], 2],
        ],
      );
      assert.doesNotMatch((await send(origin, '/docs/report.json')).text, /staff/);
    });

    test('base is merged over what is found, and its unserved operations are named', async () => {
      const base = Object.freeze({
        openapi: '3.0.3',
        info: { title: 'Shop', version: '2' },
        paths: {
          '/v1/cats': { post: { summary: 'Adopt', responses: { 409: { description: 'Taken' } } } },
          '/old/{id}': { get: {} },
        },
      });
      const { document, diagnostics } = await build(shop({ base }));
      const operation = document.paths['/v1/cats'].post;
      assert.deepEqual(
        [
          document.openapi,
          document.info.title,
          operation.summary,
          inputs(document, operation),
          responses(document, operation),
        ],
        ['3.1.0', 'Shop', 'Adopt', ['json!: {name!: string}'], ['204', '409']],
      );
      assert.deepEqual(
        diagnostics.map(({ code, route: where }) => [code, where]),
        [['unserved-operation', 'GET /old/{id}']],
      );
    });

    test('each document has only its routes and the components that they use', async (t) => {
      const documents = {
        public: { include: ({ path }) => path.startsWith('/v1') },
        internal: { info: { title: 'Staff' }, include: ({ path }) => path.startsWith('/internal') },
      };
      const origin = await listen(t, shop({ info: { title: 'Shop' }, documents }));
      const served = await Promise.all(
        ['', '/public', '/internal'].map(async (path) =>
          assertValid(await getJson(origin, `/docs${path}/openapi.json`)),
        ),
      );
      assert.deepEqual(
        served.map((each) => [
          each.info.title,
          ...routeNames(each),
          ...Object.values(each.components).flatMap(Object.keys),
        ]),
        [
          ['Shop', 'POST /v1/cats', 'Cat'],
          ['Shop', 'POST /v1/cats', 'Cat'],
          ['Staff', 'POST /internal/staff', 'Staff', 'bearerAuth'],
        ],
      );
      assert.equal((await send(origin, '/docs/other/openapi.json')).status, 404);
    });

    for (const scheme of [
      { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
      { type: 'openIdConnect', openIdConnectUrl: 'https://id.example/.well-known/openid-configuration' },
    ]) {
      test(`a declared ${scheme.type} scheme replaces the inferred one`, async () => {
        const document = await documentOf(shop({ securitySchemes: { ours: scheme } }));
        assert.deepEqual(
          [document.components.securitySchemes, document.paths['/internal/staff'].post.security],
          [{ ours: scheme }, [{ ours: [] }]],
        );
      });
    }

    test('a recognizer teaches a schema library, and one that throws is passed over', async () => {
      class Text {}
      const recognizers = [
        { name: 'broken', function: () => assert.fail('broken') },
        {
          name: 'text',
          schema: (value) => (value instanceof Text ? { schema: { type: 'string', maxLength: 9 } } : undefined),
        },
      ];
      const app = create({ recognizers });
      route(app, 'GET', '/a', doc({ query: { q: new Text() } }), empty);
      const { document, diagnostics } = await build(app);
      assert.deepEqual(
        [inputs(document, document.paths['/a'].get), [...new Set(diagnostics.map(({ code }) => code))]],
        [['query q!: string maxLength=9'], ['recognizer-failed']],
      );
    });
  });
}
