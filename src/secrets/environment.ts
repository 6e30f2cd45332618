// The credentials in the environment, which the last guard keeps out of everything that is served or printed.
import { isRecord, put } from '../schema/schema';
import { wordsOf } from '../words';
import { holdsCredential, isSecretWord } from './credential-names';

export const REDACTED = 'REDACTED';
/** A shorter value is matched only whole, or it would be found inside innocent words. */
const MIN_LENGTH = 8;
/** The shell's own: the working directory, and the one before. */
const NOT_CREDENTIALS = new Set(['PWD', 'OLDPWD']);
const SETTING = /^(?:true|false|\d{1,3})$/;
const PASSWORD_IN_URL = /:\/\/[^/@]*:([^/@]+)@/;
const ADDRESS_NAME = /(?:url|uri|endpoint)$/i;
const SECRET_ADDRESS_NAME = /secret|private/i;
const ADDRESS_WITHOUT_QUERY = /^(?:https?:\/)?\/[^?]*$/;
/**
 * With the words for credentials, these make up placeholders such as `refresh-token`, which are also the API's own
 * names.
 */
const COMMON_WORDS = new Set(['x', 'api', 'access', 'refresh', 'reset', 'client', 'user', 'admin', 'id', 'new']);

export interface Secret {
  /** The variable that holds it. */
  name: string;
  value: string;
}

export class Secrets {
  private readonly all: Secret[];
  /** Those that no API would use as a name, longest first. */
  readonly distinctive: Secret[];
  private readonly pattern: RegExp | undefined;

  constructor() {
    this.all = Object.entries(process.env).flatMap(([name, value = '']) =>
      valuesIn(name, value).map((each) => ({ name, value: each })),
    );
    this.distinctive = this.all
      .filter(({ value }) => isDistinctive(value))
      .sort((a, b) => b.value.length - a.value.length);
    const spellings = this.distinctive.flatMap(({ value }) => [
      value,
      encodeURIComponent(Buffer.from(value).toString()),
    ]);
    this.pattern = spellings.length > 0 ? new RegExp(spellings.map(patternOf).join('|'), 'gi') : undefined;
  }

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  /** The variable whose whole value the text is. */
  variableOf(text: string): string | undefined {
    return this.all.find(({ value }) => value === text)?.name;
  }

  /** Whether a name or a message shows a credential. */
  showIn(text: string): boolean {
    return this.pattern !== undefined && text.search(this.pattern) >= 0;
  }

  /** A quick test of a path or of JSON text, which is false only if there is nothing to hide. */
  mayBeIn(text: string): boolean {
    if (this.showIn(text)) return true;
    return this.all.some(({ value }) => text.includes(value) || text.includes(JSON.stringify(value).slice(1, -1)));
  }

  /**
   * Whether a value, such as a default, holds one. Unlike a name it can be left out at no cost, so a placeholder counts
   * too.
   */
  areHeldBy(value: unknown): boolean {
    if (typeof value === 'object' && value !== null) return Object.values(value).some((inner) => this.areHeldBy(inner));
    const text = String(value);
    return this.showIn(text) || this.all.some((secret) => secret.value === text);
  }

  redact(text: string): string {
    return this.pattern ? text.replace(this.pattern, REDACTED) : text;
  }

  /** A copy of JSON data with every string and key redacted. */
  redactAll<T>(value: T): T {
    if (!this.pattern) return value;
    if (typeof value === 'string') return this.redact(value) as T;
    if (Array.isArray(value)) return value.map((item: unknown) => this.redactAll(item)) as T;
    if (!isRecord(value) || value instanceof Date) return value;
    const copy: Record<string, unknown> = {};
    for (const [key, inner] of Object.entries(value)) put(copy, this.redact(key), this.redactAll(inner));
    return copy as T;
  }
}

function valuesIn(name: string, value: string): string[] {
  const password = PASSWORD_IN_URL.exec(value)?.[1];
  const isSecret = password !== undefined || isNamedAsSecret(name, value);
  if (!isSecret || value === '' || SETTING.test(value)) return [];
  const parts = [...value.split(/\s*,\s*/), password ?? ''];
  return [value, ...parts.filter((part) => part.length >= MIN_LENGTH && part !== value)];
}

function isNamedAsSecret(name: string, value: string): boolean {
  return holdsCredential(name) && !NOT_CREDENTIALS.has(name) && !isAddress(name, value);
}

/** `AUTH_URL` and `TOKEN_ENDPOINT` say where to sign in, and a security scheme has to show them. */
function isAddress(name: string, value: string): boolean {
  return ADDRESS_NAME.test(name) && !SECRET_ADDRESS_NAME.test(name) && ADDRESS_WITHOUT_QUERY.test(value);
}

function isDistinctive(value: string): boolean {
  return value.length >= MIN_LENGTH && !isPlaceholder(value);
}

function isPlaceholder(value: string): boolean {
  if (!/^[A-Za-z_-]+$/.test(value)) return false;
  return wordsOf(value).every((word) => isSecretWord(word) || COMMON_WORDS.has(word));
}

/** Matches the text as it is, and as JSON or a RegExp would escape it. */
function patternOf(text: string): string {
  return text.replace(/[^A-Za-z\d]/g, (char) => `\\\\{0,4}\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
