// One server under measurement, in a process of its own: node subject.cjs <module> <task>
const { once } = require('node:events');
const { get } = require('node:http');

const [file, task] = process.argv.slice(2);

function fetchText(port, path) {
  return new Promise((resolve, reject) => {
    const request = get({ host: '127.0.0.1', port, path }, (response) => response.toArray().then(resolve, reject));
    request.on('error', reject);
  });
}

async function start() {
  // About as much heap as a build leaves behind.
  if (process.env.BALLAST) {
    globalThis.ballast = Array.from({ length: 60_000 }, (_, index) => ({ name: `x${index}`, list: [index] }));
  }
  const exported = require(file);
  const app = exported.default ?? exported;
  await app.ready?.();
  const server = app.server ?? require('node:http').createServer(app);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** Times the listing of scripts from outside the package: it lasts from `Debugger.enable` to `Debugger.disable`. */
function watchListing(result) {
  const { Session } = require('node:inspector');
  const { post } = Session.prototype;
  let since;
  Session.prototype.post = function (method, ...rest) {
    if (method === 'Debugger.enable') since = performance.now();
    post.call(this, method, ...rest);
    if (method === 'Debugger.disable') result.listingMs += performance.now() - since;
  };
}

/** The longest gap between timer ticks, less what the listing of scripts took of it. */
function watchStalls(result) {
  let last = performance.now();
  let listed = 0;
  setInterval(() => {
    const gap = performance.now() - last;
    result.stallMs = Math.max(result.stallMs, gap - (result.listingMs - listed));
    last = performance.now();
    listed = result.listingMs;
  }, 1);
}

const countOperations = ({ paths }) => Object.values(paths).flatMap(Object.keys).length;

async function firstDocument(watchesStalls) {
  const port = await start();
  await fetchText(port, '/small');
  const result = { stallMs: 0, listingMs: 0 };
  if (watchesStalls) {
    watchListing(result);
    watchStalls(result);
  }
  const before = process.memoryUsage.rss();
  const since = performance.now();
  const chunks = await fetchText(port, process.env.DOCS === 'peer' ? '/docs/json' : '/docs/openapi.json');
  const measured = {
    ...result,
    ms: performance.now() - since,
    megabytes: (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20,
  };
  return { ...measured, operations: countOperations(JSON.parse(Buffer.concat(chunks))) };
}

const TASKS = {
  async start() {
    await start();
    return { ms: performance.now() };
  },
  first: () => firstDocument(false),
  stalls: () => firstDocument(true),
  async autogen() {
    const since = performance.now();
    const autogen = require('swagger-autogen')({ openapi: '3.0.0', disableLogs: true, writeOutputFile: false });
    const { data } = await autogen(`${file}.json`, [file], {});
    return { ms: performance.now() - since, operations: countOperations(data) };
  },
  serve: async () => ({ port: await start() }),
};

TASKS[task]().then((result) => {
  process.stdout.write(`${JSON.stringify(result)}\n`, () => {
    if (task !== 'serve') process.exit(0);
  });
});
