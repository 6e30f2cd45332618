import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../diagnostics';
import type { Edition } from '../document/provider';
import { VERSIONS } from '../options/check-options';
import type { OpenApiVersion, Options } from '../options/options';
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

/** Returns the exit status. */
export async function exportDocument(
  build: (options: Options<never>) => Promise<Edition>,
  flags: Flags,
  print: Print,
): Promise<number> {
  const { out, check, 'openapi-version': version, format = /\.ya?ml$/i.test(out ?? '') ? 'yaml' : 'json' } = flags;
  if (format !== 'json' && format !== 'yaml') throw new UsageError(`--format must be json or yaml, not "${format}".`);
  if (version !== undefined && !VERSIONS.includes(version))
    throw new UsageError(`--openapi-version must be one of ${VERSIONS.join(', ')}, not "${version}".`);
  if (check && out === undefined) throw new UsageError('--check needs --out, the file to compare with.');
  const { documents, diagnostics } = await build(version === undefined ? {} : { version: version as OpenApiVersion });
  const names = [...documents.keys()];
  const document = documents.get(flags.document ?? names[0]!);
  if (!document)
    throw new Error(
      `The app has no document "${flags.document}". ${names[0] === '' ? 'It has only one, so leave --document out.' : `It has ${names.join(', ')}.`}`,
    );
  for (const { route, message } of diagnostics) console.error(`warning: ${route ? `${route}: ` : ''}${message}`);

  if (check) {
    const found = differences(await readDocument(out!), JSON.parse(JSON.stringify(document)));
    await print(
      found.length === 0
        ? `${out} is up to date.\n`
        : `${out} is out of date:\n${found.map((line) => `  ${line}\n`).join('')}Run the command without --check to write it again.\n`,
    );
    return found.length === 0 ? 0 : 1;
  }
  const text = format === 'yaml' ? await toYaml(document) : `${JSON.stringify(document, null, 2)}\n`;
  if (out === undefined) await print(text);
  else write(out, text);
  return 0;
}

function write(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new Error(`${file} could not be written: ${messageOf(error)}`, { cause: error });
  }
}
