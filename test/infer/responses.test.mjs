import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import sensible from '@fastify/sensible';
import Boom from '@hapi/boom';
import express from 'express';
import createError from 'http-errors';
import lodash from 'lodash';
import { build, db, documentOf, EXPRESS, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, responses, statuses } from '../support/brief.mjs';

const httpStatus = { CREATED: 201, NOT_FOUND: 404, CONFLICT: 409 };
class ApiResponse {
  constructor(statusCode, data, message = 'Done') {
    this.statusCode = statusCode;
    this.data = data;
    this.message = message;
    this.success = statusCode < 400;
  }
}
class AppError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}
class NotFound extends AppError {
  name = 'NotFound';
  constructor(what) {
    super(httpStatus.NOT_FOUND, `${what} not found`);
  }
}
function OldError(message) {
  Error.call(this, message);
  this.statusCode = 410;
}
OldError.prototype = Object.create(Error.prototype);
const service = {
  async load(id) {
    const row = await db.get(id);
    if (!row) throw new NotFound('Row');
    return { id: Number(id), at: new Date() };
  },
};
const sendError = (error, req, res, next) =>
  res.status(error.status ?? error.statusCode ?? 500).json({ error: error.message });
const answerWith = (status) => (req, res) => res.sendStatus(status);
const notes = [];
const seeded = [{ id: 1, title: 'first', done: false }];
let isDraining = false;
export const drain = () => {
  isDraining = true;
};
const ERROR = 'json {error!: string}';

describe('bodies', () =>
  table(expressRoute, responses, [
    [
      'a literal',
      (req, res) =>
        res
          .status(httpStatus.CREATED)
          .json({ id: 1, price: 1.5, tags: ['a'], at: new Date(), none: null, skipped: undefined }),
      ['201 json {id!: integer, price!: number, tags!: string[], at!: string format=date-time, none!: null}'],
    ],
    [
      'spreads',
      (req, res) => res.json({ ...{ a: 1 }, ...(req.query.b && { b: true }), ...db.row }),
      ['200 json {a!: integer, b: boolean, ...}'],
    ],
    [
      'an envelope class',
      (req, res) => res.json(new ApiResponse(200, { id: 1 })),
      ['200 json {statusCode!: integer, data!: {id!: integer}, message!: string, success!: boolean}'],
    ],
    [
      'an unknown value is not promised',
      async (req, res) =>
        res.json({ row: await db.get(), rows: db.rows.map((row) => ({ n: row.name.toUpperCase() })) }),
      ['200 json {row: any, rows!: {n!: string}[]}'],
    ],
    [
      'shapes of one family merge',
      (req, res) => res.json(db.x ? { a: 1, b: 'x' } : { a: 1.5, b: null, c: true }),
      ['200 json {a!: number, b!: string|null, c: boolean}'],
    ],
    [
      'other shapes are alternatives',
      (req, res) => (db.x ? res.json({ a: 1 }) : res.json([1])),
      ['200 json ({a!: integer} | integer[])'],
    ],
    [
      'a status and a body chosen together stay together',
      (req, res) => {
        let status = 200;
        let body = { old: true };
        if (db.isNew) [status, body] = [201, { created: true }];
        res.status(status).json(body);
      },
      ['200 json {old!: boolean}', '201 json {created!: boolean}'],
    ],
    [
      'an echo has the type of the input',
      (req, res) =>
        typeof req.body.n === 'number' ? res.json({ n: req.body.n, q: req.query.q }) : res.sendStatus(400),
      ['200 json {n!: number, q: string}', '400 text/plain string'],
    ],
    [
      'an empty store may fill',
      (req, res) => {
        const note = notes.find(({ id }) => id === req.params.id);
        notes.push({});
        return note ? res.json(notes) : res.status(404).end();
      },
      ['200 json any[]', '404'],
    ],
    [
      'a seeded store gives types',
      (req, res) => res.json(seeded),
      ['200 json {id: integer, title: string, done: boolean}[]'],
    ],
    ['state that changes decides nothing', (req, res) => res.status(isDraining ? 503 : 204).end(), ['204', '503']],
    [
      'a replaced res.json',
      [
        (req, res, next) => {
          const json = res.json.bind(res);
          res.json = (data) => json({ data });
          next();
        },
        (req, res) => res.json([1]),
      ],
      ['200 json {data!: integer[]}'],
    ],
    [
      'later middleware sends what a handler left',
      [
        (req, res, next) => {
          res.locals.data = { a: 1 };
          next();
        },
        (req, res) => res.json(res.locals.data),
      ],
      ['200 json {a!: integer}'],
    ],
  ]));

