// Measures each row of docs/performance.md beside its peer:
// npm run bench [-- <group>... --servers <folder> --only <server>]
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { data, first, scale, start } from './groups/building.mjs';
import { bytes } from './groups/page.mjs';
import { cached, requests } from './groups/serving.mjs';
import { layered, servers } from './groups/whole-servers.mjs';
import { printHead } from './table.mjs';

const GROUPS = { requests, start, first, layered, servers, data, cached, bytes, scale };

const { values: settings, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: {
    servers: { type: 'string', default: fileURLToPath(new URL('../../shared/servers', import.meta.url)) },
    only: { type: 'string', multiple: true, default: [] },
  },
});
const unknown = wanted.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown) throw new Error(`There is no group "${unknown}". The groups are ${Object.keys(GROUPS).join(', ')}.`);

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
printHead();
for (const [name, measure] of Object.entries(GROUPS)) {
  if (wanted.length === 0 || wanted.includes(name)) await measure(settings);
}
