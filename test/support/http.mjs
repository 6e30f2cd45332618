import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import * as forExpress from 'routelens';
import * as forFastify from 'routelens/fastify';
import { EXPRESS, FASTIFY } from './apps.mjs';

/** Serves an Express app, a Fastify app or a request listener on loopback until the test ends. Returns its origin. */
export async function listen(t, app) {
  await app.ready?.();
  const server = app.server ?? createServer(app);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A request whose path goes out exactly as it is written, and whose answer is not decoded. */
export function send(origin, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    httpRequest(origin, { path, agent: false, ...options }, (response) => {
      response.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks);
        resolve({ status: response.statusCode, headers: response.headers, bytes, text: String(bytes) });
      }, reject);
    })
      .on('error', reject)
      .end(body);
  });
}

export const getJson = async (origin, path, options) => JSON.parse((await send(origin, path, options)).text);

/** Every framework version behind one face, for suites that must hold on all of them. Handlers answer with `reply.send`. */
export const FRAMEWORKS = [
  ...EXPRESS.map(([name, express]) => ({
    ...forExpress,
    name,
    create: (options) => express().use(forExpress.openapi(options), express.json()),
    route: (app, method, path, ...chain) => app[method.toLowerCase()](path, ...chain),
    guard: (app, hook) => app.use(hook),
  })),
  ...FASTIFY.map(([name, fastify]) => ({
    ...forFastify,
    name,
    create(options) {
      const app = fastify();
      app.register(forFastify.openapi, options);
      return app;
    },
    route: (app, method, url, ...chain) =>
      app.route({ method, url, preHandler: chain.slice(0, -1), handler: chain.at(-1) }),
    guard: (app, hook) => app.addHook('onRequest', hook),
  })),
];

/** Sets an environment variable until the test ends. */
export function setEnv(t, name, value) {
  const before = process.env[name];
  process.env[name] = value;
  t.after(() => {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
  });
}
