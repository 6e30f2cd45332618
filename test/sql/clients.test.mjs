// The ways in which code puts a query together, reaches its client, and reshapes what comes back.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import express from 'express';
import knex from 'knex';
import stringcase from 'knex-stringcase';
import { CamelCasePlugin, Kysely, PostgresDialect, sql } from 'kysely';
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/postgres';
import { knexSnakeCaseMappers } from 'objection';
import pg from 'pg';
import format from 'pg-format';
import postgres from 'postgres';
import { openapi } from 'routelens';
import { db as unread, documentOf, expressRoute } from '../support/apps.mjs';
import { security } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';
import { resetPostgres, startPglite } from '../support/databases.mjs';
import { getJson, listen } from '../support/http.mjs';
import { checkAnswers, checkBody } from './answers.mjs';

const NAMES = '{name!: string}[]';
const HARBOUR = '{id!: integer, town!: string}';
const CAMEL = '{lengthCm!: integer, harbourId!: integer|null}[]';

let database;
before(async () => {
  database = await startPglite();
  await resetPostgres(database.url);
});
after(() => database.stop());

function poolFor(t, settings) {
  const pool = new pg.Pool({ connectionString: database.url, max: 1, ...settings });
  t.after(() => pool.ending || pool.end());
  return pool;
}

function knexFor(t, settings) {
  const db = knex({ client: 'pg', connection: database.url, pool: { min: 0, max: 1 }, ...settings });
  t.after(() => db.destroy());
  return db;
}

function inCamelCase(row) {
  const renamed = (name) => name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [renamed(name), value]));
}

test("a client among the app's settings", async (t) => {
  const app = express().set('db', knexFor(t));
  app.get('/names', async (req, res) => res.json(await req.app.get('db')('boats').select('name')));
  const { ask, typed } = await converse(t, app);
  await ask('GET /names');
  assert.equal(typed().answers, 1);
});

test('a piece that is not known costs only what it could change', async (t) => {
  const pool = poolFor(t);
  const rows = async (...args) => (await pool.query(...args)).rows;
  const conditionsOf = (query) => Object.keys(query).map((key) => `'${key}' <> ''`);
  await checkAnswers(t, [
    ['in ORDER BY', ({ by }) => rows(`SELECT name FROM boats ORDER BY ${by}`), NAMES],
    ['in WHERE', (query) => rows('SELECT name FROM boats WHERE ' + conditionsOf(query).join(' AND ')), NAMES],
    ['in SET', ({ pick }) => rows(`UPDATE boats SET ${pick} = ${pick} RETURNING name`), NAMES],
    ['among the columns', ({ pick }) => rows(`SELECT id, ${pick} FROM boats`), '{id!: integer, ...}[]'],
    ['as the table', ({ from }) => rows(`SELECT name, 1 AS one FROM ${from}`), '{name!: any, one!: integer}[]'],
    ['through pg-format', ({ by }) => rows(format('SELECT name FROM %I ORDER BY %I', 'boats', by)), NAMES],
    ['a list that is joined', () => rows(`SELECT ${['id', 'town'].join(', ')} FROM harbours`), `${HARBOUR}[]`],
  ]);
});

test('a field goes by its name where the columns to set are picked at run time', (t) => {
  const pool = poolFor(t);
  function update(body) {
    const changes = ['id = id'];
    const values = [];
    for (const name of ['length_cm', 'harbour_id']) {
      if (body[name] === undefined) continue;
      values.push(body[name]);
      changes.push(`${name} = $${values.length}`);
    }
    return pool.query(`UPDATE boats SET ${changes.join(', ')} WHERE id = 2`, values);
  }
  return checkBody(t, update, 'json: {length_cm: integer, harbour_id: integer|null}', { harbour_id: null });
});

test("a list of values from the request is not taken for the first column's", (t) => {
  const pool = poolFor(t);
  const update = (body) => pool.query('UPDATE boats SET length_cm = $1 WHERE id = $2', body.values);
  return checkBody(t, update, 'json: {values: any}', { values: [700, 2] });
});

