// Migrations in code. They are read without being run; then they are run, and the catalog must say the same.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { startPglite } from '../support/databases.mjs';
import { node, output } from '../support/scripts.mjs';
import { OPEN, projectWith } from './project.mjs';

const TIME = 'string format=date-time';

const KNEX = {
  'db/columns.js': "exports.stamp = (table) => table.timestamps(true, true); exports.CREWS = 'crews';",
  'db/migrations/20240101_create.js': `
    const { stamp, CREWS } = require('../columns');
    exports.up = (knex) =>
      knex.schema
        .createTable(CREWS, (table) => {
          table.increments();
          table.string('title', 40).notNullable().unique();
          table.enu('watch', ['day', 'night']).notNullable();
          table.boolean('spare');
          stamp(table);
        })
        .createTable('hands', function (table) {
          table.uuid('id').primary();
          table.integer('crew_id').unsigned().references('id').inTable(CREWS);
          for (const name of ['wage', 'bonus']) table.decimal(name);
        });
    exports.down = (knex) => knex.schema.dropTable('hands').dropTable(CREWS);`,
  'db/migrations/20240102_alter.mjs': `
    export async function up(knex) {
      if (!(await knex.schema.hasColumn('crews', 'name'))) {
        await knex.schema.alterTable('crews', (table) => table.renameColumn('title', 'name'));
      }
      await knex.schema.table('crews', (table) => table.dropColumn('spare'));
      await knex('hands').update({ wage: 0 });
      await knex.schema.alterTable('hands', (table) => table.float('wage').notNullable().alter());
      await knex.raw('ALTER TABLE ?? ADD COLUMN miles bigint NOT NULL DEFAULT 0', ['hands']);
    }
    export const down = (knex) => knex.schema.dropTable('hands');`,
};
const RUN_KNEX = `
  const db = require('knex')({ client: 'pg', connection: process.env.DATABASE_URL, pool: { min: 0, max: 1 } });
  db.migrate.latest({ directory: 'db/migrations', loadExtensions: ['.js', '.mjs'] }).then(() => db.destroy());`;

const KYSELY = {
  'src/migrations/001_create.ts': `
    import { type Kysely, sql } from 'kysely';
    enum Cargo { Dry = 'dry', Wet = 'wet' }
    export async function up(db: Kysely<any>): Promise<void> {
      await db.schema.createType('cargo').asEnum(Object.values(Cargo)).execute();
      await db.schema
        .createTable('holds')
        .addColumn('id', 'serial', (column) => column.primaryKey())
        .addColumn('cargo', sql\`cargo\`, (column) => column.notNull())
        .addColumn('label', 'varchar(20)')
        .addColumn('old', 'text')
        .addColumn('sealed', 'timestamptz', (column) => column.defaultTo(sql\`now()\`).notNull())
        .execute();
    }
    export async function down(db: Kysely<any>): Promise<void> {
      await db.schema.dropTable('holds').execute();
    }`,
  'src/migrations/002_alter.ts': `
    import { sql, type Kysely } from 'kysely';
    export const up = async (db: Kysely<unknown>) => {
      await db.schema.alterTable('holds').alterColumn('label', (column) => column.setNotNull()).execute();
      await db.schema.alterTable('holds').dropColumn('old').addColumn('tons', 'real').execute();
      await sql\`ALTER TABLE holds RENAME label TO name\`.execute(db);
    };`,
};
const RUN_KYSELY = `
  require('tsx/cjs');
  const { Kysely, PostgresDialect } = require('kysely');
  const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, max: 1 });
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  const up = (name) => require('./src/migrations/' + name + '.ts').up(db);
  up('001_create').then(() => up('002_alter')).then(() => db.destroy());`;

let database;
before(async () => {
  database = await startPglite();
});
after(() => database.stop());

async function assertReadAsRun(t, files, runner, expected) {
  const { url } = database;
  const tables = Object.keys(expected);
  const { cwd, rows } = projectWith(t, files, tables, { url });
  assert.deepEqual(await rows(), expected);
  await output(node(['-e', runner], { cwd, env: { DATABASE_URL: url } }));
  assert.deepEqual(await projectWith(t, {}, tables, { url }).rows('--database'), expected);
}

test('knex', (t) =>
  assertReadAsRun(t, KNEX, RUN_KNEX, {
    crews: `{id!: integer, name!: string, watch!: string enum=[day,night], created_at!: ${TIME}, updated_at!: ${TIME}}`,
    hands: '{id!: string format=uuid, crew_id!: integer|null, wage!: number, bonus!: string|null, miles!: string}',
  }));

test('Kysely, in TypeScript', (t) =>
  assertReadAsRun(t, KYSELY, RUN_KYSELY, {
    holds: `{id!: integer, cargo!: string enum=[dry,wet], name!: string, sealed!: ${TIME}, tons!: number|null}`,
  }));

test('a step that depends on what is not known leaves open what it names', async (t) => {
  const files = {
    'migrations/1.js': `exports.up = (knex) => knex.schema.createTable('logs', (table) => {
      table.increments();
      table.text('line').notNullable();
    });`,
    'migrations/2.js': `exports.up = async (knex) => {
      require('node:fs').writeFileSync('was-run', '');
      if (await knex('logs').first()) await knex.schema.alterTable('logs', (table) => table.dropColumn('line'));
    };`,
    'migrations/3.js': "exports.up = (knex) => knex.schema.createTable('broken', (table) => {",
  };
  const project = projectWith(t, files, ['logs', 'broken']);
  assert.deepEqual(await project.rows(), { logs: '{id!: integer, line: any, ...}', broken: OPEN });
  const report = (await project.report()).replace(/\s+/g, ' ');
  assert.match(report, /a step in migrations\/2\.js could not be read/);
  assert.match(report, /migrations\/3\.js could not be read/);
  assert.equal(existsSync(join(project.cwd, 'was-run')), false);
});
