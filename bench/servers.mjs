// Scores routelens on real servers: node bench/servers.mjs <folder> [--detail] [--out <folder>]
// The folder holds score.cjs and, for each server, a folder with package.json, app.cjs or app.mjs, and truth.json.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { assertValid } from '../test/support/validate.mjs';

const VERSIONS = ['3.1', '2.0', '3.0', '3.2'];
const {
  values,
  positionals: [folder],
} = parseArgs({
  allowPositionals: true,
  options: { detail: { type: 'boolean' }, out: { type: 'string' }, serve: { type: 'string' } },
});

/** In a process of its own: starts one server, and asks it for its docs and nothing else. */
async function fetchDocuments(home) {
  const isFastify = JSON.parse(readFileSync(join(home, 'truth.json'), 'utf8')).framework === 'fastify';
  const { openapi } = await import(isFastify ? 'routelens/fastify' : 'routelens');
  const { build } = await import(
    pathToFileURL(['app.mjs', 'app.cjs'].map((name) => join(home, name)).find(existsSync))
  );
  const diagnostics = [];
  const optionsFor = (version) => ({
    path: `/docs-${version}`,
    version,
    onDiagnostic: (each) => version === VERSIONS[0] && diagnostics.push(each),
  });
  const app = await build((host) =>
    VERSIONS.forEach((version) =>
      isFastify ? host.register(openapi, optionsFor(version)) : host.use(openapi(optionsFor(version))),
    ),
  );
  const server = isFastify
    ? (await app.listen({ port: 0, host: '127.0.0.1' }), app.server)
    : app.listen(0, '127.0.0.1');
  if (!server.listening) await once(server, 'listening');
  const documents = [];
  const times = [];
  for (const version of VERSIONS) {
    const start = performance.now();
    documents.push(
      await (await fetch(`http://127.0.0.1:${server.address().port}/docs-${version}/openapi.json`)).json(),
    );
    times.push(Math.round(performance.now() - start));
  }
  writeFileSync(join(home, 'result.json'), JSON.stringify({ documents, diagnostics, ms: times[0] }));
  process.exit(0);
}

function install(name) {
  const home = join(tmpdir(), 'routelens-servers', name);
  cpSync(join(folder, name), home, { recursive: true });
  for (const entry of ['.', ...readdirSync(join(folder, name))]) chmodSync(join(home, entry), 0o755);
  if (!existsSync(join(home, 'node_modules')))
    execFileSync('npm', ['install', '--ignore-scripts', '--loglevel=error'], {
      cwd: home,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  return home;
}

if (values.serve) await fetchDocuments(values.serve);
if (!folder || !existsSync(join(folder, 'score.cjs'))) {
  console.error('Give the folder that holds score.cjs and the servers: node bench/servers.mjs <folder>');
  process.exit(2);
}
const { score } = createRequire(import.meta.url)(resolve(folder, 'score.cjs'));
const total = { found: 0, facts: 0 };
console.log(
  '| server | operations | phantom | facts | invented | leaks | valid in | first document |\n| --- | --- | --- | --- | --- | --- | --- | --- |',
);
for (const name of readdirSync(folder).filter((entry) => existsSync(join(folder, entry, 'truth.json')))) {
  const home = install(name);
  execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--serve', home], { cwd: home, stdio: 'inherit' });
  const { documents, diagnostics, ms } = JSON.parse(readFileSync(join(home, 'result.json'), 'utf8'));
  const valid = [];
  for (const document of documents)
    await assertValid(document).then(
      () => valid.push((document.openapi ?? document.swagger).slice(0, 3)),
      (error) => console.error(name, error.message),
    );
  const result = score(documents[0], JSON.parse(readFileSync(join(home, 'truth.json'), 'utf8')));
  const found = result.facts - result.missed.length;
  Object.assign(total, { found: total.found + found, facts: total.facts + result.facts });
  console.log(
    `| ${name} | ${result.ops - result.missingOps.length}/${result.ops} | ${result.phantomOps.length} | ${found}/${result.facts} | ${result.invented.length} | ${result.leaks.length} | ${valid.sort().join(', ')} | ${ms} ms |`,
  );
  if (values.detail)
    console.log({
      missing: result.missingOps,
      phantom: result.phantomOps,
      missed: result.missed.map(({ op, kind, name: fact }) => `${op} ${kind} ${fact}`),
      diagnostics: diagnostics.map(({ route, message }) => `${route}: ${message}`),
    });
  if (values.out) mkdirSync(values.out, { recursive: true });
  if (values.out) writeFileSync(join(values.out, `${name}.json`), JSON.stringify(documents[0], null, 2));
}
console.log(`\nTogether: ${total.found}/${total.facts} facts (${Math.round((100 * total.found) / total.facts)}%)`);