test('a guest who gets through only if a table says so is not taken to be let in', async (t) => {
  const pool = poolFor(t);
  function identify(req, res, next) {
    const token = req.get('x-api-key');
    if (token && !unread.isValid(token)) return res.sendStatus(401);
    req.role = token ? 'member' : 'guest';
    return next();
  }
  async function permit(req, res, next) {
    const { rowCount } = await pool.query('SELECT 1 FROM boats WHERE name = $1', [req.role]);
    return rowCount > 0 ? next() : res.sendStatus(401);
  }
  const document = await documentOf(expressRoute([identify, permit, (req, res) => res.sendStatus(204)]));
  assert.equal(security(document, document.paths['/it/{id}'].post), 'header x-api-key');
});

test('text that does not parse leaves the result open, with a note', async (t) => {
  const pool = poolFor(t);
  const app = express().use(openapi());
  app.get('/odd', async (req, res) => res.json((await pool.query('SELECT name FROM boats JOIN (')).rows));
  const origin = await listen(t, app);
  const { operations } = await getJson(origin, '/docs/report.json');
  assert.ok(operations[0].unread.some(({ code }) => code === 'unreadable-query'));
  const { paths } = await getJson(origin, '/docs/openapi.json');
  const { schema } = paths['/odd'].get.responses[200].content['application/json'];
  assert.deepEqual(schema, { type: 'array', items: {} });
});

test('pg', async (t) => {
  const pool = poolFor(t);
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, (text) => Number(text));
  const parsing = poolFor(t, { types });
  const ready = Promise.resolve(pool);
  let lazy;
  t.after(() => lazy?.end());
  function lazyPool() {
    lazy ??= new pg.Pool({ connectionString: database.url, max: 1 });
    return lazy;
  }
  await checkAnswers(t, [
    [
      'a deleted field',
      async () => {
        const { rows } = await pool.query('SELECT * FROM harbours');
        delete rows[0].town;
        return rows[0];
      },
      '{id!: integer}',
    ],
    [
      'a field that is deleted from each row',
      async () => {
        const { rows } = await pool.query('SELECT * FROM harbours');
        rows.forEach((row) => delete row.town);
        return rows;
      },
      '{id!: integer}[]',
    ],
    [
      'a field that is deleted from the row that was found',
      async () => {
        const [harbour] = (await pool.query('SELECT * FROM harbours')).rows;
        if (!harbour) throw new Error('None');
        delete harbour.town;
        return harbour;
      },
      '{id!: integer}',
    ],
    [
      'a field that is converted in a loop',
      async () => {
        const { rows } = await pool.query('SELECT count(*) FROM boats GROUP BY name');
        for (const row of rows) row.count = Number(row.count);
        return rows;
      },
      '{count!: number}[]',
    ],
    [
      'a callback that ignores the error',
      () =>
        new Promise((resolve) => {
          pool.query('SELECT name FROM boats', (error, result) => resolve(result.rows));
        }),
      NAMES,
    ],
    [
      'a custom type parser',
      async () => (await parsing.query('SELECT big, ratio FROM gauges')).rows,
      '{big!: any, ratio!: number}[]',
    ],
    [
      "names that the app's own code maps",
      async () => (await pool.query('SELECT length_cm AS length_in_cm FROM boats')).rows.map(inCamelCase),
      '{lengthInCm!: integer}[]',
    ],
    ['a client that a promise holds', async () => (await (await ready).query('SELECT name FROM boats')).rows, NAMES],
    ['a pool that is made on first use', async () => (await lazyPool().query('SELECT name FROM boats')).rows, NAMES],
    [
      'a client for each request',
      async () => {
        const client = new pg.Client(database.url);
        await client.connect();
        const { rows, rowCount } = await client.query('SELECT name FROM boats');
        await client.end();
        return { rows, rowCount };
      },
      `{rows!: ${NAMES}, rowCount!: integer}`,
    ],
  ]);
});

