// What routes share is read once. That must never show in the document.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import express from 'express';
import fastify from 'fastify';
import { openapi } from 'routelens';
import { build, builtWith, db } from '../support/apps.mjs';
import { inputs, responses, security, statuses } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';
import { listen, send, setEnv } from '../support/http.mjs';

/** Enough routes for a function to be summarised, and for the summary to be used. */
const WARM = ['/w1', '/w2', '/w3', '/w4', '/w5', '/w6'];

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const handleError = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  const isKnown = error instanceof Refusal;
  res.status(isKnown ? error.status : 500).json({ message: isKnown ? error.message : 'Sorry', retry: !isKnown });
};

/** Work that makes a function dear enough to be summarised. */
function churn() {
  let sum = 0;
  for (let turn = 0; turn < 8; turn++) sum += turn;
  return sum;
}

/** `usual` serves six routes first, and then `last` adds those that must not be taken for them. */
function warmed(shared, usual, last) {
  const app = express().use(express.json(), ...shared);
  for (const path of WARM) app.post(path, usual);
  last(app);
  return app.use(handleError);
}

async function operations(app) {
  assert.equal(await builtWith('on', app), await builtWith('off', app));
  const { document, diagnostics } = await build(app);
  assert.deepEqual(diagnostics, []);
  return (view, line) => {
    const [method, path] = line.split(' ');
    return view(document, document.paths[path][method.toLowerCase()]);
  };
}

const ok = (req, res) => res.json({ ok: true });

describe('a summary is not used where the call differs in', () => {
  test('the method or the path that it asks for', async () => {
    const guard = (req, res, next) => {
      churn();
      if (req.method === 'DELETE') return res.sendStatus(403);
      return req.originalUrl.startsWith('/open') || req.get('authorization') ? next() : res.sendStatus(401);
    };
    const of = await operations(warmed([guard], ok, (app) => app.post('/open', ok).put('/w6', ok).delete('/w6', ok)));
    assert.equal(of(statuses, 'PUT /w6'), '200 401');
    assert.equal(of(statuses, 'POST /open'), '200');
    assert.match(of(statuses, 'DELETE /w6'), /403/);
  });

  test('what an earlier step left on the request', async () => {
    const checkPlan = (req, res, next) => (churn() && req.plan === 'free' ? res.sendStatus(402) : next());
    const plan = (name) => (req, res, next) => {
      req.plan = name;
      next();
    };
    const app = warmed([], [plan('paid'), checkPlan, ok], (it) => it.post('/free', plan('free'), checkPlan, ok));
    const of = await operations(app);
    assert.equal(of(statuses, 'POST /w6'), '200');
    assert.match(of(statuses, 'POST /free'), /402/);
  });

  test('what the path knows of an input', async () => {
    const demand = (name) => {
      if (churn() && !name) throw new Refusal(422, 'A name is needed');
    };
    const checked = (req, res) => {
      if (!req.body.name) return res.sendStatus(400);
      demand(req.body.name);
      res.end();
    };
    const unchecked = (req, res) => res.json({ done: demand(req.body.name) });
    const of = await operations(warmed([], checked, (app) => app.post('/bare', unchecked)));
    assert.equal(of(statuses, 'POST /w6'), '200 400');
    assert.equal(of(statuses, 'POST /bare'), '200 422');
  });

  test('the input that it is handed', async () => {
    const size = (value) => Math.min(churn(), Number(value ?? 10));
    const usual = (req, res) => res.json({ size: size(req.query.limit) });
    const other = (req, res) => res.json({ size: size(req.query.top) });
    const of = await operations(warmed([], usual, (app) => app.post('/top', other)));
    assert.deepEqual(of(inputs, 'POST /w6'), ['query limit: number default=10']);
    assert.deepEqual(of(inputs, 'POST /top'), ['query top: number default=10']);
  });

  test('the status that is already set', async () => {
    const answer = (res) => res.json({ sum: churn() });
    const created = (req, res) => answer(res.status(201));
    const usual = (req, res) => answer(res);
    const of = await operations(warmed([], usual, (app) => app.post('/new', created)));
    assert.deepEqual([of(statuses, 'POST /w6'), of(statuses, 'POST /new')], ['200', '201']);
  });

  test('a variable that an earlier call assigned', async () => {
    let memory = {};
    const remember = (next) => {
      const before = memory;
      if (churn() && next) memory = next;
      return before;
    };
    const usual = (req, res) => res.json(remember());
    const second = (req, res) => {
      remember({ fresh: true });
      res.json(remember());
    };
    const of = await operations(warmed([], usual, (app) => app.post('/second', second)));
    assert.deepEqual(of(responses, 'POST /second'), ['200 json {fresh!: boolean}']);
  });
});

