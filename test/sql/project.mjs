// A project on disk whose server gives the rows of each table. It is read by a process of its own, since the strings
// of a test file would count as the server's.
import { symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { brief } from '../support/brief.mjs';
import { CLI, folderWith, node, output, ROOT } from '../support/scripts.mjs';

/** A row of which nothing is known. */
export const OPEN = '{...}';

const CLIENTS = {
  postgres: {
    make: "new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL })",
    rows: '(await db.query(`SELECT * FROM ${table}`)).rows',
  },
  mysql: {
    make: "require('mysql2/promise').createPool({ host: '127.0.0.1' })",
    rows: '(await db.query(`SELECT * FROM ${table}`))[0]',
  },
};

const serverOf = ({ make, rows }, tables, more) => `
  const app = require('express')();
  const db = ${make};
  ${more}
  for (const table of ${JSON.stringify(tables)}) app.get('/' + table, async (req, res) => res.json(${rows}));
  module.exports = app;`;

/** `more` is code of the server's own. */
export function projectWith(t, files, tables, { dialect = 'postgres', more = '', url } = {}) {
  const app = serverOf(CLIENTS[dialect], tables, more);
  const cwd = folderWith(t, { 'package.json': '{}', 'app.cjs': app, ...files }, tmpdir());
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  const run = (command, flags) =>
    output(node([CLI, command, 'app.cjs', ...flags], { cwd, env: { DATABASE_URL: url } }));
  return {
    cwd,
    report: (...flags) => run('report', flags),
    async rows(...flags) {
      const document = JSON.parse(await run('export', flags));
      const rowOf = (table) => document.paths[`/${table}`].get.responses[200].content['application/json'].schema.items;
      return Object.fromEntries(tables.map((table) => [table, brief(document, rowOf(table))]));
    },
  };
}
