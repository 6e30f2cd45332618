// Which scheme the code expects in the Authorization header.
import type { SecurityScheme } from '../../../contracts/facts';
import type { Input } from '../../values/input';

/** Any other word that a credential is compared with may be the secret itself. */
const NAMES = ['Bearer', 'Basic', 'Token', 'ApiKey', 'Api-Key', 'JWT', 'Key', 'OAuth', 'Digest'];
const WORD = /[A-Za-z]+(?:-[A-Za-z]+)?/g;
/** A word and a space at the start of a text or a pattern. */
const SOME_PREFIX = /^\^?[A-Za-z][\w-]*(?: |\\s)[+*]?(?:$|[(\\.[])/;

const isAuthorization = (input: Input): boolean =>
  input.credential !== undefined && input.name.toLowerCase() === 'authorization';

/** `text` is what the header is compared with, split at or matched by. */
export function noteScheme(input: Input, text: string | undefined): void {
  if (text === undefined || !isAuthorization(input)) return;
  if (SOME_PREFIX.test(text)) input.spellsPrefix = true;
  // In a RegExp, `[Bb]earer` is a word, while a group's name and `\s` are none.
  const plain = text.replace(/\[([A-Za-z])\1\]/gi, '$1').replace(/\(\?<\w+>|\\[A-Za-z]/g, ' ');
  for (const word of plain.match(WORD) ?? []) {
    const name = NAMES.find((each) => each.toLowerCase() === word.toLowerCase());
    if (name) input.prefixes.add(name);
  }
}

/** Decoding base64 or cutting off seven characters hints at a scheme, which counts if the code names none. */
export function guessScheme(input: Input, name: 'Bearer' | 'Basic' | undefined): void {
  if (isAuthorization(input)) input.likelyPrefix ??= name;
}

/** Swagger UI can send only Basic and Bearer by itself. Any other header is sent exactly as it is typed. */
export function authorizationWith(prefix: string | undefined): SecurityScheme {
  if (prefix === 'Bearer') return { type: 'http', scheme: 'bearer' };
  if (prefix === 'Basic') return { type: 'http', scheme: 'basic' };
  const header = { type: 'apiKey', in: 'header', name: 'Authorization' } as const;
  return prefix === undefined ? header : { ...header, description: `Type "${prefix}", a space and the credential.` };
}
