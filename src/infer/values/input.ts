import type { SecurityScheme, Source, Upload } from '../../contracts/facts';
import { memo } from '../../memo';
import type { Schema } from '../../schema/schema';
import { couldAuthenticate } from '../../secrets/credential-names';
import { Cell } from './state';
import { type Key, now } from './trail';
import { ABSENT, type InputValue, type Literal } from './values';

/** `session` is what a session cookie unlocks; `probe` is a value that a recognizer wants to learn about. */
export type Part = 'query' | 'path' | 'header' | 'cookie' | 'body' | 'files' | 'session' | 'probe';

/** A schema that the chain applies to an input. It is also the key under which a path knows the verdict. */
export interface Validation extends Key {
  schema: Schema;
  source: Source;
  position: number;
  /** It refuses a part that is missing altogether. */
  needsPart: boolean;
  /** It is what a database's columns take, and yields to every other check. */
  isStorage?: boolean;
}

/** The key of a list's element. A field's starts with a dot. */
const ELEMENT = '[]';

export const VALID = 1;
export const INVALID = 2;

/** A part of the request, or a field in one, and what the code does with it on any path. */
export class Input {
  since: number | undefined = undefined;
  readonly value: InputValue = { kind: 'input', input: this, view: 'raw' };
  /** The same for the same input of any run. */
  readonly path: string;
  readonly children = new Map<string, Input>();
  /** The input that a client presents to make this one exist, if that is a credential. */
  credential?: Input;
  /** Where it is read, once for each function. Empty until it is. */
  readonly sources: Source[] = [];
  /** When it was last read in each. */
  private readonly readTimes: number[] = [];
  readonly validations: Validation[] = [];
  /** What its use suggests, as opposed to what a check demands. */
  hint?: Schema;
  isUsedAsText?: boolean;
  /** A helper asks whether it is a list, as helpers for any value do. */
  mayBeNoList?: boolean;
  /** The code goes through all its elements. */
  isIterated?: boolean;
  fallback?: Literal;
  /** For a list in one string, what parts it. */
  separator?: string;
  items?: Input;
  upload?: Upload;
  /** For a probe that stands for the name of any field of a part: that part, and what the code compares it with. */
  naming?: { part: Input; compared: Literal[] };
  /** A body field that the code takes for a part of a multipart form. */
  isPart?: boolean;
  scheme?: SecurityScheme;
  /** The code splits a scheme's name off the credential. */
  prefixed?: boolean;
  /** The schemes that the code names in the Authorization header, and the one that its handling only suggests. */
  readonly prefixes = new Set<string>();
  likelyPrefix?: string;
  /** The code spells a scheme's name, perhaps one of its own, so that there is nothing to guess. */
  spellsPrefix?: boolean;
  /** Where it is missing, an empty object takes its place. */
  hasFallback?: boolean;
  /** The router matches only if it is there. */
  isMatched?: boolean;
  /** A recognizer says that the client sends it, whatever package reads it. */
  vouched?: boolean;
  /** The position in the chain of the first step that reads it. Earlier answers owe nothing to it. */
  position?: number;
  /** What the code wrote over its fields. */
  overrides?: Map<string, Cell>;
  /** The fields that the code wrote before it had read them, so that what a client sends there is lost. */
  readonly setByServer = new Set<string>();
  private blank?: Input;

  constructor(
    readonly part: Part,
    public name: string = '',
    readonly parent?: Input,
    private readonly key = name,
  ) {
    this.path = parent ? `${parent.path}/${key}` : part;
    const isTop = parent !== undefined && parent.parent === undefined;
    const carriesCredentials = part === 'header' || part === 'query' || part === 'cookie';
    if (part === 'session') this.credential = parent && (parent.credential ?? parent);
    else if (isTop && carriesCredentials && couldAuthenticate(name)) this.credential = this;
  }

  get isElement(): boolean {
    return this.key === ELEMENT;
  }

  /** An input at the same place of which nothing is noted, and which keeps none of this run alive. */
  get place(): Input {
    this.blank ??= new Input(this.part, this.name, this.parent?.place, this.key);
    return this.blank;
  }

  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  /** Its fields, and its element. */
  get members(): Input[] {
    return this.items ? [...this.children.values(), this.items] : [...this.children.values()];
  }

  /** A file's type or name, where a test of any part of the text, such as its extension, tells what is accepted. */
  get isMediaType(): boolean {
    if (this.part === 'probe') return true;
    return this.part === 'files' && this.name === 'mimetype' && this.depth === 2;
  }

  child(name: string): Input {
    const key = this.part === 'header' ? name.toLowerCase() : name;
    const child = memo(this.children, key, () => new Input(this.part, name, this, `.${key}`));
    // `req.headers` has only lower case, so another spelling is the one that the author chose.
    if (name !== key && child.name === key) child.name = name;
    return child;
  }

  /** Whether it is that input, or a part of it. */
  isIn(other: Input): boolean {
    return this === other || this.parent?.isIn(other) === true;
  }

  /** The cell for what the code writes over a field. */
  override(name: string): Cell {
    if (!this.children.has(name)) this.setByServer.add(name);
    this.overrides ??= new Map();
    return memo(this.overrides, name, () => new Cell(ABSENT));
  }

  element(): Input {
    this.items ??= new Input(this.part, this.name, this, ELEMENT);
    return this.items;
  }

  readAt(source: Source): void {
    const known = this.sources.findIndex(({ fn }) => fn === source.fn);
    this.readTimes[known < 0 ? this.sources.push(source) - 1 : known] = now();
  }

  sourcesSince(time: number): Source[] {
    return this.sources.filter((_, index) => this.readTimes[index]! > time);
  }

  /** Marks what is new as first met at this position of the chain. */
  stamp(position: number): void {
    if (this.sources.length === 0 && this.children.size === 0 && !this.items) return;
    if (this.sources.length > 0 || this.children.size > 0) this.position ??= position;
    for (const child of this.children.values()) child.stamp(position);
    this.items?.stamp(position);
  }

  /** The first use wins, except that a more exact one may follow a string or a number. */
  suggest(hint: Schema): void {
    if (this.parent && (!this.hint || refines(hint, this.hint))) this.hint = hint;
  }
}

function refines(hint: Schema, earlier: Schema): boolean {
  if (earlier.type === 'string') return !earlier.format;
  return earlier.type === 'number' && hint.type === 'integer';
}
