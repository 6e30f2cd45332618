// Compares a document with a file by content, however the file was saved.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../diagnostics';
import { type Document, type Fields, METHODS, operationsOf, routeLabel } from '../document/model/openapi';
import { isRecord } from '../schema/schema';

export async function readDocument(file: string): Promise<Document> {
  let text: string;
  try {
    text = decode(readFileSync(file));
  } catch (error) {
    const isMissing = (error as { code?: string }).code === 'ENOENT';
    throw new Error(
      isMissing
        ? `${file} does not exist. Run the command without --check to write it.`
        : `${file} could not be read: ${messageOf(error)}`,
      { cause: error },
    );
  }
  try {
    const document: unknown = text.trimStart().startsWith('{')
      ? JSON.parse(text)
      : (await import('yaml')).parse(text, { logLevel: 'error' });
    if (isRecord(document)) return document as Document;
    throw new Error('it holds no object');
  } catch (error) {
    throw new Error(
      `${file} is not a JSON or YAML document: ${messageOf(error).split('\n')[0]}. Run the command without --check to write it again.`,
      { cause: error },
    );
  }
}

/** PowerShell's `>` writes UTF-16. A document starts with an ASCII character, so a zero byte shows the byte order. */
function decode(bytes: Buffer): string {
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new Error('it is neither UTF-8 nor UTF-16. Save it as UTF-8.');
  }
}

export function differences(saved: Document, current: Document): string[] {
  const [before, after] = [saved, current].map(partsOf) as [Map<string, unknown>, Map<string, unknown>];
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((name) => {
    if (!before.has(name) || !after.has(name)) return `${after.has(name) ? 'added  ' : 'removed'} ${name}`;
    return isDeepStrictEqual(before.get(name), after.get(name)) ? [] : `changed ${name}`;
  });
}

/** Each operation, each component, and each other field. */
function partsOf({ paths, components, definitions, ...rest }: Document): Map<string, unknown> {
  const entries = (value: unknown): [string, unknown][] => (isRecord(value) ? Object.entries(value) : []);
  const besideOperations = ([path, item]: [string, unknown]): [string, unknown][] =>
    entries(item)
      .filter(([key]) => ![...METHODS, 'query', 'additionalOperations'].includes(key))
      .map(([key, value]) => [`${key} of ${path}`, value]);
  return new Map([
    ...operationsOf({ paths: isRecord(paths) ? paths : {} }).map((placed): [string, unknown] => [
      routeLabel(placed),
      placed.operation,
    ]),
    ...entries(paths).flatMap(besideOperations),
    ...entries({ ...components, definitions } as Fields).flatMap(([section, held]) =>
      entries(held).map(([name, value]): [string, unknown] => [`${section}/${name}`, value]),
    ),
    ...Object.entries(rest),
  ]);
}
