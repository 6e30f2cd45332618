import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PGlite } from '@electric-sql/pglite';
import { and, count, desc, eq, getTableColumns, ilike, sql, sum } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/pglite';
import { drizzle as drizzleSqlJs } from 'drizzle-orm/sql-js';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import express from 'express';
import fastify from 'fastify';
import initSqlJs from 'sql.js';
import { z } from 'zod';
import { converse } from '../support/conversation.mjs';
import * as schema from './drizzle-shop.mjs';

const { users, items, TABLES } = schema;
const NewUser = z.object({ email: z.string(), password: z.string(), role: z.enum(['buyer', 'seller']).optional() });
const NewItems = z.array(z.object({ title: z.string() }));
const withoutPassword = ({ password: _, ...user }) => user;

class Users {
  constructor(db) {
    this.db = db;
  }
  async add(input) {
    const [user] = await this.db.insert(users).values(input).returning();
    return withoutPassword(user);
  }
  async byEmail(email) {
    const rows = await this.db.select().from(users).where(eq(users.email, email)).limit(1);
    return rows[0] ?? null;
  }
  ranking() {
    const { password: _, ...columns } = getTableColumns(users);
    return this.db
      .select({ ...columns, items: count(items.id), worth: sum(items.price) })
      .from(users)
      .leftJoin(items, eq(items.ownerId, users.id))
      .groupBy(users.id);
  }
}

function shop(db) {
  const service = new Users(db);
  const app = express().use(express.json());
  app.post('/users', async (req, res) => res.status(201).json(await service.add(NewUser.parse(req.body))));
  app.get('/ranking', async (req, res) => res.json(await service.ranking()));
  app.post('/login', async (req, res) => {
    const user = await service.byEmail(req.body.email);
    if (!user) return res.status(400).json({ error: 'Unknown' });
    res.json(withoutPassword(user));
  });
  app.get('/users/:id', async (req, res) => {
    const user = await db.query.users.findFirst({
      where: (table, operators) => operators.eq(table.id, Number(req.params.id)),
      columns: { password: false },
      with: { items: { with: { owner: { columns: { email: true } } } } },
    });
    if (!user) return res.status(404).json({ error: 'Unknown' });
    res.json(user);
  });
  app.post('/items', async (req, res) => {
    const [item] = await db.transaction((tx) => tx.insert(items).values(req.body).returning());
    res.status(201).json(item);
  });
  app.post('/batches', async (req, res) => {
    res.json(await db.insert(items).values(NewItems.parse(req.body)).returning({ id: items.id }));
  });
  app.get('/items', async (req, res) => {
    const filters = [];
    if (req.query.q) filters.push(ilike(items.title, `%${req.query.q}%`));
    let query = db
      .select({ item: items, owner: { id: users.id, email: users.email }, role: users.role })
      .from(items)
      .leftJoin(users, eq(users.id, items.ownerId))
      .$dynamic();
    if (filters.length > 0) query = query.where(and(...filters));
    const [data, [{ total }]] = await Promise.all([
      query.orderBy(desc(items.id)).limit(10),
      db.select({ total: sql`count(*)`.mapWith(Number) }).from(items),
    ]);
    res.json({ data, total });
  });
  app.patch('/items/:id', async (req, res) => {
    const { title, price } = req.body;
    const rows = await db.update(items).set({ title, price }).where(eq(items.id, +req.params.id)).returning();
    if (rows.length === 0) return res.status(404).json({ error: 'Unknown' });
    res.json({ item: rows[0] });
  });
  app.use((error, req, res, _next) => res.status(error.cause?.code === '23505' ? 409 : 500).json({ error: 'Failed' }));
  return app;
}

async function agrees(t, app, exchanges) {
  const { ask, typed, unsent, document } = await converse(t, app);
  for (const [line, status, json] of exchanges) assert.equal((await ask(line, { json })).status, status, line);
  assert.deepEqual({ ...typed(), unsent: unsent() }, { answers: 1, requests: 1, unsent: [] });
  return document;
}

test('a Drizzle server on PostgreSQL agrees with its document', async (t) => {
  const database = new PGlite();
  t.after(() => database.close());
  await database.exec(TABLES);
  const user = { email: 'a@example.com', password: 'abcd', role: 'seller' };
  const { paths } = await agrees(t, shop(drizzle(database, { schema })), [
    ['POST /users', 201, user],
    ['POST /users', 409, user],
    ['POST /login', 200, { email: user.email }],
    ['GET /ranking', 200],
    ['POST /items', 201, { title: 'Hat', price: 2.5, tags: ['red'], ownerId: 1 }],
    ['GET /items?q=Hat', 200],
    ['POST /batches', 200, [{ title: 'Cap' }]],
    ['GET /items', 200],
    ['PATCH /items/1', 200, { price: '3' }],
    ['GET /users/1', 200],
    ['GET /users/2', 404],
  ]);
  assert.ok(paths['/users'].post.responses[409]);
  assert.ok(!paths['/items'].post.responses[409]);
});

test('so does one on SQLite, whose driver is synchronous', async (t) => {
  const tasks = sqliteTable('tasks', {
    id: integer().primaryKey(),
    title: text().notNull(),
    done: integer({ mode: 'boolean' }).notNull().default(false),
  });
  const database = new (await initSqlJs()).Database();
  database.run('create table tasks (id integer primary key, title text not null, done integer not null default 0)');
  const app = fastify().decorate('db', drizzleSqlJs(database));
  app.post('/tasks', (request) => app.db.insert(tasks).values(request.body).returning().get());
  app.get('/tasks', () => ({ tasks: app.db.transaction((tx) => tx.select().from(tasks).all()) }));
  await agrees(t, app, [
    ['POST /tasks', 200, { title: 'Sweep', done: true }],
    ['GET /tasks', 200],
  ]);
});
