// Working with a RegExp's text, without the parser, which start-up does not load.

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** The index of the parenthesis that closes the one at `open`; the text's length if there is none. */
export function closingParenthesis(text: string, open: number): number {
  let depth = 0;
  let inClass = false;
  for (let index = open; index < text.length; index++) {
    const char = text[index];
    if (char === '\\') index++;
    else if (inClass || char === '[') inClass = char !== ']';
    else if (char === '(') depth++;
    else if (char === ')') {
      depth--;
      if (depth === 0) return index;
    }
  }
  return text.length;
}
