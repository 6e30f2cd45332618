// find-my-way's path syntax: `:name`, `:name(pattern)`, `::` for a colon, a last `:name?`, and a last `*`.
import { closingParenthesis } from '../../src/regexp/source';
import { formatPath, type PathParameter, type Template, tidy, withUniqueNames } from '../../src/route/template';

const OPTIONAL_LAST = /(\/:[^/()]*?)\?(\/?)$/;
const ANCHORS = /^\^|(?<!\\)\$$/g;
const ANY_TEXT = /^\.[*+]\??$/;

export function templatesOf(path: string): Template[] {
  const forms = OPTIONAL_LAST.test(path)
    ? [path.replace(OPTIONAL_LAST, '$2') || '/', path.replace(OPTIONAL_LAST, '$1$2')]
    : [path];
  return forms.map((form) => templateOf(form === '*' ? '/*' : form));
}

function templateOf(path: string): Template {
  const pieces: (string | PathParameter)[] = [];
  const token = /::|:([^(\-./]*)|\*|[^:*]+/y;
  for (let match = token.exec(path); match; match = token.exec(path)) {
    const [text, name] = match;
    if (text === '*') pieces.push({ name: 'wildcard', key: '*', slashes: true });
    else if (name === undefined) pieces.push(text === '::' ? ':' : text);
    else pieces.push({ name: name || 'param', key: name, pattern: takePattern(path, token) });
  }
  return pieces;
}

/** The pattern in parentheses at the token's position, if it constrains anything. The token is moved past it. */
function takePattern(path: string, token: RegExp): string | undefined {
  const open = token.lastIndex;
  if (path[open] !== '(') return undefined;
  const close = closingParenthesis(path, open);
  token.lastIndex = close + 1;
  const pattern = path.slice(open + 1, close).replace(ANCHORS, '');
  return ANY_TEXT.test(pattern) ? undefined : pattern;
}

export function documentedPaths(path: string): string[] {
  return templatesOf(path).map((form) => formatPath(withUniqueNames(tidy(form, true))));
}
