// Telling the names of fields from the keys of a map, which are data.
import { memo } from '../memo';
import { jsonTypeOf } from '../schema/schema';

export const MAX_KEY_LENGTH = 64;
/** More of `line_1`, `line_2` and so on are the keys of a map. */
const MAX_NUMBERED = 4;
const IDENTIFIER = /^[@$_]*[A-Za-z][\w$-]*$/;
const LOOKS_GENERATED = /\d.*\d.*\d|[-_]\d|\d[A-Za-z].*\d|^[a-f\d]{12,}$|(?:[A-Z][a-z]?){6}[a-z]/;
/** Words of any alphabet, with at most one short number among them. */
const WORDS_AND_A_NUMBER = /^[@$_]*(?=\d?\p{L})[\p{L}\p{M}_$-]*(?:\d{1,3}[\p{L}\p{M}_$-]*)?$/u;
const NUMBER = /\d+/;

/** A name that a programmer chose, as opposed to an id, an address, a date or a token. */
export function isFieldName(key: string): boolean {
  return key.length <= MAX_KEY_LENGTH && IDENTIFIER.test(key) && !LOOKS_GENERATED.test(key);
}

/** Such as `address_1`, `sha256` and `größe`: a field's name in a record, and data in a map. */
export function mayBeFieldName(key: string): boolean {
  if (isFieldName(key)) return true;
  return key.length <= MAX_KEY_LENGTH && WORDS_AND_A_NUMBER.test(key) && !LOOKS_GENERATED.test(key.replace(NUMBER, ''));
}

/** Whether many keys differ only in a number. */
export function areNumbered(keys: Iterable<string>): boolean {
  const byStem = new Map<string, string[]>();
  for (const key of keys) if (!isFieldName(key)) memo(byStem, key.replace(NUMBER, ''), () => []).push(key);
  return [...byStem.values()].some((group) => group.length > MAX_NUMBERED);
}

/** Goes by all the keys, those of earlier objects in the same place too, so that one odd key decides nothing. */
export function hasKeysOfMap(object: Record<string, unknown>, earlier: string[]): boolean {
  const keys = [...new Set([...earlier, ...Object.keys(object)])];
  if (keys.every(isFieldName)) return false;
  const names = keys.filter(mayBeFieldName);
  if (areNumbered(names)) return true;
  const values = Object.values(object).filter((value) => value !== null);
  const areValuesAlike = new Set(values.map((value) => jsonTypeOf(value).replace('integer', 'number'))).size <= 1;
  if (!areValuesAlike) return names.length * 2 <= keys.length;
  return names.length < keys.length || !keys.some(isFieldName);
}
