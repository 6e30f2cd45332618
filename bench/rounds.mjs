// Measurements in fresh processes. The machine's speed drifts, so those that are compared take turns.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** Where the generated servers are written. */
export const FOLDER = fileURLToPath(new URL('../.tmp/bench', import.meta.url));
export const SUBJECT = fileURLToPath(new URL('subject.cjs', import.meta.url));
export const OURS = { DOCS: 'routelens' };
export const PEER = { DOCS: 'peer' };
export const BARE = {};
export const FRAMEWORKS = { Express: 'express', Fastify: 'fastify' };

export const of = (results, key) => results.map((result) => result[key]);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the measurements in turn, in an order that alternates, and gives each one's medians. */
export async function interleaved(rounds, ...measurements) {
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

export const inProcess = (file, task, env, operations) => () => {
  const result = JSON.parse(execFileSync(process.execPath, [SUBJECT, file, task], { env: { ...process.env, ...env } }));
  if (result.operations < operations) {
    throw new Error(`${task} on ${file} found ${result.operations} of ${operations} operations.`);
  }
  return result;
};
