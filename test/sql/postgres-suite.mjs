// What holds on PostgreSQL, be it PGlite or a server.
import { after, before, describe, test } from 'node:test';
import fastifyPostgres from '@fastify/postgres';
import fastify from 'fastify';
import knex from 'knex';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';
import { resetPostgres } from '../support/databases.mjs';
import { checkQueries, QUERIES } from './query-table.mjs';
import { checkServer, expressServer, fastifyRoutes } from './server.mjs';
import { withKnex, withKysely, withPg, withPostgresJs } from './stores.mjs';

/** Each gives a server, and ends its client with the test. */
const SERVERS = {
  pg(t, url) {
    const pool = new pg.Pool({ connectionString: url, max: 1 });
    t.after(() => pool.end());
    return expressServer(withPg(pool));
  },
  'postgres.js'(t, url) {
    const sql = postgres(url, { max: 1 });
    t.after(() => sql.end());
    return expressServer(withPostgresJs(sql));
  },
  async '@fastify/postgres'(t, url) {
    const app = fastify();
    t.after(() => app.close());
    await app.register(fastifyPostgres, { connectionString: url, max: 1 });
    return fastifyRoutes(app, ({ pg }) => withPg(pg));
  },
  knex(t, url) {
    const db = knex({ client: 'pg', connection: url, pool: { min: 0, max: 1 } });
    t.after(() => db.destroy());
    return expressServer(withKnex(db));
  },
  Kysely(t, url) {
    const db = new Kysely({ dialect: new PostgresDialect({ pool: new pg.Pool({ connectionString: url, max: 1 }) }) });
    t.after(() => db.destroy());
    return expressServer(withKysely(db));
  },
};

/** The catalog does not say which columns of a view can be null. */
const fromCatalog = ([text, row]) => [text, text.includes('moorings') ? '{name: string|null, town: string|null}' : row];

export function postgresSuite(title, start, options) {
  describe(title, () => {
    let database;
    before(async () => {
      database = await start();
    });
    after(() => database.stop());

    test('the rows of each query', async (t) => {
      await resetPostgres(database.url);
      const pool = new pg.Pool({ connectionString: database.url, max: 1 });
      t.after(() => pool.end());
      const queries = options?.database ? QUERIES.postgres.map(fromCatalog) : QUERIES.postgres;
      await checkQueries(t, queries, (text) => async (req, res) => res.json((await pool.query(text)).rows), options);
    });

    for (const [name, serverOf] of Object.entries(SERVERS)) {
      test(`a server on ${name}`, async (t) => {
        await resetPostgres(database.url);
        await checkServer(t, await serverOf(t, database.url), options);
      });
    }
  });
}
