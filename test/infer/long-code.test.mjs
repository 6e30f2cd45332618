// Code whose paths multiply is read to its end, and the paths that are joined on the way lose nothing.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { describe, test } from 'node:test';
import { compileFunction } from 'node:vm';
import { build, db, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, responses, security, statuses } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

const failure = (status, message) => Object.assign(new Error(message), { status });
const sendError = (error, req, res, next) => res.status(error.status ?? 500).json({ message: error.message });

/** A function of the app's own, from a text that would be too long to write out. */
function written(text, variables) {
  const make = compileFunction(`return ${text}`, Object.keys(variables), { filename: `/app/${randomUUID()}.js` });
  return make(...Object.values(variables));
}

/** Each layer calls its callback from three places, so that ten of them have 59,049 paths. */
function layer(below, _, index) {
  const text = `function layer${index}(id, done) {
    below(id, (error, row) => {
      if (error) return done(error);
      if (db.isCached(id)) return done(null, row);
      done(null, row);
    });
  }`;
  return written(text, { below, db });
}

function bottom(id, done) {
  if (id === 'gone') return done(failure(410, 'Gone'));
  done(null, { id, size: 1 });
}

const tenLayers = Array.from({ length: 10 }).reduce(layer, bottom);

function guarded(text, done) {
  try {
    done(null, { length: text.length });
  } catch (error) {
    done(error);
  }
}

describe("callbacks in Node's style", () => {
  table(expressRoute, statuses, [
    [
      'ten layers of them',
      (req, res, next) => tenLayers(req.params.id, (error, row) => (error ? next(error) : res.json(row))),
      '200 410',
    ],
    [
      'one that is called before more code runs is read there',
      (req, res) => {
        const early = (done) => {
          done(null);
          res.status(202);
        };
        early((error) => res.status(error ? 400 : 201));
        res.end();
      },
      '202',
    ],
    [
      'one that is called in each turn of a loop',
      (req, res) => {
        let status = 200;
        const count = (error) => {
          if (!error) status++;
        };
        [1, 2].forEach(() => count(null));
        res.sendStatus(status);
      },
      '202',
    ],
  ]);

  test('what one throws in a `try` comes back to it as its error', async (t) => {
    const handler = (req, res) =>
      guarded(req.params.id, (error, result) => {
        if (error) return res.sendStatus(error.status);
        if (result.length > 3) throw failure(414, 'Too long');
        res.json(result);
      });
    const { ask, document } = await converse(t, expressRoute(handler));
    assert.deepEqual([(await ask('POST /it/abc')).status, (await ask('POST /it/abcd')).status], [200, 414]);
    assert.equal(statuses(document, document.paths['/it/{id}'].post), '200 414');
  });
});

test('sixty checks that fail alike give one error, and each field is required', async (t) => {
  const names = Array.from({ length: 60 }, (_, index) => `f${index}`);
  const checks = names.map((name) => `if (!body.${name}) throw failure(400, 'A field is missing');`).join('');
  const check = written(`async (body) => { ${checks} }`, { failure });
  const handler = async (req, res) => res.status(201).json({ done: (await check(req.body)) === undefined });
  const { ask, document, diagnostics } = await converse(t, expressRoute([handler, sendError]));
  const operation = document.paths['/it/{id}'].post;
  assert.deepEqual([statuses(document, operation), diagnostics], ['201 400', []]);
  assert.equal(operation.responses[400].description, 'A field is missing');
  assert.equal((await ask('POST /it/1', { json: {} })).status, 400);
  assert.deepEqual(operation.requestBody.content['application/json'].schema.required, names);
});