describe('media types and headers', () =>
  table(expressRoute, responses, [
    ['text', (req, res) => res.send(`Hi ${req.params.id}`), ['200 text/html string']],
    ['type', (req, res) => res.type('csv').set({ 'X-Rows': 1 }).send(db.csv()), ['200 [X-Rows] text/csv string']],
    [
      'a buffer',
      (req, res) => res.set('Content-Type', 'image/png').send(Buffer.from('x')),
      ['200 image/png string format=binary'],
    ],
    ['sendFile', (req, res) => res.sendFile(join(db.root, 'a.pdf')), ['200 application/pdf string format=binary']],
    [
      'download',
      (req, res) => res.download(db.path),
      ['200 [Content-Disposition] */* string format=binary', '404 [Content-Disposition] text/html string'],
    ],
    ['render', (req, res) => res.render('page'), ['200 text/html string']],
    [
      'pipe',
      (req, res) =>
        createReadStream(db.path)
          .on('error', () => res.status(404).end())
          .pipe(res.type('mp4')),
      ['200 video/mp4 string format=binary', '404'],
    ],
    ['pipeline', (req, res) => pipeline(db.stream(), res), ['200 */* string format=binary']],
    [
      'server-sent events',
      (req, res) => {
        res.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-cache' });
        db.clients.add(res);
      },
      ['200 [Cache-Control] text/event-stream string'],
    ],
    [
      'redirects and cookies',
      (req, res) => (db.x ? res.redirect(301, '/a') : res.cookie('a', 'b').redirect('/b')),
      ['301 [Location]', '302 [Set-Cookie] [Location]'],
    ],
    [
      'format',
      (req, res) => res.format({ json: () => res.json({ a: 1 }), text: () => res.send('a') }),
      ['200 json {a!: integer}; text/plain string', '406 text/html string'],
    ],
    [
      "Node's own methods",
      (req, res) => {
        res.statusCode = 202;
        res.setHeader('Content-Type', 'application/json');
        res.end(JSON.stringify({ a: 1 }));
      },
      ['202 json {a!: integer}'],
    ],
    ['an answer that cannot be read claims no status', (req, res) => db.proxy(req, res), ['default']],
  ]));

describe('errors', () =>
  table(expressRoute, responses, [
    [
      'thrown in a service',
      [async (req, res) => res.json(await service.load(req.params.id)), sendError],
      ['200 json {id!: number, at!: string format=date-time}', `404 ${ERROR}`, `500 ${ERROR}`, `default ${ERROR}`],
    ],
    [
      'passed on by a handler that rejects',
      [
        (req, res, next) =>
          Promise.reject(new AppError(httpStatus.CONFLICT, 'Taken'))
            .catch((error) => Promise.reject(error))
            .then(() => res.end(), next),
        sendError,
      ],
      [`409 ${ERROR}`],
    ],
    [
      'no 200 where none is sent',
      [(req, res, next) => next(new AppError(httpStatus.CONFLICT, 'Taken')), sendError],
      [`409 ${ERROR}`],
    ],
    [
      'an ES5 error class',
      [
        () => {
          throw new OldError('Gone');
        },
        (error, req, res, next) => res.sendStatus(error.statusCode),
      ],
      ['410 text/plain string'],
    ],
    [
      "Express's own handler",
      (req, res, next) => next(db.x ? createError(403) : new createError.Gone()),
      ['403 text/html string', '410 text/html string'],
    ],
    [
      'Object.assign on an Error',
      [(req, res, next) => next(Object.assign(new Error('No'), { status: 418 })), sendError],
      [`418 ${ERROR}`],
    ],
    [
      'Boom',
      [
        () => {
          throw Boom.conflict('Taken');
        },
        (error, req, res, next) =>
          Boom.isBoom(error) ? res.status(error.output.statusCode).json(error.output.payload) : res.sendStatus(500),
      ],
      ['409 json {statusCode!: integer, error!: string, message!: string}'],
    ],
    [
      'only the branch of the error handler that applies',
      [
        () => {
          throw new NotFound('It');
        },
        (error, req, res, next) => {
          if (error.name === 'ValidationError') return res.status(422).end();
          return error instanceof AppError ? res.status(error.status).end() : res.status(500).end();
        },
      ],
      ['404'],
    ],
    [
      'one error handler passes to the next',
      [
        () => {
          throw new Error('x');
        },
        (error, req, res, next) => next(new AppError(502, 'Upstream')),
        sendError,
      ],
      [`502 ${ERROR}`],
    ],
    [
      'caught where it is thrown',
      async (req, res) => {
        try {
          res.status(201).json({ id: (await service.load(req.params.id)).id });
        } catch (error) {
          res.status(error instanceof NotFound ? 400 : 500).end();
        }
      },
      ['201 json {id!: number}', '400', '500'],
    ],
    [
      'a promise made by hand',
      [
        async (req, res) => {
          await new Promise((resolve, reject) =>
            db.get((error, row) => (row ? resolve(row) : reject(new NotFound('Row')))),
          );
          await promisify(db.put)();
          res.end();
        },
        sendError,
      ],
      ['200', `404 ${ERROR}`, `500 ${ERROR}`, `default ${ERROR}`],
    ],
    [
      "a transaction's callback",
      [
        async (req, res) => {
          await db.transaction(async () => {
            if (await db.isBusy()) throw new AppError(409, 'Busy');
          });
          res.end();
        },
        sendError,
      ],
      ['200', `409 ${ERROR}`, `500 ${ERROR}`, `default ${ERROR}`],
    ],
    [
      'a second answer is never sent',
      (req, res) => {
        res.status(202).end();
        res.status(200).end();
      },
      ['202'],
    ],
  ]));

