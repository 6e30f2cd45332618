// What `database: true` does to the database, and what it does when that fails.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { after, before, describe, test } from 'node:test';
import express from 'express';
import pg from 'pg';
import { build } from '../support/apps.mjs';
import { brief } from '../support/brief.mjs';
import { freePort, postgresFolder, resetPostgres, startPostgres } from '../support/databases.mjs';
import { skipWithout } from '../support/executables.mjs';

const FROM_FILES = '{id!: integer, town!: string}';

/** Put together here, since a statement that stands whole in a string would be one of the project's definitions. */
const addColumn = (client, column) => client.query(['ALTER', 'TABLE harbours ADD', column].join(' '));

async function read(client, options) {
  const app = express().get('/', async (req, res) => res.json((await client.query('SELECT * FROM harbours')).rows));
  const { document, diagnostics } = await build(app, options);
  const { schema } = document.paths['/'].get.responses[200].content['application/json'];
  return { row: brief(document, schema.items), diagnostics };
}

/** A server that accepts connections and never answers. */
async function silentServer(t) {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.resume())).listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  return { sockets, pool: new pg.Pool({ host: '127.0.0.1', port: server.address().port }) };
}

test('without the option, no connection is made', async (t) => {
  const { sockets, pool } = await silentServer(t);
  assert.deepEqual([await read(pool), sockets], [{ row: FROM_FILES, diagnostics: [] }, []]);
});

test('a database that does not answer is given up, and the files are used', async (t) => {
  const { sockets, pool } = await silentServer(t);
  const { row, diagnostics } = await read(pool, { database: true });
  assert.deepEqual([row, diagnostics.map(({ code }) => code)], [FROM_FILES, ['catalog-unread']]);
  assert.match(diagnostics[0].message, /did not answer within 5 s/);
  assert.equal(sockets.length, 1);
  if (!sockets[0].closed) await once(sockets[0], 'close');
});

test('a refusal is a diagnostic that does not show the settings', async () => {
  const port = await freePort();
  const { row, diagnostics } = await read(new pg.Pool({ host: '127.0.0.1', port }), { database: true });
  assert.equal(row, FROM_FILES);
  assert.match(diagnostics[0].message, /\(ECONNREFUSED\)/);
  assert.ok(!diagnostics[0].message.includes(port));
});

describe('on PostgreSQL', { skip: skipWithout(postgresFolder, 'PostgreSQL is not installed') }, () => {
  let database;
  before(async () => {
    database = await startPostgres();
    await resetPostgres(database.url);
  });
  after(() => database.stop());

  test("the catalog wins, while the app's last connection is in a transaction", async (t) => {
    const pool = new pg.Pool({ connectionString: database.url, max: 1 });
    t.after(() => pool.end());
    await addColumn(pool, 'depth real');
    const client = await pool.connect();
    try {
      await client.query("BEGIN; INSERT INTO harbours (town) VALUES ('Wick')");
      const row = '{id!: integer, town!: string, depth!: number|null}';
      for (const each of [pool, client])
        assert.deepEqual(await read(each, { database: true }), { row, diagnostics: [] });
      const { rows } = await client.query('ROLLBACK').then(() => client.query('SELECT town FROM harbours'));
      assert.deepEqual(rows, [{ town: 'Leith' }, { town: 'Oban' }]);
    } finally {
      client.release();
    }
  });

  test('an account that may read no row and write nothing is enough', async (t) => {
    const owner = new pg.Pool({ connectionString: database.url });
    t.after(() => owner.end());
    await owner.query('CREATE ROLE visitor LOGIN; GRANT USAGE ON SCHEMA public TO visitor');
    await owner.query('ALTER ROLE visitor SET default_transaction_read_only = on');
    await addColumn(owner, 'seen date');
    const visitor = new pg.Pool({ connectionString: database.url.replace('postgres@', 'visitor@') });
    const { row, diagnostics } = await read(visitor, { database: true });
    assert.deepEqual([row.includes('seen!'), diagnostics], [true, []]);
  });
});
