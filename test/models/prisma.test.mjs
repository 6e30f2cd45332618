import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PrismaPGlite } from 'pglite-prisma-adapter';
import { build, db, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, responses, security, statuses } from '../support/brief.mjs';
import { PrismaClient } from './prisma-blog.mjs';

const adapter = new PrismaPGlite(db);
const prisma = new PrismaClient({ adapter });
const discreet = new PrismaClient({
  adapter,
  omit: { user: { password: true, createdAt: true, role: true, email: true } },
});
const hooked = prisma.$extends({
  query: {
    profile: {
      async findFirstOrThrow({ args, query }) {
        const { id } = await query(args);
        return { id };
      },
    },
  },
});
class Store extends PrismaClient {
  size() {
    return this.post.count();
  }
}
const store = new Store({ adapter });
globalThis.prismaOfTest = prisma;

const answering = (query) => async (req, res) => res.json(await query(req));
const success = (document, operation) => responses(document, operation)[0].replace('200 json ', '');
const rows = (list) => list.map(([title, query, expected]) => [`Prisma: ${title}`, answering(query), expected]);
const PROFILE = '{id!: integer, bio!: string, userId!: integer}';

table(
  expressRoute,
  success,
  rows([
    ['a global', () => globalThis.prismaOfTest.profile.findMany(), `${PROFILE}[]`],
    ['a subclass', async () => ({ size: await store.size() }), '{size!: integer}'],
    ['a client made for the request', () => new PrismaClient({ adapter }).profile.findMany(), `${PROFILE}[]`],
    ['a global omit', () => discreet.user.findFirstOrThrow(), '{id!: integer, name!: string|null}'],
    [
      'a local omit overrules it',
      () => discreet.user.findFirstOrThrow({ omit: { email: false, name: true } }),
      '{id!: integer, email!: string description=Where mail goes.}',
    ],
    ['a query extension', () => hooked.profile.findFirstOrThrow(), '{id!: integer}'],
    ['BigInt', () => prisma.counter.findMany(), '{id!: integer, total!: string|integer}[]'],
    ['a select that is not known', () => prisma.user.findFirstOrThrow({ select: db.select }), 'object'],
    [
      'a field that may be selected',
      () => prisma.user.findFirstOrThrow({ select: { id: true, name: db.flag } }),
      '{id!: integer, name: string|null}',
    ],
    [
      'options that are not known',
      () => prisma.profile.findMany(db.options),
      '{id: integer, bio: string, userId: integer}[]',
    ],
    [
      'an include that depends on the request',
      (req) =>
        prisma.profile.findFirstOrThrow({ include: req.query.full ? { user: { select: { id: true } } } : undefined }),
      `({id!: integer, bio!: string, userId!: integer, user!: {id!: integer}} | ${PROFILE})`,
    ],
    [
      'a mapper that replaces a relation',
      async () => {
        const posts = await prisma.post.findMany({ select: { author: true } });
        return posts.map((post) => ({ ...post, author: { label: post.author.name ? 'named' : 'anonymous' } }));
      },
      '{author!: {label!: string}}[]',
    ],
    ['a fluent relation', () => prisma.user.findFirst().posts({ select: { id: true } }), '{id!: integer}[]|null'],
    ['a count by field', () => prisma.user.count({ select: { _all: true } }), '{_all!: integer}'],
    [
      'a loop that strips each row',
      async () => {
        const profiles = await prisma.profile.findMany({ select: { user: { select: { id: true, password: true } } } });
        for (const profile of profiles) delete profile.user.password;
        return profiles;
      },
      '{user!: {id!: integer}}[]',
    ],
  ]),
);

table(
  expressRoute,
  (document, operation) => inputs(document, operation).slice(1),
  rows([
    [
      'a default that looks like syntax',
      (req) => prisma.profile.create({ data: { ...req.body, user: { connect: { id: 1 } } } }),
      ['json: {bio: string default=} // @id (}'],
    ],
    [
      'a filter',
      (req) => prisma.user.findMany({ where: { OR: [{ role: req.body.role }] } }),
      ['json: {role: string enum=[USER,ADMIN]}'],
    ],
    [
      'fields that are spread in if they were sent',
      ({ body: { title } }) => prisma.post.updateMany({ data: { ...(title && { title }) } }),
      ['json: {title: string}'],
    ],
    [
      'a transaction over a list',
      ({ body }) =>
        prisma.$transaction(body.list.map(({ id, bio }) => prisma.profile.update({ where: { id }, data: { bio } }))),
      ['json: {list: {id: integer, bio: string}[]}'],
    ],
    [
      'an operator',
      (req) => prisma.post.updateMany({ data: { views: { increment: req.body.by } } }),
      ['json: {by: integer}'],
    ],
  ]),
);

const byCode = (error, req, res, _next) => res.sendStatus({ P2002: 409, P2003: 400, P2025: 404 }[error.code] ?? 500);
const named = (document, operation) => statuses(document, operation).replace(' default', '');
table(
  (handler) => expressRoute([handler, byCode]),
  named,
  rows([
    ['a finder raises nothing', () => prisma.user.findFirst(), '200 500'],
    ['a unique field', () => prisma.user.update({ where: { id: 1 }, data: { email: 'a' } }), '200 404 409 500'],
    ['another field', () => prisma.user.update({ where: { id: 1 }, data: { name: 'a' } }), '200 404 500'],
    ['a record that others need', () => prisma.user.delete({ where: { id: 1 } }), '200 400 404 500'],
    ['a caught error', () => prisma.user.delete({ where: { id: 1 } }).catch(() => null), '200'],
  ]),
);

table(expressRoute, security, [
  [
    'Prisma: a key that is looked up is needed',
    async (req, res) => {
      const user = await prisma.user.findFirst({ where: { password: req.get('X-Api-Key') } });
      res.sendStatus(user ? 204 : 401);
    },
    'header X-Api-Key',
  ],
]);

table(fastifyRoute, success, [
  [
    'Prisma: a Fastify decorator',
    { setUp: (app) => app.decorate('prisma', prisma), handler: (request) => request.server.prisma.profile.findMany() },
    `${PROFILE}[]`,
  ],
]);

test('a proxy that nothing claims stays unread, and no trap runs', async () => {
  const traps = new Proxy({}, { get: (_, trap) => assert.fail(`${trap} was looked up`) });
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  for (const proxy of [
    new Proxy({ title: 'a' }, traps),
    new Proxy(prisma, traps),
    new Proxy(() => 1, traps),
    revoked.proxy,
  ]) {
    const { document, diagnostics } = await build(expressRoute((req, res) => res.json({ title: proxy.title })));
    assert.equal(success(document, document.paths['/it/{id}'].post), '{title: any}');
    assert.deepEqual(diagnostics, []);
  }
});
