import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PGlite } from '@electric-sql/pglite';
import express from 'express';
import { PrismaPGlite } from 'pglite-prisma-adapter';
import { z } from 'zod';
import { converse } from '../support/conversation.mjs';
import { Prisma, PrismaClient, TABLES } from './prisma-blog.mjs';

const AUTHOR = { id: true, name: true };
const NewUser = z.object({ email: z.string(), password: z.string().min(4), name: z.string().optional() });

function exclude(record, keys) {
  return Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key)));
}

class Repository {
  constructor(model) {
    this.model = model;
  }
  byId(id, options = {}) {
    return this.model.findUniqueOrThrow({ where: { id }, ...options });
  }
}

class Users {
  constructor(db) {
    this.db = db;
  }
  async register(input) {
    const user = await this.db.user.create({ data: { ...input, password: `#${input.password}` } });
    delete user.password;
    return user;
  }
  async page(page) {
    const [users, total] = await this.db.$transaction([
      this.db.user.findMany({ skip: (page - 1) * 10, take: 10, include: { profile: true, _count: true } }),
      this.db.user.count(),
    ]);
    return { data: users.map((user) => exclude(user, ['password'])), total };
  }
}

function blog(prisma) {
  const users = new Users(prisma);
  const posts = new Repository(prisma.post);
  const extended = prisma.$extends({
    result: { user: { label: { needs: { email: true }, compute: (user) => `<${user.email}>` } } },
    model: {
      user: {
        admins() {
          return Prisma.getExtensionContext(this).findMany({ omit: { password: true } });
        },
      },
    },
  });
  const app = express().use(express.json());
  app.use((req, res, next) => {
    req.db = prisma;
    next();
  });
  app.post('/users', async (req, res) => res.status(201).json(await users.register(NewUser.parse(req.body))));
  app.get('/users', async (req, res) => res.json(await users.page(Number(req.query.page ?? 1))));
  app.get('/everyone', async (req, res) => {
    const all = await prisma.user.findMany();
    all.forEach((user) => delete user.password);
    res.json(all);
  });
  app.get('/admins', async (req, res) => res.json(await extended.user.admins()));
  app.post('/login', async (req, res) => {
    const user = await req.db.user.findUnique({ where: { email: req.body.email } });
    if (!user) return res.status(400).json({ error: 'Unknown' });
    res.json({ user: { ...user, password: undefined } });
  });
  app.put('/users/:id/profile', async (req, res) => {
    const { bio } = req.body;
    const userId = Number(req.params.id);
    res.json(await prisma.profile.upsert({ where: { userId }, create: { bio, userId }, update: { bio } }));
  });
  app.post('/posts', async (req, res) => res.status(201).json(await prisma.post.create({ data: req.body })));
  app.post('/drafts', async (req, res) => {
    const { title, email } = req.body;
    const post = await prisma.$transaction((tx) =>
      tx.post.create({ data: { title, author: { connect: { email } } }, include: { author: true } }),
    );
    delete post.author.password;
    res.status(201).json({ ...post, price: post.price.toNumber() });
  });
  app.post('/imports', async (req, res) => res.json(await prisma.post.createMany({ data: req.body.posts })));
  app.get('/posts', async (req, res) => {
    const where = req.query.q ? { title: { contains: req.query.q } } : {};
    const [items, total] = await Promise.all([
      prisma.post.findMany({ where, include: { author: { select: AUTHOR } } }),
      prisma.post.count({ where }),
    ]);
    res.json({ items, total });
  });
  app.get('/posts/:id', async (req, res) => {
    res.json(await posts.byId(Number(req.params.id), { include: { author: { select: AUTHOR } } }));
  });
  app.patch('/posts/:id', (req, res, next) => {
    prisma.post
      .update({ where: { id: Number(req.params.id) }, data: req.body })
      .then((post) => res.json(post))
      .catch(next);
  });
  app.delete('/posts/:id', async (req, res) => {
    await prisma.post.delete({ where: { id: Number(req.params.id) } });
    res.status(204).end();
  });
  app.get('/stats', async (req, res) => {
    const totals = await prisma.post.aggregate({ _count: true, _avg: { views: true }, _sum: { price: true } });
    res.json({ totals, roles: await prisma.user.groupBy({ by: ['role'], _count: { _all: true } }) });
  });
  app.use((error, req, res, _next) => {
    if (error instanceof Prisma.PrismaClientKnownRequestError) {
      if (error.code === 'P2002') return res.status(409).json({ error: 'Taken' });
      if (error.code === 'P2025') return res.status(404).json({ error: 'Not found' });
    }
    res.status(500).json({ error: String(error.message) });
  });
  return app;
}

test('a Prisma server agrees with its document', async (t) => {
  const database = new PGlite();
  t.after(() => database.close());
  await database.exec(TABLES);
  const prisma = new PrismaClient({ adapter: new PrismaPGlite(database) });
  const { ask, typed, unsent, document } = await converse(t, blog(prisma));
  const user = { email: 'a@example.com', password: 'abcd', name: 'A' };
  const post = { title: 'T', tags: ['a'], price: 1.5, authorId: 1 };
  const exchanges = [
    ['POST /users', 201, user],
    ['PUT /users/1/profile', 200, { bio: 'Hello' }],
    ['POST /login', 200, { email: user.email }],
    ['POST /posts', 201, post],
    ['POST /drafts', 201, { title: 'D', email: user.email }],
    ['POST /drafts', 404, { title: 'D', email: 'nobody' }],
    ['POST /imports', 200, { posts: [post] }],
    ['PATCH /posts/1', 200, { views: 3 }],
    ['PATCH /posts/9', 404, { views: 3 }],
    ...['/users', '/everyone', '/admins', '/posts?q=T', '/posts/1', '/stats'].map((url) => [`GET ${url}`, 200]),
    ['GET /posts/9', 404],
    ['DELETE /posts/1', 204],
    ['DELETE /posts/1', 404],
  ];
  for (const [line, status, json] of exchanges) assert.equal((await ask(line, { json })).status, status, line);
  assert.deepEqual({ ...typed(), unsent: unsent() }, { answers: 1, requests: 1, unsent: [] });
  assert.ok(document.paths['/users'].post.responses[409]);
  assert.ok(!document.paths['/posts'].post.responses[409]);
  assert.ok(!document.paths['/posts'].get.responses[404]);
});