test('names that a plugin maps', async (t) => {
  const objection = knexFor(t, knexSnakeCaseMappers());
  const cased = knexFor(t, stringcase());
  const reshaping = knexFor(t, { postProcessResponse: (rows) => rows.map(Object.values) });
  const kysely = new Kysely({ dialect: new PostgresDialect({ pool: poolFor(t) }), plugins: [new CamelCasePlugin()] });
  const camel = postgres(database.url, { max: 1, transform: postgres.camel });
  t.after(() => camel.end());
  await checkAnswers(t, [
    ["Objection's", () => objection('boats').select('lengthCm', 'harbourId'), CAMEL],
    ['knex-stringcase', () => cased.select('lengthCm', 'harbourId').from('boats'), CAMEL],
    ['one that is not known', () => reshaping('boats').select('name'), 'any[]'],
    ["Kysely's", () => kysely.selectFrom('boats').select(['lengthCm', 'harbourId']).execute(), CAMEL],
    ["postgres.js's", () => camel`SELECT length_cm, harbour_id FROM boats`, CAMEL],
  ]);
});

test('knex', async (t) => {
  const db = knexFor(t);
  await checkAnswers(t, [
    ['pluck', () => db('boats').pluck('name'), 'string[]'],
    ['count', () => db('boats').count({ n: '*' }).max('id as top'), '{n!: string, top!: integer|null}[]'],
    ['aliases', () => db({ h: 'harbours' }).select({ at: 'h.town' }), '{at!: string}[]'],
    ['raw', async () => (await db.raw('SELECT ?? FROM boats', ['name'])).rows, NAMES],
    ['a raw column', () => db('boats').select(db.raw('count(*)::int AS n')), '{n!: integer}[]'],
    [
      'modify',
      ({ by }) =>
        db('boats')
          .select('name')
          .modify((query) => by && query.orderBy(by)),
      NAMES,
    ],
    [
      'with',
      () =>
        db
          .with('few', (query) => query.select('name').from('boats'))
          .select('*')
          .from('few'),
      NAMES,
    ],
    ['a transaction', () => db.transaction((trx) => trx('boats').select('name')), NAMES],
    [
      'a subquery',
      () => db('harbours').select('town', db('boats').count().as('boats')),
      '{town!: string, boats!: string}[]',
    ],
  ]);
});

test('Kysely', async (t) => {
  const db = new Kysely({ dialect: new PostgresDialect({ pool: poolFor(t) }) });
  const boatsOf = (eb) => eb.selectFrom('boats').select('name').whereRef('harbour_id', '=', 'harbours.id');
  const homeOf = (eb) => eb.selectFrom('harbours').selectAll().whereRef('harbour_id', '=', 'harbours.id');
  await checkAnswers(t, [
    ['fn', () => db.selectFrom('boats').select(db.fn.countAll().as('n')).execute(), '{n!: string}[]'],
    [
      'jsonArrayFrom',
      () =>
        db
          .selectFrom('harbours')
          .select((eb) => [jsonArrayFrom(boatsOf(eb)).as('boats')])
          .execute(),
      `{boats!: ${NAMES}}[]`,
    ],
    [
      'jsonObjectFrom',
      () =>
        db
          .selectFrom('boats')
          .select((eb) => jsonObjectFrom(homeOf(eb)).as('home'))
          .execute(),
      `{home!: ${HARBOUR}|null}[]`,
    ],
    ['sql', async () => (await sql`SELECT name FROM ${sql.table('boats')}`.execute(db)).rows, NAMES],
    ['a transaction', () => db.transaction().execute((trx) => trx.selectFrom('boats').select('name').execute()), NAMES],
    [
      '$if',
      ({ by }) =>
        db
          .selectFrom('boats')
          .select('name')
          .$if(Boolean(by), (query) => query.select('id'))
          .execute(),
      '({name!: string, id!: integer} | {name!: string})[]',
    ],
  ]);
});
