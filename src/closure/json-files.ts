// The text of the JSON files that the app imports. In memory, the app may have changed what they hold.
import { closeSync, openSync, readSync } from 'node:fs';
import { importedJsonFiles } from './modules';

const MAX_SCHEMA_TEXT = 1024 * 1024;
const SCHEMA_KEYWORD = /"(?:\$schema|properties|enum)"\s*:/;
const SCHEMA_TYPE = /"type"\s*:\s*\[?\s*"(?:object|array|string)"/;

/** Empty if the file cannot be read. */
export function startOfFile(file: string, length: number): string {
  const bytes = Buffer.allocUnsafe(length);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    return bytes.toString('utf8', 0, readSync(descriptor, bytes));
  } catch {
    return '';
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Those that hold JSON Schemas. Any other is configuration or data. */
export function importedSchemaTexts(): string[] {
  return importedJsonFiles()
    .map((file) => startOfFile(file, MAX_SCHEMA_TEXT))
    .filter((text) => SCHEMA_KEYWORD.test(text) && SCHEMA_TYPE.test(text));
}
