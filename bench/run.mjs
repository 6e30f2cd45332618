// Measures each row of docs/performance.md beside its peer: npm run bench [-- <group>...]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import autocannon from 'autocannon';
import express from 'express';
import { chromium } from 'playwright-core';
import { openapi } from 'routelens';
import swaggerUi from 'swagger-ui-express';
import { chromiumPath } from '../test/support/executables.mjs';
import { generate } from './generate.mjs';

const FOLDER = fileURLToPath(new URL('../.tmp/bench', import.meta.url));
const SUBJECT = fileURLToPath(new URL('subject.cjs', import.meta.url));
const OURS = { DOCS: 'routelens' };
const PEER = { DOCS: 'peer' };
const BARE = {};
const COLUMNS = ['work', 'measured', 'beside', 'ratio', 'target', 'met'];

const of = (results, key) => results.map((result) => result[key]);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

/** Runs the measurements in turn, in an order that alternates, and gives each one's medians. */
async function interleaved(rounds, ...measurements) {
  const results = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const order = [...measurements.keys()];
    if (round % 2 === 1) order.reverse();
    for (const index of order) results[index].push(await measurements[index]());
  }
  return results.map(mediansOf);
}

function mediansOf(runs) {
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(of(runs, key))]));
}

const inProcess = (file, task, env, operations) => () => {
  const result = JSON.parse(execFileSync(process.execPath, [SUBJECT, file, task], { env: { ...process.env, ...env } }));
  if (result.operations < operations) {
    throw new Error(`${task} on ${file} found ${result.operations} of ${operations} operations.`);
  }
  return result;
};

/** Two processes of one program differ by a few percent, so each round starts fresh ones. */
const throughput = (file, env, path, before) => async () => {
  const child = spawn(process.execPath, [SUBJECT, file, 'serve'], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [line] = await once(child.stdout, 'data');
    const origin = `http://127.0.0.1:${JSON.parse(line).port}`;
    if (before) await (await fetch(origin + before)).arrayBuffer();
    const load = (duration) =>
      autocannon({
        url: origin + path,
        duration,
        connections: 10,
        pipelining: path === '/small' ? 10 : 1,
        headers: { 'accept-encoding': 'gzip, br' },
      });
    await load(2);
    const result = await load(2);
    if (result.non2xx + result.errors > 0) throw new Error(`${path} failed under load.`);
    return { perSecond: result.requests.total / result.duration };
  } finally {
    child.kill();
  }
};

