// The rows of the JSON files that the app imports. Such a file spells its rows' field names, as code does.
import { closeSync, openSync, readSync } from 'node:fs';
import { memo } from '../memo';
import { exportsOf, importedJsonFiles } from './modules';
import { entriesOf, isList, isPlainObject, isReadable, itemsOf } from './reflect';

const MAX_TEXT = 64 * 1024;
const MAX_TABLES = 100;
const MAX_ROWS = 300;
const KEY = /"([A-Za-z_$][\w$]*)"\s*:/g;

export class ImportedRows {
  private files?: Map<unknown, string>;
  private readonly names = new Map<string, ReadonlySet<string>>();

  /** The names that a list or a row may show. Undefined if it is from no file. */
  namesFor(value: unknown): ReadonlySet<string> | undefined {
    this.files ??= new Map(importedJsonFiles().flatMap((file) => rowsOf(file).map((row) => [row, file])));
    const file = this.files.get(value);
    if (file === undefined) return undefined;
    return memo(this.names, file, () => new Set(Array.from(startOf(file).matchAll(KEY), ([, name]) => name!)));
  }
}

/** A file is a list, or holds lists under its keys. The lists count too. */
function rowsOf(file: string): unknown[] {
  const content = exportsOf(file);
  const held = isPlainObject(content) ? entriesOf(content).map(([, value]) => value) : [content];
  const lists = held.slice(0, MAX_TABLES).filter(isList);
  return lists.flatMap((list) => [list, ...itemsOf(list, MAX_ROWS).filter(isReadable)]);
}

/** Requests may have added to the rows in memory, so the names come from the file. */
function startOf(file: string): string {
  const bytes = Buffer.alloc(MAX_TEXT);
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
