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

export function isSecretWord(word: string): boolean {
  return SECRET_WORDS.has(word) || SECRET_WORDS.has(word.replace(/s?\d*$/, ''));
}

export function isCredentialName(name: string): boolean {
  const isPublic = (word: string, before = ''): boolean =>
    /^(?:code|key|hash|license)s?$/.test(word) && PUBLIC_KINDS.has(before);
  return (
    /token|secret|passw/i.test(name) ||
    wordsOf(name).some((word, index, words) => isSecretWord(word) && !isPublic(word, words[index - 1]))
  );
}

/** Whether a setting of this name is the credential itself: `API_KEY` is, and `API_KEY_HEADER` is not. */
export function holdsCredential(name: string): boolean {
  const words = wordsOf(name).filter((word) => word !== 'id' && word !== 'value');
  if (DESCRIPTIONS.has(words.at(-1) ?? '')) return false;
  return isCredentialName(words.filter((word, index) => !TOPICS.has(word) || index === words.length - 1).join('_'));
}

/** Whether a header, query parameter or cookie of this name could be what a client signs in with. */
export function couldAuthenticate(name: string): boolean {
  return (
    !/csrf|xsrf|idempoten|signature|page|next|cursor|sort|cache|captcha|websocket/i.test(name) &&
    (/token|secret|apikey|authoriz|passw|session/i.test(name) ||
      wordsOf(name).some((word) => ['key', 'auth', 'jwt', 'sid'].includes(word)))
  );
}

/** Whether the name alone says that it is for signing in. */
export function namesApiKey(name: string): boolean {
  return /api[-_]?(key|token)|(access|auth)[-_]?(token|key)/i.test(name);
}
