// What was not read is not taken for absent. Each row is checked against the running server.
import assert from 'node:assert/strict';
import { tmpdir } from 'node:os';
import { describe, test } from 'node:test';
import babel from '@babel/core';
import express from 'express';
import Fastify from 'fastify';
import createError from 'http-errors';
import { responses, statuses } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';
import { unread } from '../fixtures/unread.mjs';

class AppError extends Error {
  constructor(status, code) {
    super(code);
    Object.assign(this, { status, code });
  }
}
const byStatus = (error, req, res, _next) => res.status(error.status ?? 500).json({ problem: error.message });
const serve = (handler, ...rest) => rest.reduce((app, step) => app.use(step), express().post('/it', handler));
const operationOf = ({ document }) => document.paths['/it'].post;
const listed = (talk) => statuses(talk.document, operationOf(talk));
const answers = (talk) => responses(talk.document, operationOf(talk));

describe('errors of unread code', () => {
  const library = unread({ find: () => Promise.reject(createError(418, 'Teapot')) });

  test('a handler that sends any status lists default, with its body', async (t) => {
    const talk = await converse(
      t,
      serve(async (req, res) => res.json({ found: await library.find() }), byStatus),
    );
    assert.equal((await talk.ask('POST /it')).status, 418);
    assert.deepEqual(answers(talk).slice(1), ['500 json {problem!: string}', 'default json {problem!: string}']);
  });

  test('a handler that always sends 500 lists no default', async (t) => {
    const always = (error, req, res, _next) => res.status(500).json({ problem: true });
    const talk = await converse(
      t,
      serve(async (req, res) => res.json({ found: await library.find() }), always),
    );
    assert.equal((await talk.ask('POST /it')).status, 500);
    assert.equal(listed(talk), '200 500');
  });

  test("a library throws neither the app's classes nor its codes", async (t) => {
    const STATUSES = { GONE: 410, LOCKED: 423 };
    const sorted = (error, req, res, _next) => {
      if (error instanceof AppError) return res.sendStatus(STATUSES[error.code]);
      res.sendStatus(500);
    };
    const handler = async (req, res) => {
      if (req.query.old) throw new AppError(400, 'GONE');
      res.json({ found: await library.find() });
    };
    const talk = await converse(t, serve(handler, sorted));
    assert.equal((await talk.ask('POST /it?old=1')).status, 410);
    assert.equal((await talk.ask('POST /it')).status, 500);
    assert.equal(listed(talk), '200 410 500');
  });

  test("an error handler's branch is listed only where an error can reach it", async (t) => {
    const app = express()
      .post('/it', (req, res) => res.sendStatus(204))
      .post('/other', () => {
        throw new AppError(409, 'BUSY');
      })
      .use(byStatus);
    const talk = await converse(t, app);
    assert.equal((await talk.ask('POST /other')).status, 409);
    assert.equal(listed(talk), '204');
  });

  test('an error that is passed on reaches the later 404', async (t) => {
    const handler = (req, res, next) => (req.query.bad ? next(new AppError(400, 'BAD')) : res.sendStatus(204));
    const swallow = (error, req, res, next) => next();
    const talk = await converse(
      t,
      serve(handler, swallow, (req, res) => res.status(404).json({ missing: true })),
    );
    assert.equal((await talk.ask('POST /it?bad=1')).status, 404);
    assert.equal(listed(talk), '204 404');
  });

  test("Fastify's error handler", async (t) => {
    const app = Fastify()
      .setErrorHandler((error, request, reply) => reply.code(error.statusCode ?? 500).send({ problem: error.message }))
      .post('/it', async () => ({ found: await library.find() }));
    const talk = await converse(t, app);
    assert.equal((await talk.ask('POST /it')).status, 418);
    assert.equal(listed(talk), '200 500 default');
  });
});

