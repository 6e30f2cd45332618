import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../diagnostics';
import type { Edition } from '../document/provider';
import { VERSIONS } from '../options/check-options';
import type { OpenApiDocument, OpenApiVersion, Options } from '../options/options';
import { toYaml } from '../serve/serialise';
import { differences, readDocument } from './check';
import { UsageError } from './usage-error';

export interface Flags {
  out?: string;
  format?: string;
  'openapi-version'?: string;
  document?: string;
  check?: boolean;
}

export type Print = (text: string) => Promise<unknown>;

const YAML_FILE = /\.ya?ml$/i;

function noSuchDocument(asked: string | undefined, names: string[]): string {
  const remedy = names[0] === '' ? 'It has only one, so leave --document out.' : `It has ${names.join(', ')}.`;
  return `The app has no document "${asked}". ${remedy}`;
}

function outOfDate(file: string, found: string[]): string {
  const list = found.map((line) => `  ${line}\n`).join('');
  return `${file} is out of date:\n${list}Run the command without --check to write it again.\n`;
}

/** Returns the exit status. */
export async function exportDocument(
  build: (options: Options<never>) => Promise<Edition>,
  flags: Flags,
  print: Print,
): Promise<number> {
  const { out, check, 'openapi-version': version } = flags;
  const format = flags.format ?? (YAML_FILE.test(out ?? '') ? 'yaml' : 'json');
  if (format !== 'json' && format !== 'yaml') throw new UsageError(`--format must be json or yaml, not "${format}".`);
  if (version !== undefined && !VERSIONS.includes(version)) {
    throw new UsageError(`--openapi-version must be one of ${VERSIONS.join(', ')}, not "${version}".`);
  }
  if (check && out === undefined) throw new UsageError('--check needs --out, the file to compare with.');
  const { documents, diagnostics } = await build(version === undefined ? {} : { version: version as OpenApiVersion });
  const names = [...documents.keys()];
  const document = documents.get(flags.document ?? names[0]!);
  if (!document) throw new Error(noSuchDocument(flags.document, names));
  for (const { route, message } of diagnostics) console.error(`warning: ${route ? `${route}: ` : ''}${message}`);

  if (check) return compare(out!, document, print);
  const text = format === 'yaml' ? await toYaml(document) : `${JSON.stringify(document, null, 2)}\n`;
  if (out === undefined) await print(text);
  else write(out, text);
  return 0;
}

/** Returns the exit status. */
async function compare(file: string, document: OpenApiDocument, print: Print): Promise<number> {
  const saved = await readDocument(file);
  const current = JSON.parse(JSON.stringify(document)) as typeof saved;
  const found = differences(saved, current);
  await print(found.length === 0 ? `${file} is up to date.\n` : outOfDate(file, found));
  return found.length === 0 ? 0 : 1;
}

function write(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new Error(`${file} could not be written: ${messageOf(error)}`, { cause: error });
  }
}
