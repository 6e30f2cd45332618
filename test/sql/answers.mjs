// Handlers side by side with their answers, each of which is also held against what the server sends.
import assert from 'node:assert/strict';
import express from 'express';
import { brief } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

/** A row is `[title, answer, expected]`, where `answer(query)` gives the body. Resolves to the diagnostics. */
export async function checkAnswers(t, rows, options) {
  const app = express();
  rows.forEach(([, answer], index) => app.get(`/a${index}`, async (req, res) => res.json(await answer(req.query))));
  const { ask, document, diagnostics } = await converse(t, app, options);
  for (const [index, [title, , expected]] of rows.entries()) {
    await t.test(title, async () => {
      const { schema } = document.paths[`/a${index}`].get.responses[200].content['application/json'];
      assert.equal(brief(document, schema), expected);
      assert.equal((await ask(`GET /a${index}?by=id&pick=name&from=boats`)).status, 200);
    });
  }
  return diagnostics;
}