test('errors that differ in their status stay apart however many there are, and keep their messages', async () => {
  const checks = Array.from(
    { length: 30 },
    (_, index) => `if (query.q${index}) throw failure(${[400, 404, 409][index % 3]}, 'Cause ${index}');`,
  );
  const check = written(`async (query) => { ${checks.join('')} }`, { failure });
  const handler = async (req, res) => res.json({ done: await check(req.query) });
  const { document, diagnostics } = await build(expressRoute([handler, sendError]));
  const operation = document.paths['/it/{id}'].post;
  assert.deepEqual([statuses(document, operation), diagnostics], ['200 400 404 409', []]);
  assert.match(operation.responses[404].description, /Among the causes:\n\n- Cause 1\n- Cause 4\n- Cause 7\n/);
});

describe('what passes through a helper keeps its meaning', () => {
  const demand = (user) => {
    if (!user) throw failure(401, 'Sign in');
    return user;
  };
  table(expressRoute, security, [
    [
      'a user that is there only with a token',
      [
        async (req, res) => {
          const token = req.get('x-api-key');
          const isPlausible = token && token.length > 8 && req.query.realm !== 'none';
          res.json(demand(isPlausible ? await db.userOf(token) : undefined));
        },
        sendError,
      ],
      'header x-api-key',
    ],
  ]);

  const errorPage = async (reply, status) => {
    const page = await db.render(status);
    reply.code(status);
    return page;
  };
  const pick = async (request, reply) => (request.query.old ? errorPage(reply, 410) : errorPage(reply, 404));
  table(fastifyRoute, statuses, [['the status that goes with each result', pick, '404 410 default']]);

  const stamp = (record) => {
    record.stamped = true;
    return record;
  };
  table(expressRoute, responses, [
    [
      'a write to one of two objects',
      (req, res) => res.json(stamp(req.query.short ? { id: 1 } : { id: 1, name: 'x' })),
      ['200 json {id!: integer, stamped!: boolean, name: string}'],
    ],
    [
      'a write to an entry that is picked at run time',
      (req, res) => {
        const record = { id: db.nextId(), at: new Date().toISOString() };
        record[req.query.field].seen = true;
        res.json(record);
      },
      ['200 json {id: any, at!: string format=date-time}'],
    ],
    [
      'a long table that the code builds',
      (req, res) => {
        const rows = [];
        for (let index = 0; index < 40; index++) rows.push({ id: index, name: `row${index}`, open: index < 5 });
        res.json(rows);
      },
      ['200 json {id!: integer, name!: string, open!: boolean}[]'],
    ],
    [
      'a search through a long table of patterns',
      (req, res) => {
        const rules = [];
        for (let index = 0; index < 40; index++) rules.push({ kind: `rule${index}`, pattern: new RegExp(`^${index}`) });
        const rule = rules.find(({ pattern }) => pattern.test(req.params.id));
        if (!rule) return res.sendStatus(404);
        res.json({ kind: rule.kind });
      },
      ['200 json {kind!: string}', '404 text/plain string'],
    ],
  ]);

  const each = (value) => (Array.isArray(value) ? value : [value]);
  table(expressRoute, inputs, [
    [
      'a query parameter that may be given once or several times',
      (req, res) => res.json(each(req.query.tag).map((tag) => tag.trim())),
      ['query tag: string[]'],
    ],
  ]);
});

describe('logging', () => {
  const logger = {
    info() {
      throw failure(418, 'A logger is not read');
    },
  };
  const error = (status) => {
    throw failure(status, 'No');
  };
  const catalog = { error };
  table(expressRoute, statuses, [
    [
      'a logger is not read',
      (req, res) => {
        logger.info(`${req.method} ${req.url}`);
        res.end();
      },
      '200',
    ],
    [
      "the app's functions that only have a level's name are",
      (req, res) => {
        if (req.query.a) error(409);
        if (req.query.b) catalog.error(410);
        res.end();
      },
      '200 409 410',
    ],
  ]);
  table(expressRoute, inputs, [
    [
      'an input that is only logged is listed',
      (req, res) => {
        logger.info({ trace: req.get('X-Trace') }, `for ${req.query.who}`);
        res.end();
      },
      ['query who: string', 'header X-Trace: string'],
    ],
  ]);
});
