import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { node, output, ROOT } from '../support/scripts.mjs';

const FAULTS = [
  ['cyclic routers', 1, 'cyclic-router'],
  ['routers that multiply', 1, 'limit'],
  ['a cyclic schema', 1],
  ['a schema with no end', 1, 'limit'],
  ['a schema that doubles', 1, 'limit'],
  ['30 optional parts', 64, 'limit'],
  ['30 optional parts on Fastify', 2],
  ['a pattern that backtracks', 1],
  ['a 5 MB handler', 1, 'unreadable-function'],
  ['many branches', 1],
  ['too many branches', 1, 'limit'],
  ['deep nesting', 1, 'unreadable-function'],
  ['endless loops and recursion', 1, 'limit'],
  ['native functions', 2],
  ['revoked proxies', 3],
  ['names such as __proto__', 1],
];

// The time limit is there to catch a hang, and is far above what any case takes.
describe('under a cap on memory and time, the document is valid with', { concurrency: 2 }, () => {
  for (const [name, routes, ...codes] of FAULTS) {
    test(name, async () => {
      const printed = await output(
        node(['--max-old-space-size=400', 'test/fixtures/faults.mjs', name], { cwd: ROOT, timeout: 120_000 }),
      );
      assert.deepEqual(JSON.parse(printed), { routes, codes, polluted: [] });
    });
  }
});

test('200 rebuilds leave the heap flat', async () => {
  const script = `
    import { once } from 'node:events';
    import { app } from './demo/express.mjs';
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    const heapAfter = async (count) => {
      for (let index = 0; index < count; index++) {
        if (app.get('toggled')) app.router.stack.pop(); else app.use((req, res, next) => next());
        app.set('toggled', !app.get('toggled'));
        const response = await fetch('http://127.0.0.1:' + server.address().port + '/docs/openapi.json');
        if (!(await response.json()).paths) process.exit(1);
      }
      gc();
      return process.memoryUsage().heapUsed;
    };
    const [warm, later] = [await heapAfter(40), await heapAfter(200)];
    console.log(later - warm);
    process.exit(0);`;
  // Without the optimising compilers the heap holds no growing machine code, so what grows is what is kept.
  const grown = Number(
    await output(node(['--expose-gc', '--no-opt', '--input-type=module', '-e', script], { cwd: ROOT })),
  );
  assert.ok(grown < 1_500_000, `${grown} bytes`);
});
