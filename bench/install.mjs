// Real servers: each is a folder with a package.json, and an app.cjs or app.mjs that exports build(mount).
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Their names. With none chosen, all count. */
export function serversIn(folder, chosen) {
  const all = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'package.json')));
  return all.filter((name) => chosen.length === 0 || chosen.includes(name));
}

/** Installs a copy outside the project, once, and gives its folder. */
export function install(folder, name) {
  const home = join(tmpdir(), 'routelens-servers', name);
  cpSync(join(folder, name), home, { recursive: true });
  for (const entry of ['.', ...readdirSync(join(folder, name), { recursive: true })])
    chmodSync(join(home, entry), 0o755);
  if (!existsSync(join(home, 'node_modules'))) {
    const flags = ['--ignore-scripts', '--legacy-peer-deps', '--loglevel=error'];
    execFileSync('npm', ['install', ...flags], { cwd: home, stdio: ['ignore', 'ignore', 'inherit'] });
  }
  return home;
}
