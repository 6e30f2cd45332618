import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { parse } from 'yaml';
import { FRAMEWORKS, getJson, listen, send, setEnv } from '../support/http.mjs';
import { assertValid, routeNames } from '../support/validate.mjs';

const ok = (request, reply) => reply.send({ ok: true });
const DOCS_URLS = [
  '',
  '/',
  '/openapi.json',
  '/openapi.yaml',
  '/report.json',
  '/oauth2-redirect.html',
  '/assets/swagger-ui.css',
].map((path) => `/docs${path}`);

for (const { name, create, route } of FRAMEWORKS) {
  const start = (t, options) => {
    const app = create(options);
    for (const path of ['/pets', '/owners', '/visits', '/vets', '/rooms', '/docs-of-ours']) route(app, 'GET', path, ok);
    return listen(t, app);
  };

  describe(name, () => {
    test('every docs URL answers without a redirect, and other URLs go to the app', async (t) => {
      const origin = await start(t);
      for (const url of DOCS_URLS) assert.equal((await send(origin, url)).status, 200, url);
      assert.equal((await send(origin, '/docs-of-ours')).text, '{"ok":true}');
      assert.equal((await send(origin, '/docs/openapi.json', { method: 'POST' })).status, 404);
      const head = await send(origin, '/docs/openapi.json', { method: 'HEAD' });
      assert.deepEqual([head.status, head.text, Number(head.headers['content-length']) > 0], [200, '', true]);
    });

    test('JSON and YAML say the same, with info from package.json', async (t) => {
      const origin = await start(t, {
        path: '/api/reference/',
        servers: [{ url: 'https://api.example.com' }],
        include: ({ method, path }) => `${method} ${path}` === 'GET /pets',
      });
      const document = await assertValid(await getJson(origin, '/api/reference/openapi.json'));
      assert.deepEqual(parse((await send(origin, '/api/reference/openapi.yaml')).text), document);
      assert.deepEqual(
        [document.openapi, document.info.title, document.servers, routeNames(document)],
        ['3.1.0', 'routelens', [{ url: 'https://api.example.com' }], ['GET /pets']],
      );
    });

    test('ETag, 304 and compression; two replicas give the same bytes', async (t) => {
      const [origin, replica] = [await start(t), await start(t)];
      const plain = await send(origin, '/docs/openapi.json');
      assert.equal(
        (await send(replica, '/docs/openapi.json', { headers: { 'If-None-Match': plain.headers.etag } })).status,
        304,
      );
      for (const [accepted, encoding, decode] of [
        ['gzip, br', 'br', brotliDecompressSync],
        ['gzip, br;q=0', 'gzip', gunzipSync],
      ]) {
        const { headers, bytes } = await send(origin, '/docs/openapi.json', {
          headers: { 'Accept-Encoding': accepted },
        });
        assert.deepEqual(
          [headers['content-encoding'], headers.vary, String(decode(bytes))],
          [encoding, 'Accept-Encoding', plain.text],
        );
      }
    });

    test('200 concurrent first requests, some aborted, cause one build', async (t) => {
      let builds = 0;
      const aborter = new AbortController();
      const origin = await start(t, {
        transformers: {
          document: [
            async () => {
              builds++;
              aborter.abort();
              await sleep(30);
            },
          ],
        },
      });
      const answers = await Promise.allSettled(
        Array.from({ length: 200 }, (_, index) =>
          send(origin, '/docs/openapi.json', { signal: index % 25 === 0 ? aborter.signal : undefined }),
        ),
      );
      assert.equal(answers.filter(({ value }) => value?.status === 200).length, 192);
      assert.equal(builds, 1);
    });

    test('a failed build answers 500, touches nothing else and is tried again', async (t) => {
      const logged = t.mock.method(console, 'error', () => undefined);
      let fails = true;
      const origin = await start(t, {
        transformers: {
          document: [
            () => {
              if (fails) throw new Error('no luck');
            },
          ],
        },
      });
      const failed = await send(origin, '/docs/openapi.json');
      assert.deepEqual(
        [failed.status, /no luck/.test(failed.text), logged.mock.callCount(), (await send(origin, '/pets')).status],
        [500, true, 1, 200],
      );
      fails = false;
      assert.equal((await send(origin, '/docs/openapi.json')).status, 200);
    });

    test('in production the docs are off unless access is set, and the report is never on', async (t) => {
      setEnv(t, 'NODE_ENV', 'production');
      const logged = t.mock.method(console, 'error', () => undefined);
      const [off, on] = [await start(t), await start(t, { access: true })];
      assert.deepEqual(
        await Promise.all(
          [
            [off, '/docs'],
            [on, '/docs'],
            [on, '/docs/report.json'],
          ].map(async (args) => (await send(...args)).status),
        ),
        [404, 200, 404],
      );
      assert.deepEqual(
        logged.mock.calls.map(({ arguments: [line] }) => /docs are off.*"access"/.test(line)),
        [true],
      );
    });

    test('access covers every docs URL in any spelling, and a failing check refuses', async (t) => {
      const verdicts = {
        yes: () => true,
        later: async () => true,
        throws: () => {
          throw new Error('no');
        },
        rejects: () => Promise.reject(new Error('no')),
      };
      const origin = await start(t, { access: (request) => verdicts[request.headers['x-who']]?.() ?? false });
      const spellings = (url) => [
        url,
        url.toUpperCase(),
        url.replace('docs', 'd%6fcs'),
        url.replace('.', '%2e'),
        `/${url}`,
        `/x/..${url}`,
        `${url}?a=1`,
        `${origin}${url}`,
      ];
      for (const url of DOCS_URLS) {
        for (const who of ['yes', 'later'])
          assert.equal((await send(origin, url, { headers: { 'X-Who': who } })).status, 200);
        for (const who of ['nobody', 'throws', 'rejects'])
          for (const spelt of spellings(url))
            assert.equal((await send(origin, spelt, { headers: { 'X-Who': who } })).status, 404, spelt);
        assert.match((await send(origin, url, { headers: { 'X-Who': 'yes' } })).headers['cache-control'], /private/);
      }
    });

    test('asset URLs serve only the embedded assets', async (t) => {
      const origin = await start(t);
      for (const path of [
        '../../package.json',
        '..%2f..%2fpackage.json',
        '__proto__',
        'constructor',
        'embedded.js',
        '..',
      ])
        assert.equal((await send(origin, `/docs/assets/${path}`)).status, 404, path);
      assert.match((await send(origin, '/docs/assets/swagger-ui-bundle.js?v=1')).headers['cache-control'], /immutable/);
    });

    test('nothing of a request reaches the page, the document or their headers', async (t) => {
      const origin = await start(t);
      const headers = {
        Host: 'planted.example',
        'X-Forwarded-Host': 'planted.example',
        'X-Forwarded-Prefix': '/planted',
        Forwarded: 'host=planted',
      };
      for (const url of DOCS_URLS) {
        const first = await send(origin, `${url}?url=planted&configUrl=planted`, { headers });
        assert.doesNotMatch(first.text + JSON.stringify(first.headers), /planted/);
        assert.equal((await send(origin, url)).text, first.text);
      }
    });

    test('ui: false serves the document alone', async (t) => {
      const origin = await start(t, { ui: false });
      assert.deepEqual(
        await Promise.all(
          ['/docs', '/docs/assets/swagger-ui.css', '/docs/openapi.json'].map(
            async (url) => (await send(origin, url)).status,
          ),
        ),
        [404, 404, 200],
      );
    });

    test('the document option is served as it is', async (t) => {
      const document = { openapi: '3.0.3', info: { title: 'Saved', version: '1' }, paths: {} };
      const origin = await start(t, { document });
      assert.deepEqual(await getJson(origin, '/docs/openapi.json'), document);
      assert.match((await send(origin, '/docs')).text, /<title>Saved</);
    });

    test('diagnostics go to onDiagnostic, or else into one line', async (t) => {
      const logged = t.mock.method(console, 'error', () => undefined);
      const base = { paths: { '/gone': { get: {}, put: {} } } };
      const seen = [];
      for (const onDiagnostic of [
        (each) => seen.push(`${each.code} ${each.route}`),
        () => {
          throw new Error('a broken logger');
        },
        undefined,
      ]) {
        assert.equal((await send(await start(t, { base, onDiagnostic }), '/docs/openapi.json')).status, 200);
      }
      assert.deepEqual(seen, ['unserved-operation GET /gone', 'unserved-operation PUT /gone']);
      assert.deepEqual(
        logged.mock.calls.map(({ arguments: [line] }) => /^routelens: 2 diagnostics/.test(line)),
        [true],
      );
    });
  });
}

test('before the first docs request no dependency and no interpreter is loaded', () => {
  const script =
    "require('routelens').openapi(); require('routelens/fastify'); console.log(Object.keys(require.cache).join('\\n'), process.moduleLoadList.join('\\n'))";
  const loaded = execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' });
  assert.match(loaded, /mount\.js/);
  assert.doesNotMatch(loaded, /node_modules|parts.(?!mount|express-observe)|NativeModule inspector$/m);
});
