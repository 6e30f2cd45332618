// Compares a document with a file by content, however the file was saved.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../diagnostics';
import { type Document, METHODS, operationsOf, routeLabel } from '../document/model/openapi';
import { isRecord } from '../schema/schema';

const missing = (file: string): string => `${file} does not exist. Run the command without --check to write it.`;
const unreadable = (file: string, error: unknown): string => `${file} could not be read: ${messageOf(error)}`;
const malformed = (file: string, error: unknown): string =>
  `${file} is not a JSON or YAML document: ${messageOf(error).split('\n')[0]}. ` +
  'Run the command without --check to write it again.';

export async function readDocument(file: string): Promise<Document> {
  const text = readText(file);
  try {
    const document: unknown = text.trimStart().startsWith('{')
      ? JSON.parse(text)
      : (await import('yaml')).parse(text, { logLevel: 'error' });
    if (isRecord(document)) return document as Document;
    throw new Error('it holds no object');
  } catch (error) {
    throw new Error(malformed(file, error), { cause: error });
  }
}

function readText(file: string): string {
  try {
    return decode(readFileSync(file));
  } catch (error) {
    const isMissing = (error as { code?: string }).code === 'ENOENT';
    throw new Error(isMissing ? missing(file) : unreadable(file, error), { cause: error });
  }
}

/** PowerShell's `>` writes UTF-16. A document starts with an ASCII character, so a zero byte shows the byte order. */
function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff || bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0xfe || bytes[0] === 0) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new Error('it is neither UTF-8 nor UTF-16. Save it as UTF-8.');
  }
}

export function differences(saved: Document, current: Document): string[] {
  const before = partsOf(saved);
  const after = partsOf(current);
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((name) => {
    if (!before.has(name)) return `added   ${name}`;
    if (!after.has(name)) return `removed ${name}`;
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
  const operations = operationsOf({ paths: isRecord(paths) ? paths : {} });
  const inSection = ([section, held]: [string, unknown]): [string, unknown][] =>
    entries(held).map(([name, value]) => [`${section}/${name}`, value]);
  return new Map([
    ...operations.map((placed): [string, unknown] => [routeLabel(placed), placed.operation]),
    ...entries(paths).flatMap(besideOperations),
    ...entries({ ...components, definitions }).flatMap(inSection),
    ...Object.entries(rest),
  ]);
}
