// Handlers side by side with what is expected of them, which is also held against a real exchange.
import assert from 'node:assert/strict';
import express from 'express';
import { brief, inputs } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

/** A row is `[title, answer, expected]`, where `answer(query)` gives the body. */
export async function checkAnswers(t, rows) {
  const app = express();
  rows.forEach(([, answer], index) => app.get(`/a${index}`, async (req, res) => res.json(await answer(req.query))));
  const { ask, document } = await converse(t, app);
  for (const [index, [title, , expected]] of rows.entries()) {
    await t.test(title, async () => {
      const { schema } = document.paths[`/a${index}`].get.responses[200].content['application/json'];
      assert.equal(brief(document, schema), expected);
      assert.equal((await ask(`GET /a${index}?by=id&pick=name&from=boats`)).status, 200);
    });
  }
}

/** `store(body)` writes the body, and `json` is one that it takes. */
export async function checkBody(t, store, expected, json) {
  const app = express().use(express.json());
  app.post('/it', async (req, res) => {
    await store(req.body);
    res.sendStatus(204);
  });
  const { ask, document } = await converse(t, app);
  assert.deepEqual(inputs(document, document.paths['/it'].post), [expected]);
  assert.equal((await ask('POST /it', { json })).status, 204);
}
