// Many processes learn into one file, under real test runners and under kills.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { internalInScript } from '../support/internals.mjs';
import { folderWith, node, output, ROOT } from '../support/scripts.mjs';

const NAME = 'openapi.observed.json';
const WORKERS = ['north', 'south', 'east', 'west'];
const STEPS = ['one', 'two', 'three', 'four', 'five', 'six'];
const APP = `const express = require('express');
  const { openapi } = require(${JSON.stringify(ROOT)});
  const request = require('supertest');
  const things = express.Router().get('/things/:name', (req, res) => res.json({ id: 1, [req.params.name]: true }));
  const app = express().use('/shops/:shop', things).use(openapi({ observe: { file: '${NAME}' } }));
  exports.ask = (name) => request(app).get('/shops/7/things/' + name).expect(200);
  exports.askAll = async (worker) => {
    for (const step of ${JSON.stringify(STEPS)}) await exports.ask(worker + '_' + step);
  };`;

const eachWorker = (name, text) => Object.fromEntries(WORKERS.map((worker) => [name(worker), text(worker)]));
const VITEST = eachWorker(
  (worker) => `${worker}.test.mjs`,
  (worker) =>
    `import { test } from 'vitest'; import app from './app.cjs'; test('it', () => app.askAll('${worker}'), 60000);`,
);
const vitest = (pool) => [
  join(ROOT, 'node_modules/vitest/vitest.mjs'),
  'run',
  '--root=.',
  `--pool=${pool}`,
  '--maxWorkers=4',
];
const RUNNERS = {
  Jest: [
    eachWorker(
      (worker) => `${worker}.test.js`,
      (worker) => `test('it', () => require('./app.cjs').askAll('${worker}'), 60000);`,
    ),
    [
      join(ROOT, 'node_modules/jest/bin/jest.js'),
      '--config={"transform":{}}',
      '--maxWorkers=4',
      '--no-cache',
      '--forceExit',
    ],
  ],
  'Vitest with forks': [VITEST, vitest('forks')],
  'Vitest with threads': [VITEST, vitest('threads')],
  'node:test': [
    eachWorker(
      (worker) => `${worker}.test.js`,
      (worker) => `require('node:test')('it', () => require('./app.cjs').askAll('${worker}'));`,
    ),
    ['--test', '--test-concurrency=4'],
  ],
};

function fieldsIn(folder) {
  const { routes } = JSON.parse(readFileSync(join(folder, NAME), 'utf8'));
  return Object.keys(routes['GET /shops/{shop}/things/{name}'].responses[200].shape.fields);
}

const ALL = ['id', ...WORKERS.flatMap((worker) => STEPS.map((step) => `${worker}_${step}?`))].sort();

for (const [name, [files, args]] of Object.entries(RUNNERS)) {
  test(`${name}: no worker's shapes are lost, and a second run writes nothing`, async (t) => {
    const cwd = folderWith(t, { 'package.json': '{}', 'app.cjs': APP, ...files });
    await output(node(args, { cwd }));
    assert.deepEqual(fieldsIn(cwd), ALL);
    assert.ok(!readdirSync(cwd).includes(`${NAME}.pending`));
    const { mtimeMs } = statSync(join(cwd, NAME));
    await output(node(args, { cwd }));
    assert.equal(statSync(join(cwd, NAME)).mtimeMs, mtimeMs);
  });
}

test('process.exit loses nothing, and no handler is added to the process', async (t) => {
  const cwd = folderWith(t, { 'app.cjs': APP });
  const script = (worker) => `const events = () => process.eventNames().map(String).join();
    const before = events();
    require('./app.cjs').askAll('${worker}').then(() => process.exit(events() === before ? 0 : 1));`;
  await Promise.all(WORKERS.map((worker) => output(node(['-e', script(worker)], { cwd }))));
  assert.deepEqual(fieldsIn(cwd), ALL);
});

test('a kill at any moment leaves a whole file, and loses nothing that was saved', async (t) => {
  const cwd = folderWith(t, {});
  const script = (worker) => `const { Recorder } = ${internalInScript('src/observe/recorder')};
    const { blank } = ${internalInScript('src/observe/observed')};
    const recorder = new Recorder('${NAME}');
    for (let count = 0; count < Number(process.argv[1]); count++) {
      recorder.record('GET', () => ['/${worker}/' + count], blank());
      require('node:fs').writeSync(1, 'GET /${worker}/' + count + '\\n');
    }`;
  const routes = () => JSON.parse(readFileSync(join(cwd, NAME), 'utf8')).routes;
  const saved = [];
  async function killed(worker) {
    const child = spawn(process.execPath, ['-e', script(worker), '2000'], { cwd });
    const closed = once(child, 'close');
    child.stdout.on('data', (lines) => saved.push(...String(lines).trim().split('\n')));
    await once(child.stdout, 'data');
    await sleep(Math.random() * 150);
    child.kill('SIGKILL');
    await closed;
  }
  await output(node(['-e', script('first'), '1'], { cwd }));
  for (const step of STEPS) {
    await Promise.all(WORKERS.map((worker) => killed(`${worker}/${step}`)));
    assert.ok(routes());
  }
  await output(node(['-e', script('last'), '1'], { cwd }));
  const kept = routes();
  assert.deepEqual(
    saved.filter((key) => !kept[key]),
    [],
  );
  assert.deepEqual(readdirSync(cwd), [NAME]);
});
