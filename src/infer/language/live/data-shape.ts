// The shape of live data. Only what the app's code spells counts, so that the result does not depend on traffic.
import { types } from 'node:util';
import {
  findDescriptor,
  isFunction,
  isList,
  isPlainObject,
  isReadable,
  itemsOf,
  mapValuesOf,
  ownDescriptor,
  read,
} from '../../../closure/reflect';
import { memo } from '../../../memo';
import { either } from '../../../schema/combine';
import { arrayOf, DATE_TIME, jsonTypeOf, NUMBER, objectOf, type Schema } from '../../../schema/schema';
import type { Run } from '../run';
import { importedRowShape } from './imported-shape';

const MAX_DEPTH = 5;
const MAX_KEYS = 100;
const MIN_MEMBERS = 3;
const IDENTIFIER = /^[A-Za-z_$][A-Za-z\d_$]*$/;

export function dataShape(run: Run, value: unknown, name?: string, asMap = false, depth = 0): Schema {
  if (value === null || value === undefined || isFunction(value)) return {};
  if (typeof value === 'symbol' || typeof value === 'bigint') return {};
  if (typeof value !== 'object') return { type: jsonTypeOf(value) };
  if (!isReadable(value) || depth > MAX_DEPTH) return {};
  if (types.isDate(value)) return DATE_TIME;
  const imported = run.analysis.importedRows.listOf(value);
  if (imported && (isList(value) || !asMap)) {
    const isInCode = (key: string): boolean => run.project.mentions('names', key);
    const row = memo(run.project.importedShapes, imported.rows, () => importedRowShape(imported, isInCode));
    return value === imported.rows ? arrayOf(row) : row;
  }
  if (isList(value) || (asMap && types.isSet(value))) {
    return arrayOf(memberShape(run, itemsOf(value, MAX_KEYS), depth, name));
  }
  if (asMap && types.isMap(value)) return arrayOf(memberShape(run, mapValuesOf(value, MAX_KEYS), depth, name));
  if (findDescriptor(value, 'toJSON') || ArrayBuffer.isView(value)) return {};
  const { keys, isWhole } = run.analysis.keysOf(run, value, name);
  const entries = keys.slice(0, MAX_KEYS).map((key): [string, unknown] => [key, ownDescriptor(value, key)?.value]);
  const hasTooManyKeys = !isWhole || keys.length > MAX_KEYS;
  if (asMap || hasTooManyKeys || servesAsMap(run, entries, name)) {
    const members = entries.map(([, member]) => member);
    return { type: 'object', additionalProperties: memberShape(run, members, depth, name) };
  }
  const written = entries.filter(([key, member]) => !isFunction(member) && run.project.mentions('names', key));
  return objectOf(written.map(([key, member]) => [key, dataShape(run, member, key, false, depth + 1)]));
}

function servesAsMap(run: Run, entries: [string, unknown][], name: string | undefined): boolean {
  if (name !== undefined && run.project.mentions('indexes', name)) return true;
  if (entries.some(([key]) => !IDENTIFIER.test(key))) return true;
  const layouts = new Set(
    entries.map(([, member]) => (isPlainObject(member) ? run.analysis.keysOf(run, member).keys.join() : undefined)),
  );
  return entries.length > 1 && layouts.size === 1 && !layouts.has(undefined);
}

/** What any of the members is like. Of a store only the first counts, since requests add the others. */
function memberShape(run: Run, members: unknown[], depth: number, name: string | undefined): Schema {
  const isStore = name !== undefined && run.project.mentions('fills', name);
  // Deeper down the members multiply, so fewer of them are looked at.
  const counted = members.slice(0, isStore ? 1 : Math.max(MIN_MEMBERS, MAX_KEYS >> (3 * depth)));
  if (isStore && typeof members[0] === 'number') return NUMBER;
  return either(
    counted.map((member) => (member === null && counted.length > 1 ? { type: 'null' } : seedShape(run, member, depth))),
  );
}

/** A member's shape, if it was written in the code. One that a request added would not be on every replica. */
function seedShape(run: Run, first: unknown, depth: number): Schema {
  const spelled = (member: unknown): boolean => typeof member === 'string' && run.project.mentions('spells', member);
  const fields = isReadable(first) ? run.analysis.keysOf(run, first).keys : [];
  const values = typeof first === 'string' ? [first] : fields.map((key) => read(first, key));
  const strings = values.filter((value) => typeof value === 'string');
  const isSeed = depth > 0 || strings.length === 0 || strings.some(spelled);
  return isSeed ? dataShape(run, first, undefined, false, depth + 1) : {};
}
