// A file is committed, so the names in it pass a stricter test than those in memory.
import { Secrets } from '../secrets/environment';
import { PublicNames } from '../secrets/public-names';
import { addSent, joined, type Observed } from './observed';
import { OTHER_QUERY } from './sent';
import type { Shape } from './shape';

/** Stands for a segment of a path that holds a token. */
export const SECRET_SEGMENT = '{secret}';
/** Shorter ones are such as `sha256` and `v1beta1`. */
const MIN_TOKEN_LENGTH = 8;
const KEY_PREFIX = /^(?:[sprw]k[-_](?:live|test|proj)[-_]|gh[pousr]_|xox[a-z]-|whsec_|glpat-|eyJ|AKIA|AIza)/;

const NAMES = new PublicNames((run) => run.length < MIN_TOKEN_LENGTH);

export const looksLikeToken = (name: string): boolean => !NAMES.has(name) || KEY_PREFIX.test(name);

export class Censor {
  private readonly secrets = new Secrets();

  allows(name: string): boolean {
    return !looksLikeToken(name) && !this.secrets.showIn(name);
  }

  path(path: string): string {
    const isPublic = (segment: string): boolean => this.allows(segment.replace(/\{[^}]*\}/g, '-'));
    const whole = this.secrets.distinctive
      .filter(({ value }) => !value.startsWith('/'))
      .reduce((text, { value }) => text.replaceAll(value, SECRET_SEGMENT), path);
    return whole
      .split('/')
      .map((segment) => (isPublic(segment) && !segment.includes(SECRET_SEGMENT) ? segment : SECRET_SEGMENT))
      .join('/');
  }

  /** A copy. */
  observed(original: Observed): Observed {
    const observed = joined(original);
    const { responses, bodies, query } = observed;
    for (const names of [query, bodies, ...[...responses.values()].map(({ mediaTypes }) => mediaTypes)]) {
      for (const name of names.keys()) if (!this.allowsWords(name)) names.delete(name);
    }
    for (const { shape } of [...responses.values(), ...bodies.values()]) this.strip(shape);
    observed.sent = [];
    for (const names of original.sent) addSent(observed, this.sent(names));
    return observed;
  }

  /** Media types run words together, as in `spreadsheetml`, so there the test is for digits among letters. */
  private allowsWords(name: string): boolean {
    return name.includes('/') ? !/\d[a-z]+\d|\d{5}/.test(name) && !this.secrets.showIn(name) : this.allows(name);
  }

  /** A list with a header left out would say that the header is not needed. */
  private sent(names: string[]): string[] | undefined {
    const isAllowed = (name: string): boolean => this.allows(name.slice(name.indexOf(':') + 1));
    if (names.some((name) => name.startsWith('header:') && !isAllowed(name))) return undefined;
    return [...new Set(names.map((name) => (isAllowed(name) ? name : OTHER_QUERY)))].sort();
  }

  private strip({ fields, items, values }: Shape): void {
    for (const [name, { shape }] of fields ?? []) {
      if (this.allows(name)) this.strip(shape);
      else fields?.delete(name);
    }
    if (items) this.strip(items);
    if (values) this.strip(values);
  }
}
