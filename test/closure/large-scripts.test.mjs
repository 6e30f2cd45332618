import assert from 'node:assert/strict';
import { test } from 'node:test';
import { exported, folderWith } from '../support/scripts.mjs';
import { operations } from '../support/validate.mjs';

test('in a script with many variables, each function still sees its own scope', async (t) => {
  const numbers = Array.from({ length: 450 }, (_, index) => index);
  const body = (mark) => `{ res.status(status).end(); /* ${mark} */ }`;
  const text = `const app = require('express')();
    const status = 200;
    ${numbers.map((n) => `const name${n} = 'q${n}'; app.get('/plain${n}', (req, res) => { res.status(status).json(req.query[name${n}]); });`).join('\n')}
    const curried = (status) => (req, res) => ${body('curried')};
    app.get('/201', curried(201));
    for (const status of [202]) app.get('/202', (req, res) => ${body('loop')});
    { const status = 203; app.get('/203', (req, res) => ${body('twin')}); }
    app.get('/200', (req, res) => ${body('twin')});
    app.get('/206', require('./other.cjs'));
    module.exports = { app, unused: 1 }; void ((req, res) => ${body('other')});`;
  const other = `const status = 206; module.exports = (req, res) => ${body('other')};`;
  const found = operations(await exported(folderWith(t, { 'app.cjs': text, 'other.cjs': other }), 'app.cjs'));
  assert.deepEqual(
    found.slice(0, numbers.length).map(({ operation }) => operation.parameters[0].name),
    numbers.map((n) => `q${n}`),
  );
  assert.deepEqual(
    found.slice(numbers.length).map(({ path, operation }) => `${path} ${Object.keys(operation.responses)}`),
    ['/201 201', '/202 202', '/203 203', '/200 200', '/206 206'],
  );
});
