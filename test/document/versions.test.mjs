import assert from 'node:assert/strict';
import { test } from 'node:test';
import Ajv from 'ajv';
import express from 'express';
import multer from 'multer';
import { createDocument, doc } from 'routelens';
import { z } from 'zod';
import { assertValid } from '../support/validate.mjs';

const done = (req, res) => res.status(204).end();
const Item = z.object({ price: z.number().gt(0), note: z.string().nullable() }).meta({ id: 'Item' });
const app = express()
  .post('/items', doc({ body: Item, responses: { 200: { body: z.object({ item: Item.nullable() }) } } }), done)
  .get('/items', (req, res) =>
    req.get('X-API-Key') === process.env.API_KEY
      ? res.type('csv').send(`${req.query.ids.split(',')}${req.cookies.theme}`)
      : res.sendStatus(401),
  )
  .put('/photo', multer().single('photo'), (req, res) =>
    req.file ? res.json({ size: req.body.caption.trim().length }) : res.sendStatus(400),
  )
  .purge('/cache', done);

async function inVersion(version, host = app) {
  const { document, diagnostics } = await createDocument(host, { version });
  return {
    ...(await assertValid(document)),
    lost: diagnostics.map(({ route, message }) => `${route}: ${/express (.*?)[,.]/.exec(message)[1]}`),
  };
}

test('3.0 has nullable and boolean exclusive bounds', async () => {
  const { openapi, components, paths, lost } = await inVersion('3.0');
  assert.equal(openapi, '3.0.3');
  assert.deepEqual(components.schemas.Item.properties, {
    price: { type: 'number', minimum: 0, exclusiveMinimum: true },
    note: { type: 'string', nullable: true },
  });
  assert.deepEqual(paths['/items'].post.responses[200].content['application/json'].schema.properties.item, {
    anyOf: [{ $ref: '#/components/schemas/Item' }, { type: 'object', nullable: true, enum: [null] }],
  });
  assert.deepEqual(lost, ['PURGE /cache: the PURGE method']);
});

const NULL = { type: 'null' };
const Cat = z.object({ kind: z.literal('cat') }).meta({ id: 'Cat' });
const Dog = z.object({ kind: z.literal('dog') }).meta({ id: 'Dog' });

for (const [title, schema, taken, refused] of [
  ['a reference', Cat.nullable(), { kind: 'cat' }, {}],
  ['a union of references', z.union([Cat, Dog, z.null()]), { kind: 'dog' }, {}],
  ['a discriminated union', z.discriminatedUnion('kind', [Cat, Dog]).nullable(), { kind: 'dog' }, {}],
  ['an enum', { anyOf: [{ type: 'string', enum: ['a', 'b'] }, NULL] }, 'a', 'c'],
  ['an enum with no type', { anyOf: [{ enum: ['a', 1] }, NULL] }, 1, 'c'],
  ['a constant among options', { oneOf: [{ type: 'string', const: 'a' }, { type: 'number' }, NULL] }, 'a', 'c'],
  ['an intersection', { anyOf: [{ type: 'string', allOf: [{ type: 'string', minLength: 2 }] }, NULL] }, 'ab', 'a'],
  ['several types', { type: ['string', 'number', 'null'] }, 1, true],
  ['several types beside options', { type: ['string', 'number', 'null'], anyOf: [{ maxLength: 1 }] }, 'a', 'ab'],
  ['a member of a tuple', z.tuple([z.string().min(1), z.string().nullable()]).nullable(), ['a', null], [1, 1]],
  ['null alone', NULL, null, {}],
]) {
  test(`3.0 keeps null for ${title}`, async () => {
    const host = express().post('/it', doc({ body: { type: 'object', properties: { f: schema } } }), done);
    const { paths, components } = await inVersion('3.0', host);
    const fits = new Ajv({ strict: false }).compile({
      ...paths['/it'].post.requestBody.content['application/json'].schema,
      components,
    });
    assert.deepEqual(
      [null, taken, refused].map((f) => fits({ f })),
      [true, true, false],
    );
  });
}

test('2.0 marks a nullable reference with x-nullable', async () => {
  const { paths } = await inVersion('2.0');
  assert.deepEqual(paths['/items'].post.responses[200].schema.properties.item, {
    allOf: [{ $ref: '#/definitions/Item' }],
    'x-nullable': true,
  });
});

test('2.0 has form and body parameters, collection formats and its own sections', async () => {
  const { paths, definitions, securityDefinitions, lost } = await inVersion('2.0');
  assert.deepEqual(
    [paths['/photo'].put.consumes, paths['/photo'].put.parameters],
    [
      ['multipart/form-data'],
      [
        { name: 'caption', in: 'formData', type: 'string' },
        { name: 'photo', in: 'formData', required: true, type: 'file' },
      ],
    ],
  );
  assert.deepEqual(paths['/items'].post.parameters, [
    { name: 'body', in: 'body', required: true, schema: { $ref: '#/definitions/Item' } },
  ]);
  assert.deepEqual(
    [paths['/items'].get.produces, paths['/items'].get.parameters],
    [
      ['text/csv', 'text/plain'],
      [{ name: 'ids', in: 'query', type: 'array', items: { type: 'string' }, collectionFormat: 'csv' }],
    ],
  );
  assert.deepEqual(
    [Object.keys(definitions), Object.values(securityDefinitions)],
    [['Item'], [{ type: 'apiKey', in: 'header', name: 'X-API-Key' }]],
  );
  assert.deepEqual(lost, ['PURGE /cache: the PURGE method', 'GET /items: the cookie parameter "theme"']);
});

test('3.2 has QUERY and other methods', async () => {
  const { openapi, paths, lost } = await inVersion('3.2');
  assert.deepEqual([openapi, Object.keys(paths['/cache'].additionalOperations), lost], ['3.2.0', ['PURGE'], []]);
  // Express has `query()` only where Node's parser knows the method, so the route is given it by hand.
  const searchable = express().post('/search', (req, res) => res.json({ size: req.body.text.trim().length }));
  const [{ route }] = searchable.router.stack;
  Object.assign(route, { methods: { query: true } }).stack[0].method = 'query';
  assert.deepEqual(Object.keys((await inVersion('3.2', searchable)).paths['/search'].query.requestBody.content), [
    'application/json',
  ]);
});
