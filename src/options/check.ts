// Options are checked at start-up, so that a mistake shows where it was made.

export type Rule = [expected: string, holds: (value: unknown) => boolean];

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
export const OBJECT: Rule = ['an object', isObject];
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
export const TEXT: Rule = ['a string', (value) => typeof value === 'string'];
export const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];

function unknownKey(key: string, where: string, known: string[], aliases: Record<string, string>): string {
  const meant = Object.hasOwn(aliases, key) ? aliases[key] : closest(key, known);
  const remedy = meant ? `Did you mean "${meant}"?` : `The known ones are ${known.join(', ')}.`;
  return `routelens: unknown key "${key}" in ${where}. ${remedy}`;
}

export function listOf(expected: string, holds: (item: unknown) => boolean): Rule {
  return [`a list of ${expected}`, (value) => Array.isArray(value) && value.every(holds)];
}

/** `aliases` maps the names that other tools use to ours. */
export function checkKeys(
  where: string,
  value: unknown,
  rules: Record<string, Rule>,
  aliases: Record<string, string> = {},
): void {
  if (!isObject(value)) throw new TypeError(`routelens: ${where} must be an object, not ${describe(value)}.`);
  for (const [key, held] of Object.entries(value)) {
    const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
    if (!rule) throw new TypeError(unknownKey(key, where, Object.keys(rules), aliases));
    const [expected, holds] = rule;
    if (held !== undefined && !holds(held)) {
      throw new TypeError(`routelens: "${key}" in ${where} must be ${expected}, not ${describe(held)}.`);
    }
  }
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'this list';
  return isObject(value) ? 'this object' : String(value);
}

export function closest(word: string, known: string[]): string | undefined {
  const [best] = known
    .map((name) => ({ name, distance: distance(word.toLowerCase(), name.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  const tolerance = Math.max(2, word.length / 3);
  return best && best.distance <= tolerance ? best.name : undefined;
}

function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const inserted = next[j]! + 1;
      const deleted = row[j + 1]! + 1;
      const replaced = row[j]! + Number(a[i] !== b[j]);
      next.push(Math.min(inserted, deleted, replaced));
    }
    row = next;
  }
  return row[b.length]!;
}
