// Tags, summaries, components and descriptions, as a person would write them.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { extendZodWithOpenApi } from '@asteasolutions/zod-to-openapi';
import co from 'co';
import express from 'express';
import passport from 'passport';
import { z } from 'zod';
import { unread } from '../fixtures/unread.mjs';
import { documentOf } from '../support/apps.mjs';
import { brief } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';
import { operations } from '../support/validate.mjs';

const ok = (req, res) => res.end();

function appOf(lines) {
  const app = express();
  for (const line of lines) {
    const [method, path] = line.includes(' ') ? line.split(' ') : ['GET', line];
    app[method.toLowerCase()](path, ok);
  }
  return app;
}

const each = async (app, pick) => operations(await documentOf(app)).map(({ operation }) => pick(operation));

describe('tags', () => {
  const many = ['_changes', '_design', '_local', '_index'].flatMap((part) =>
    Array.from({ length: 10 }, (_, index) => `/db/:name/${part}/v${index}`),
  );
  const rows = [
    [
      'a shared prefix',
      ['/shop/carts', '/shop/carts/:id', '/shop/items', '/shop/me', '/health'],
      'carts items me health',
    ],
    ['two shared prefixes', ['/acme/admin/jobs', '/acme/admin/jobs/:id', '/acme/admin/logs'], 'jobs logs'],
    ['one resource', ['/pets', '/pets/search', '/pets/:id', '/pets/:id/photo', '/pets/:id/records'], 'pets'],
    ['one of several', ['/auth/login', '/auth/logout', '/auth/renew', '/pets', '/pets/:id'], 'auth pets'],
    ['a large tag', ['/db/:name', '/db/:name/_only', ...many], 'db changes design local index'],
    ['a marker', ['/:package/-rev/:revision', '/-/ping'], ' ping'],
  ];
  for (const [title, paths, expected] of rows) {
    test(title, async () => {
      const tags = await each(appOf(paths), ({ tags: [tag] = [] }) => tag);
      assert.equal([...new Set(tags)].join(' '), expected);
    });
  }
});

describe('summaries', () => {
  const guarded = (fn) =>
    function guardedRequest(req, res, next) {
      return Promise.resolve(fn(req, res, next)).catch(next);
    };
  const withRole = (role, fn) => guarded(fn);
  const trackParcel = guarded(async (req, res) => res.end());
  const voidInvoice = withRole('admin', async (req, res) => res.end());
  const countVisits = co.wrap(function* (req, res) {
    res.json(yield Promise.resolve(1));
  });
  const получитьЗаказ = guarded((req, res) => res.end());
  const controller = {
    renewLease: guarded((req, res) => res.end()),
    findAll: (req, res) => res.end(),
    destroy: (req, res) => res.end(),
    search: (req, res) => res.end(),
    getWithKey: (req, res) => res.end(),
    onCloseTicket: (req, res) => res.end(),
  };
  const rows = [
    ['GET /a', trackParcel, 'Track parcel'],
    ['GET /a', voidInvoice, 'Void invoice'],
    ['GET /a', countVisits, 'Count visits'],
    ['GET /a', получитьЗаказ, 'Получить заказ'],
    ['GET /a', controller.renewLease, 'Renew lease'],
    ['GET /a', controller.onCloseTicket, 'Close ticket'],
    ['GET /a', guarded((req, res) => res.end()), undefined],
    ['GET /a', passport.authenticate('session'), undefined],
    ['GET /line-items', controller.findAll, 'Find line items'],
    ['DELETE /entries/:id', controller.destroy, 'Delete an entry'],
    ['GET /boxes/:key', controller.getWithKey, 'Get a box by key'],
    ['POST /pets/search', controller.search, 'Search'],
    ['GET /pets', ok, 'List pets'],
    ['POST /users', ok, 'Create a user'],
    ['GET /users/:user/uploads/:id', ok, 'Get an upload'],
    ['PATCH /addresses/:id', ok, 'Update an address'],
    ['DELETE /people/:id', ok, 'Delete a person'],
    ['GET /status', ok, undefined],
    ['POST /pets/:id', ok, undefined],
    ['GET /files/*rest', ok, undefined],
  ];
  for (const [line, handler, expected] of rows) {
    test(`${line}: ${expected}`, async () => {
      const [method, path] = line.split(' ');
      const app = express()[method.toLowerCase()](path, handler);
      assert.deepEqual(await each(app, ({ summary }) => summary), [expected]);
    });
  }
});

