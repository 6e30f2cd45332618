// Reading a function's scopes copies every variable in them, which in a large bundle takes milliseconds each time.
// The functions at the top level of a script all have the same scopes, so this finds them by their text.
import { tokenizer, type TokenType, tokTypes } from 'acorn';
import type { Pacer } from '../pacer';

/** The braces of a function's text that may open its body; the earlier ones are patterns among its parameters. */
const MAX_BRACES_TRIED = 4;
const TOKENS_BETWEEN_PAUSES = 2000;
const OPENERS = new Set([tokTypes.braceL, tokTypes.dollarBraceL, tokTypes.parenL, tokTypes.bracketL]);
const CLOSERS = new Set([tokTypes.braceR, tokTypes.parenR, tokTypes.bracketR]);

interface Opening {
  /** Where it starts, if it may be a function's body. */
  body?: number;
  isTop: boolean;
  isBrace: boolean;
}

/** An arrow without braces and a `for` have a scope that no brace shows. */
interface UnbracedScope {
  /** The depth at which it began. */
  depth: number;
  isLoop: boolean;
}

export class TopLevel {
  /** Where each function body ends, by its text. Undefined for one that is nested or stands twice. */
  private readonly ends = new Map<string, number | undefined>();

  private constructor(private readonly text: string) {}

  /**
   * It tokenises and does not parse, so that it can pause anywhere. A script that it cannot follow has no such
   * functions.
   */
  static async of(text: string, pacer: Pacer): Promise<TopLevel> {
    const index = new TopLevel(text);
    try {
      const steps = index.scan();
      while (!steps.next().done) {
        if (pacer.isDue) await pacer.pause();
      }
    } catch {
      index.ends.clear();
    }
    return index;
  }

  offsetOf(source: string): number | undefined {
    let brace = source.indexOf('{');
    for (let tried = 0; brace >= 0 && tried < MAX_BRACES_TRIED; tried++) {
      const end = this.ends.get(source.slice(brace));
      if (end !== undefined) {
        const start = end - source.length;
        return this.text.startsWith(source, start) ? start : undefined;
      }
      brace = source.indexOf('{', brace + 1);
    }
    return undefined;
  }

  private *scan(): Generator<undefined> {
    const open: Opening[] = [];
    let braces = 0;
    let count = 0;
    let previous: TokenType | undefined;
    let unbraced: UnbracedScope | undefined;
    for (const { type, start, end } of tokenizer(this.text, { ecmaVersion: 'latest', allowHashBang: true })) {
      if (braces === 0 && startsUnbraced(type, previous)) {
        unbraced ??= { depth: open.length, isLoop: type === tokTypes._for };
      }
      if (OPENERS.has(type)) {
        const body = startsBody(type, previous) ? start : undefined;
        const isBrace = type === tokTypes.braceL || type === tokTypes.dollarBraceL;
        open.push({ body, isTop: braces === 0 && !unbraced, isBrace });
        braces += Number(isBrace);
      } else if (CLOSERS.has(type)) {
        const { body, isTop, isBrace } = open.pop()!;
        braces -= Number(isBrace);
        if (body !== undefined) this.addBody(body, end, isTop);
      }
      if (unbraced && endsUnbraced(type, unbraced, open.length)) unbraced = undefined;
      previous = type;
      count++;
      if (count % TOKENS_BETWEEN_PAUSES === 0) yield;
    }
  }

  private addBody(start: number, end: number, isTop: boolean): void {
    const body = this.text.slice(start, end);
    this.ends.set(body, isTop && !this.ends.has(body) ? end : undefined);
  }
}

function startsBody(type: TokenType, previous: TokenType | undefined): boolean {
  return type === tokTypes.braceL && (previous === tokTypes.arrow || previous === tokTypes.parenR);
}

function startsUnbraced(type: TokenType, previous: TokenType | undefined): boolean {
  return type === tokTypes._for || (previous === tokTypes.arrow && type !== tokTypes.braceL);
}

function endsUnbraced(type: TokenType, scope: UnbracedScope, depth: number): boolean {
  const separates = type === tokTypes.semi || (type === tokTypes.comma && !scope.isLoop);
  return separates ? depth <= scope.depth : depth < scope.depth;
}
