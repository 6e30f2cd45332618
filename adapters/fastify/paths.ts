// find-my-way's path syntax: `:name`, `:name(pattern)`, `::` for a colon, a last `:name?`, and a last `*`.
import { closingParenthesis } from '../../src/regexp/source';
import type { PathParameter, Template } from '../../src/route/template';

const OPTIONAL_LAST = /(\/:[^/()]*?)\?(\/?)$/;

export function templatesOf(path: string): Template[] {
  const forms = OPTIONAL_LAST.test(path)
    ? [path.replace(OPTIONAL_LAST, '$2') || '/', path.replace(OPTIONAL_LAST, '$1$2')]
    : [path];
  return forms.map((form) => templateOf(form === '*' ? '/*' : form));
}

function templateOf(path: string): Template {
  const pieces: (string | PathParameter)[] = [];
  const token = /::|:([^(\-./]*)|\*|[^:*]+/y;
  for (let match; (match = token.exec(path));) {
    const [text, name] = match;
    if (text === '*') pieces.push({ name: 'wildcard', key: '*', slashes: true });
    else if (name === undefined) pieces.push(text === '::' ? ':' : text);
    else {
      const end = path[token.lastIndex] === '(' ? closingParenthesis(path, token.lastIndex) : undefined;
      const pattern =
        end === undefined ? undefined : path.slice(token.lastIndex + 1, end).replace(/^\^|(?<!\\)\$$/g, '');
      if (end !== undefined) token.lastIndex = end + 1;
      pieces.push({
        name: name || 'param',
        key: name,
        pattern: pattern !== undefined && /^\.[*+]\??$/.test(pattern) ? undefined : pattern,
      });
    }
  }
  return pieces;
}
