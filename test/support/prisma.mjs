// Generates a Prisma client, offline, and runs it on PGlite.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './scripts.mjs';

const require = createRequire(import.meta.url);
const HEAD = `
generator client {
  provider = "prisma-client-js"
  output   = "./client"
}
datasource db {
  provider = "postgresql"
}
`;

/** The generated module. It is kept in .tmp, under a name that changes with the models and with Prisma's version. */
export function generateClient(models) {
  const { version } = require('prisma/package.json');
  const hash = createHash('sha256').update(version).update(models).digest('hex').slice(0, 12);
  const folder = join(ROOT, '.tmp', `prisma-${hash}`);
  const finished = join(folder, 'finished');
  if (!existsSync(finished)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'schema.prisma'), HEAD + models);
    const cli = join(ROOT, 'node_modules/prisma/build/index.js');
    // Given any executable, Prisma does not download the engine, which generating never runs.
    const env = { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
    execFileSync(process.execPath, [cli, 'generate', '--schema', 'schema.prisma'], { cwd: folder, env, stdio: 'pipe' });
    writeFileSync(finished, '');
  }
  return require(join(folder, 'client'));
}
