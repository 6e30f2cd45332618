// Each TypeScript sample in the manual is type-checked and run. The comment under it says what its document must hold.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { compileStrictly, folderWith, node, ROOT } from '../support/scripts.mjs';
import { assertValid } from '../support/validate.mjs';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((name) => ({ name, text: readFileSync(join(ROOT, name), 'utf8') }));
const samples = pages.flatMap(({ name, text }) =>
  [...text.matchAll(/^```(?:ts|js)\n([^]*?)^```\n(?:<!-- shows (.*) -->)?/gm)].map(({ 1: code, 2: shows, index }) => ({
    code,
    shows,
    title: `${name}: ${text
      .slice(0, index)
      .match(/^#+ .*/gm)
      .at(-1)}`,
  })),
);

function programOf({ code }) {
  if (code.includes('Fastify')) return `${code}\nconsole.log((await app.inject('/docs/openapi.json')).body);`;
  return `import express, { type NextFunction, type Request, type Response } from 'express';
    import { constrain, createDocument, doc${code.includes('import { openapi }') ? '' : ', openapi'} } from 'routelens';
    import supertest from 'supertest';
    import { z } from 'zod';
    const app = express();
    ${code}
    app.use(openapi()).get('/ping', (req, res) => res.end());
    console.log((await supertest(app).get('/docs/openapi.json')).text);`;
}

test('samples', async (t) => {
  const files = Object.fromEntries(samples.map((sample, index) => [`sample-${index}.mts`, programOf(sample)]));
  const cwd = folderWith(t, {
    ...files,
    'openapi.json': JSON.stringify({ openapi: '3.1.0', info: { title: 'Exported', version: '1' }, paths: {} }),
  });
  await compileStrictly(cwd, Object.keys(files));
  for (const [index, { title, shows }] of samples.entries()) {
    await t.test(title, async () => {
      const { stdout, stderr } = await node([`sample-${index}.mjs`], { cwd });
      assert.equal(stderr, '');
      await assertValid(JSON.parse(stdout));
      assert.ok(shows && stdout.includes(shows), `${shows} is not in ${stdout}`);
    });
  }
});

test('links lead to files and headings', () => {
  const anchorsOf = (file) =>
    readFileSync(file, 'utf8')
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .replace(/^#+ |[^\w -]/g, '')
          .toLowerCase()
          .replaceAll(' ', '-'),
      );
  for (const { name, text } of pages) {
    for (const [link, path, anchor] of text.matchAll(/(?:\]\(|src=")(?!http)([\w./-]*)(?:#([\w-]+))?[)"]/g)) {
      const file = path ? join(ROOT, dirname(name), path) : join(ROOT, name);
      assert.ok(existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)), `${name}: ${link}`);
    }
  }
});
