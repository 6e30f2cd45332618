/* global window, document, getComputedStyle */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import express from 'express';
import helmet from 'helmet';
import { OAuth2Server } from 'oauth2-mock-server';
import { openapi } from 'routelens';
import { app as expressDemo } from '../../demo/express.mjs';
import { app as fastifyDemo } from '../../demo/fastify.mjs';
import { browserTest, parameter, tryOut, type } from '../support/browser.mjs';
import { listen } from '../support/http.mjs';

const png = (name, size) => ({ name, mimeType: 'image/png', buffer: Buffer.alloc(size, 1) });
const ping = (req, res) => res.json({ pong: true });
const VERSIONS = ['2.0', '3.0', '3.1', '3.2'];
const versioned = express().use(
  VERSIONS.map((version) => openapi({ path: `/docs-${version}`, version, onDiagnostic: () => undefined })),
  expressDemo,
);
await fastifyDemo.ready();

async function fillPetAndShelter(block) {
  await type(parameter(block, 'id'), '1');
  await type(parameter(block, 'X-Shelter'), 'north');
}

for (const [name, app, path] of [
  ...VERSIONS.map((version) => [`Express, OpenAPI ${version}`, versioned, `/docs-${version}`]),
  ['Fastify', fastifyDemo.routing, '/docs/'],
]) {
  browserTest(
    `${name}: one file and several files are uploaded from the page, with a required header`,
    async (t, page) => {
      await page.goto((await listen(t, app)) + path);
      const one = await tryOut(page, 'putApiV1PetsByIdPhoto', async (block) => {
        await fillPetAndShelter(block);
        await block.locator('input[type=file]').setInputFiles(png('miso.png', 5));
        await type(block.locator('input[placeholder=caption]'), 'Asleep');
      });
      assert.deepEqual(await one.json(), { shelter: 'north', name: 'miso.png', bytes: 5, caption: 'Asleep' });

      const files = [png('a.png', 1), png('b.png', 2)].slice(0, path.endsWith('2.0') ? 1 : 2);
      const several = await tryOut(page, 'postApiV1PetsByIdRecords', async (block) => {
        await fillPetAndShelter(block);
        for (const [index, file] of files.entries()) {
          if ((await block.locator('input[type=file]').count()) <= index)
            await block.locator('.json-schema-form-item-add').click();
          await block.locator('input[type=file]').nth(index).setInputFiles(file);
        }
      });
      assert.deepEqual(await several.json(), {
        shelter: 'north',
        files: files.map((file) => ({ name: file.name, bytes: file.buffer.length })),
      });
    },
  );
}

browserTest('Authorize sends an inferred bearer token and API key', async (t, page) => {
  const origin = await listen(t, expressDemo);
  const { token } = await (
    await page.request.post(`${origin}/api/v1/sessions`, { data: { username: 'demo', password: 'demo' } })
  ).json();
  await page.goto(`${origin}/docs`);
  const statuses = async () => [
    (await tryOut(page, 'postApiV1Pets')).status(),
    (await tryOut(page, 'getApiV1ReportsPetsCsv')).status(),
  ];
  assert.deepEqual(await statuses(), [401, 401]);
  await page.locator('.auth-wrapper .authorize').click();
  for (const [scheme, value] of [
    ['bearerAuth', token],
    ['X-API-Key', 'demo'],
  ]) {
    const form = page.locator('.auth-container', { hasText: scheme });
    await form.locator('input').fill(value);
    await form.locator('button.authorize').click();
  }
  await page.locator('.close-modal').click();
  assert.deepEqual(await statuses(), [201, 200]);
});

