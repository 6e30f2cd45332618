// Which names suggest a secret: the one list, for inputs, variables, schemas and the environment alike.
import { wordsOf } from '../words';

/** These also start the names of settings that hold no secret, as in `SESSION_STORE` and `AUTH_USER`. */
const TOPICS = new Set([
  'auth',
  'authorization',
  'bearer',
  'session',
  'sid',
  'cookie',
  'hash',
  'nonce',
  'coupon',
  'promo',
  'voucher',
  'license',
  'licence',
  'private',
  'csrf',
  'xsrf',
]);
const SECRET_WORDS = new Set([
  'key',
  'apikey',
  'token',
  'secret',
  'password',
  'passwd',
  'pass',
  'pwd',
  'passphrase',
  'passcode',
  'code',
  'invite',
  'invitation',
  'pin',
  'otp',
  'totp',
  'credential',
  'signature',
  'sig',
  'hmac',
  'salt',
  'jwt',
  'dsn',
  ...TOPICS,
]);

/** After one of these, a `code`, a `key`, a `hash` or a `license` is public. */
const PUBLIC_KINDS = new Set([
  'country',
  'currency',
  'language',
  'lang',
  'locale',
  'postal',
  'zip',
  'status',
  'error',
  'sort',
  'order',
  'group',
  'commit',
  'git',
  'build',
  'package',
]);
/** A name that ends in one of these tells about a credential, and does not hold it. */
const DESCRIPTIONS = new Set([
  'type',
  'mode',
  'kind',
  'name',
  'header',
  'prefix',
  'path',
  'file',
  'dir',
  'route',
  'host',
  'domain',
  'port',
  'provider',
  'strategy',
  'method',
  'algorithm',
  'alg',
  'issuer',
  'audience',
  'scope',
  'expiry',
  'expiration',
  'in',
  'ttl',
  'age',
  'timeout',
  'length',
  'rounds',
  'enabled',
]);

/** Nearly all names fail this, and need not be split into words. */
const HAS_SECRET_WORD = new RegExp([...SECRET_WORDS].join('|'), 'iu');
const PLURAL_OR_NUMBER = /s?\d*$/;
const SOMETIMES_PUBLIC = /^(?:code|key|hash|license)s?$/;
/** These count even inside a word. */
const SECRET_STEM = /token|secret|passw/i;
const SIGN_IN_STEM = /token|secret|apikey|authoriz|passw|session/i;
const SIGN_IN_WORDS = ['key', 'auth', 'jwt', 'sid'];
const NOT_FOR_SIGN_IN = /csrf|xsrf|idempoten|signature|page|next|cursor|sort|cache|captcha|websocket/i;
const API_KEY = /api[-_]?(key|token)|(access|auth)[-_]?(token|key)/i;

export function isSecretWord(word: string): boolean {
  return SECRET_WORDS.has(word) || SECRET_WORDS.has(word.replace(PLURAL_OR_NUMBER, ''));
}

export function isCredentialName(name: string): boolean {
  if (SECRET_STEM.test(name)) return true;
  if (!HAS_SECRET_WORD.test(name)) return false;
  return wordsOf(name).some((word, index, words) => isSecretWord(word) && !isPublic(word, words[index - 1]));
}

function isPublic(word: string, before = ''): boolean {
  return SOMETIMES_PUBLIC.test(word) && PUBLIC_KINDS.has(before);
}

/** Whether a setting of this name is the credential itself: `API_KEY` is, and `API_KEY_HEADER` is not. */
export function holdsCredential(name: string): boolean {
  const words = wordsOf(name).filter((word) => word !== 'id' && word !== 'value');
  if (DESCRIPTIONS.has(words.at(-1) ?? '')) return false;
  const telling = words.filter((word, index) => !TOPICS.has(word) || index === words.length - 1);
  return isCredentialName(telling.join('_'));
}

/** Whether a header, query parameter or cookie of this name could be what a client signs in with. */
export function couldAuthenticate(name: string): boolean {
  if (NOT_FOR_SIGN_IN.test(name)) return false;
  return SIGN_IN_STEM.test(name) || wordsOf(name).some((word) => SIGN_IN_WORDS.includes(word));
}

/** Whether the name alone says that it is for signing in. */
export function namesApiKey(name: string): boolean {
  return API_KEY.test(name);
}
