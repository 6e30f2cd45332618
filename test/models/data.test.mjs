// Rows of imported files, and the dates of libraries.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import dayjs from 'dayjs';
import express from 'express';
import { DateTime } from 'luxon';
import moment from 'moment';
import { documentOf } from '../support/apps.mjs';
import { responses } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

function imported(t, text) {
  const folder = mkdtempSync(join(tmpdir(), 'routelens-rows-'));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'rows.json'), text);
  return createRequire(import.meta.url)(join(folder, 'rows.json'));
}

/** Names that this file does not spell. */
const hidden = (word) => [...word].reverse().join('');

for (const count of [3, 100, 2000]) {
  test(`${count} rows of an imported file give their shape`, async (t) => {
    const row = (index) => ({ id: index, [hidden('htped')]: index + 0.5, [hidden('sknab')]: [{ side: `b${index}` }] });
    const { lakes } = imported(t, JSON.stringify({ lakes: Array.from({ length: count }, (_, index) => row(index)) }));
    const app = express()
      .get('/lakes', (req, res) => res.json({ page: lakes.slice(0, Number(req.query.limit ?? 2)) }))
      .get('/lakes/:id', (req, res) => {
        const lake = lakes.find(({ id }) => id === Number(req.params.id));
        return lake ? res.json(lake) : res.sendStatus(404);
      });
    const { ask, typed, unsent, document } = await converse(t, app);
    await ask('GET /lakes');
    await ask('GET /lakes/1');
    assert.deepEqual([typed().answers, unsent()], [1, []]);
    assert.doesNotMatch(JSON.stringify(document), /b1/);
  });
}

const [ANN, BOB, CY] = ['ailefo', 'anebawk', 'avinnus'].map(hidden);
const RARE = hidden('emankcin');
const KEYED = [
  ['under a field', [{ owes: { [ANN]: 1 } }, { owes: { [BOB]: 2.5 } }], '{owes: {*: number}}'],
  ['with one in common', [{ owes: { [ANN]: 1, [BOB]: 1 } }, { owes: { [ANN]: 1 } }], '{owes: {*: integer}}'],
  ['beside an empty one', [{ owes: { [ANN]: { sum: 1 } } }, { owes: {} }], '{owes: {*: {sum: integer}}}'],
  ['in a list', [{ debts: [{ [ANN]: 1 }] }, { debts: [{ [BOB]: 1 }] }], '{debts: {*: integer}[]}'],
  ['in the rows themselves', [ANN, BOB, CY].map((name, id) => ({ id, [name]: true })), '{id: integer, *: boolean}'],
  ['but not an optional field', [{ id: 1 }, { id: 2, [RARE]: 'a' }], `{id: integer, ${RARE}: string}`],
  ['nor keys that all rows have', [{ at: { [RARE]: 1 } }, { at: { [RARE]: 2 } }], `{at: {${RARE}: integer}}`],
];

for (const [title, content, expected] of KEYED) {
  test(`keys that differ from row to row are data: ${title}`, async (t) => {
    const rows = imported(t, JSON.stringify(content));
    const app = express().get('/rows', (req, res) => res.json({ all: rows, first: rows[0] }));
    const { ask, document } = await converse(t, app);
    await ask('GET /rows');
    assert.deepEqual(responses(document, document.paths['/rows'].get), [
      `200 json {all!: ${expected}[], first: ${expected}}`,
    ]);
  });
}

test('what requests add to the rows of a file is not published', async (t) => {
  const rows = imported(t, '[]');
  rows.push({ [hidden('etavirp')]: 1 });
  const document = await documentOf(express().get('/rows', (req, res) => res.json(rows)));
  assert.ok(!JSON.stringify(document).includes(hidden('etavirp')));
});

test('dates of moment, Day.js and Luxon', async (t) => {
  const app = express().get('/times', (req, res) =>
    res.json({
      whole: moment(),
      later: moment.utc().add(1, 'day').toDate(),
      day: dayjs().format('YYYY-MM-DD'),
      text: dayjs().subtract(1, 'hour').format(),
      luxon: DateTime.now().plus({ days: 1 }).toISO(),
      seconds: moment().unix(),
    }),
  );
  const { ask, document } = await converse(t, app);
  await ask('GET /times');
  const time = 'string format=date-time';
  assert.deepEqual(responses(document, document.paths['/times'].get), [
    `200 json {whole!: ${time}, later!: ${time}, day!: string format=date, text!: ${time}, luxon!: ${time}, seconds!: integer}`,
  ]);
});
