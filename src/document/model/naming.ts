// The names of operations and components.
import { capitalised, wordsOf } from '../../words';

export function pascalCase(text: string): string {
  return wordsOf(text).map(capitalised).join('');
}

/** OpenAPI allows only ASCII in a component's name, so `Größe` gives `Grosse`. Empty if no letter is left. */
export function componentName(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').replaceAll('ß', 'ss');
  return /[A-Za-z]/.test(plain) ? plain.replace(/[^\w.-]+/g, '_') : '';
}

/** From the method and path alone, so that it survives renaming a handler, minifying, and adding other routes. */
export function operationIdOf(method: string, path: string): string {
  const name = path
    .split(/(\{[^}]*\})/)
    .map((part) => (part.startsWith('{') ? `By${pascalCase(part)}` : pascalCase(part)))
    .join('');
  return method.toLowerCase().replace(/\W/g, '') + (name || 'Root');
}

/** `base`, or with the first number that makes it new. It is then taken. */
export function claim(base: string, taken: Set<string>): string {
  let name = base;
  for (let count = 2; taken.has(name); count++) name = base + count;
  taken.add(name);
  return name;
}
