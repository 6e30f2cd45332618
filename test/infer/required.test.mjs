// Inputs are what the server takes: `required` where it refuses their absence, and whatever a sanitiser writes back.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import express5 from 'express';
import mongoSanitize from 'express-mongo-sanitize';
import express4 from 'express4';
import Fastify from 'fastify';
import Joi from 'joi';
import validator from 'validator';
import xss from 'xss-clean';
import { z } from 'zod';
import { unread } from '../fixtures/unread.mjs';
import { inputs } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

const inputsOf = ({ document }, path = '/it', method = 'post') => inputs(document, document.paths[path][method]);
const checking = (isValid) => (req, res) => res.sendStatus(isValid(req.body) ? 204 : 400);
const on = (express, handler) => express().use(express.json()).post('/it', handler);

describe('a body is required where its absence is refused', () => {
  const optionalName = z.object({ name: z.string().optional() });
  const atLeastOne = Joi.object({ name: Joi.string() }).min(1);
  const schema = { body: { type: 'object', properties: { name: { type: 'string' } } } };
  const rows = [
    [
      'Express 5',
      () =>
        on(
          express5,
          checking((body) => optionalName.safeParse(body).success),
        ),
      true,
    ],
    [
      'Express 4',
      () =>
        on(
          express4,
          checking((body) => optionalName.safeParse(body).success),
        ),
      false,
    ],
    [
      'a fallback',
      () =>
        on(
          express5,
          checking((body) => optionalName.safeParse(body ?? {}).success),
        ),
      false,
    ],
    [
      'a minimum of keys',
      () =>
        on(
          express4,
          checking((body) => !atLeastOne.validate(body).error),
        ),
      true,
    ],
    ['Fastify', () => Fastify().post('/it', { schema }, (request, reply) => reply.code(204).send()), true],
  ];
  for (const [title, makeApp, isRequired] of rows) {
    test(title, async (t) => {
      const talk = await converse(t, makeApp());
      assert.equal((await talk.ask('POST /it', { json: { name: 'Ann' } })).status, 204);
      assert.equal((await talk.ask('POST /it')).status, isRequired ? 400 : 204);
      assert.equal(talk.document.paths['/it'].post.requestBody.required ?? false, isRequired);
    });
  }
});

describe('a field is required however the refusal is put together', () => {
  const isEmpty = (value) =>
    value === undefined ||
    value === null ||
    (typeof value === 'object' && Object.keys(value).length === 0) ||
    (typeof value === 'string' && value.trim().length === 0);
  const rows = {
    'complaints in a list'({ name, note }) {
      const complaints = [];
      if (!name) complaints.push('name');
      if (note && note.length > 9) complaints.push('note');
      return complaints.length === 0;
    },
    'complaints in an object'({ name, note }) {
      const complaints = {};
      if (!name) complaints.name = 'missing';
      if (note && note.length > 9) complaints.note = 'long';
      return Object.keys(complaints).length === 0;
    },
    'a missing field that becomes an empty string'(body) {
      const complaints = {};
      body.name = !isEmpty(body.name) ? body.name : '';
      body.note = !isEmpty(body.note) ? body.note : '';
      if (validator.isEmpty(body.name)) complaints.name = 'missing';
      if (!validator.isLength(body.note, { max: 9 })) complaints.note = 'long';
      return isEmpty(complaints);
    },
    'a check that an empty string fails': ({ name = '', note = '' }) =>
      validator.isLength(name, { min: 2 }) && (validator.isEmpty(note) || validator.isAlpha(note)),
    'a list of names': (body) => ['name'].filter((key) => !body[key]).length === 0 && body.note !== 7,
  };
  for (const [title, isValid] of Object.entries(rows)) {
    test(title, async (t) => {
      const talk = await converse(t, on(express4, checking(isValid)));
      assert.equal((await talk.ask('POST /it', { json: { name: 'Ann' } })).status, 204);
      assert.equal((await talk.ask('POST /it', { json: { note: 'hi' } })).status, 400);
      const { required, content } = talk.document.paths['/it'].post.requestBody;
      assert.deepEqual([required, content['application/json'].schema.required], [true, ['name']]);
    });
  }

  test('with its envelope', async (t) => {
    const talk = await converse(
      t,
      on(
        express4,
        checking((body) => body.user?.name),
      ),
    );
    assert.equal((await talk.ask('POST /it', { json: {} })).status, 400);
    assert.deepEqual(inputsOf(talk), ['json!: {user!: {name!: any}}']);
  });

  test('but never one that has a default', async (t) => {
    const querystring = { type: 'object', required: ['page'], properties: { page: { type: 'integer', default: 1 } } };
    const talk = await converse(
      t,
      Fastify().post('/it', { schema: { querystring } }, async () => ({})),
    );
    assert.equal((await talk.ask('POST /it')).status, 200);
    assert.deepEqual(inputsOf(talk), ['query page: integer default=1']);
  });
});

