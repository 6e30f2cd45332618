import assert from 'node:assert/strict';
import { timingSafeEqual } from 'node:crypto';
import { describe, test } from 'node:test';
import fastifyAuth from '@fastify/auth';
import fastifyBasic from '@fastify/basic-auth';
import fastifyBearer from '@fastify/bearer-auth';
import fastifyJwt from '@fastify/jwt';
import { celebrate, Joi } from 'celebrate';
import express from 'express';
import basicAuth from 'express-basic-auth';
import { expressjwt } from 'express-jwt';
import session from 'express-session';
import { header, validationResult } from 'express-validator';
import jwt from 'jsonwebtoken';
import passport from 'passport';
import AnonymousStrategy from 'passport-anonymous';
import { HeaderAPIKeyStrategy } from 'passport-headerapikey';
import { BasicStrategy } from 'passport-http';
import BearerStrategy from 'passport-http-bearer';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import LocalStrategy from 'passport-local';
import { build, db, documentOf, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, security, statuses } from '../support/brief.mjs';

const view = (document, operation) => [
  security(document, operation),
  statuses(document, operation),
  ...inputs(document, operation),
];
const ok = (req, res) => res.end();
const deny = (res) => res.status(401).end();
const SECRET = 's3cret';
const keys = new Map();
const sessions = session({ secret: SECRET, name: 'shop.sid', resave: false, saveUninitialized: false });

function optionalUser(req, res, next) {
  const [scheme, token] = (req.headers.authorization || '').split(' ');
  try {
    if (scheme === 'Bearer') req.user = jwt.verify(token, SECRET);
  } catch {
    // anonymous
  }
  next();
}

describe('hand-written guards', () =>
  table(expressRoute, view, [
    [
      'bearer',
      [
        (req, res, next) => {
          const token = req.headers.authorization?.split(' ')[1];
          if (!token) return deny(res);
          jwt.verify(token, SECRET, (error) => (error ? res.sendStatus(403) : next()));
        },
        ok,
      ],
      ['bearer', '200 401 403'],
    ],
    [
      'bearer with no test of presence',
      [
        async (req, res, next) => {
          try {
            req.user = await db.verify(req.get('Authorization').replace('Bearer ', ''));
            next();
          } catch {
            deny(res);
          }
        },
        ok,
      ],
      ['bearer', '200 401'],
    ],
    [
      'compared with a secret',
      [
        (req, res, next) => (req.headers.authorization === `Bearer ${process.env.UNSET_TOKEN}` ? next() : deny(res)),
        ok,
      ],
      ['bearer', '200 401'],
    ],
    [
      'basic',
      [
        (req, res, next) => {
          const [user, password] = Buffer.from((req.headers.authorization ?? '').split(' ')[1] ?? '', 'base64')
            .toString()
            .split(':');
          return user === 'a' && password === SECRET ? next() : deny(res);
        },
        ok,
      ],
      ['basic', '200 401'],
    ],
    [
      'a bare Authorization header',
      [(req, res, next) => (req.headers.authorization === SECRET ? next() : deny(res)), ok],
      ['header Authorization', '200 401'],
    ],
    [
      'an API key in a header',
      [(req, res, next) => (keys.has(req.get('X-API-Key')) ? next() : deny(res)), ok],
      ['header X-API-Key', '200 401'],
    ],
    [
      'an API key in the query',
      [
        (req, res, next) =>
          timingSafeEqual(Buffer.from(req.query.api_key ?? ''), Buffer.from(SECRET)) ? next() : deny(res),
        ok,
      ],
      ['query api_key', '200 401'],
    ],
    [
      'a cookie',
      [async (req, res, next) => ((await db.session(req.cookies.sid)) ? next() : deny(res)), ok],
      ['cookie sid', '200 401'],
    ],
    [
      'a session',
      [sessions, (req, res) => (req.session.userId ? res.end() : deny(res))],
      ['cookie shop.sid', '200 401'],
    ],
    ['a session that only counts visits', [sessions, (req, res) => res.json(req.session.views)], ['', '200']],
    ['optional', [optionalUser, ok], ['bearer or anonymous', '200']],
    [
      'optional, then demanded',
      [optionalUser, (req, res) => (req.user ? res.end() : deny(res))],
      ['bearer', '200 401'],
    ],
    [
      'either-or',
      [
        (req, res, next) => {
          if (req.get('X-API-Key') === SECRET) return next();
          return req.headers.authorization?.startsWith('Bearer ') ? next() : deny(res);
        },
        ok,
      ],
      ['header X-API-Key or bearer', '200 401'],
    ],
    [
      'both',
      [(req, res, next) => (req.get('X-API-Key') && req.get('X-App-Secret') ? next() : deny(res)), ok],
      ['header X-API-Key and header X-App-Secret', '200 401'],
    ],
    [
      'a login is not secured',
      async (req, res) => ((await db.check(req.body.password)) ? res.json({ token: jwt.sign({}, SECRET) }) : deny(res)),
      ['', '200 401', 'json: {password: any}'],
    ],
    [
      "a link's token is a parameter",
      (req, res) => (req.query.token ? res.end() : res.status(400).end()),
      ['', '200 400', 'query token!: string'],
    ],
    [
      'an idempotency key is a parameter',
      (req, res) => (req.get('Idempotency-Key') ? res.end() : res.status(400).end()),
      ['', '200 400', 'header Idempotency-Key!: string'],
    ],
  ]));

