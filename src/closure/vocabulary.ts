// What a set of scripts spells. This tells a constant from run-time data, which a live value alone cannot.
// It is a lexical scan, since a bundle is too large to parse for this.
import { memo } from '../memo';
import { type Pausable, withoutPauses } from '../pacer';

/** Whatever stands between two like quotes. Pairing them up would go wrong after the first quote in a RegExp. */
const STRING =
  /^[ \t]*(?:\/\/.*|\/\*[^]*?\*\/)|'(?=((?:[^'\\\n]|\\.){1,300})')|"(?=((?:[^"\\\n]|\\.){1,300})")|`(?=([^`\\\n]{1,300})`)/gm;
const KEY = /[{,]\s*([A-Za-z_$][\w$]*)(?=\s*[:,}])|\.([A-Za-z_$][\w$]*)(?=\s*=[^=])/g;
const FILLED =
  /(?<![\w$])([\w$]+)(?:\.(?:push|unshift|splice|pop|shift|add|set|delete|clear)\(|\[[^\]\n]{1,80}\]\s*=[^=])/g;
const INDEXED = /(?<![\w$])([\w$]+)(?:\?\.)?\[(?!["'`\d\]])/g;
const TOGGLED = /\.([\w$]+)\s*(?:=\s*(?:true|false|null|![01]|!?[\w$.]*\.\1\b|!*(?:Boolean\()?req)|\+\+|--|[+-]=)/g;
const WORD = /[A-Za-z\d]+/g;
const MEMBER = /[.{,]\s*([\w$]+)/g;
const STORED_IN = /(?<![\w$])([\w$]+)\[(?!["'`\d])[^\]\n]{1,80}\]\s*(?:\?\?|\|\|)?=[^=]/g;
/**
 * In a route's registration, the fixed start of its path and the name of what is put after it: `/bot${config.token}`
 * or '/bot' + token.
 */
const PATH_INSERT =
  /(?:\b(?:use|all|get|post|put|patch|delete|route)\(|\b(?:prefix|url):|[Pp]ath\s*=|PATH\s*=)\s*[`'"](\/[^`'"\s]*?)(?:\$\{|['"]\s*\+)\s*([\w$.?]+)/g;
/** An assignment to a property inside some function, which unlike one at the top level starts no line. */
const ASSIGNED = /[^\n\w$.](?:[\w$]+\.)*?([\w$]+\.#?[\w$]+)\s*(?:\?\?|\|\|)?=[^=>]/g;
const EXPORTED_VARIABLE = /\bexport\s+(?:let|var)\s+([\w$]+)/g;
const EXPORT_LIST = /\bexport\s*\{([^}]*)\}/g;
const LET = /^(?:let|var)\s+([\w$]+)\s*(?:;|=\s*(?:null|undefined|void 0|false)\b|$)/gm;
/** The message or code that an error is made with. */
const THROWN =
  /(?:\bthrow\s+|(?:\bnew\s+[\w$.]+|(?:Error|Exception|reject))\(\s*(?:[\w$.]+\s*,\s*)?|\.code\s*=\s*)['"`]([^'"`\n]{1,200})/g;
/** Compilers write letters beyond ASCII by their numbers. */
const ESCAPE = /\\(x[\dA-Fa-f]{2}|u[\dA-Fa-f]{4}|.)/g;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
/** Between two pauses. */
const WORDS_AT_ONCE = 2000;
const CHARACTERS_AT_ONCE = 50_000;

export class Vocabulary {
  private readonly scans = new Map<RegExp, Set<string>>();
  private readonly patterns = new Map<string, boolean>();

  private keys?: string[];
  private words?: Set<string>;
  private targets?: Set<string>;
  private inserts?: { before: string; name: string }[];

  /** `paths` are those of the files, after which file-based routers name their routes. */
  constructor(
    private readonly texts: string[],
    private readonly paths: string[],
  ) {}

  /** Makes the dearest scans now, with pauses. Any other is made when it is first asked for. */
  *prepare(): Pausable<void> {
    for (const pattern of [STRING, MEMBER]) this.scans.set(pattern, yield* capturesIn(this.texts, pattern));
    this.keys = yield* interned([this.scan(MEMBER), this.scan(STRING)]);
    this.words = yield* wordsIn([...this.texts, ...this.paths]);
  }

  /** Every word that may be a property's name, and more. */
  get possibleKeys(): readonly string[] {
    this.keys ??= withoutPauses(interned([this.scan(MEMBER), this.scan(STRING)]));
    return this.keys;
  }

  /** Each place where the code puts a variable into a path. */
  get pathInserts(): { before: string; name: string }[] {
    this.inserts ??= this.texts
      .flatMap((text) => [...text.matchAll(PATH_INSERT)])
      .map(([, before = '', name = '']) => ({ before, name }));
    return this.inserts;
  }

  /** Whether a run of letters and digits stands in the code or in a file's path, in any case. */
  hasWord(word: string): boolean {
    this.words ??= withoutPauses(wordsIn([...this.texts, ...this.paths]));
    return this.words.has(word.toLowerCase());
  }

  /** Whether the text stands anywhere in the code. */
  holds(text: string): boolean {
    return this.texts.some((each) => each.includes(text));
  }

  /** Whether the code assigns to computed keys of an object of this name. */
  storesIn(name: string): boolean {
    return this.scan(STORED_IN).has(name);
  }

  /** Whether the text stands in the code as a string literal. */
  spells(text: string): boolean {
    return this.scan(STRING).has(text);
  }

  /** Whether a RegExp with this source stands in the code, as a literal or as one string. */
  matchesWith(source: string): boolean {
    return memo(this.patterns, source, () => {
      if (this.holds(`/${source}/`)) return true;
      return this.spells(source) || this.spells(source.replaceAll('\\/', '/'));
    });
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

  /** Whether a function assigns to `key` of anything, to `holder.key`, or to `*.key` of anything but `this`. */
  assigns(target: string): boolean {
    this.targets ??= new Set(
      [...this.scan(ASSIGNED)].flatMap((found) => {
        const [holder = '', key = ''] = found.replace('#', '').split('.');
        return [key, `${holder}.${key}`, ...(holder === 'this' || holder === 'exports' ? [] : [`*.${key}`])];
      }),
    );
    return this.targets.has(target);
  }

  /** Whether an ES module exports a `let` of this name. */
  exportsVariable(name: string): boolean {
    if (this.scan(EXPORTED_VARIABLE).has(name)) return true;
    return this.scan(LET).has(name) && [...this.scan(EXPORT_LIST)].some((list) => list.split(/[\s,]+/).includes(name));
  }

  /** Whether the code makes an error with this text. */
  throws(text: string): boolean {
    return this.scan(THROWN).has(text);
  }

  /** Whether the code switches or counts with a property of this name. */
  toggles(name: string): boolean {
    return this.scan(TOGGLED).has(name);
  }

  private scan(pattern: RegExp): Set<string> {
    return memo(this.scans, pattern, () => withoutPauses(capturesIn(this.texts, pattern)));
  }
}

/** As an object's keys, words are interned, which makes asking for them several times faster. */
function* interned(sets: Set<string>[]): Pausable<string[]> {
  const holder = Object.create(null) as Record<string, boolean>;
  let count = 0;
  for (const words of sets) {
    for (const word of words) {
      holder[word] = true;
      if (++count % WORDS_AT_ONCE === 0) yield;
    }
  }
  return Object.keys(holder);
}

function* capturesIn(texts: string[], pattern: RegExp): Pausable<Set<string>> {
  // Another build may use the pattern during a pause.
  const own = new RegExp(pattern);
  const found = new Set<string>();
  let count = 0;
  for (const text of texts) {
    // No pattern matches the empty text, and each scan runs to the end, where `lastIndex` is reset.
    for (let match = own.exec(text); match; match = own.exec(text)) {
      const word = match[1] ?? match[2] ?? match[3];
      if (word !== undefined) found.add(unescaped(word));
      if (++count % WORDS_AT_ONCE === 0) yield;
    }
  }
  return found;
}

/** In lower case. */
function* wordsIn(texts: string[]): Pausable<Set<string>> {
  const words = new Set<string>();
  for (const text of texts) {
    for (let start = 0; start < text.length;) {
      const space = text.indexOf(' ', start + CHARACTERS_AT_ONCE);
      const end = space < 0 ? text.length : space;
      for (const word of new Set(text.slice(start, end).match(WORD))) words.add(word.toLowerCase());
      start = end;
      yield;
    }
  }
  return words;
}

function unescaped(word: string): string {
  if (!word.includes('\\')) return word;
  return word.replace(ESCAPE, (_, escaped: string) =>
    escaped.length > 1 ? String.fromCharCode(parseInt(escaped.slice(1), 16)) : (ESCAPES[escaped] ?? escaped),
  );
}
