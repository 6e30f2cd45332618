// Tags, summaries and operationIds.
import { wordsOf } from '../../words';

const NOT_A_RESOURCE = /^(?:api|apis|rest|v\d+(?:\.\d+)*(?:[a-z]+\d*)?|\d+(?:[.-]\d+)*|\.well-known)$/i;
/** A name made of nothing but these says how the function is called, not what it does. */
const EMPTY_WORDS = new Set(
  (
    'anonymous handler handle handlers middleware mw fn func function cb callback wrapper wrapped wrap async util ' +
    'route router routes controller ctrl next new inner run default exports req res request reply endpoint action ' +
    'listener ref callee temp value catch patched descriptor get post put patch delete all ok noop respond execute'
  ).split(' '),
);

const EMPTY_ENDINGS = ['handler', 'controller', 'route', 'endpoint', 'action', 'async', 'fn'];
const PARAMETER_OR_SUFFIX = /[.:]?\{.*|[.:].*/;

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export function pascalCase(text: string): string {
  return wordsOf(text).map(capitalised).join('');
}

/** The first segment that names a resource. */
export function tagOf(path: string): string | undefined {
  const segments = path
    .split('/')
    .map((segment) => segment.replace(PARAMETER_OR_SUFFIX, '') || segment.replace(/\{.*/, ''));
  return segments.find((segment) => /\w/.test(segment) && !NOT_A_RESOURCE.test(segment));
}

/** `getUserById` gives "Get user by id"; `handler` and a minified name give nothing. */
export function summaryOf(name: string): string | undefined {
  const words = wordsOf(name.replace(/\d+$/, ''));
  if (name.length <= 3 || words.every((word) => EMPTY_WORDS.has(word) || word.length <= 1)) return undefined;
  while (EMPTY_ENDINGS.includes(words.at(-1)!)) words.pop();
  if (words[0] === 'handle') words.shift();
  return capitalised(words.join(' '));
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
