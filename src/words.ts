/** Between `userId`'s two words, or `HTTPServer`'s. */
const CASE_CHANGE = /([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g;
const CASE_CHANGE_IN_ANY_ALPHABET = /(?<=\p{Ll})(?=\p{Lu})/gu;

/** The words of an identifier, a header's name or a path, in lower case. */
export function wordsOf(name: string): string[] {
  if (/^[a-z\d]+$/.test(name)) return [name];
  const spaced = name.replace(CASE_CHANGE, '$1$3 $2$4');
  return spaced
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== '');
}

/** The same in any alphabet. OperationIds are made by `wordsOf`, and must stay as they are. */
export function spokenWordsOf(name: string): string[] {
  return wordsOf(name.replace(CASE_CHANGE_IN_ANY_ALPHABET, ' '));
}

export const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** Rows for a table in which several names, given with spaces between them, have one value. */
export function eachNamed<Value>(names: string, value: Value): [string, Value][] {
  return names.split(' ').map((name) => [name, value]);
}