describe('components', () => {
  class Problem extends Error {
    constructor(status, hints) {
      super('Refused');
      Object.assign(this, { status, hints });
    }
  }
  class FormError extends Error {}
  const twice = (handler) => express().use(express.json()).post('/a', handler).post('/b', handler);
  const schemasOf = ({ components }) =>
    Object.entries(components.schemas).map(([name, schema]) => `${name} ${brief({ components }, schema)}`);

  test('one class and one handler give one error', async (t) => {
    const app = twice((req, res) => {
      if (req.query.gone) throw new Problem(410);
      if (req.query.bad) throw new Problem(422, [{ field: 'bad' }]);
      res.end();
    }).use((error, req, res, _next) => res.status(error.status).json({ text: error.message, hints: error.hints }));
    const { ask, document } = await converse(t, app);
    for (const query of ['gone', 'bad']) await ask(`POST /a?${query}=1`);
    assert.deepEqual(schemasOf(document), ['Error {text!: string, hints: {field!: string}[]}']);
  });

  test('errors that really differ are named for their class or status', async () => {
    const app = twice((req, res) => {
      if (req.query.a) return res.status(404).json({ code: 1, text: 'a' });
      if (req.query.b) return res.status(409).json({ text: 'b', code: 2 });
      if (req.query.c) return res.status(429).json({ wait: 3 });
      if (req.query.d) throw new FormError();
      res.end();
    }).use((error, req, res, _next) => res.status(400).json({ fields: [] }));
    const { components } = await documentOf(app);
    assert.deepEqual(Object.keys(components.schemas).sort(), ['Error', 'FormError', 'TooManyRequestsError']);
  });

  const checked = (schema) => (req, res) => res.status(201).json(schema.parse(req.body));

  test("a schema takes its variable's name, in any alphabet that has letters for it", async () => {
    const größeSchema = z.object({ width: z.number(), depth: z.number() });
    const { components } = await documentOf(twice(checked(größeSchema)));
    assert.deepEqual(Object.keys(components.schemas), ['Grosse']);
  });

  test("zod-to-openapi's names, descriptions and examples", async () => {
    extendZodWithOpenApi(z);
    const owner = z.object({ town: z.string().openapi({ description: 'Where', example: 'Ely' }) }).openapi('Keeper');
    const { components } = await documentOf(express().post('/a', checked(z.object({ owner: owner.optional() }))));
    assert.deepEqual(components.schemas.Keeper.properties.town, {
      type: 'string',
      description: 'Where',
      examples: ['Ely'],
    });
    assert.ok(!('Keeper2' in components.schemas));
  });
});

describe('descriptions of errors', () => {
  const library = unread({});
  const refuse = (res, message) => res.status(400).json({ message });
  const rows = [
    ['one cause', (req, res) => refuse(res, 'Too late'), 'Too late'],
    ['several', (req, res) => refuse(res, req.query.a ? 'Too late' : 'Too soon'), '- Too late\n- Too soon'],
    [
      'one beside an unread one',
      (req, res) => refuse(res, req.query.a ? 'Too late' : library.why()),
      'Bad Request. Among the causes:\n\n- Too late',
    ],
    ['a fallback', (req, res) => refuse(res, library.why() || 'Something went wrong'), 'Bad Request'],
    ["the status's own name", (req, res) => refuse(res, 'bad_request'), 'Bad Request'],
  ];
  for (const [title, handler, expected] of rows) {
    test(title, async () => {
      assert.deepEqual(await each(express().get('/a', handler), ({ responses }) => responses[400].description), [
        expected,
      ]);
    });
  }

  test('what an error handler says of every error', async () => {
    const app = express()
      .get('/a', (req, res, next) => next({ status: req.query.a ? 400 : 404 }))
      .use((error, req, res, _next) => res.status(error.status).json({ message: 'An error has occurred' }));
    assert.deepEqual(await each(app, ({ responses }) => responses[404].description), ['Not Found']);
  });
});
