// One real server, in a process of its own: node visit.mjs <its folder> <agree.cjs> [traffic.cjs] [learn | read]
// It is asked for its docs first, and then sent the traffic. All of that goes to result.json in its folder.
// With `learn` it only gets the traffic, and writes a file of observations. With `read` it only builds from that file.
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openapi as forExpress } from 'routelens';
import { openapi as forFastify } from 'routelens/fastify';

const VERSIONS = ['3.1', '2.0', '3.0', '3.2'];
const require = createRequire(import.meta.url);
const [home, measure, traffic, mode] = process.argv.slice(2);
const diagnostics = [];
const options = {
  observe: mode && { file: join(home, 'openapi.observed.json'), learn: mode === 'learn' },
  documents: Object.fromEntries(VERSIONS.map((version) => [version, { version }])),
  onDiagnostic: (each) => each.code !== 'not-in-version' && diagnostics.push(each),
};

async function listen(app) {
  if (app.hasRoute) await app.listen({ port: 0, host: '127.0.0.1' });
  const server = app.hasRoute ? app.server : app.listen(0, '127.0.0.1');
  if (!server.listening) await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

const { build } = await import(pathToFileURL(['app.mjs', 'app.cjs'].map((name) => join(home, name)).find(existsSync)));
const mount = (host) => void (host.hasRoute ? host.register(forFastify, options) : host.use(forExpress(options)));
const origin = await listen(await build(mount));

const start = performance.now();
const documents = [];
for (const version of mode === 'learn' ? [] : VERSIONS)
  documents.push(await (await fetch(`${origin}/docs/${version}/openapi.json`)).json());
const ms = Math.round(performance.now() - start);

const { send, exchanges } = require(measure).recorder(origin);
if (traffic && mode !== 'read') await require(traffic)(send);
writeFileSync(join(home, 'result.json'), JSON.stringify({ documents, diagnostics, exchanges, ms }));
process.exit(0);
