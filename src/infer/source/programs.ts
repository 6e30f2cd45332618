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

export class Programs {
  private readonly parsed = new Map<SourceFile, ES.Program | undefined>();

  private readonly offsets = new Map<SourceFile, Map<string, number[]>>();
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

  /** The offset of the last character of each match. Each route that makes an instance again asks the same. */
  matches(file: SourceFile, pattern: string): number[] {
    const found = memo(this.offsets, file, () => new Map<string, number[]>());
    const search = (): number[] =>
      [...file.text.matchAll(new RegExp(pattern, 'g'))].map((match) => match.index + match[0].length - 1);
    return memo(found, pattern, search);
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