describe('answers that were not read', () => {
  test('a limit leaves what was found, and default', async (t) => {
    const deep = (count, res) => (count > 0 ? [0].map(() => deep(count - 1, res)) : res.sendStatus(201));
    const talk = await converse(
      t,
      serve((req, res) => (req.query.moved ? res.redirect('/there') : deep(200, res))),
    );
    assert.equal((await talk.ask('POST /it?moved=1')).status, 302);
    assert.equal(listed(talk), '302 default');
  });

  test('a route that really always refuses lists no default', async (t) => {
    const talk = await converse(
      t,
      serve((req, res) => res.sendStatus(410)),
    );
    assert.equal((await talk.ask('POST /it')).status, 410);
    assert.equal(listed(talk), '410');
  });

  test('an unknown value, and an unknown Content-Type, are of any media type', async (t) => {
    const library = unread({ page: () => '<p>', type: () => 'text/csv' });
    const app = express()
      .post('/it', (req, res) => res.send(library.page()))
      .post('/typed', (req, res) => res.set('Content-Type', library.type()).send('a,b'));
    const talk = await converse(t, app);
    await talk.ask('POST /it');
    await talk.ask('POST /typed');
    assert.deepEqual(answers(talk), ['200 */* any']);
  });

  test('a handler that is compiled for ES5 says so, and a helper that is only hides its result', async (t) => {
    const source = `
      async function load() { return await Promise.resolve(1); }
      return { load, handler: async (req, res) => { await load(); res.sendStatus(201); } };`;
    const options = { presets: ['@babel/preset-env'], parserOpts: { allowReturnOutsideFunction: true } };
    const { load, handler } = new Function(babel.transformSync(source, options).code)();
    const app = express()
      .post('/it', async (req, res) => res.status(202).json({ count: await load() }))
      .post('/old', handler);
    const talk = await converse(t, app);
    assert.equal((await talk.ask('POST /it')).status, 202);
    assert.deepEqual(Object.keys(talk.document.paths['/old'].post.responses), ['default']);
    assert.deepEqual(
      talk.diagnostics.map(({ code, route }) => `${code} ${route}`),
      ['unreadable-function POST /old'],
    );
  });
});

describe("Express's own refusals", () => {
  test('a file that the request names may be missing', async (t) => {
    const root = tmpdir();
    const talk = await converse(
      t,
      serve((req, res) => res.sendFile(`${req.query.name}.txt`, { root }), byStatus),
    );
    assert.equal((await talk.ask('POST /it?name=routelens-has-no-such-file')).status, 404);
    assert.equal(listed(talk), '200 404');
  });

  test('a format with no default may not be acceptable', async (t) => {
    const talk = await converse(
      t,
      serve((req, res) => res.format({ json: () => res.json({}) })),
    );
    assert.equal((await talk.ask('POST /it', { headers: { accept: 'image/png' } })).status, 406);
    assert.equal(listed(talk), '200 406');
  });
});

describe('values that may change', () => {
  test('a finalizer runs after a return and a throw', async (t) => {
    const handler = (req, res) => {
      let status = 400;
      try {
        if (req.query.fail) throw new Error('Failed');
        status = 200;
        if (req.query.early) return;
        status = 201;
      } finally {
        res.sendStatus(status);
      }
    };
    const talk = await converse(
      t,
      serve(handler, (error, req, res, _next) => res.end()),
    );
    for (const query of ['', 'early=1', 'fail=1']) await talk.ask(`POST /it?${query}`);
    assert.equal(listed(talk), '200 201 400');
  });

  test('a deletion under an unknown key may take any field', async (t) => {
    const library = unread({ hidden: () => 'a' });
    const handler = (req, res) => {
      const answer = { a: 1, b: 2 };
      delete answer[library.hidden()];
      res.json(answer);
    };
    const talk = await converse(t, serve(handler));
    await talk.ask('POST /it');
    assert.deepEqual(answers(talk), ['200 json {a: integer, b: integer}']);
  });
  test("an object that is indexed by a variable has all its values' types", async (t) => {
    const settings = { name: 'shop', open: true, tables: 4 };
    const app = express()
      .post('/it', (req, res) => res.json(settings))
      .get('/one/:key', (req, res) => res.json({ value: settings[req.params.key] }));
    const talk = await converse(t, app);
    await talk.ask('POST /it');
    for (const key of Object.keys(settings)) await talk.ask(`GET /one/${key}`);
    assert.equal(talk.typed().answers, 1);
  });

  test('a variable or a property that start-up fills may be set', async (t) => {
    let pool;
    const state = { cache: null };
    const app = serve((req, res) => (pool && state.cache ? res.sendStatus(201) : res.sendStatus(503)));
    const start = () => {
      pool = {};
      state.cache = new Map();
    };
    const talk = await converse(t, app);
    assert.equal((await talk.ask('POST /it')).status, 503);
    start();
    assert.equal((await talk.ask('POST /it')).status, 201);
  });
});
