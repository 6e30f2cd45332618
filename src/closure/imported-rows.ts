// The rows of the JSON files that the app imports. Such a file spells its rows' field names, as code does.
import { memo } from '../memo';
import { startOfFile } from './json-files';
import { exportsOf, importedJsonFiles } from './modules';
import { entriesOf, isList, isPlainObject, isReadable, itemsOf } from './reflect';

const MAX_TEXT = 64 * 1024;
const MAX_TABLES = 100;
const MAX_ROWS = 300;
const KEY = /"([A-Za-z_$][\w$]*)"\s*:/g;

export interface ImportedList {
  rows: unknown[];
  /** The keys in the file. Requests may have added others to the rows in memory. */
  names: ReadonlySet<string>;
}

export class ImportedRows {
  private places?: Map<unknown, { file: string; rows: unknown[] }>;
  private readonly names = new Map<string, ReadonlySet<string>>();

  /** The list that the value is, or is a row of. Undefined if it is from no file. */
  listOf(value: unknown): ImportedList | undefined {
    this.places ??= new Map(importedJsonFiles().flatMap(placesIn));
    const place = this.places.get(value);
    return place && { rows: place.rows, names: memo(this.names, place.file, () => keysIn(place.file)) };
  }
}

/** A file is a list, or holds lists under its keys. The lists count too. */
function placesIn(file: string): [unknown, { file: string; rows: unknown[] }][] {
  const content = exportsOf(file);
  const held = isPlainObject(content) ? entriesOf(content).map(([, value]) => value) : [content];
  const lists = held.slice(0, MAX_TABLES).filter(isList);
  return lists.flatMap((rows) => {
    const members = [rows, ...itemsOf(rows, MAX_ROWS).filter(isReadable)];
    return members.map((member): ReturnType<typeof placesIn>[number] => [member, { file, rows }]);
  });
}

function keysIn(file: string): Set<string> {
  return new Set(Array.from(startOfFile(file, MAX_TEXT).matchAll(KEY), ([, name]) => name!));
}
