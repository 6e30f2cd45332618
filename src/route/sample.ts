// Which middleware runs for a route is decided by matching one typical URL of that route.
import { boundedMatch } from '../regexp/bounded-match';
import { escapeRegExp } from '../regexp/source';
import { example, parsePattern } from '../regexp/syntax';
import type { Route } from './route';
import { parametersOf, type Template } from './template';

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
  let regExp: RegExp | undefined;
  const compile = (): RegExp => {
    const body = template.map((piece) => {
      if (typeof piece === 'string') return escapeRegExp(piece);
      const own = piece.pattern?.replace(/\(\?<(?![=!])[^>]+>/g, '(?:');
      return `(?<p${parameters.indexOf(piece)}>${own && parsePattern(own) ? own : piece.slashes ? '.*' : '[^/]+'})`;
    });
    return new RegExp(`^${body.join('')}${whole ? '/?$' : '(?=/|$)'}`, caseSensitive ? '' : 'i');
  };
  const fixed = parameters.length === 0 ? template.join('') : undefined;
  return (url) => {
    if (fixed !== undefined) {
      const text = url.slice(0, fixed.length);
      const rest = url.slice(fixed.length);
      const fits =
        (caseSensitive ? text === fixed : text.toLowerCase() === fixed.toLowerCase()) &&
        (rest === '' || (whole ? rest === '/' : rest[0] === '/'));
      return fits ? { text, params: new Map() } : undefined;
    }
    const match = boundedMatch((regExp ??= compile()), url);
    return match
      ? {
          text: match[0],
          params: new Map(parameters.map(({ key }, index) => [key, match.groups?.[`p${index}`] ?? ''])),
        }
      : undefined;
  };
}
