// Builds each row of each table behind six routes, with summaries of calls and without, and expects the same bytes.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { comparing } from '../support/apps.mjs';
import { ROOT } from '../support/scripts.mjs';

const CALLS_TABLE = /^ *table\(|=> table\(/m;

const files = readdirSync(join(ROOT, 'test'), { recursive: true })
  .filter((name) => name.endsWith('.test.mjs'))
  .map((name) => join(ROOT, 'test', name))
  .filter((file) => CALLS_TABLE.test(readFileSync(file, 'utf8')));
if (files.length === 0) throw new Error('No test file has a table.');

comparing.isOn = true;
for (const file of files) await import(pathToFileURL(file));
