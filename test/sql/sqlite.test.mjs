import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { promisify } from 'node:util';
import knex from 'knex';
import { Kysely, SqliteDialect } from 'kysely';
import { marina } from '../support/databases.mjs';
import { skipWithout } from '../support/executables.mjs';
import { checkBody } from './answers.mjs';
import { checkQueries, QUERIES } from './query-table.mjs';
import { checkServer, expressServer } from './server.mjs';
import { withKnex, withKysely, withSqlite3, withStatements } from './stores.mjs';

const require = createRequire(import.meta.url);
const hasSqlite3 = existsSync(new URL('../../node_modules/sqlite3', import.meta.url));
const WITH_SQLITE3 = { skip: skipWithout(hasSqlite3, 'it needs `npm install --no-save sqlite3`') };
const ON_NODE_22 = { skip: parseInt(process.versions.node) < 22 && 'it needs Node 22' };

async function openSqlite3(t) {
  const db = new (require('sqlite3').Database)(':memory:');
  t.after(() => db.close());
  await promisify(db.exec).call(db, marina('sqlite'));
  return db;
}

function opened(Database) {
  const db = new Database(':memory:');
  db.exec(marina('sqlite'));
  return db;
}

async function knexOn(t, client) {
  const db = knex({ client, connection: { filename: ':memory:' }, useNullAsDefault: true });
  t.after(() => db.destroy());
  for (const statement of marina('sqlite').split(';\n').slice(0, -1)) await db.raw(statement);
  return db;
}

const STORES = [
  ['sqlite3', WITH_SQLITE3, async (t) => withSqlite3(await openSqlite3(t))],
  ['knex with sqlite3', WITH_SQLITE3, async (t) => withKnex(await knexOn(t, 'sqlite3'))],
  ['better-sqlite3', ON_NODE_22, () => withStatements(opened(require('better-sqlite3')))],
  ['node:sqlite', ON_NODE_22, () => withStatements(opened(require('node:sqlite').DatabaseSync))],
  ['knex with better-sqlite3', ON_NODE_22, async (t) => withKnex(await knexOn(t, 'better-sqlite3'))],
  [
    'Kysely with better-sqlite3',
    ON_NODE_22,
    () => withKysely(new Kysely({ dialect: new SqliteDialect({ database: opened(require('better-sqlite3')) }) })),
  ],
];

test('the rows of each query, through better-sqlite3', ON_NODE_22, (t) => {
  const db = opened(require('better-sqlite3'));
  return checkQueries(t, QUERIES.sqlite, (text) => (req, res) => res.json(db.prepare(text).all()));
});

test('the rows of each query, through sqlite3', WITH_SQLITE3, async (t) => {
  const db = await openSqlite3(t);
  const handlerOf = (text) => (req, res, next) => db.all(text, (error, rows) => (error ? next(error) : res.json(rows)));
  await checkQueries(t, QUERIES.sqlite, handlerOf);
});

test('a whole body for named parameters', ON_NODE_22, (t) => {
  const insert = opened(require('better-sqlite3')).prepare('INSERT INTO harbours (town) VALUES (@town)');
  return checkBody(t, (body) => insert.run(body), 'json!: {town!: string}', { town: 'Wick' });
});

for (const [name, needs, storeOf] of STORES) {
  test(`a server on ${name}`, needs, async (t) =>
    checkServer(t, expressServer(await storeOf(t)), { database: name.includes('knex') }),
  );
}
