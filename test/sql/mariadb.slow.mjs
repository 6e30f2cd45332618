import { after, before, describe, test } from 'node:test';
import fastifyMysql from '@fastify/mysql';
import fastify from 'fastify';
import knex from 'knex';
import { Kysely, MysqlDialect } from 'kysely';
import mysql from 'mysql2';
import promised from 'mysql2/promise';
import { mariadbPath, resetMariadb, startMariadb } from '../support/databases.mjs';
import { skipWithout } from '../support/executables.mjs';
import { checkBody } from './answers.mjs';
import { checkQueries, QUERIES } from './query-table.mjs';
import { checkServer, expressServer, fastifyRoutes } from './server.mjs';
import { withKnex, withKysely, withMysqlCallbacks, withMysqlPromises } from './stores.mjs';

function poolOf(t, url, settings) {
  const pool = promised.createPool({ uri: url, ...settings });
  t.after(() => pool.end());
  return pool;
}

const SERVERS = {
  'mysql2 with promises': (t, url) => expressServer(withMysqlPromises(poolOf(t, url))),
  'mysql2 with callbacks': (t, url) => expressServer(withMysqlCallbacks(poolOf(t, url).pool)),
  async '@fastify/mysql'(t, url) {
    const app = fastify();
    t.after(() => app.close());
    await app.register(fastifyMysql, { connectionString: url, promise: true });
    return fastifyRoutes(app, (instance) => withMysqlPromises(instance.mysql));
  },
  knex(t, url) {
    const db = knex({ client: 'mysql2', connection: url });
    t.after(() => db.destroy());
    return expressServer(withKnex(db));
  },
  Kysely(t, url) {
    const db = new Kysely({ dialect: new MysqlDialect({ pool: mysql.createPool(url) }) });
    t.after(() => db.destroy());
    return expressServer(withKysely(db));
  },
};

const SETTINGS = [
  [{ decimalNumbers: true }, 'SELECT berth_fee FROM boats', '{berth_fee: number|null}'],
  [{ supportBigNumbers: true, bigNumberStrings: true }, 'SELECT count(*) AS n FROM boats', '{n: string}'],
  [{ dateStrings: true }, 'SELECT day, moment FROM gauges', '{day: string format=date, moment: string}'],
  [{ typeCast: (field, next) => next() === 1 }, 'SELECT sound FROM gauges', '{sound: any}'],
];

describe('MariaDB', { skip: skipWithout(mariadbPath, 'MariaDB is not installed') }, () => {
  let database;
  before(async () => {
    database = await startMariadb();
  });
  after(() => database.stop());
  const handlerOn = (pool) => (text) => async (req, res) => res.json((await pool.query(text))[0]);

  for (const options of [{}, { database: true }]) {
    const source = options.database ? 'the catalog' : 'files';

    test(`the rows of each query, from ${source}`, async (t) => {
      await resetMariadb(database.url);
      await checkQueries(t, QUERIES.mysql, handlerOn(poolOf(t, database.url)), options);
    });

    for (const [name, serverOf] of Object.entries(SERVERS)) {
      test(`a server on ${name}, from ${source}`, async (t) => {
        await resetMariadb(database.url);
        await checkServer(t, await serverOf(t, database.url), options);
      });
    }
  }

  test('a list for a row', (t) => {
    const pool = poolOf(t, database.url);
    const add = ({ title, size }) => pool.query('INSERT INTO boats (name, length_cm) VALUES (?)', [[title, size]]);
    return checkBody(t, add, 'json!: {title!: string maxLength=40, size!: integer}', { title: 'Gull', size: 5 });
  });

  test('a list of lists for several rows', (t) => {
    const pool = poolOf(t, database.url);
    const add = ({ ports }) => pool.query('INSERT INTO harbours (town) VALUES ?', [ports.map(({ name }) => [name])]);
    return checkBody(t, add, 'json!: {ports!: {name!: string maxLength=40}[]}', { ports: [{ name: 'Ayr' }] });
  });

  for (const [settings, ...query] of SETTINGS) {
    test(`with ${Object.keys(settings)}`, (t) =>
      checkQueries(t, [query], handlerOn(poolOf(t, database.url, settings))));
  }
});
