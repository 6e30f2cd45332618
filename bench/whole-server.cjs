// One server that exports build(mount), in a process of its own: node whole-server.cjs <its folder> <bare | document>
// The figures go to file descriptor 3, since a server may log to the others.
const { once } = require('node:events');
const { existsSync, writeSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { pathToFileURL } = require('node:url');

const MEGABYTE = 2 ** 20;
/** V8 returns freed pages to the system from another thread. */
const SETTLING_MS = 300;
const [home, task] = process.argv.slice(2);
const limited = new Set();

function onDiagnostic({ code, route }) {
  if (code === 'limit' && route) limited.add(route);
}

function mountDocs(host) {
  if (host.hasRoute) host.register(require('routelens/fastify').openapi, { onDiagnostic });
  else host.use(require('routelens').openapi({ onDiagnostic }));
}

async function start(mount) {
  const file = ['app.mjs', 'app.cjs'].map((name) => join(home, name)).find(existsSync);
  const { build } = await import(pathToFileURL(file));
  const app = await build(mount);
  if (app.hasRoute) await app.listen({ port: 0, host: '127.0.0.1' });
  const server = app.hasRoute ? app.server : app.listen(0, '127.0.0.1');
  if (!server.listening) await once(server, 'listening');
  return server.address().port;
}

/** Gives a function that ends the watch, and tells the longest gap between the ticks of a 1 ms timer. */
function watchStalls() {
  let last = performance.now();
  let longest = 0;
  const tick = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  return () => {
    tick();
    clearInterval(timer);
    return longest;
  };
}

const peakResident = () => (process.resourceUsage().maxRSS * 1024) / MEGABYTE;

async function firstDocument(port) {
  const { get } = require('node:http');
  const longestStall = watchStalls();
  const since = performance.now();
  const [response] = await once(get({ host: '127.0.0.1', port, path: '/docs/openapi.json' }), 'response');
  const chunks = await response.toArray();
  const measured = { documentMs: performance.now() - since, stallMs: longestStall(), peakResident: peakResident() };
  const { paths } = JSON.parse(Buffer.concat(chunks));
  return { ...measured, operations: Object.values(paths).flatMap(Object.keys).length, limited: limited.size };
}

/** After the most thorough collection that V8 has, which also shrinks the heap. */
async function heldMemory() {
  const { Session } = require('node:inspector/promises');
  const session = new Session();
  session.connect();
  await session.post('HeapProfiler.collectGarbage');
  await sleep(SETTLING_MS);
  const { heapUsed, rss } = process.memoryUsage();
  return { heap: heapUsed / MEGABYTE, resident: rss / MEGABYTE };
}

const TASKS = {
  async bare() {
    await start(() => undefined);
    return { startMs: performance.now(), peakResident: peakResident() };
  },
  document: async () => firstDocument(await start(mountDocs)),
};

TASKS[task]().then(async (result) => {
  writeSync(3, JSON.stringify({ ...result, ...(await heldMemory()) }));
  process.exit(0);
});
