// What a server pays for SQL goes by what it uses.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderWith, node, output } from '../support/scripts.mjs';

async function partsLoadedBy(t, answer) {
  const script = `const app = require('express')().get('/', async (req, res) => res.json(await answer()));
    ${answer}
    require('routelens').createDocument(app).then(() => {
      const names = Object.keys(require.cache).map((path) => /parts.(sql[\\w-]*)\\.js$/.exec(path)?.[1]);
      console.log(names.filter(Boolean).sort().join());
    });`;
  return (await output(node(['app.cjs'], { cwd: folderWith(t, { 'app.cjs': script }) }))).trim();
}

const POOL = "const pool = new (require('pg').Pool)();";

for (const [title, answer, expected] of [
  ['with no SQL, nothing of it is loaded', 'const answer = () => [];', ''],
  ['with a client and no query, the parser is not', `${POOL} const answer = () => [];`, 'sql-clients'],
  ['with a query, all is', `${POOL} const answer = () => pool.query('SELECT 1');`, 'sql,sql-clients'],
]) {
  test(title, async (t) => assert.equal(await partsLoadedBy(t, answer), expected));
}
