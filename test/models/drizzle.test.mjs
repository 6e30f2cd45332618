import { createRequire } from 'node:module';
import { count, eq, max, sql } from 'drizzle-orm';
import { int, mysqlEnum, mysqlTable, serial, uniqueIndex } from 'drizzle-orm/mysql-core';
import { drizzle as drizzleMySql } from 'drizzle-orm/mysql-proxy';
import { alias } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
import { db as unread, expressRoute, table } from '../support/apps.mjs';
import { inputs, responses, security, statuses } from '../support/brief.mjs';
import * as schema from './drizzle-shop.mjs';

const { users, items } = schema;
const compiled = createRequire(import.meta.url)('drizzle-orm');
const neverAsked = () => unread.query;
const db = drizzle(neverAsked, { schema });
const mysql = drizzleMySql(neverAsked);
const sizes = mysqlTable(
  'sizes',
  { id: serial().primaryKey(), size: mysqlEnum(['s', 'm']).notNull(), stock: int() },
  (columns) => [uniqueIndex('one').on(columns.size)],
);
const owner = alias(users, 'owner');

const answering = (query) => async (req, res) => res.json(await query(req));
const success = (document, operation) => responses(document, operation)[0].replace('200 json ', '');
const rows = (list) => list.map(([title, query, expected]) => [`Drizzle: ${title}`, answering(query), expected]);
const SIZE = '{id!: integer, size!: string enum=[s,m], stock!: integer|null}';

table(
  expressRoute,
  success,
  rows([
    ['MySQL', () => mysql.select().from(sizes), `${SIZE}[]`],
    ['$returningId', () => mysql.insert(sizes).values({ size: 's' }).$returningId(), '{id!: integer}[]'],
    [
      'a right join',
      () => db.select({ a: items.id, b: users.id }).from(items).rightJoin(users),
      '{a!: integer|null, b!: integer}[]',
    ],
    ['an alias', () => db.select({ id: owner.id }).from(items).leftJoin(owner), '{id!: integer|null}[]'],
    [
      'a subquery',
      () => {
        const totals = db
          .select({ n: count().as('n') })
          .from(items)
          .as('totals');
        return db.select({ n: totals.n }).from(users).leftJoin(totals);
      },
      '{n!: integer|null}[]',
    ],
    [
      'expressions',
      () => db.select({ top: max(items.id), n: sql`count(*)::int`, raw: sql`now()` }).from(items),
      '{top!: integer|null, n!: integer, raw!: any}[]',
    ],
    [
      'the CommonJS build',
      () => db.select({ n: compiled.count(), m: compiled.sql`count(*)::int` }).from(items),
      '{n!: integer, m!: integer}[]',
    ],
    ['a selected $count', () => db.select({ n: db.$count(items) }).from(users), '{n!: integer}[]'],
    [
      'a common table expression',
      () => {
        const ids = db.$with('ids').as(db.select({ id: items.id }).from(items));
        return db.with(ids).select().from(ids);
      },
      '{id!: integer}[]',
    ],
    [
      'extras from a callback',
      () => db.query.items.findMany({ columns: {}, extras: (_, { sql: tag }) => ({ n: tag`1::int`.as('n') }) }),
      '{n!: integer|null}[]',
    ],
    ['$count', async () => ({ n: await db.$count(items) }), '{n!: integer}'],
    ['fields that are not known', () => db.select(unread.fields).from(users), 'object[]'],
    ['columns that are not known', () => db.query.users.findMany({ columns: unread.columns }), 'object[]'],
    [
      'no columns, and a relation',
      () => db.query.items.findMany({ columns: {}, with: { owner: { columns: { id: true } } } }),
      '{owner!: ({id!: integer} | null)}[]',
    ],
  ]),
);

table(
  expressRoute,
  (document, operation) => inputs(document, operation).slice(1),
  rows([
    [
      'a comparison',
      (req) => db.select().from(users).where(compiled.eq(users.role, req.body.role)),
      ['json: {role: string enum=[buyer,seller]}'],
    ],
  ]),
);

const byCode = (error, req, res, _next) => res.sendStatus(error.cause?.code === 'ER_DUP_ENTRY' ? 409 : 500);
table(
  (handler) => expressRoute([handler, byCode]),
  (document, operation) => statuses(document, operation).replace(' default', ''),
  rows([
    ['a unique index', () => mysql.update(sizes).set({ size: 's' }), '200 409 500'],
    ['another column', () => mysql.update(sizes).set({ stock: 1 }), '200 500'],
    [
      'an upsert',
      () =>
        mysql
          .insert(sizes)
          .values({ size: 's' })
          .onDuplicateKeyUpdate({ set: { stock: 1 } }),
      '200 500',
    ],
  ]),
);

table(expressRoute, security, [
  [
    'Drizzle: a key that is looked up is needed',
    async (req, res) => {
      const [user] = await db
        .select()
        .from(users)
        .where(eq(users.password, req.get('X-Api-Key')));
      if (!user) return res.sendStatus(401);
      res.sendStatus(204);
    },
    'header X-Api-Key',
  ],
]);
