// A column's default and its allowed values are published only if the project spells them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';
import { inputs } from '../support/brief.mjs';
import { startPglite } from '../support/databases.mjs';
import { CLI, node, output } from '../support/scripts.mjs';
import { projectWith } from './project.mjs';

const MIGRATION = `exports.up = (knex) => knex.schema.createTable('piers', (table) => {
  table.text('size').notNullable().defaultTo('medium');
  table.text('hook').notNullable().defaultTo(process.env.CHAT_HOOK);
  table.enu('zone', process.env.SHOP_ZONES.split(',')).notNullable();
});`;

test('other settings give the same bytes, from migrations and from the catalog', async (t) => {
  const { url, stop } = await startPglite();
  const pool = new pg.Pool({ connectionString: url, max: 1 });
  t.after(() => pool.end().then(stop));
  const more = `const knex = require('knex')({ client: 'pg', connection: process.env.DATABASE_URL });
    app.use(require('express').json());
    app.post('/piers', async (req, res) => res.json(await knex('piers').insert(req.body).returning('*')));`;
  const { cwd } = projectWith(t, { 'migrations/1.js': MIGRATION }, [], { more });
  const migrate = "require('./migrations/1').up(require('knex')({ client: 'pg' })).toString()";
  async function exportsWith(CHAT_HOOK, SHOP_ZONES) {
    const options = { cwd, env: { DATABASE_URL: url, CHAT_HOOK, SHOP_ZONES } };
    await pool.query(`DROP TABLE IF EXISTS piers; ${await output(node(['-p', migrate], options))}`);
    return Promise.all(
      [[], ['--database']].map((flags) => output(node([CLI, 'export', 'app.cjs', ...flags], options))),
    );
  }
  const first = await exportsWith('https://kodelima.example/', 'rasobi,temuna');
  assert.deepEqual(await exportsWith('https://nubisako.example/', 'dolime,bakuri'), first);
  const bodies = first.map((text) => JSON.parse(text)).flatMap((each) => inputs(each, each.paths['/piers'].post));
  assert.deepEqual(bodies, [
    'json!: {size: string default=medium, hook: string, zone!: string}',
    // The catalog is no file of the project's.
    'json!: {size: string, hook: string, zone!: string}',
  ]);
});
