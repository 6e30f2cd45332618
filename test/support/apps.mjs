import assert from 'node:assert/strict';
import { test } from 'node:test';
import express5 from 'express';
import express4 from 'express4';
import fastify5 from 'fastify';
import fastify4 from 'fastify4';
import * as forExpress from 'routelens';
import * as forFastify from 'routelens/fastify';
import { internal } from './internals.mjs';
import { assertValid } from './validate.mjs';

const { convertVersion } = internal('src/document/publish/versions/convert');
const { Pacer } = internal('src/pacer');

export const EXPRESS = [
  ['Express 4', express4],
  ['Express 5', express5],
];
export const FASTIFY = [
  ['Fastify 4', fastify4],
  ['Fastify 5', fastify5],
];

/** The app's 3.1 document, after checking that it is valid in every version. */
export async function build(app, options) {
  const { createDocument } = app.hasRoute ? forFastify : forExpress;
  const result = await createDocument(app, options);
  await assertValid(result.document);
  // Reading an app takes far longer than converting its document, so the other versions share this build.
  for (const version of ['2.0', '3.0', '3.2']) {
    await assertValid(await convertVersion(structuredClone(result.document), version, new Pacer(), () => undefined));
  }
  return result;
}

export const documentOf = async (app, options) => (await build(app, options)).document;

/** One POST route on Express 5, behind the JSON parser. Functions of four parameters become the app's error handlers. */
export function expressRoute(chain) {
  const app = express5();
  const all = [chain].flat(Infinity);
  app.use(express5.json());
  app.post('/it/:id', ...all.filter((fn) => fn.length !== 4));
  for (const fn of all.filter((each) => each.length === 4)) app.use(fn);
  return app;
}

/** One POST route on Fastify 5, from a handler or from route options with a `setUp(app)`. */
export async function fastifyRoute(route, prefixes = ['']) {
  const app = fastify5();
  const { setUp, ...options } = typeof route === 'function' ? { handler: route } : route;
  await setUp?.(app);
  const settings =
    typeof options.options === 'function' ? { ...options.options(app), handler: options.handler } : options;
  for (const prefix of prefixes) app.post(`${prefix}/it/:id`, settings);
  return { app };
}

/** While this is on, a table checks of each row only that summaries change nothing. */
export const comparing = { isOn: false };

/** A function is summarised at its third call or so, and the later copies of the route then reuse that. */
const PREFIXES = ['/a', '/b', '/c', '/d', '/e', '/f'];

async function assertSameWithReuse(makeApp, chain) {
  const made = await makeApp(chain, PREFIXES);
  const app = made.app ?? PREFIXES.reduce((outer, prefix) => outer.use(prefix, made), express5());
  assert.equal(await builtWith('on', app), await builtWith('off', app));
}

/** Runs a table of `[title, chain, expected]`, comparing `view(document, operation)`. The plain `id` parameter is left out. */
export function table(makeApp, view, rows) {
  for (const [title, chain, expected] of rows) {
    test(title, async () => {
      if (comparing.isOn) return assertSameWithReuse(makeApp, chain);
      const made = await makeApp(chain);
      const { document, diagnostics } = await build(made.app ?? made);
      const seen = view(document, document.paths['/it/{id}'].post);
      assert.deepEqual(Array.isArray(seen) ? seen.filter((line) => line !== 'path id: string') : seen, expected);
      assert.deepEqual(diagnostics, []);
    });
  }
}

/** Stands for a database: nothing is known of what it gives. */
export const db = new Proxy({}, { get: () => assert.fail('routelens touched the database') });

/** The document and the diagnostics, as text, with summaries of calls reused or with every call read anew. */
export async function builtWith(reuse, app, options) {
  const { createDocument } = app.hasRoute ? forFastify : forExpress;
  process.env.ROUTELENS_REUSE = reuse;
  try {
    return JSON.stringify(await createDocument(app, options), null, 1);
  } finally {
    delete process.env.ROUTELENS_REUSE;
  }
}
