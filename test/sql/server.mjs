// The server around each store, and the conversation that holds it to its document.
import assert from 'node:assert/strict';
import express from 'express';
import { converse } from '../support/conversation.mjs';

const DUPLICATE = ['23505', 'ER_DUP_ENTRY', 'SQLITE_CONSTRAINT', 'SQLITE_CONSTRAINT_UNIQUE'];
const isDuplicate = (error) => DUPLICATE.includes(error.code) || error.errcode === 2067;

export function expressServer(store) {
  const app = express().use(express.json());
  app.get('/boats', async (req, res) => res.json(await store.list(req.query)));
  app.get('/boats/:id', async (req, res) => {
    const boat = await store.find(Number(req.params.id));
    return boat ? res.json({ boat }) : res.sendStatus(404);
  });
  app.post('/boats', async (req, res) => res.status(201).json(await store.add(req.body)));
  app.patch('/boats/:id', async (req, res) =>
    res.json({ changed: await store.resize(Number(req.params.id), req.body.size) }),
  );
  app.get('/harbours', async (req, res) => res.json(await store.summary()));
  return app.use((error, req, res, next) =>
    isDuplicate(error) ? res.status(409).json({ reason: 'Taken' }) : next(error),
  );
}

/** `storeOf` gets the instance, whose decorators hold the client. */
export function fastifyRoutes(app, storeOf) {
  app.get('/boats', (request) => storeOf(app).list(request.query));
  app.get('/boats/:id', async (request, reply) => {
    const boat = await storeOf(request.server).find(Number(request.params.id));
    return boat ? { boat } : reply.code(404).send();
  });
  app.post('/boats', async (request, reply) => reply.code(201).send(await storeOf(app).add(request.body)));
  app.patch('/boats/:id', async ({ params, body }) => ({
    changed: await storeOf(app).resize(Number(params.id), body.size),
  }));
  app.get('/harbours', () => storeOf(app).summary());
  return app.setErrorHandler((error, request, reply) =>
    reply.code(isDuplicate(error) ? 409 : 500).send({ reason: 'Failed' }),
  );
}

const EXCHANGES = [
  ['POST /boats', 201, { name: 'Skua', length_cm: 800, harbour_id: 1 }],
  ['POST /boats', 201, { name: 'Shag', length_cm: 600 }],
  ['POST /boats', 409, { name: 'Skua', length_cm: 800 }],
  ['PATCH /boats/1', 200, { size: 950 }],
  ['GET /boats', 200],
  ['GET /boats?name=Auk&order=size', 200],
  ['GET /boats/1', 200],
  ['GET /boats/99', 404],
  ['GET /harbours', 200],
];

export async function checkServer(t, app, options) {
  const { ask, typed, unsent, document, diagnostics } = await converse(t, app, options);
  for (const [line, status, json] of EXCHANGES) assert.equal((await ask(line, { json })).status, status, line);
  assert.deepEqual([typed(), unsent(), diagnostics], [{ answers: 1, requests: 1 }, [], []]);
  const { get: list, post: add } = document.paths['/boats'];
  assert.deepEqual([409 in add.responses, 409 in list.responses], [true, false]);
  assert.deepEqual(list.responses[200].content['application/json'].schema.items, {
    $ref: '#/components/schemas/Boats',
  });
}
