// The last guard: no keyword may hold the value of an environment variable whose name suggests a credential.
import { wordsOf } from '../infer/credentials';
import { isRecord } from '../schema/schema';
import type { Fields } from './model';

/** Narrower than for handler code: SESSION_TYPE=user must not take `user` out of every enum. */
const SECRET_WORDS = /^(?:(?:api)?keys?|tokens?|secrets?|pass(?:word|wd|phrase|code)?s?|credentials?|codes?|invites?|pin|otp|salt|dsn|signature|jwt)$/;
const KEYWORDS = new Set(['enum', 'const', 'default', 'example', 'examples', 'pattern', 'description', 'summary', 'title']);
/** A shorter value is matched only whole, or it would be found inside innocent words. */
const MIN_SUBSTRING_LENGTH = 8;

export type Guard = (node: unknown) => void;

/** Returns a function that edits part of a document in place. */
export function secretGuard(): Guard {
  const secrets = Object.entries(process.env).flatMap(([name, value]) => {
    const words = wordsOf(name);
    const isSecret = words.some((word) => SECRET_WORDS.test(word)) || /token|secret|passw/i.test(name) || words.at(-1) === 'auth' || /:\/\/[^/@]*:[^/@]+@/.test(value ?? '');
    return isSecret && value && !/^(?:true|false|\d{1,3})$/.test(value) ? [value, ...value.split(',').filter((part) => part.length >= MIN_SUBSTRING_LENGTH)] : [];
  });
  const holdsSecret = (value: unknown): boolean => {
    if (typeof value === 'object' && value !== null) return Object.values(value).some(holdsSecret);
    const text = String(value);
    return secrets.some((secret) => (secret.length < MIN_SUBSTRING_LENGTH ? text === secret : text.includes(secret) || text.replaceAll('\\', '').includes(secret)));
  };
  const visit = (node: unknown, key = '', parentKey = ''): void => {
    if (Array.isArray(node)) for (const item of node) visit(item);
    if (!isRecord(node)) return;
    // In these the keys are names, which may happen to be keywords.
    const isNameMap = (key === 'properties' || key === 'responses' || key === 'schemas' || key === 'headers') && parentKey !== 'properties';
    for (const name in node) {
      const value = node[name];
      if (!isNameMap && (KEYWORDS.has(name) || name.startsWith('x-')) && holdsSecret(value)) drop(node, name, parentKey);
      else if (typeof value === 'object') visit(value, name, isNameMap ? (key === 'responses' ? key : 'properties') : '');
    }
  };
  return (node) => (secrets.length > 0 ? visit(node) : undefined);
}

function drop(node: Fields, keyword: string, parentKey: string): void {
  if (keyword === 'description' && parentKey === 'responses') node.description = 'Response';
  else delete node[keyword];
}