describe('a summary repeats', () => {
  test('what the call wrote to its argument, and each route gets an object of its own', async () => {
    const stamp = (record) => {
      record.sum = churn();
      return { record };
    };
    const usual = (req, res) => res.json(stamp({ id: 1 }));
    const changing = (req, res) => {
      const record = { id: 1 };
      stamp(record).record.extra = 'x';
      res.json(record);
    };
    const of = await operations(warmed([], usual, (app) => app.post('/more', changing).post('/after', usual)));
    assert.deepEqual(of(responses, 'POST /more'), ['200 json {id!: integer, sum!: integer, extra!: string}']);
    assert.deepEqual(of(responses, 'POST /after'), ['200 json {record!: {id!: integer, sum!: integer}}']);
  });

  test("a guard's sign-in, inputs, headers and answers", async () => {
    const signIn = async (req, res, next) => {
      const [scheme, token] = (req.headers.authorization ?? '').split(' ');
      if (scheme !== 'Bearer' || !(await db.verify(token))) throw new Refusal(401, 'Sign in');
      if (!['eu', 'us'].includes(req.get('X-Region'))) return res.status(400).json({ sum: churn() });
      res.set('X-Served-By', 'here');
      req.user = { id: 7 };
      next();
    };
    const of = await operations(
      warmed(
        [signIn],
        (req, res) => res.json(req.user),
        () => undefined,
      ),
    );
    assert.equal(of(security, 'POST /w6'), 'bearer');
    assert.deepEqual(of(inputs, 'POST /w6'), ['header X-Region!: string']);
    assert.deepEqual(of(responses, 'POST /w6').slice(0, 2), [
      '200 [X-Served-By] json {id!: integer}',
      '400 json {sum!: integer}',
    ]);
  });

  test("Fastify's hooks and error handler", async (t) => {
    const app = fastify();
    app.addHook('preHandler', async (request) => {
      if (churn() && !request.headers['x-tenant']) throw new Refusal(400, 'Name a tenant');
    });
    app.setErrorHandler((error, request, reply) => reply.code(error.status ?? 500).send({ sum: churn() }));
    for (const path of WARM) app.post(path, async () => ({ ok: true }));
    assert.equal(await builtWith('on', app), await builtWith('off', app));
    const { ask } = await converse(t, app);
    assert.equal((await ask('POST /w6')).status, 400);
    assert.equal((await ask('POST /w6', { headers: { 'x-tenant': 'a' } })).status, 200);
  });

  test('the places that the report gives', async (t) => {
    const needsKey = (req, res, next) => next(churn() && req.query.page ? undefined : new Refusal(400, 'No page'));
    const reportWith = async (reuse) => {
      setEnv(t, 'ROUTELENS_REUSE', reuse);
      const app = warmed([openapi(), needsKey], ok, () => undefined);
      return (await send(await listen(t, app), '/docs/report.json')).text;
    };
    const report = await reportWith('on');
    assert.match(report, /needsKey/);
    assert.equal(report, await reportWith('off'));
  });
});

test('a helper that is too long to be read for every route is read once for all', async () => {
  function grind(size) {
    for (let row = 0; row < 2; row++) for (let column = 0; column < 90; column++) size += churn() - 28;
    return size;
  }
  const app = express();
  for (let index = 0; index < 30; index++) app.get(`/r${index}`, (req, res) => res.json({ size: helper(1) }));
  const helper = (size) => grind(size);
  const limited = async (reuse) => JSON.parse(await builtWith(reuse, app)).diagnostics.length;
  assert.equal(await limited('on'), 0);
  assert.ok((await limited('off')) > 0);
});
