// Holds routelens against real servers: node bench/servers.mjs <folder> [--detail] [--learn] [--out <folder>] [server...]
// The folder holds score.cjs, agree.cjs and, for each server, a folder with package.json and app.cjs or app.mjs.
// A server's truth.json is scored, and its traffic.cjs, or else the one in bench/traffic, is sent to it.
// With --learn, one process learns a file from that traffic, and a second one builds the document from the file.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { assertValid } from '../test/support/validate.mjs';
import { install, serversIn } from './install.mjs';
import { printHead, printRow } from './table.mjs';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const COLUMNS = [
  'server',
  'exchanges',
  'contradict',
  'vague',
  'typed answers',
  'typed requests',
  'operations',
  'phantom',
  'facts',
  'invented',
  'leaks',
  'valid in',
  'first document',
];
const require = createRequire(import.meta.url);
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { detail: { type: 'boolean' }, learn: { type: 'boolean' }, out: { type: 'string' } },
});
const [folder, ...chosen] = positionals;

if (!folder || !existsSync(join(folder, 'agree.cjs'))) {
  console.error('Give the folder that holds score.cjs, agree.cjs and the servers: node bench/servers.mjs <folder>');
  process.exit(2);
}

/** The measures are copied into the project, where their own imports resolve. */
function measure(name) {
  const copy = join(HERE, '../.tmp/measures', name);
  mkdirSync(join(copy, '..'), { recursive: true });
  writeFileSync(copy, readFileSync(join(folder, name)));
  return copy;
}

function visit(name) {
  const home = install(folder, name);
  const traffic = [join(home, 'traffic.cjs'), join(HERE, 'traffic', `${name}.cjs`)].find(existsSync);
  function inProcess(...mode) {
    const args = [join(HERE, 'visit.mjs'), home, measure('agree.cjs'), traffic ?? '', ...mode];
    execFileSync(process.execPath, args, {
      cwd: home,
      stdio: ['ignore', 'ignore', values.detail ? 'inherit' : 'pipe'],
    });
    return JSON.parse(readFileSync(join(home, 'result.json'), 'utf8'));
  }
  if (!values.learn) return inProcess();
  for (const left of ['openapi.observed.json', '.data']) rmSync(join(home, left), { recursive: true, force: true });
  const { exchanges } = inProcess('learn');
  return { ...inProcess('read'), exchanges };
}

async function validVersions(name, documents) {
  const valid = [];
  for (const document of documents) {
    try {
      await assertValid(document);
      valid.push((document.openapi ?? document.swagger).slice(0, 3));
    } catch (error) {
      console.error(name, error.message);
    }
  }
  return valid.sort().join(', ');
}

function scoreCells(result) {
  if (!result) return ['', '', '', '', ''];
  const { ops, missingOps, phantomOps, facts, missed, invented, leaks } = result;
  return [
    `${ops - missingOps.length}/${ops}`,
    phantomOps.length,
    `${facts - missed.length}/${facts}`,
    invented.length,
    leaks.length,
  ];
}

const { score } = require(measure('score.cjs'));
const { agree, summary } = require(measure('agree.cjs'));

const agreements = [];

printHead(COLUMNS);
for (const name of serversIn(folder, chosen)) {
  const { documents, diagnostics, exchanges, ms } = visit(name);
  const truth = resolve(folder, name, 'truth.json');
  const scored = existsSync(truth) ? score(documents[0], JSON.parse(readFileSync(truth, 'utf8'))) : undefined;
  const agreement = agree(documents[0], exchanges);
  agreements.push(agreement);
  const { contradictions, vague, answers, requests } = summary(agreement);
  const traffic = [exchanges.length, contradictions, vague, `${answers}%`, `${requests}%`];
  printRow(name, ...traffic, ...scoreCells(scored), await validVersions(name, documents), `${ms} ms`);
  if (values.detail) {
    const missed = scored?.missed.map(({ op, kind, name: fact }) => `${op} ${kind} ${fact}`);
    const notes = diagnostics.map(({ route, message }) => `${route}: ${message}`);
    console.log({ contradictions: agreement.contradictions, vague: agreement.vague, missed, diagnostics: notes });
  }
  if (values.out) {
    mkdirSync(values.out, { recursive: true });
    writeFileSync(join(values.out, `${name}.json`), JSON.stringify(documents[0], null, 2));
  }
}
console.log(`\nTogether: ${summary(...agreements).line}`);
