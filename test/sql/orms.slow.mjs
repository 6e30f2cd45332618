// The raw queries of the ORMs, each of which sets up its driver in its own way.
import { after, before, test } from 'node:test';
import { PGlite } from '@electric-sql/pglite';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle as drizzlePglite } from 'drizzle-orm/pglite';
import { PrismaPGlite } from 'pglite-prisma-adapter';
import { QueryTypes, Sequelize } from 'sequelize';
import { DataSource } from 'typeorm';
import { marina, resetPostgres, startPglite } from '../support/databases.mjs';
import { generateClient } from '../support/prisma.mjs';
import { checkAnswers } from './answers.mjs';

const MIXED = 'SELECT big, ratio, day, sound FROM gauges';
const mixed = (day) => `{big!: string, ratio!: number, day!: string format=${day}, sound!: boolean}[]`;
const NAMES = '{name!: string}[]';

let database;
before(async () => {
  database = await startPglite();
  await resetPostgres(database.url);
});
after(() => database.stop());

async function pgliteFor(t) {
  const db = await PGlite.create();
  t.after(() => db.close());
  await db.exec(marina('postgres'));
  return db;
}

test('Prisma', async (t) => {
  const { PrismaClient, Prisma } = generateClient('model harbours {\n id Int @id\n town String\n}');
  const db = new PrismaClient({ adapter: new PrismaPGlite(await pgliteFor(t)) });
  await checkAnswers(t, [
    [
      '$queryRaw',
      () => db.$queryRaw`SELECT name, berth_fee FROM boats WHERE id > ${0}`,
      '{name!: string, berth_fee!: string|null}[]',
    ],
    ['Prisma.sql', () => db.$queryRaw(Prisma.sql`SELECT name FROM boats ${Prisma.sql`LIMIT 1`}`), NAMES],
    ['$queryRawUnsafe', ({ by }) => db.$queryRawUnsafe(`SELECT name FROM boats ORDER BY ${by}`), NAMES],
    ['$executeRaw', async () => ({ n: await db.$executeRaw`UPDATE boats SET name = name` }), '{n!: integer}'],
    ['in a transaction', () => db.$transaction((tx) => tx.$queryRaw`SELECT name FROM boats`), NAMES],
  ]);
});

test('Drizzle', async (t) => {
  const db = drizzle(database.url);
  t.after(() => db.$client.end());
  const embedded = drizzlePglite(await pgliteFor(t));
  const boats = pgTable('boats', { title: text('name') });
  await checkAnswers(t, [
    ['execute', async () => (await db.execute(sql.raw(MIXED))).rows, mixed('date')],
    ['with a table and a column', async () => (await db.execute(sql`SELECT ${boats.title} FROM ${boats}`)).rows, NAMES],
    ['on PGlite', async () => (await embedded.execute(sql`SELECT count(*) AS n FROM boats`)).rows, '{n!: integer}[]'],
  ]);
});

test('TypeORM', async (t) => {
  const source = await new DataSource({ type: 'postgres', url: database.url, poolSize: 1 }).initialize();
  t.after(() => source.destroy());
  await checkAnswers(t, [
    ['query', () => source.query(MIXED), mixed('date-time')],
    ["a manager's", () => source.manager.query('SELECT name FROM boats WHERE id > $1', [0]), NAMES],
    ['an update', async () => (await source.query('UPDATE boats SET name = name RETURNING name'))[0], NAMES],
  ]);
});

test('Sequelize', async (t) => {
  const db = new Sequelize(database.url, { logging: false, pool: { max: 1 }, databaseVersion: '16.0.0' });
  t.after(() => db.close());
  await checkAnswers(t, [
    ['a SELECT', () => db.query(MIXED, { type: QueryTypes.SELECT }), mixed('date')],
    [
      'a pair',
      async () => (await db.query('SELECT name FROM boats WHERE id > :id', { replacements: { id: 0 } }))[0],
      NAMES,
    ],
    ['plain', () => db.query('SELECT name FROM boats', { plain: true }), '({name!: string} | null)'],
  ]);
});
