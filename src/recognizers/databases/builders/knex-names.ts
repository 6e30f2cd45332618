// What knex's `wrapIdentifier` and `postProcessResponse` do to names. They are not run, so their text has to tell.
import { isFunction, isNative, isPlainObject, itemsOf, nameOf, read, sourceOf } from '../../../closure/reflect';
import type { Inspection } from '../../../contracts/recognizer';
import type { Driver } from '../clients/driver';
import { snakeCaseMapping } from '../clients/name-mapping';

const MAX_DEPTH = 6;
const MAX_PARTS = 40;
const TO_SNAKE = /snake|decamel|underscore|['"`]_\$[{&\d]|\$1_\$2|['"]_['"]\s*\+/i;
const TO_CAMEL = /(?<!de)camel|_\(\[a-z[^\]]*\]\)|_\[a-z\]|_\(?(?:\\w|\.)/i;
const TO_ANOTHER_CASE = /^(?:pascal|const(?:ant)?|kebab|spinal)_?case$/i;
const OPTIONS = ['upperCase', 'underscoreBeforeDigits', 'underscoreBetweenUppercaseLetters'];
const NOT_UNDERSTOOD = "knex's `postProcessResponse` is no known mapping of names";

/** A function, and what it closes over, a few levels deep. */
function partsOf(fn: unknown, { captured }: Inspection): unknown[] {
  const parts = new Set([fn]);
  for (let depth = 0; depth < MAX_DEPTH && parts.size < MAX_PARTS; depth++) {
    for (const part of [...parts]) {
      const inner = isFunction(part) && !isNative(part) ? captured(part) : itemsOf(part).filter(isFunction);
      for (const each of inner) parts.add(each);
    }
  }
  return [...parts];
}

function converts(parts: unknown[], wanted: RegExp): boolean {
  const functions = parts.filter(isFunction);
  if (functions.some((fn) => TO_ANOTHER_CASE.test(nameOf(fn)))) return false;
  return functions.some((fn) => wanted.test(nameOf(fn)) || wanted.test(sourceOf(fn)));
}

export function knexNames(config: unknown, inspection: Inspection): Pick<Driver, 'names' | 'reshapes'> {
  const wrap = read(config, 'wrapIdentifier');
  const process = read(config, 'postProcessResponse');
  if (!wrap && !process) return {};
  const wrapping = partsOf(wrap, inspection);
  const given = wrapping.filter(isPlainObject);
  const options = OPTIONS.map((name): [string, boolean] => [name, given.some((each) => read(each, name) === true)]);
  const mapping = snakeCaseMapping({ isDeep: false, ...Object.fromEntries(options) });
  const toSnake = converts(wrapping, TO_SNAKE);
  const toCamel = converts(partsOf(process, inspection), TO_CAMEL);
  if ((process && !toCamel) || (wrap && !toSnake)) return { reshapes: NOT_UNDERSTOOD };
  const same = (name: string): string => name;
  const names = {
    id: `${mapping.id} ${toSnake}`,
    isDeep: false,
    toColumn: toSnake ? mapping.toColumn : same,
    toProperty: toCamel ? mapping.toProperty : same,
  };
  return { names };
}
