import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CLI, folderWith, node } from '../support/scripts.mjs';

const WAIT = 'setInterval(() => {}, 1000);';
const APP = "module.exports = require('express')().get('/pets', (req, res) => res.json([]));";

describe('a script that keeps waiting for its database', { concurrency: 2 }, () => {
  for (const [title, script, expected, message] of [
    ['gives the app that it has loaded, with a warning', `require('./app.cjs'); ${WAIT}`, 0, /^warning: .* as it is/],
    ['is an error if it has none', WAIT, 2, /waiting for a database/],
  ]) {
    test(title, async (t) => {
      const cwd = folderWith(t, { 'index.cjs': script, 'app.cjs': APP });
      const { status, stdout, stderr } = await node([CLI, 'export', 'index.cjs'], { cwd });
      assert.deepEqual([status, stdout.includes('/pets'), message.test(stderr)], [expected, expected === 0, true]);
    });
  }
});
