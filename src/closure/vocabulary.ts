// What a set of scripts spells. This tells a constant from run-time data, which a live value alone cannot.
// It is a lexical scan, since a bundle is too large to parse for this.
import { memo } from '../memo';

/** Whatever stands between two like quotes. Pairing them up would go wrong after the first quote in a RegExp. */
const STRING = /^[ \t]*(?:\/\/.*|\/\*[^]*?\*\/)|'(?=((?:[^'\\\n]|\\.){1,300})')|"(?=((?:[^"\\\n]|\\.){1,300})")|`(?=([^`\\\n]{1,300})`)/gm;
const KEY = /[{,]\s*([A-Za-z_$][\w$]*)(?=\s*[:,}])|\.([A-Za-z_$][\w$]*)(?=\s*=[^=])/g;
const FILLED = /(?<![\w$])([\w$]+)(?:\.(?:push|unshift|splice|pop|shift|add|set|delete|clear)\(|\[[^\]\n]{1,80}\]\s*=[^=])/g;
const INDEXED = /(?<![\w$])([\w$]+)(?:\?\.)?\[(?!["'`\d\]])/g;
const TOGGLED = /\.([\w$]+)\s*(?:=\s*(?:true|false|null|![01]|!?[\w$.]*\.\1\b|!*(?:Boolean\()?req)|\+\+|--|[+-]=)/g;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

export class Vocabulary {
  private readonly scans = new Map<RegExp, Set<string>>();
  private readonly patterns = new Map<string, boolean>();

  constructor(private readonly texts: string[]) {}

  /** Whether the text stands in the code as a string literal. */
  spells(text: string): boolean {
    return this.scan(STRING).has(text);
  }

  /** Whether a RegExp with this source stands in the code, as a literal or as one string. */
  matchesWith(source: string): boolean {
    return memo(this.patterns, source, () => this.texts.some((text) => text.includes(`/${source}/`)) || this.spells(source) || this.spells(source.replaceAll('\\/', '/')));
  }

  /** Whether the text stands in the code as a property's name. */
  names(key: string): boolean {
    return this.scan(KEY).has(key) || this.spells(key);
  }

  /** Whether the code adds to or removes from a collection of this name. */
  fills(name: string): boolean {
    return this.scan(FILLED).has(name);
  }

  /** Whether the code looks up computed keys in an object of this name. */
  indexes(name: string): boolean {
    return this.scan(INDEXED).has(name);
  }

  /** Whether the code switches or counts with a property of this name. */
  toggles(name: string): boolean {
    return this.scan(TOGGLED).has(name);
  }

  private scan(pattern: RegExp): Set<string> {
    let found = this.scans.get(pattern);
    if (found) return found;
    this.scans.set(pattern, (found = new Set()));
    for (const text of this.texts) {
      for (const match of text.matchAll(pattern)) {
        const word = match[1] ?? match[2] ?? match[3];
        if (word !== undefined) found.add(word.includes('\\') ? word.replace(/\\(.)/g, (_, char: string) => ESCAPES[char] ?? char) : word);
      }
    }
    return found;
  }
}
