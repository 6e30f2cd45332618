// What the first document costs a whole server, beside what that server costs without routelens.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { install, serversIn } from '../install.mjs';
import { generateLayered, ROUTES } from '../layered/generate.mjs';
import { FOLDER, interleaved } from '../rounds.mjs';
import { A_THIRD, atMost, print, printRow } from '../table.mjs';

const SUBJECT = fileURLToPath(new URL('../whole-server.cjs', import.meta.url));
const ROUNDS = 5;
/** The document itself is kept, so nothing gives back every byte. */
const GIVEN_BACK = ['given back: at most 0.1', (ratio) => ratio <= 0.1];

const inProcess = (home, task) => () => {
  const stdio = ['ignore', 'ignore', 'inherit', 'pipe'];
  const { status, output } = spawnSync(process.execPath, [SUBJECT, home, task], { cwd: home, stdio });
  if (status !== 0) throw new Error(`The server in ${home} failed.`);
  return JSON.parse(output[3]);
};

async function measure(name, home) {
  const [bare, ours] = await interleaved(ROUNDS, inProcess(home, 'bare'), inProcess(home, 'document'));
  const row = (work, ...rest) => print(`${name}: ${work}`, ...rest);
  const added = (key) => [ours[key] - bare[key], bare[key]];
  row('first document', [ours.documentMs, bare.startMs], 'ms', 'its start-up', ...atMost(3));
  row('longest stall, script listing included', [ours.stallMs, bare.startMs], 'ms', 'its start-up', ...A_THIRD);
  row('operations with a `limit` diagnostic', [ours.limited, ours.operations], '', 'all', ...atMost(0.05));
  row('resident memory added at the peak', added('peakResident'), 'MB', 'its own peak', ...atMost(1));
  row('heap still held after a collection', added('heap'), 'MB', 'its own', ...GIVEN_BACK);
  row('resident memory still held after a collection', added('resident'), 'MB', 'its own', ...GIVEN_BACK);
}

export function layered() {
  return measure(`${ROUTES} layered routes`, generateLayered(FOLDER));
}

export async function servers({ servers: folder, only }) {
  if (!existsSync(folder)) {
    return printRow(
      'real servers',
      `skipped: there is no ${folder}. Name their folder with --servers.`,
      '',
      '',
      '',
      '',
    );
  }
  for (const name of serversIn(folder, only)) await measure(name, install(folder, name));
}
