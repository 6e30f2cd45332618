import { describe } from 'node:test';
import express from 'express';
import _ from 'lodash';
import { db, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs } from '../support/brief.mjs';

const bad = (res) => res.status(400).end();
const ok = (req, res) => res.end();
const catchAsync = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
const requireHeader = (name) => (req, res, next) => (req.get(name) ? next() : bad(res));
const requireIn = (part, names) => (req, res, next) => {
  for (const name of names) if (req[part][name] === undefined) return bad(res);
  next();
};
const pick = (object, keys) =>
  keys.reduce((picked, key) => {
    if (object && Object.prototype.hasOwnProperty.call(object, key)) picked[key] = object[key];
    return picked;
  }, {});
const SORTS = ['name', 'age'];
const Color = Object.freeze({ Red: 'red', Blue: 'blue' });
const SIZES = new Set(['s', 'm']);
const SLUG = /^[a-z-]+$/;

class Base {
  tenant(req) {
    return req.header('X-Tenant');
  }
}
class Controller extends Base {
  #pageKey = 'page';
  list(req, res) {
    res.json(db.find(this.tenant(req), req.query[this.#pageKey]));
  }
  arrow = (req, res) => res.json(db.find(this.tenant(req)));
  wrapped = catchAsync(async (req, res) => this.list(req, res));
}
class Sub extends Controller {
  tenant(req) {
    return req.query.tenant ?? super.tenant(req);
  }
}
const controller = new Controller();
const sub = new Sub();
class Hidden extends Base {
  handle = (req, res) => res.json(this.tenant(req));
}

describe('headers', () =>
  table(expressRoute, inputs, [
    [
      'get, header, index and destructuring',
      (req, res) => {
        const { 'x-d': d } = req.headers;
        res.json([req.get('X-A'), req.header('X-B'), req.headers['x-c'], d]);
      },
      ['header x-d: string', 'header X-A: string', 'header X-B: string', 'header x-c: string'],
    ],
    [
      'a factory',
      [requireHeader('X-Tenant'), requireHeader('X-Region'), ok],
      ['header X-Tenant!: string', 'header X-Region!: string'],
    ],
    ['a wrapper', catchAsync(async (req, res) => (req.get('X-Id') ? res.end() : bad(res))), ['header X-Id!: string']],
    [
      'absence that gives a 500 is not a refusal',
      (req, res) => res.status(req.get('X-Id') ? 200 : 500).end(),
      ['header X-Id: string'],
    ],
    [
      'either of two is neither required',
      (req, res) => (req.get('X-A') || req.get('X-B') ? res.end() : bad(res)),
      ['header X-A: string', 'header X-B: string'],
    ],
    [
      'transport headers are no parameters',
      (req, res) =>
        res.json([req.get('content-type'), req.get('accept'), req.headers.origin, req.get('x-forwarded-for')]),
      [],
    ],
    [
      'a bound method with a base class and a private field',
      controller.list.bind(controller),
      ['query page: string', 'header X-Tenant: string'],
    ],
    ['super', sub.list.bind(sub), ['query tenant: string', 'query page: string', 'header X-Tenant: string']],
    ['a class-field arrow', controller.arrow, ['header X-Tenant: string']],
    ['a class-field arrow whose instance no variable holds', new Hidden().handle, ['header X-Tenant: string']],
  ]));

describe('query', () =>
  table(expressRoute, inputs, [
    [
      'types from use',
      (req, res) => {
        const { a, b, c, d, $top } = req.query;
        db.find(Number(a), parseInt(b, 10), c === 'true', new Date(d), +$top);
        res.end();
      },
      [
        'query a: number',
        'query b: integer',
        'query c: boolean',
        'query d: string format=date-time',
        'query $top: number',
      ],
    ],
    [
      'lists',
      (req, res) =>
        res.json([
          req.query.ids.split(',').map(Number),
          req.query.p.split('|'),
          Array.isArray(req.query.tag) ? req.query.tag : [req.query.tag],
        ]),
      ['query ids: number[] (form, joined)', 'query p: string[] (pipeDelimited, joined)', 'query tag: string[]'],
    ],
    [
      'defaults',
      (req, res) => {
        const { sort = 'name', page = 1 } = req.query;
        db.find(
          sort,
          page,
          req.query.order ?? 'asc',
          parseInt(req.query.limit) || 10,
          req.query.q || '',
          req.query.skip ? Number(req.query.skip) : 5,
        );
        res.end();
      },
      [
        'query sort: string default=name',
        'query page: integer default=1',
        'query order: string default=asc',
        'query limit: integer default=10',
        'query q: string',
        'query skip: number default=5',
      ],
    ],
    [
      'enums',
      (req, res) => {
        const { sort, color, size, mode } = req.query;
        if (sort && !SORTS.includes(sort)) return bad(res);
        if (!Object.values(Color).includes(color) || !SIZES.has(size)) return bad(res);
        if (mode !== 'a' && mode !== 'b') return bad(res);
        res.end();
      },
      [
        'query sort: string enum=[name,age]',
        'query color!: string enum=[red,blue]',
        'query size!: string enum=[s,m]',
        'query mode!: string enum=[a,b]',
      ],
    ],
    [
      'a switch that refuses the rest',
      (req, res) => {
        switch (req.query.format) {
          case 'csv':
            return res.end();
          case 'xml':
          case 'json':
            break;
          default:
            return bad(res);
        }
        res.end();
      },
      ['query format!: string enum=[csv,xml,json]'],
    ],
    [
      'a comparison that refuses nothing is no enum',
      (req, res) => res.json(req.query.order === 'asc' || req.query.order === 'desc'),
      ['query order: string'],
    ],
    ['a clamp is no range', (req, res) => res.json(Math.min(Number(req.query.n), 100)), ['query n: number']],
    [
      'ranges',
      (req, res) => {
        const n = parseInt(req.query.n);
        const x = Number(req.query.x ?? 1);
        if (Number.isNaN(n) || n <= 0 || n > 100 || x <= 0) return bad(res);
        res.end();
      },
      ['query n!: integer maximum=100 minimum=1', 'query x: number default=1 exclusiveMinimum=0'],
    ],
    [
      'a pattern',
      (req, res) => (req.query.slug === undefined || SLUG.test(req.query.slug) ? res.end() : bad(res)),
      ['query slug: string pattern=^[a-z-]+$'],
    ],
    [
      'pick',
      (req, res) => res.json(db.find(pick(req.query, ['role', 'name']), _.pick(req.query, 'age'))),
      ['query role: string', 'query name: string', 'query age: string'],
    ],
    ['req[part] in a loop', [requireIn('query', ['a', 'b']), ok], ['query a!: string', 'query b!: string']],
    ['searchParams', (req, res) => res.json(new URL(req.url, 'http://x').searchParams.get('q')), ['query q: string']],
    [
      'dead code and helpers that are never called',
      (req, res) => {
        // req.query.comment
        const unused = () => req.query.unused;
        if (SORTS.length === 0) unused(req.query.dead);
        return res.end(req.query.live);
      },
      ['query live: string'],
    ],
  ]));

describe('path and cookies', () =>
  table(expressRoute, inputs, [
    [
      'a checked path parameter',
      (req, res) => {
        const id = Number(req.params.id);
        if (!Number.isInteger(id) || id < 1) return bad(res);
        res.end();
      },
      ['path id: integer minimum=1'],
    ],
    [
      'cookies',
      (req, res) => (req.cookies.region ? res.json(req.cookies.theme) : bad(res)),
      ['cookie region!: string', 'cookie theme: string'],
    ],
  ]));

describe('body', () =>
  table(expressRoute, inputs, [
    [
      'renamed and nested destructuring',
      ({ body: { name: n, address: { city } = {} } }, res) => res.json([n, city]),
      ['json: {name: any, address: {city: any}}'],
    ],
    [
      'types, lengths and presence',
      (req, res) => {
        const { name, age, tags, admin = false } = req.body ?? {};
        if (typeof name !== 'string' || name.length < 2 || name.length > 20) return bad(res);
        if (age !== undefined && (!Number.isInteger(age) || age < 0)) return bad(res);
        if (!Array.isArray(tags) || tags.length === 0 || !tags.every((tag) => typeof tag === 'string')) return bad(res);
        res.json(admin);
      },
      [
        'json!: {name!: string maxLength=20 minLength=2, age: integer minimum=0, tags!: string[] minItems=1, admin: boolean default=false}',
      ],
    ],
    [
      'a list of errors',
      (req, res) => {
        const errors = [];
        if (!req.body.a) errors.push('a');
        if (!req.body.b) errors.push('b');
        if (req.body.c && typeof req.body.c !== 'number') errors.push('c');
        return errors.length > 0 ? res.status(422).json({ errors }) : res.end();
      },
      ['json!: {a!: any, b!: any, c: number}'],
    ],
    [
      'an object of errors',
      (req, res) => {
        const errors = {};
        if (!req.body.a) errors.a = 'missing';
        if (!req.body.b?.trim()) errors.b = 'missing';
        return Object.keys(errors).length ? res.status(422).json(errors) : res.end();
      },
      ['json!: {a!: any, b!: string}'],
    ],
    [
      'missing names by filter',
      (req, res) => {
        const missing = ['a', 'b'].filter((name) => !(name in req.body));
        return missing.length ? bad(res) : res.end();
      },
      ['json!: {a!: any, b!: any}'],
    ],
    [
      'a helper that returns a verdict',
      (req, res) => {
        // eslint-disable-next-line no-nested-ternary -- the code being read
        const problem = (({ email }) => (!email ? 'missing' : email.includes('@') ? null : 'wrong'))(req.body);
        return problem ? bad(res) : res.end();
      },
      ['json!: {email!: string pattern=@}'],
    ],
    [
      'items of a list',
      (req, res) => {
        for (const item of req.body.items) if (!item.sku || item.count < 1) return bad(res);
        res.end();
      },
      ['json: {items: {sku!: any, count: number minimum=1}[]}'],
    ],
    [
      'required only inside an optional object',
      (req, res) => (req.body.address && !req.body.address.city ? bad(res) : res.end()),
      ['json: {address: {city!: any}}'],
    ],
    [
      'required on one branch only',
      (req, res) => (req.body.kind === 'card' && !req.body.number ? bad(res) : res.end()),
      ['json: {kind: string, number: any}'],
    ],
    [
      'what the server writes is not sent by the client',
      (req, res) => {
        req.body.owner = req.user.id;
        res.json([req.body.owner, req.body.title]);
      },
      ['json: {title: any}'],
    ],
    [
      'rest and spread',
      (req, res) => {
        const { id, ...rest } = { limit: 5, ...req.body };
        res.json([id, rest.name]);
      },
      ['json: {id: any, limit: number default=5, name: any}'],
    ],
    ['a body that is passed on whole', async (req, res) => res.json(await db.insert(req.body)), ['json: any']],
    [
      'the parsers give the media types',
      [express.urlencoded({ extended: true }), (req, res) => res.json(req.body.a)],
      ['json: {a: any}', 'application/x-www-form-urlencoded: {a: any}'],
    ],
    [
      'a raw body',
      [express.raw({ type: ['image/png', 'image/jpeg'] }), (req, res) => res.json(req.body.length)],
      ['image/png: string format=binary', 'image/jpeg: string format=binary'],
    ],
    [
      'a text body',
      [express.text({ type: 'text/csv' }), (req, res) => res.json(req.body.split('\n').length)],
      ['text/csv: string'],
    ],
    [
      'a stream',
      (req, res) => req.pipe(db.stream()).on('finish', () => res.end()),
      ['application/octet-stream: string format=binary'],
    ],
    [
      'callbacks and promise chains',
      (req, res, next) =>
        db.get(req.body.a, (error, row) => {
          if (error) return next(error);
          db.put(row)
            .then(() => req.body.b)
            .then((b) => (b ? res.end() : bad(res)))
            .catch(next);
        }),
      ['json!: {a: any, b!: any}'],
    ],
  ]));

describe('on Fastify', () =>
  table(fastifyRoute, inputs, [
    [
      'query, headers and body',
      async ({ query, headers, body }, reply) => {
        if (!headers['x-tenant'] || typeof body.name !== 'string') return reply.code(400).send();
        return Number(query.page ?? 1);
      },
      ['query page: number default=1', 'header x-tenant!: string', 'json!: {name!: string}'],
    ],
    [
      'a hook with done',
      {
        preHandler: (request, reply, done) => (request.query.a ? done() : reply.code(400).send()),
        handler: async () => 1,
      },
      ['query a!: string'],
    ],
    [
      'a decorator',
      {
        setUp: (app) =>
          app.decorateRequest('page', function () {
            return parseInt(this.query.page);
          }),
        handler: async (request) => request.page(),
      },
      ['query page: integer'],
    ],
  ]));

describe('the query as a place to leave things', () =>
  table(expressRoute, inputs, [
    [
      'what a step writes for a later one is no parameter',
      [
        (req, res, next) => {
          if (req.user) req.query.owner = req.user.id;
          req.query.limit = req.query.limit ?? 10;
          next();
        },
        (req, res) => res.json([req.query.owner, req.query.limit]),
      ],
      ['query limit: integer default=10'],
    ],
  ]));