const verify = () => undefined;
const authenticator = new passport.Passport()
  .use(new JwtStrategy({ secretOrKey: SECRET, jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() }, verify))
  .use(
    'linked',
    new JwtStrategy(
      {
        secretOrKey: SECRET,
        jwtFromRequest: ExtractJwt.fromExtractors([ExtractJwt.fromUrlQueryParameter('t'), (req) => req.cookies?.login]),
      },
      verify,
    ),
  )
  .use(new BearerStrategy(verify))
  .use(new BasicStrategy(verify))
  .use(new LocalStrategy({ usernameField: 'email' }, verify))
  .use(new HeaderAPIKeyStrategy({ header: 'X-Key', prefix: '' }, false, verify));
const guard = (name) => authenticator.authenticate(name, { session: false });
const jwtOptions = { secret: SECRET, algorithms: ['HS256'] };

describe('Express libraries', () =>
  table(expressRoute, view, [
    ['passport-jwt', [guard('jwt'), ok], ['bearer', '200 401']],
    ['passport-jwt with other extractors', [guard('linked'), ok], ['query t or cookie login', '200 401']],
    ['passport-http-bearer', [guard('bearer'), ok], ['bearer', '200 401']],
    ['passport-http', [guard('basic'), ok], ['basic', '200 401']],
    ['several strategies', [guard(['jwt', 'headerapikey']), ok], ['bearer or header x-key', '200 401']],
    ['passport-local', [guard('local'), ok], ['', '200 400 401', 'json!: {email!: string, password!: string}']],
    [
      'passport with a callback',
      [
        (req, res, next) =>
          new Promise((resolve, reject) => {
            authenticator.authenticate('jwt', { session: false }, (error, user, info) =>
              error || info || !user ? reject(Object.assign(new Error(), { status: 401 })) : resolve(),
            )(req, res, next);
          }).then(() => next(), next),
        ok,
      ],
      ['bearer', '200 401'],
    ],
    [
      "passport's session",
      [
        sessions,
        authenticator.initialize(),
        authenticator.session(),
        (req, res) => (req.isAuthenticated() ? res.end() : deny(res)),
      ],
      ['cookie shop.sid', '200 401'],
    ],
    ['express-jwt', [expressjwt(jwtOptions), ok], ['bearer', '200 401']],
    [
      'express-jwt, optional',
      [expressjwt({ ...jwtOptions, credentialsRequired: false }), ok],
      ['bearer or anonymous', '200 401'],
    ],
    ['express-jwt, unless this path', [expressjwt(jwtOptions).unless({ path: [/^\/it\//] }), ok], ['', '200']],
    [
      'express-jwt, unless another path',
      [expressjwt(jwtOptions).unless({ path: ['/login'] }), ok],
      ['bearer', '200 401'],
    ],
    ['express-basic-auth', [basicAuth({ users: { admin: SECRET } }), ok], ['basic', '200 401']],
  ]));

const handler = async () => ({});
const withAll = async (app) => {
  await app.register(fastifyAuth);
  await app.register(fastifyBasic, { validate: async () => undefined });
  await app.register(fastifyBearer, { keys: [SECRET], addHook: false });
  await app.register(fastifyJwt, { secret: SECRET });
};
const apiKey = async (request) => {
  if (request.headers['x-api-key'] !== SECRET) throw new Error('no');
};

describe('Fastify libraries', () =>
  table(fastifyRoute, view, [
    ['@fastify/jwt', { setUp: withAll, onRequest: (request) => request.jwtVerify(), handler }, ['bearer', '200 401']],
    [
      '@fastify/jwt in a decorator',
      {
        setUp: withAll,
        handler,
        async onRequest(request, reply) {
          try {
            await request.jwtVerify();
          } catch (error) {
            reply.send(error);
          }
        },
      },
      ['bearer', '200 401'],
    ],
    [
      '@fastify/jwt, optional',
      { setUp: withAll, onRequest: (request) => request.jwtVerify().catch(() => undefined), handler },
      ['bearer or anonymous', '200'],
    ],
    [
      '@fastify/bearer-auth',
      { setUp: (app) => app.register(fastifyBearer, { keys: [SECRET] }), handler },
      ['bearer', '200 401'],
    ],
    [
      '@fastify/basic-auth',
      { setUp: withAll, options: (app) => ({ onRequest: app.basicAuth }), handler },
      ['basic', '200 401'],
    ],
    [
      '@fastify/auth',
      { setUp: withAll, options: (app) => ({ preHandler: app.auth([apiKey, app.verifyBearerAuth]) }), handler },
      ['header x-api-key or bearer', '200 401'],
    ],
  ]));

test('a branch on the method or the path is decided for each route', async () => {
  const open = ['/health'];
  const app = express().use((req, res, next) => {
    if (
      open.includes(req.path) ||
      req.url.startsWith('/public/') ||
      (req.method === 'GET' && /^\/pets/.test(req.originalUrl))
    )
      return next();
    return req.get('Authorization')?.startsWith('Bearer ') ? next() : deny(res);
  });
  app.get('/health', ok).get('/public/:file', ok).get('/pets', ok).post('/pets', ok).get('/:other', ok);
  const document = await documentOf(app);
  const seen = Object.values(document.paths)
    .flatMap(Object.values)
    .map((operation) => security(document, operation));
  assert.deepEqual(seen, ['', '', '', 'bearer', 'bearer']);
});

const strategy = (authenticate) => ({ authenticate });
authenticator
  .use(new AnonymousStrategy())
  .use(
    'guest',
    strategy(function () {
      this.success({ name: 'guest' });
    }),
  )
  .use(
    'invited',
    strategy(async function () {
      if (await db.admitsGuests()) this.success({ name: 'guest' });
      else this.fail();
    }),
  )
  .use(
    'key',
    strategy(function (req) {
      if (req.get('X-API-Key') === SECRET) this.success({});
      else this.fail();
    }),
  );
const members = (req, res, next) => (req.user ? next() : deny(res));
const permitted = async (req, res, next) => ((await db.decide(req.user, 'write')) ? next() : deny(res));
const allowed = (req, res, next) => db.allowWrite(req.user, (error) => next(error));
const audited = (req, res, next) => db.record(req.user, (error) => next(error));
const byRules = async (req, res, next) => (req.user || (await db.rulesFor(req.params.id)).open ? next() : deny(res));
const human = async (req, res, next) => ((await db.captcha(req.ip)) ? next() : res.status(403).end());

describe('whether a guest gets in', () =>
  table(expressRoute, security, [
    ['passport-anonymous', [guard(['jwt', 'anonymous']), ok], 'bearer or anonymous'],
    ['passport-anonymous, then a guard', [guard(['jwt', 'anonymous']), members, ok], 'bearer'],
    ['a strategy that admits everyone', [guard(['jwt', 'guest']), ok], 'bearer or anonymous'],
    ['a strategy that may admit a guest', [guard(['jwt', 'invited']), ok], 'bearer'],
    ["a strategy of the app's own", [guard('key'), ok], 'header X-API-Key'],
    ['the same in a list', [guard(['jwt', 'key']), ok], 'bearer or header X-API-Key'],
    ['a verdict that is not read', [optionalUser, permitted, ok], 'bearer'],
    ['a permission check that fails in its own way', [optionalUser, allowed, ok], 'bearer'],
    ['unread code that only takes note of the user', [optionalUser, audited, ok], 'bearer or anonymous'],
    ['rules that are looked up', [optionalUser, byRules, ok], 'bearer'],
    ['a verdict on something else', [optionalUser, human, ok], 'bearer or anonymous'],
    ['a redirect for members', [sessions, (req, res) => (req.session.user ? res.redirect('/') : res.end())], ''],
    ['a redirect for all', [sessions, (req, res) => (req.session.user ? res.redirect('/a') : res.redirect('/b'))], ''],
  ]));

describe('the Authorization header', () =>
  table(expressRoute, security, [
    [
      'a prefix as long as Bearer',
      (req, res) => {
        const header = req.get('Authorization');
        return header?.startsWith('Ticket ') && keys.has(header.slice(7)) ? res.end() : deny(res);
      },
      'header Authorization',
    ],
    [
      'celebrate',
      [celebrate({ headers: Joi.object({ authorization: Joi.string().required() }).unknown() }), ok],
      'header Authorization',
    ],
    [
      'express-validator',
      [header('authorization').notEmpty(), (req, res) => res.sendStatus(validationResult(req).isEmpty() ? 200 : 400)],
      'header Authorization',
    ],
  ]));

test('a permission check that is not read leaves reading optional', async () => {
  const document = await documentOf(express().get('/', optionalUser, allowed, ok));
  assert.equal(security(document, document.paths['/'].get), 'bearer or anonymous');
});

for (const [title, isSignedIn] of [
  ['headers in an object', (req) => db.session({ headers: req.headers })],
  ['the Cookie header', (req) => db.session(req.headers.cookie)],
  ['a session of no known make', (req) => req.session.user],
]) {
  test(`a sign-in by ${title} is reported`, async () => {
    const app = expressRoute(async (req, res) => ((await isSignedIn(req)) ? res.end() : deny(res)));
    const { document, diagnostics } = await build(app);
    assert.equal(document.components?.securitySchemes, undefined);
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      ['unknown-sign-in'],
    );
  });
}