const FASTIFY_ERROR = 'json {statusCode!: integer, code: string, error!: string, message!: string}';

describe('on Fastify', () =>
  table(fastifyRoute, responses, [
    ['the return value', async () => ({ ok: true }), ['200 json {ok!: boolean}']],
    ['a string', () => 'pong', ['200 text/plain string']],
    [
      'code, then return',
      async (request, reply) => {
        reply.code(201).header('Location', '/a');
        return { id: 1 };
      },
      ['201 [Location] json {id!: integer}'],
    ],
    [
      'send in a callback',
      (request, reply) => {
        db.get((error) => reply.code(error ? 502 : 204).send());
      },
      ['204', '502'],
    ],
    [
      'a thrown error',
      async (request) => service.load(request.params.id),
      ['200 json {id!: number, at!: string format=date-time}', `404 ${FASTIFY_ERROR}`],
    ],
    [
      'sensible',
      {
        setUp: (app) => app.register(sensible),
        async handler(request, reply) {
          this.assert(db.a, 412, 'Stale');
          if (db.b) throw this.httpErrors.conflict();
          return db.c ? reply.notFound() : reply.redirect('/x');
        },
      },
      ['302 [Location]', `404 ${FASTIFY_ERROR}`, `409 ${FASTIFY_ERROR}`, `412 ${FASTIFY_ERROR}`],
    ],
    [
      "the route's error handler, then the app's",
      {
        setUp: (app) =>
          app.setErrorHandler(async (error, request, reply) => reply.code(error.status).send({ why: error.message })),
        errorHandler() {
          throw new AppError(503, 'Later');
        },
        handler() {
          throw new Error('x');
        },
      },
      ['503 json {why!: string}'],
    ],
    [
      'a preSerialization envelope',
      { preSerialization: async (request, reply, payload) => ({ data: payload }), handler: async () => [1] },
      ['200 json {data!: integer[]}'],
    ],
  ]));

test('two routes of one factory each get their own facts', async () => {
  const app = express().get('/a', answerWith(201)).get('/b', answerWith(202));
  const document = await documentOf(app);
  assert.deepEqual(
    ['/a', '/b'].map((path) => statuses(document, document.paths[path].get)),
    ['201', '202'],
  );
});

for (const [name, framework] of EXPRESS) {
  test(`${name}: an error reaches only the handlers that would really get it`, async () => {
    const fail = () => {
      throw new Error('x');
    };
    const answer = (status) => (error, req, res, next) => res.status(status).end();
    const app = framework().use(answer(501));
    app.use('/api', framework.Router().get('/a', fail), framework.Router().get('/b', fail).use(answer(502)));
    app.get('/c', async () => fail()).use(answer(503));
    const document = await documentOf(app);
    // Express 4 does not look at a rejected promise.
    assert.deepEqual(
      ['/api/a', '/api/b', '/c'].map((path) => statuses(document, document.paths[path].get)),
      ['503', '502', name === 'Express 4' ? 'default' : '503'],
    );
  });
}

test('a literal message describes its 4xx, and a recurring error shape is one component', async () => {
  const app = express()
    .get('/a', () => {
      throw new NotFound('Pet');
    })
    .get('/b', () => {
      throw new AppError(409, 'Taken');
    })
    .use(sendError);
  const { paths, components } = await documentOf(app);
  assert.equal(paths['/a'].get.responses[404].description, 'Pet not found');
  assert.deepEqual(paths['/b'].get.responses[409].content['application/json'].schema, {
    $ref: '#/components/schemas/Error',
  });
  assert.deepEqual(Object.keys(components.schemas), ['Error']);
});

test('what a store lacks now, a request may add', async () => {
  const byAccount = {};
  const app = express()
    .put('/notes', (req, res) => {
      byAccount[req.query.account] = {};
      res.json({});
    })
    .get('/notes', (req, res) => res.sendStatus(byAccount[req.get('X-Account') ?? 'main'] ? 200 : 404));
  const document = await documentOf(app);
  assert.deepEqual(inputs(document, document.paths['/notes'].get), ['header X-Account: string default=main']);
});

test("an error handler that tests with lodash answers a plain object's status", async () => {
  const document = await documentOf(
    expressRoute([
      (req, res, next) => {
        res.status(201);
        next({ ok: true });
      },
      (value, req, res, next) => (lodash.isError(value) ? res.sendStatus(500) : res.json(value)),
    ]),
  );
  assert.deepEqual(responses(document, document.paths['/it/{id}'].post), ['201 json {ok!: boolean}']);
});

test('a list that many branches add to keeps its elements', async () => {
  const handler = new Function(
    'req',
    'res',
    `const found = []; ${Array.from({ length: 12 }, (_, index) => `if (req.query.a${index}) found.push(${index});`).join('')} res.json([...found]);`,
  );
  const { document, diagnostics } = await build(expressRoute(handler));
  assert.deepEqual([responses(document, document.paths['/it/{id}'].post), diagnostics], [['200 json integer[]'], []]);
});
