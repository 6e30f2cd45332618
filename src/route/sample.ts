// Which middleware runs for a route is decided by matching one typical URL of that route.
import { boundedMatch } from '../regexp/bounded-match';
import { escapeRegExp } from '../regexp/source';
import { example, parsePattern } from '../regexp/syntax';
import type { Route } from './route';
import { parametersOf, type PathParameter, type Template } from './template';

const NAMED_GROUP_START = /\(\?<(?![=!])[^>]+>/g;

/** A free parameter gets text that no literal segment of another route would equal. */
export function sampleOf(template: Template): Route['sample'] {
  const values = new Map<string, string>();
  const pieces = template.map((piece) => {
    if (typeof piece === 'string') return piece;
    const tree = piece.pattern === undefined ? undefined : parsePattern(piece.pattern);
    const value = (tree && example(tree)) || `x${values.size}q`;
    values.set(piece.name, value);
    return value;
  });
  return { url: pieces.join('') || '/', values };
}

export interface Match {
  text: string;
  params: Map<string, string>;
}

export type Matcher = (url: string) => Match | undefined;

/** Matches a whole URL, or with `whole` false its start up to a segment's end. */
export function matcherOf(template: Template, whole: boolean, caseSensitive: boolean): Matcher {
  const parameters = parametersOf(template);
  if (parameters.length === 0) {
    const text = template.filter((piece) => typeof piece === 'string').join('');
    return textMatcher(text, whole, caseSensitive);
  }
  let regExp: RegExp | undefined;
  return (url) => {
    regExp ??= compile(template, whole, caseSensitive);
    const match = boundedMatch(regExp, url);
    if (!match) return undefined;
    const params = new Map(parameters.map(({ key }, index) => [key, match.groups?.[`p${index}`] ?? '']));
    return { text: match[0], params };
  };
}

function textMatcher(fixed: string, whole: boolean, caseSensitive: boolean): Matcher {
  return (url) => {
    const text = url.slice(0, fixed.length);
    const isSame = caseSensitive ? text === fixed : text.toLowerCase() === fixed.toLowerCase();
    if (!isSame) return undefined;
    const rest = url.slice(fixed.length);
    const endsThere = rest === '' || (whole ? rest === '/' : rest[0] === '/');
    return endsThere ? { text, params: new Map() } : undefined;
  };
}

function compile(template: Template, whole: boolean, caseSensitive: boolean): RegExp {
  const parameters = parametersOf(template);
  const body = template.map((piece) => {
    if (typeof piece === 'string') return escapeRegExp(piece);
    return `(?<p${parameters.indexOf(piece)}>${sourceFor(piece)})`;
  });
  const end = whole ? '/?$' : '(?=/|$)';
  return new RegExp(`^${body.join('')}${end}`, caseSensitive ? '' : 'i');
}

function sourceFor({ pattern, slashes }: PathParameter): string {
  const own = pattern?.replace(NAMED_GROUP_START, '(?:');
  if (own && parsePattern(own)) return own;
  return slashes ? '.*' : '[^/]+';
}
