// Express's path syntax. Version 4 keeps a RegExp for each layer; version 5 keeps matchers, and from router 2.3 the
// path.
import { parse, type Token } from 'path-to-regexp';
import type { Closures } from '../../src/closure/closures';
import { copyRegExp, isList, itemsOf, labelOf, read } from '../../src/closure/reflect';
import { regExpForms } from '../../src/route/regexp-template';
import { alternatives, type Forms, optional, ROOT, sequence, single, UNREADABLE } from '../../src/route/template';

export interface LayerPath extends Forms {
  /** Where the layer has just one, the RegExp that it really matches with. */
  regExp?: RegExp;
}

/** Both versions read this the same, and it needs no parser. */
const PLAIN = /^(?:\/(?:[\w\-~@]+(?:\.[\w-]+)*|:[A-Za-z_]\w*))*\/?$/;

export function layerPath(layer: unknown, closures: Closures): LayerPath {
  if (read(layer, 'slash') === true || read(layer, 'regexp', 'fast_slash') === true) return ROOT;
  const written = read(layer, 'route', 'path') ?? read(layer, 'rawPath');
  if (typeof written === 'string' && PLAIN.test(written)) return plainForms(written);
  const regExp = copyRegExp(read(layer, 'regexp'));
  if (regExp) return { ...regExpForms(regExp, keyNames(read(layer, 'keys'))), regExp };
  if (written !== undefined) return { ...writtenForms(written), regExp: copyRegExp(written) };
  const matchers = itemsOf(read(layer, 'matchers')).map((matcher) => matcherPath(matcher, closures));
  if (matchers.length === 0) return UNREADABLE;
  return matchers.length === 1 ? matchers[0]! : alternatives(matchers);
}

function plainForms(path: string): Forms {
  return single(...path.split(/:(\w+)/).map((piece, index) => (index % 2 === 0 ? piece : { name: piece, key: piece })));
}

function keyNames(keys: unknown): (string | number)[] {
  return itemsOf(keys).map((key) => read(key, 'name') as string | number);
}

function writtenForms(path: unknown): Forms {
  if (isList(path)) return alternatives(itemsOf(path).map(writtenForms));
  const regExp = copyRegExp(path);
  if (regExp) return regExpForms(regExp);
  try {
    return tokenForms(parse(labelOf(path)).tokens);
  } catch {
    return UNREADABLE;
  }
}

function tokenForms(tokens: Token[]): Forms {
  return tokens.reduce((forms, token) => sequence(forms, formsOfToken(token)), ROOT);
}

function formsOfToken(token: Token): Forms {
  if (token.type === 'group') return optional(tokenForms(token.tokens));
  if (token.type === 'text') return single(token.value);
  return single({ name: token.name, key: token.name, slashes: token.type === 'wildcard' || undefined });
}

/** Before router 2.3 a mount's path is dropped, and only its matcher's closure has the RegExp and the keys. */
function matcherPath(matcher: unknown, closures: Closures): LayerPath {
  const values = closures.captured(matcher);
  const regExp = values.map(copyRegExp).find((found) => found);
  const keys = values.find((value) => isList(value) && itemsOf(value).every((key) => read(key, 'name') !== undefined));
  return regExp ? { ...regExpForms(regExp, keyNames(keys)), regExp } : UNREADABLE;
}
