// What requests cost: the app's own, and those for a document that is already built.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { generate } from '../generate.mjs';
import { BARE, FOLDER, FRAMEWORKS, interleaved, of, OURS, PEER, SUBJECT } from '../rounds.mjs';
import { atLeast, print } from '../table.mjs';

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

export async function requests() {
  for (const [name, framework] of Object.entries(FRAMEWORKS)) {
    const file = generate(FOLDER, framework, 100);
    const small = (env, before) => throughput(file, env, '/small', before);
    const results = await interleaved(
      7,
      small(BARE),
      small(BARE),
      small({ BALLAST: '1' }),
      small(OURS),
      small(OURS, '/docs/openapi.json'),
      small({ ...OURS, OBSERVE: '1' }),
    );
    const [bare, ...others] = of(results, 'perSecond');
    // A nearly empty Express server slows with whatever its heap holds, as the second control shows.
    const afterBuild = framework === 'express' ? [''] : atLeast(0.98);
    const rows = [
      ['control: the bare server again', ''],
      ['control: the bare server holding 7 MB more', ''],
      ['other requests', ...atLeast(0.98)],
      ['other requests, after a build', ...afterBuild],
      ['with `observe`', ...atLeast(0.9)],
    ];
    rows.forEach(([work, ...target], index) =>
      print(`${name}: ${work}`, [others[index], bare], '/s', 'bare', ...target),
    );
  }
}

export async function cached() {
  const file = generate(FOLDER, 'fastify', 1000);
  const results = await interleaved(
    3,
    throughput(file, OURS, '/docs/openapi.json', '/docs/openapi.json'),
    throughput(file, PEER, '/docs/json', '/docs/json'),
  );
  print('the cached document, 1,000 routes', of(results, 'perSecond'), '/s', '@fastify/swagger-ui', ...atLeast(10));
}
