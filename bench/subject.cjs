// One server under measurement, in a process of its own: node subject.cjs <module> <task>
const { once } = require('node:events');
const { get } = require('node:http');

const [file, task] = process.argv.slice(2);

function fetchText(port, path) {
  return new Promise((resolve, reject) =>
    get({ host: '127.0.0.1', port, path }, (response) =>
      response.toArray().then((chunks) => resolve(chunks), reject),
    ).on('error', reject),
  );
}

async function start() {
  // About as much heap as a build leaves behind.
  if (process.env.BALLAST)
    globalThis.ballast = Array.from({ length: 60_000 }, (_, index) => ({ name: `x${index}`, list: [index] }));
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

async function firstDocument(watchesStalls) {
  const port = await start();
  await fetchText(port, '/small');
  const result = { stallMs: 0, listingMs: 0 };
  if (watchesStalls) {
    watchListing(result);
    let [last, listed] = [performance.now(), 0];
    setInterval(() => {
      result.stallMs = Math.max(result.stallMs, performance.now() - last - (result.listingMs - listed));
      [last, listed] = [performance.now(), result.listingMs];
    }, 1);
  }
  const before = process.memoryUsage.rss();
  const since = performance.now();
  const chunks = await fetchText(port, process.env.DOCS === 'peer' ? '/docs/json' : '/docs/openapi.json');
  const measured = {
    ...result,
    ms: performance.now() - since,
    megabytes: (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20,
  };
  return {
    ...measured,
    operations: Object.values(JSON.parse(Buffer.concat(chunks)).paths).flatMap(Object.keys).length,
  };
}

const TASKS = {
  start: async () => (await start(), { ms: performance.now() }),
  first: () => firstDocument(false),
  stalls: () => firstDocument(true),
  async autogen() {
    const since = performance.now();
    const { data } = await require('swagger-autogen')({ openapi: '3.0.0', disableLogs: true, writeOutputFile: false })(
      `${file}.json`,
      [file],
      {},
    );
    return { ms: performance.now() - since, operations: Object.values(data.paths).flatMap(Object.keys).length };
  },
  serve: async () => ({ port: await start() }),
};

TASKS[task]().then((result) =>
  process.stdout.write(`${JSON.stringify(result)}\n`, () => task !== 'serve' && process.exit(0)),
);
