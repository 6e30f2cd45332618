// Reading a function's scopes copies every variable in them, which in a large bundle takes milliseconds each time.
// The functions at the top level of a script all have the same scopes, so this finds them by their text.
import { tokenizer, type TokenType, tokTypes } from 'acorn';
import type { Pacer } from '../pacer';

/** The braces of a function's text that may open its body; the earlier ones are patterns among its parameters. */
const MAX_BRACES_TRIED = 4;
const TOKENS_BETWEEN_PAUSES = 2000;
const OPENERS = new Set([tokTypes.braceL, tokTypes.dollarBraceL, tokTypes.parenL, tokTypes.bracketL]);
const CLOSERS = new Set([tokTypes.braceR, tokTypes.parenR, tokTypes.bracketR]);

export class TopLevel {
  /** Where each function body ends, by its text. Undefined for one that is nested or stands twice. */
  private readonly ends = new Map<string, number | undefined>();

  private constructor(private readonly text: string) {}

  /** It tokenises and does not parse, so that it can pause anywhere. A script that it cannot follow has no such functions. */
  static async of(text: string, pacer: Pacer): Promise<TopLevel> {
    const index = new TopLevel(text);
    try {
      for (const steps = index.scan(); !steps.next().done;) if (pacer.isDue) await pacer.pause();
    } catch {
      index.ends.clear();
    }
    return index;
  }

  offsetOf(source: string): number | undefined {
    for (
      let brace = source.indexOf('{'), tried = 0;
      brace >= 0 && tried < MAX_BRACES_TRIED;
      brace = source.indexOf('{', brace + 1), tried++
    ) {
      const end = this.ends.get(source.slice(brace));
      if (end !== undefined) return this.text.startsWith(source, end - source.length) ? end - source.length : undefined;
    }
    return undefined;
  }

  private *scan(): Generator<undefined> {
    const open: { body?: number; isTop: boolean; isBrace: boolean }[] = [];
    let [braces, count] = [0, 0];
    let previous: TokenType | undefined;
    // An arrow without braces and a `for` have a scope that no brace shows. This is the depth at which one began.
    let unbraced: { depth: number; isLoop: boolean } | undefined;
    for (const { type, start, end } of tokenizer(this.text, { ecmaVersion: 'latest', allowHashBang: true })) {
      if (braces === 0 && (type === tokTypes._for || (previous === tokTypes.arrow && type !== tokTypes.braceL)))
        unbraced ??= { depth: open.length, isLoop: type === tokTypes._for };
      if (OPENERS.has(type)) {
        const isBody = type === tokTypes.braceL && (previous === tokTypes.arrow || previous === tokTypes.parenR);
        const isBrace = type === tokTypes.braceL || type === tokTypes.dollarBraceL;
        open.push({ body: isBody ? start : undefined, isTop: braces === 0 && !unbraced, isBrace });
        braces += Number(isBrace);
      } else if (CLOSERS.has(type)) {
        const { body, isTop, isBrace } = open.pop()!;
        braces -= Number(isBrace);
        const key = body === undefined ? undefined : this.text.slice(body, end);
        if (key !== undefined) this.ends.set(key, isTop && !this.ends.has(key) ? end : undefined);
      }
      const separates = type === tokTypes.semi || (type === tokTypes.comma && !unbraced?.isLoop);
      if (unbraced && open.length < unbraced.depth + Number(separates)) unbraced = undefined;
      previous = type;
      if (++count % TOKENS_BETWEEN_PAUSES === 0) yield;
    }
  }
}
