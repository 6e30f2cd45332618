// Start-up and the first document of servers with many plain routes.
import { fileURLToPath } from 'node:url';
import { generate } from '../generate.mjs';
import { BARE, FOLDER, FRAMEWORKS, inProcess, interleaved, of, OURS, PEER } from '../rounds.mjs';
import { A_THIRD, atMost, figure, print, printRow, verdict } from '../table.mjs';

export async function start() {
  for (const [name, framework] of Object.entries(FRAMEWORKS)) {
    const file = generate(FOLDER, framework, 20);
    const results = await interleaved(61, inProcess(file, 'start', OURS), inProcess(file, 'start', BARE));
    print(`${name}: start-up, 20 routes`, of(results, 'ms'), 'ms', 'bare', ...atMost(1.05));
  }
}

export async function first() {
  const plain = generate(FOLDER, 'express', 1000);
  const withSchemas = generate(FOLDER, 'fastify', 1000);
  const measure = (file, task, env) => inProcess(file, task, env, 1000);
  const onExpress = await interleaved(7, measure(plain, 'first', OURS), measure(plain, 'autogen', BARE));
  print('first document, 1,000 Express routes', of(onExpress, 'ms'), 'ms', 'swagger-autogen', ...A_THIRD);
  const onFastify = await interleaved(7, measure(withSchemas, 'first', OURS), measure(withSchemas, 'first', PEER));
  print('first document, 1,000 Fastify routes', of(onFastify, 'ms'), 'ms', '@fastify/swagger', ...atMost(8));
}

export async function data() {
  const file = fileURLToPath(new URL('../holding.cjs', import.meta.url));
  const holding = (rows) => inProcess(file, 'first', { ROWS: rows }, 3);
  const results = await interleaved(5, holding('1000000'), holding('1'));
  print('first document, holding a million rows', of(results, 'ms'), 'ms', 'one row', ...atMost(2));
}

export async function scale() {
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
    printRow(`${work}, longest stall`, measured, beside, '', 'at most 50 ms', verdict(stallMs <= 50));
  }
}