browserTest('OAuth2 by authorization code with PKCE, under helmet', async (t, page) => {
  const provider = new OAuth2Server();
  await provider.issuer.keys.generate('RS256');
  await provider.start(0, '127.0.0.1');
  t.after(() => provider.stop());
  const issuer = `http://127.0.0.1:${provider.address().port}`;
  const seen = {};
  provider.service.on('beforeAuthorizeRedirect', (redirect, { query }) => {
    seen.challenge = query.code_challenge;
  });
  provider.service.on('beforeResponse', ({ body }, request) =>
    Object.assign(seen, { token: body.access_token, verifier: request.body.code_verifier }),
  );
  const app = express().use(
    helmet(),
    openapi({
      securitySchemes: {
        oauth: {
          type: 'oauth2',
          flows: {
            authorizationCode: { authorizationUrl: `${issuer}/authorize`, tokenUrl: `${issuer}/token`, scopes: {} },
          },
        },
      },
      ui: { oauth: { clientId: 'docs', usePkceWithAuthorizationCodeGrant: true } },
    }),
  );
  app.get('/me', (req, res) =>
    req.get('Authorization') === `Bearer ${seen.token}` ? res.json({ name: 'Ann' }) : res.sendStatus(401),
  );

  await page.goto(`${await listen(t, app)}/docs`);
  await page.locator('.auth-wrapper .authorize').click();
  await page.locator('.auth-container button.authorize').click();
  await page.getByText('Authorized', { exact: true }).waitFor();
  await page.locator('.close-modal').click();
  assert.deepEqual(await (await tryOut(page, 'getMe')).json(), { name: 'Ann' });
  assert.equal(createHash('sha256').update(seen.verifier).digest('base64url'), seen.challenge);
});

for (const [version, address] of [
  ['3.1', '/shop/docs'],
  ['3.1', '/shop/docs/'],
  ['2.0', '/shop/docs/'],
]) {
  browserTest(
    `OpenAPI ${version} at ${address}, behind a proxy that strips the prefix and the trailing slash`,
    async (t, page) => {
      const app = express().use(helmet(), openapi({ version })).get('/ping', ping);
      const origin = await listen(t, (req, res) =>
        req.url.startsWith('/shop/')
          ? app(Object.assign(req, { url: req.url.slice(5).replace(/\/$/, '') }), res)
          : res.writeHead(502).end(),
      );
      await page.goto(origin + address);
      const response = await tryOut(page, 'getPing');
      assert.deepEqual([response.url(), response.status()], [`${origin}/shop/ping`, 200]);
    },
  );
}

browserTest('the picker switches between documents', async (t, page) => {
  const documents = Object.fromEntries(
    ['v1', 'v2'].map((name) => [name, { include: ({ path }) => path.startsWith(`/${name}`) }]),
  );
  await page.goto(`${await listen(t, express().use(openapi({ documents })).get(['/v1/a', '/v2/b'], ping))}/docs`);
  assert.equal(await page.locator('.opblock-summary-path').getAttribute('data-path'), '/v1/a');
  await page.getByLabel('Document').selectOption('v2');
  await page.locator('[data-path="/v2/b"]').waitFor();
  assert.equal(await page.locator('.opblock').count(), 1);
});

browserTest("ui's options work, their text stays text, and the URL cannot choose the document", async (t, page) => {
  const markup = '</title></style></script><script>window.ran = true</script><img src=x onerror="window.ran = true">';
  const ui = {
    title: markup,
    css: `.title { color: rgb(1, 2, 3) !important } /* ${markup} */`,
    filter: true,
    requestInterceptor: (request) => ({ ...request, headers: { 'X-From': '</script>' } }),
  };
  const app = express()
    .use(openapi({ info: { title: markup }, ui }))
    .get('/ping', ping);
  await page.goto(`${await listen(t, app)}/docs?url=/ping&configUrl=/ping&document=../ping`);
  assert.equal((await tryOut(page, 'getPing')).request().headers()['x-from'], '</script>');
  assert.deepEqual(
    await page.evaluate(() => [window.ran, document.title, getComputedStyle(document.querySelector('.title')).color]),
    [undefined, markup, 'rgb(1, 2, 3)'],
  );
  assert.equal(await page.locator('.operation-filter-input').count(), 1);
});
