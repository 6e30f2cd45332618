// The definitions that a script holds in its strings. Only those strings are tokenised, since a bundle is too large to
// parse for this, and TypeScript too different.
import { tokenizer, type TokenType, tokTypes } from 'acorn';
import { HOLE } from '../../../infer/values/outlines';
import { escapeRegExp } from '../../../regexp/source';

const DEFINITION =
  /\b(?:create\s+(?:table|type|domain|unique\s+index|(?:or\s+replace\s+)?view)|alter\s+(?:table|type))\s/gi;
const MAX_LENGTH = 200_000;
const MAX_QUOTES_BACK = 30;
const MAX_STRINGS = 2000;
/** What stands before a string, as opposed to a quote inside one. */
const BEFORE_STRING = /(?:[(=,:[?+{;>]|\breturn|^)\s*$/;
const TAG = /[\w$]$/;
const COMMENTED = /^\s*(?:\/\/|\/?\*)/;

interface Piece {
  type: TokenType;
  value?: unknown;
  end: number;
}

type Next = () => Piece;

/** `const TABLE = 'users'` */
function constantIn(script: string, name: unknown): string {
  const declaration = new RegExp(String.raw`\bconst\s+${escapeRegExp(String(name))}\s*=\s*(['"\x60])(\w+)\1`, 'g');
  const [found, another] = script.matchAll(declaration);
  return found && !another ? found[2]! : HOLE;
}

/** After its opening quote. */
function templateText(next: Next, script: string): string {
  let text = '';
  for (let token = next(); token.type !== tokTypes.backQuote; token = next()) {
    if (token.type !== tokTypes.dollarBraceL) {
      text += typeof token.value === 'string' ? token.value : '';
      continue;
    }
    const inside: Piece[] = [];
    for (let depth = 1; depth > 0;) {
      inside.push(next());
      const { type } = inside.at(-1)!;
      depth += Number(type === tokTypes.braceL || type === tokTypes.dollarBraceL) - Number(type === tokTypes.braceR);
    }
    text += inside.length === 2 ? constantIn(script, inside[0]!.value) : HOLE;
  }
  return text;
}

/** The string that starts here, with those that `+` adds to it. */
function stringAt(script: string, start: number): { text: string; end: number } | undefined {
  const tokens = tokenizer(script.slice(start, start + MAX_LENGTH), { ecmaVersion: 'latest' });
  let last: Piece | undefined;
  const next: Next = () => {
    last = tokens.getToken();
    if (last.type === tokTypes.eof) throw new Error('The string does not end.');
    return last;
  };
  let found: { text: string; end: number } | undefined;
  try {
    do {
      const { type, value } = next();
      let text = type === tokTypes.string ? String(value) : constantIn(script, value);
      if (type === tokTypes.backQuote) text = templateText(next, script);
      found = { text: (found?.text ?? '') + text, end: start + last!.end };
    } while (next().value === '+');
  } catch {
    // What follows a string may be anything.
  }
  return found;
}

/** The string around an offset. It starts at one of the quotes before it. */
function stringAround(script: string, offset: number, from: number): ReturnType<typeof stringAt> {
  const near = Math.max(from, offset - MAX_LENGTH);
  const quotes = [...script.slice(near, offset).matchAll(/['"`]/g)].slice(-MAX_QUOTES_BACK).reverse();
  for (const { 0: quote, index } of quotes) {
    const start = near + index;
    const line = script.slice(script.lastIndexOf('\n', start) + 1, start).slice(-200);
    const opens = BEFORE_STRING.test(line) || (quote === '`' && TAG.test(line));
    const found = opens ? stringAt(script, start) : undefined;
    if (found && found.end > offset) return COMMENTED.test(line) ? undefined : found;
  }
  return undefined;
}

export function definingStringsIn(script: string): string[] {
  const strings: string[] = [];
  let end = 0;
  for (const { index } of script.matchAll(DEFINITION)) {
    const found = index < end ? undefined : stringAround(script, index, end);
    if (!found) continue;
    end = found.end;
    if (strings.push(found.text) >= MAX_STRINGS) break;
  }
  return strings;
}
