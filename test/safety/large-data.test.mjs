// A build's work follows the app's code and not its data. Time is measured in bench/; here the work is counted.
import assert from 'node:assert/strict';
import { Session } from 'node:inspector';
import { test } from 'node:test';
import express from 'express';
import { query, validationResult } from 'express-validator';
import { createDocument } from 'routelens';
import { inputs, responses } from '../support/brief.mjs';

const SIZE = 50_000;
const ids = Array.from({ length: SIZE }, (_, index) => `row-${index}`);
const filled = {};
for (const id of ids) filled[id] = { id };
const DATA = {
  'an object that the code fills': filled,
  'an object that was loaded whole': Object.fromEntries(ids.map((id) => [id, { id }])),
  'an object keyed by numbers': { ...ids },
  'an array': ids.map((id) => ({ id })),
  'a Map': new Map(ids.map((id) => [id, { id }])),
  'a Set': new Set(ids),
  'a Buffer': Buffer.alloc(SIZE),
  'a string': ids.join(' '),
};

/** The longest list of keys, the longest text that was split, and the longest message of the inspector, during a build. */
async function largestWork(t, app) {
  let largest = 0;
  const watch = (holder, name, sizeOf) => {
    const original = holder[name];
    t.after(() => Object.assign(holder, { [name]: original }));
    holder[name] = function (...args) {
      const result = original.apply(this, args);
      largest = Math.max(largest, sizeOf(result));
      return result;
    };
  };
  for (const name of ['keys', 'entries', 'values', 'getOwnPropertyNames']) watch(Object, name, (list) => list.length);
  watch(String.prototype, 'split', (list) => list.length);
  const { post } = Session.prototype;
  t.mock.method(Session.prototype, 'post', function (method, params, callback) {
    assert.notEqual(method, 'Runtime.queryObjects');
    post.call(this, method, params, (error, result) => {
      if (method.startsWith('Runtime')) largest = Math.max(largest, JSON.stringify(result ?? '').length / 10);
      callback(error, result);
    });
  });
  const { diagnostics } = await createDocument(app);
  assert.deepEqual(diagnostics, []);
  return largest;
}

for (const [name, data] of Object.entries(DATA)) {
  test(`${name} is not gone through`, async (t) => {
    class Holder {
      #data = data;
      #count = 1;
      held = data;
      count = (req, res) => res.json({ count: this.#count, one: this.held[req.params.id] });
      all = (req, res) => res.json(this.#data);
    }
    const holder = new Holder();
    const nested = { data, list: [data] };
    const handlers = [
      (req, res) => res.json(data),
      (req, res) => res.json({ ...data, nested, holder }),
      (req, res) => res.json(data[req.params.id] ?? data.get(req.params.id)),
      (req, res) =>
        res.json([Object.keys(data).length, Object.values(data), Object.entries(data), [...data], data.split(' ')]),
      (req, res) => res.json(nested.list.find((each) => each.id === req.params.id)),
      (req, res) => res.sendStatus(data.includes(req.query.a) || req.query.a in data ? 200 : 404),
      holder.count,
      holder.all,
    ];
    const app = express();
    handlers.forEach((handler, index) => app.get(`/r${index}/:id`, handler));
    assert.ok((await largestWork(t, app)) < SIZE / 5);
  });
}

test('what the code writes out beside the data is still read', async () => {
  const settings = { theme: 'dark', pageSize: 20, rows: filled };
  const app = express().get('/a', query('row').isIn(ids), (req, res) =>
    validationResult(req).isEmpty() ? res.json(settings) : res.status(400).end(),
  );
  const { document } = await createDocument(app);
  const operation = document.paths['/a'].get;
  assert.deepEqual(inputs(document, operation), ['query row!: any']);
  assert.deepEqual(responses(document, operation), [
    '200 json {theme: string, pageSize: integer, rows: {*: any}}',
    '400',
  ]);
});
