// Whole scripts as syntax trees, for the questions that a function's own text cannot answer.
import { parse } from 'acorn';
import type * as ES from 'acorn';
import type { SourceFile } from '../../closure/source-file';
import { memo } from '../../memo';
import { type Pausable, Unready } from '../../pacer';
import { childrenOf, PARSER_OPTIONS } from './syntax';

/** Parsing cannot pause, and takes about a second for this much. */
const MAX_PARSED_LENGTH = 8_000_000;

/** A longer script is parsed in a turn of its own. */
const LONG = 100_000;

const MAX_MATCHES_IN_A_FILE = 50;

interface Match {
  file: SourceFile;
  /** That of its last character. */
  offset: number;
}

export class Programs {
  private readonly parsed = new Map<SourceFile, ES.Program | undefined>();

  private readonly matched = new Map<readonly SourceFile[], Map<string, Match[]>>();
  private readonly surroundings = new Map<SourceFile, Map<number, ES.AnyNode[]>>();

  of(file: SourceFile): ES.Program | undefined {
    const isLong = file.text.length > LONG && file.text.length <= MAX_PARSED_LENGTH;
    if (isLong && !this.parsed.has(file)) throw new Unready(this.parseApart(file));
    return memo(this.parsed, file, () => parseScript(file.text));
  }

  private *parseApart(file: SourceFile): Pausable<void> {
    this.parsed.set(file, parseScript(file.text));
    yield;
  }

  /** Each match in one list of files. Every route that makes an instance again asks the same. */
  matches(files: readonly SourceFile[], pattern: string): Match[] {
    const found = memo(this.matched, files, () => new Map<string, Match[]>());
    const matchesIn = (file: SourceFile): Match[] =>
      [...file.text.matchAll(new RegExp(pattern, 'g'))]
        .slice(0, MAX_MATCHES_IN_A_FILE)
        .map((match) => ({ file, offset: match.index + match[0].length - 1 }));
    return memo(found, pattern, () => files.flatMap(matchesIn));
  }

  /** The nodes around an offset, outermost first. */
  around(file: SourceFile, offset: number): ES.AnyNode[] {
    const found = memo(this.surroundings, file, () => new Map<number, ES.AnyNode[]>());
    return memo(found, offset, () => this.descend(file, offset));
  }

  private descend(file: SourceFile, offset: number): ES.AnyNode[] {
    const nodes: ES.AnyNode[] = [];
    let node: ES.AnyNode | undefined = this.of(file);
    while (node) {
      nodes.push(node);
      node = childrenOf(node).find(({ start, end }) => start <= offset && offset < end);
    }
    return nodes;
  }
}

function parseScript(text: string): ES.Program | undefined {
  if (text.length > MAX_PARSED_LENGTH) return undefined;
  for (const sourceType of ['script', 'module'] as const) {
    try {
      return parse(text, {
        ...PARSER_OPTIONS,
        sourceType,
        allowReturnOutsideFunction: true,
        allowAwaitOutsideFunction: sourceType === 'module',
      });
    } catch {
      // not this kind of script
    }
  }
  return undefined;
}
