// Real databases on loopback, each for the length of one test file.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const POSTGRES_VERSIONS = '/usr/lib/postgresql';
const isRoot = process.getuid?.() === 0;

export const postgresFolder = existsSync(POSTGRES_VERSIONS)
  ? readdirSync(POSTGRES_VERSIONS)
      .map((version) => join(POSTGRES_VERSIONS, version, 'bin'))
      .findLast((folder) => existsSync(join(folder, 'initdb')))
  : undefined;
export const mariadbPath = ['/usr/sbin/mariadbd', '/usr/local/bin/mariadbd'].find(existsSync);

/** The script that makes and fills the tables of the SQL tests. */
export const marina = (dialect) => readFileSync(new URL(`../sql/marina.${dialect}.sql`, import.meta.url), 'utf8');

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** PostgreSQL in this process. Like the two below, it gives `{ url, stop }`. */
export async function startPglite() {
  const { PGlite } = await import('@electric-sql/pglite');
  const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
  const db = await PGlite.create();
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 20 });
  await server.start();
  return {
    url: `postgres://postgres@${server.getServerConn()}/postgres`,
    stop: () => server.stop().then(() => db.close()),
  };
}

/** Neither server runs as root. `prepare` and `serve` give a command for a folder, and `isUp` tries a connection. */
async function startServer({ prepare, serve, isUp }) {
  const folder = mkdtempSync(join(tmpdir(), 'routelens-db-'));
  chmodSync(folder, 0o777);
  const options = { cwd: folder, stdio: 'ignore', ...(isRoot && { uid: 65534, gid: 65534 }) };
  const [preparer, ...settings] = prepare(folder);
  execFileSync(preparer, settings, options);
  const [command, ...args] = serve(folder);
  const server = spawn(command, args, options);
  const stop = async () => {
    server.kill('SIGQUIT');
    if (server.exitCode === null) await once(server, 'exit');
    rmSync(folder, { recursive: true, force: true });
  };
  for (let tries = 0; tries < 300; tries++) {
    if (await isUp().catch(() => false)) return stop;
    await sleep(100);
  }
  await stop();
  throw new Error(`${command} did not start`);
}

export async function startPostgres() {
  const { Client } = await import('pg');
  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const stop = await startServer({
    prepare: (folder) => [
      join(postgresFolder, 'initdb'),
      '-U',
      'postgres',
      '-A',
      'trust',
      '--no-sync',
      join(folder, 'data'),
    ],
    serve: (folder) => [
      join(postgresFolder, 'postgres'),
      '-D',
      join(folder, 'data'),
      '-h',
      '127.0.0.1',
      '-p',
      port,
      '-k',
      folder,
      '-F',
    ],
    async isUp() {
      const client = new Client(url);
      await client.connect();
      await client.end();
      return true;
    },
  });
  return { url, stop };
}

export async function startMariadb() {
  const { createConnection } = await import('mysql2/promise');
  const port = await freePort();
  const settings = (folder) => ['--no-defaults', `--datadir=${join(folder, 'data')}`];
  const stop = await startServer({
    prepare: (folder) => ['mariadb-install-db', ...settings(folder), '--auth-root-authentication-method=normal'],
    serve: (folder) => [
      mariadbPath,
      ...settings(folder),
      `--socket=${join(folder, 'socket')}`,
      '--bind-address=127.0.0.1',
      `--port=${port}`,
    ],
    async isUp() {
      const connection = await createConnection(`mysql://root@127.0.0.1:${port}`);
      await connection.query('CREATE DATABASE marina');
      await connection.end();
      return true;
    },
  });
  return { url: `mysql://root@127.0.0.1:${port}/marina`, stop };
}

/** Makes the tables anew. */
export async function resetPostgres(url) {
  const { Client } = await import('pg');
  const client = new Client(url);
  await client.connect();
  await client.query(`DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${marina('postgres')}`);
  await client.end();
}

export async function resetMariadb(url) {
  const { createConnection } = await import('mysql2/promise');
  const connection = await createConnection({ uri: url, multipleStatements: true });
  await connection.query(`DROP DATABASE marina; CREATE DATABASE marina; USE marina; ${marina('mysql')}`);
  await connection.end();
}