async function pageBytes(...middleware) {
  const server = createServer(express().use(...middleware));
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch({ executablePath: chromiumPath, args: ['--disable-background-networking'] });
  const context = await browser.newContext();
  const visit = async () => {
    const page = await context.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/docs/`, { waitUntil: 'networkidle' });
    await page.locator('.info .title').waitFor();
    return sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0) / 1000;
  };
  const first = await visit();
  const both = await visit();
  await browser.close();
  server.close().closeAllConnections();
  return { first, second: both - first };
}

const verdict = (isMet) => (isMet ? 'yes' : '**no**');
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function print(work, [ours, peer], unit, peerName, target, holds) {
  const ratio = ours / peer;
  const met = holds ? verdict(holds(ratio)) : '';
  printRow(work, `${figure(ours)} ${unit}`, `${peerName}: ${figure(peer)} ${unit}`, figure(ratio), target, met);
}

const atLeast = (bound) => [`at least ${bound}`, (ratio) => ratio >= bound];
const atMost = (bound) => [`at most ${bound}`, (ratio) => ratio <= bound];
const FRAMEWORKS = { Express: 'express', Fastify: 'fastify' };

const ROWS = {
  async requests() {
    for (const [name, framework] of Object.entries(FRAMEWORKS)) {
      const file = generate(FOLDER, framework, 100);
      const small = (env, before) => throughput(file, env, '/small', before);
      const results = await interleaved(
        11,
        small(BARE),
        small(BARE),
        small({ BALLAST: '1' }),
        small(OURS),
        small(OURS, '/docs/openapi.json'),
        small({ ...OURS, OBSERVE: '1' }),
      );
      const [bare, ...others] = of(results, 'perSecond');
      const rows = [
        ['control: the bare server again', ''],
        ['control: the bare server holding 7 MB more', ''],
        ['other requests', ...atLeast(0.98)],
        ['other requests, after a build', ...atLeast(0.98)],
        ['with `observe`', ...atLeast(0.9)],
      ];
      rows.forEach(([work, ...target], index) =>
        print(`${name}: ${work}`, [others[index], bare], '/s', 'bare', ...target),
      );
    }
  },
  async start() {
    for (const [name, framework] of Object.entries(FRAMEWORKS)) {
      const file = generate(FOLDER, framework, 20);
      const results = await interleaved(61, inProcess(file, 'start', OURS), inProcess(file, 'start', BARE));
      print(`${name}: start-up, 20 routes`, of(results, 'ms'), 'ms', 'bare', ...atMost(1.05));
    }
  },
  async first() {
    const plain = generate(FOLDER, 'express', 1000);
    const withSchemas = generate(FOLDER, 'fastify', 1000);
    const measure = (file, task, env) => inProcess(file, task, env, 1000);
    const onExpress = await interleaved(7, measure(plain, 'first', OURS), measure(plain, 'autogen', BARE));
    print('first document, 1,000 Express routes', of(onExpress, 'ms'), 'ms', 'swagger-autogen', ...atMost(0.25));
    const onFastify = await interleaved(7, measure(withSchemas, 'first', OURS), measure(withSchemas, 'first', PEER));
    print('first document, 1,000 Fastify routes', of(onFastify, 'ms'), 'ms', '@fastify/swagger', ...atMost(3));
  },
  async data() {
    const file = fileURLToPath(new URL('holding.cjs', import.meta.url));
    const holding = (rows) => inProcess(file, 'first', { ROWS: rows }, 3);
    const results = await interleaved(5, holding('1000000'), holding('1'));
    print('first document, holding a million rows', of(results, 'ms'), 'ms', 'one row', ...atMost(2));
  },
  async cached() {
    const file = generate(FOLDER, 'fastify', 1000);
    const results = await interleaved(
      3,
      throughput(file, OURS, '/docs/openapi.json', '/docs/openapi.json'),
      throughput(file, PEER, '/docs/json', '/docs/json'),
    );
    print('the cached document, 1,000 routes', of(results, 'perSecond'), '/s', '@fastify/swagger-ui', ...atLeast(10));
  },
  async bytes() {
    const empty = { openapi: '3.0.3', info: { title: 'API', version: '1' }, paths: {} };
    const ours = await pageBytes(openapi());
    const peer = await pageBytes('/docs', swaggerUi.serve, swaggerUi.setup(empty));
    print("the UI's first load", [ours.first, peer.first], 'kB', 'swagger-ui-express', ...atMost(0.25));
    const nextToNothing = ['next to nothing', () => ours.second < 5];
    print("the UI's second load", [ours.second, peer.second], 'kB', 'swagger-ui-express', ...nextToNothing);
  },
  async scale() {
    for (const bundled of [false, true]) {
      const large = generate(FOLDER, 'express', 10_000, { bundled });
      const small = generate(FOLDER, 'express', 1000, { bundled });
      const results = await interleaved(
        3,
        inProcess(large, 'first', OURS, 10_000),
        inProcess(small, 'first', OURS, 1000),
      );
      const work = `10,000 routes${bundled ? ' in one file' : ''}`;
      print(`${work}, time`, of(results, 'ms'), 'ms', '1,000 routes', ...atMost(12));
      print(`${work}, added memory`, of(results, 'megabytes'), 'MB', '1,000 routes', ...atMost(12));
      const [{ stallMs, listingMs }] = await interleaved(5, inProcess(large, 'stalls', OURS, 10_000));
      const measured = `${figure(stallMs)} ms`;
      const beside = `the script listing, apart: ${figure(listingMs)} ms`;
      console.log(`| ${work}, longest stall | ${measured} | ${beside} | | at most 50 ms | ${verdict(stallMs <= 50)} |`);
    }
  },
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !ROWS[name]);
if (unknown) throw new Error(`There is no group "${unknown}". The groups are ${Object.keys(ROWS).join(', ')}.`);
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
printRow(...COLUMNS);
printRow(...COLUMNS.map(() => '---'));
for (const [name, measure] of Object.entries(ROWS)) {
  if (wanted.length === 0 || wanted.includes(name)) await measure();
}
