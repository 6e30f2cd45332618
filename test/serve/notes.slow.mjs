/* global window */
import assert from 'node:assert/strict';
import express from 'express';
import { openapi } from 'routelens';
import { db } from '../support/apps.mjs';
import { browserTest } from '../support/browser.mjs';
import { listen, setEnv } from '../support/http.mjs';

const MARKUP = '<img src=x onerror="window.ran = true">';
const handlers = {
  '<img src=x onerror="window.ran = true">': async (req, res) => {
    res.json({ '<b>owner</b>': await db.owner(req.body.tag) });
  },
};

function appWith(options) {
  const app = express().use(express.json(), openapi(options));
  return app.post('/pets', handlers[MARKUP]).get('/ping', (req, res) => res.json({ ok: true }));
}

function reportsAskedBy(page) {
  const urls = [];
  page.on('request', (request) => request.url().endsWith('report.json') && urls.push(request.url()));
  return urls;
}

async function open(page, operationId) {
  const block = page.locator(`.opblock[id$="-${operationId}"]`);
  await block.locator('.opblock-summary-control').click();
  await block.locator('.try-out__btn').waitFor();
  return block.locator('.routelens-notes');
}

for (const version of ['2.0', '3.1']) {
  browserTest(
    `OpenAPI ${version}: an opened operation shows its handler and what is open, as text`,
    async (t, page) => {
      const reports = reportsAskedBy(page);
      await page.goto(`${await listen(t, appWith({ version }))}/docs`);
      await page.locator('.opblock').first().waitFor();
      assert.deepEqual([reports.length, await page.locator('.operation-filter-input').count()], [0, 0]);
      const notes = await open(page, 'postPets');
      const text = await notes.innerText();
      assert.ok(text.startsWith(`Handler: ${MARKUP} test/serve/notes.slow.mjs:`), text);
      assert.match(text, /The request body has no type for tag\. .*validator/);
      assert.match(text, /no type for <b>owner<\/b>\.\s+.*db\.owner\(\).*doc\(\)/);
      assert.deepEqual([await notes.locator('img, b').count(), await page.evaluate(() => window.ran)], [0, undefined]);
      assert.match(await (await open(page, 'getPing')).innerText(), /^Handler: +test\S+:\d+$/);
      assert.equal(reports.length, 1);
    },
  );
}

browserTest('in production there are no notes, and the report is not asked for', async (t, page) => {
  setEnv(t, 'NODE_ENV', 'production');
  const reports = reportsAskedBy(page);
  await page.goto(`${await listen(t, appWith({ access: true }))}/docs`);
  assert.deepEqual([await (await open(page, 'postPets')).count(), reports], [0, []]);
  assert.doesNotMatch(await page.content(), /routelens-notes/);
});

function largeApp(options) {
  const app = express().use(openapi(options));
  for (let index = 0; index < 500; index++) {
    app.get(`/shelf${index % 25}/item${index}`, (req, res) => res.json({ ok: true }));
  }
  return app;
}

browserTest('500 operations get a filter box and collapsed tags, and a link still opens one', async (t, page) => {
  const origin = await listen(t, largeApp());
  await page.goto(`${origin}/docs`);
  await page.locator('.opblock-tag').first().waitFor();
  assert.equal(await page.locator('.opblock').count(), 0);
  await page.locator('.operation-filter-input').fill('item499');
  await (await open(page, 'getShelf24Item499')).waitFor();
  assert.equal(await page.locator('.opblock').count(), 1);
  await page.reload();
  await page.locator('.opblock.is-open .routelens-notes').waitFor();
});

browserTest("ui's own filter and docExpansion hold for a large document", async (t, page) => {
  await page.goto(`${await listen(t, largeApp({ ui: { filter: false, docExpansion: 'list' } }))}/docs`);
  await page.locator('.opblock').first().waitFor();
  assert.equal(await page.locator('.operation-filter-input').count(), 0);
});