test('what only a later route needs is not required', async (t) => {
  const app = on(express4, (req, res, next) => (req.query.later ? next() : res.sendStatus(204)));
  const talk = await converse(
    t,
    app.post(
      '/:other',
      checking((body) => body.name),
    ),
  );
  assert.equal((await talk.ask('POST /it', { json: {} })).status, 204);
  assert.deepEqual(inputsOf(talk), ['query later: string', 'json: {name: any}']);
});

test('a path parameter is never absent', async (t) => {
  const app = express5().get('/it/:id', (req, res) => res.sendStatus(req.params.id ? 204 : 400));
  const { document } = await converse(t, app);
  assert.deepEqual(Object.keys(document.paths['/it/{id}'].get.responses), ['204']);
});

test('a body that is only passed on may be any JSON', async (t) => {
  const store = unread({ put: () => undefined });
  const talk = await converse(
    t,
    on(express5, (req, res) => res.status(204).end(store.put(req.body))),
  );
  assert.equal((await talk.ask('POST /it', { json: [1] })).status, 204);
  assert.deepEqual(inputsOf(talk), ['json: any']);
});

test('what a helper does only if a value is a list does not make it one', async (t) => {
  const sizeOf = (value) => (Array.isArray(value) ? value.filter((item) => item.shown).length : 1);
  const talk = await converse(
    t,
    on(express5, (req, res) => res.json({ size: sizeOf(req.body.value) })),
  );
  assert.equal((await talk.ask('POST /it', { json: { value: 'one' } })).status, 200);
});

describe('a sanitiser leaves the inputs what they were', () => {
  const clean = (value) => {
    if (typeof value === 'string') return value.replaceAll('<', '');
    if (!value || typeof value !== 'object') return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, clean(each)]));
  };
  const library = unread({ clean });
  const writingBack = (change) => (req, res, next) => {
    for (const part of ['query', 'params', 'body']) if (req[part]) req[part] = change(req[part]);
    next();
  };
  const rows = {
    'xss-clean': xss(),
    'express-mongo-sanitize': mongoSanitize(),
    "the app's own": writingBack(clean),
    'one that is not read': writingBack((part) => library.clean(part)),
    'a JSON round trip': writingBack((part) => JSON.parse(JSON.stringify(part).replaceAll('<', ''))),
    'a loop over the keys'(req, res, next) {
      for (const key of Object.keys(req.query)) req.query[key] = String(req.query[key]).trim();
      for (const key in req.body) if (typeof req.body[key] === 'string') req.body[key] = req.body[key].trim();
      next();
    },
  };
  for (const [title, sanitiser] of Object.entries(rows)) {
    test(title, async (t) => {
      const app = express4()
        .use(express4.json(), sanitiser)
        .get('/it', (req, res) => res.sendStatus(req.query.q ? 204 : 400))
        .post(
          '/it',
          checking((body) => body.name),
        )
        .post('/ping', (req, res) => res.sendStatus(204));
      const talk = await converse(t, app);
      assert.equal((await talk.ask('GET /it?q=a')).status, 204);
      assert.equal((await talk.ask('GET /it')).status, 400);
      assert.deepEqual(inputsOf(talk, '/it', 'get'), ['query q!: string']);
      assert.deepEqual(inputsOf(talk), ['json!: {name!: any}']);
      assert.deepEqual(inputsOf(talk, '/ping'), []);
    });
  }
});
