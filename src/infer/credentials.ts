// Which names suggest a secret. Rule: nothing that handler code says about such a name's value is published.

const SECRET_WORDS = new Set([
  'key', 'apikey', 'token', 'secret', 'password', 'passwd', 'pass', 'pwd', 'passphrase', 'passcode', 'code', 'invite', 'invitation', 'pin', 'otp', 'totp',
  'auth', 'authorization', 'credential', 'signature', 'sig', 'hmac', 'salt', 'hash', 'jwt', 'bearer', 'session', 'sid', 'cookie', 'nonce', 'coupon', 'promo',
  'voucher', 'license', 'licence', 'private', 'dsn', 'csrf', 'xsrf',
]);

export function wordsOf(name: string): string[] {
  if (/^[a-z\d]+$/.test(name)) return [name];
  return name.replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4').toLowerCase().split(/[^\p{L}\d]+/u).filter((word) => word !== '');
}

export function isCredentialName(name: string): boolean {
  return /token|secret|passw/i.test(name) || wordsOf(name).some((word) => SECRET_WORDS.has(word.replace(/s?\d*$/, '')) || SECRET_WORDS.has(word));
}

/** Whether a header, query parameter or cookie of this name could be what a client signs in with. */
export function couldAuthenticate(name: string): boolean {
  return !/csrf|xsrf|idempoten|signature|page|next|cursor|sort|cache|captcha|websocket/i.test(name)
    && (/token|secret|apikey|authoriz|passw|session/i.test(name) || wordsOf(name).some((word) => ['key', 'auth', 'jwt', 'sid'].includes(word)));
}

/** Whether the name alone says that it is for signing in. */
export function namesApiKey(name: string): boolean {
  return /api[-_]?(key|token)|(access|auth)[-_]?(token|key)/i.test(name);
}
