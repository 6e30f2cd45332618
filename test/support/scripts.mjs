// For tests that need files of their own, or a process of their own.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/adapters/cli.js');

/** Writes files into a folder that lasts until the test ends. By default it is in the project, where its imports resolve. */
export function folderWith(t, files, parent = join(ROOT, '.tmp')) {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'routelens-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function run(command, args, options) {
  // Without this variable a child process does not take itself for part of the test run.
  const env = { ...process.env, NODE_TEST_CONTEXT: undefined, ...options?.env };
  return new Promise((resolve) => {
    execFile(command, args, { maxBuffer: 2 ** 28, timeout: 240_000, ...options, env }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

export const node = (args, options) => run(process.execPath, args, options);

/** What a command prints, which must succeed. */
export async function output(running) {
  const { status, stdout, stderr } = await running;
  if (status !== 0) throw new Error(`Exit status ${status}\n${stderr}\n${stdout}`);
  return stdout;
}

export const exported = async (cwd, file, nodeOptions = []) =>
  JSON.parse(await output(node([...nodeOptions, CLI, 'export', file], { cwd })));

/** Type-checks TypeScript files, and writes their JavaScript beside them. */
export const compileStrictly = (cwd, files) =>
  output(
    node(
      [
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        '--ignoreConfig',
        '--strict',
        '--skipLibCheck',
        '--module',
        'nodenext',
        '--types',
        'node',
        ...files,
      ],
      { cwd },
    ),
  );
