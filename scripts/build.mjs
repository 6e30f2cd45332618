// Compiles the package into dist/ and embeds Swagger UI and the readers of SQL and TypeScript in it.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliCompressSync } from 'node:zlib';
import { bundle } from './bundle.mjs';
import { embeddedLibraries, licenses } from './embedded-libraries.mjs';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));
const swaggerUi = dirname(require.resolve('swagger-ui-dist/package.json'));
const ASSETS = [
  'swagger-ui-bundle.js',
  'swagger-ui.css',
  'favicon-32x32.png',
  'oauth2-redirect.html',
  'oauth2-redirect.js',
];
const NOTICES = ['LICENSE', 'NOTICE', 'swagger-ui-bundle.js.LICENSE.txt'];
const BANNER = '/*! Swagger UI, Apache-2.0: see SWAGGER-UI-LICENSE.txt in routelens */';
const DECLARATION = /\.d\.m?ts$/;
const RELATIVE_IMPORT = /(?:from |import\(?)\s*['"](\.[^'"]*?)(?:\.js)?['"]/g;
const SOURCE_MAP_COMMENT = /\n?\/[/*]# sourceMappingURL=\S+\s*$/;

const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex').slice(0, 16);

/** Brotli's best level takes seconds, so its output is kept between builds. */
function compress(bytes) {
  const cached = join(root, 'node_modules/.cache/routelens', hashOf(bytes));
  if (!existsSync(cached)) {
    mkdirSync(dirname(cached), { recursive: true });
    writeFileSync(cached, brotliCompressSync(bytes));
  }
  return readFileSync(cached);
}

function embed(name) {
  // Source maps are not shipped, and a browser's tools would ask for them.
  const text = readFileSync(join(swaggerUi, name), 'latin1').replace(SOURCE_MAP_COMMENT, '');
  const bytes = Buffer.from(text, 'latin1');
  return [name, { hash: hashOf(bytes), brotli: compress(bytes).toString('base64') }];
}

async function declareTypes() {
  const args = [require.resolve('typescript/bin/tsc'), '-p', root, '--emitDeclarationOnly'];
  const [status] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
  if (status !== 0) process.exitCode = 1;
}

/** Only the declarations that the entry points lead to are public. */
function pruneDeclarations() {
  const dist = join(root, 'dist');
  const all = readdirSync(dist, { recursive: true })
    .filter((name) => DECLARATION.test(name))
    .map((name) => join(dist, name));
  const reached = new Set(all.filter((file) => basename(file).startsWith('index.')));
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  for (const file of all) if (!reached.has(file)) rmSync(file);
}

rmSync(join(root, 'dist'), { recursive: true, force: true });
const embedded = JSON.stringify(Object.fromEntries(ASSETS.map(embed)));
const generated = {
  'src/serve/embedded': `${BANNER}\nexport const embedded = ${embedded};\n`,
  ...(await embeddedLibraries(compress)),
};
await Promise.all([declareTypes(), bundle(root, generated)]);
pruneDeclarations();
const notices = NOTICES.map((name) => readFileSync(join(swaggerUi, name), 'utf8'));
writeFileSync(join(root, 'dist/SWAGGER-UI-LICENSE.txt'), notices.join('\n\n'));
writeFileSync(join(root, 'dist/THIRD-PARTY-LICENSES.txt'), licenses());
