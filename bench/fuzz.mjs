// Reads real functions from node_modules as if they were handlers: node bench/fuzz.mjs [count] [seed]
// It fails on an invalid document, on an error inside the interpreter, and on a call into one of the functions.
import { Session } from 'node:inspector/promises';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import express from 'express';
import fc from 'fast-check';
import { createDocument } from 'routelens';
import { internal } from '../test/support/internals.mjs';
import { assertValid, routeNames } from '../test/support/validate.mjs';

const { Closures } = internal('src/closure/closures');

const [count = 20_000, seed = 1] = process.argv.slice(2).map(Number);
const isLongRun = count > 2000;
const BATCH = 500;
const INNERMOST_PACKAGE = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/;
const INTERPRETER_ERROR = /could not be read \((?!it nests)/;
const MORE_PACKAGES = [
  '@babel/core',
  '@babel/preset-env',
  'eslint',
  'jest',
  'playwright-core',
  '@opentelemetry/sdk-trace-node',
  '@electric-sql/pglite',
  'autocannon',
  'fastify',
  'fastify4',
  '@fastify/jwt',
];
// None of these is used by routelens or by this script, so any call into one is a fault.
// Schema libraries are left out, since their builders may be called.
const PACKAGES = [
  'lodash',
  'mongoose',
  'sequelize',
  'rxjs',
  '@nestjs/core',
  'passport',
  'jsonwebtoken',
  'pg',
  'supertest',
  ...(isLongRun ? MORE_PACKAGES : []),
];
const require = createRequire(import.meta.url);

const canHoldFunctions = (value) => Object(value) === value && !types.isProxy(value) && !ArrayBuffer.isView(value);
const isFault = ({ code, message }) => code === 'recognizer-failed' || INTERPRETER_ERROR.test(message);

/** Every function that the roots lead to, through properties and closures. */
async function harvest(roots) {
  const closures = await Closures.open();
  const reached = new Set(roots);
  const bySource = new Map();
  const scripts = new Set();
  for (const value of reached) {
    const held = Object.values(Object.getOwnPropertyDescriptors(value)).flatMap((each) => [each.value, each.get]);
    if (typeof value === 'function' && isOwn(closures.scripts.packageOf(value))) {
      bySource.set(Function.prototype.toString.call(value), value);
      const file = closures.scripts.fileOf(value);
      if (!scripts.has(file)) held.push(...closures.scopes(value));
      scripts.add(file);
    }
    for (const each of held.filter(canHoldFunctions)) reached.add(each);
    if (bySource.size >= count * 1.5) break;
  }
  closures.close();
  return [...bySource.values()];
}

const packageAt = (file) => INNERMOST_PACKAGE.exec(file)?.[1] ?? '';
const loadedBefore = new Set(Object.keys(require.cache).map(packageAt));
const dependencies = Object.keys(require('../package.json').dependencies);
const inUse = new Set(['', 'node:', 'routelens', 'validator', ...dependencies]);
const isOwn = (name) => !loadedBefore.has(name) && !inUse.has(name);
const all = await harvest(PACKAGES.map((name) => require(name)));
if (all.length < count) throw new Error(`Only ${all.length} functions were found.`);
const order = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: all.length });
const functions = all
  .map((fn, index) => [order[index], fn])
  .sort(([a], [b]) => a - b)
  .slice(0, count)
  .map(([, fn]) => fn);
// Playwright bundles a copy of Zod, whose description API may be called.
const ownFiles = new Set(
  Object.keys(require.cache).filter((file) => isOwn(packageAt(file)) && !file.endsWith('utilsBundle.js')),
);

const tally = { functions: 0, limited: 0, slowestBatchMs: 0, faults: [] };
// V8's coverage shows which functions ran.
const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.startPreciseCoverage');
for (let start = 0; start < count; start += BATCH) {
  const app = express();
  const batch = functions.slice(start, start + BATCH);
  // Express takes a function of four parameters for an error handler, so each goes through a wrapper.
  batch.forEach((fn, index) => app.post(`/f${start + index}/:id`, (req, res, next) => fn(req, res, next)));
  const since = performance.now();
  const { document, diagnostics } = await createDocument(app);
  tally.slowestBatchMs = Math.max(tally.slowestBatchMs, Math.round(performance.now() - since));
  if (isLongRun) console.error(`${start + batch.length} of ${count}`);
  tally.functions += routeNames(await assertValid(document)).length;
  tally.limited += new Set(diagnostics.filter(({ code }) => code === 'limit').map(({ route }) => route)).size;
  tally.faults.push(...diagnostics.filter(isFault).map(({ route, message }) => `${route}: ${message}`));
}

async function called() {
  const { result } = await session.post('Profiler.takePreciseCoverage');
  const scripts = result.filter(({ url }) => url.startsWith('file:') && ownFiles.has(fileURLToPath(url)));
  return scripts.flatMap(({ url, functions: seen }) => {
    const ran = seen.filter(({ ranges }) => ranges[0].count > 0);
    return ran.map(({ functionName }) => `called ${functionName} in ${url}`);
  });
}

tally.faults.push(...(await called()));
require('lodash').chunk([1], 1);
const wasNoticed = (await called()).some((line) => line.startsWith('called chunk'));
if (!wasNoticed) tally.faults.push('a call made on purpose went unnoticed');
console.log(JSON.stringify(tally, null, 2));
process.exit(tally.faults.length > 0 ? 1 : 0);
