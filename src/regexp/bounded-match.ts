// The app's patterns are tried on sample text. One that backtracks without end must not hang the server, so the steps
// that a match can take are counted first.
import type { AST } from '@eslint-community/regexpp';
import { memo } from '../memo';
import { type CharacterMatcher, isGroup, isMatcher, parsePattern } from './syntax';

/** Some tens of milliseconds. */
const MAX_STEPS = 10_000_000;
const MAX_TEXT_LENGTH = 300;
/** With this few repetitions, none of them of a group, text this short cannot take too many steps. */
const FEW_REPETITIONS = 4;
const SHORT_TEXT = 60;
const MAX_COUNTERS = 32;
const REPETITION = /[*+?{|]/g;
const REPEATED_GROUP = /\)[*+{]/;
const LONE_BRACKET = /^[{}\]]$/;

/** For each position in the text, the number of ways to get there. */
type Ways = number[];

/** `regExp.exec(text)`, or undefined if that might take too long. */
export function boundedMatch(regExp: RegExp, text: string): RegExpExecArray | null | undefined {
  return isAffordable(regExp, text) ? regExp.exec(text) : undefined;
}

/** Whether matching is sure to end within a fixed number of steps, even if every way through the pattern is tried. */
export function isAffordable(regExp: RegExp, text: string): boolean {
  if (text.length <= SHORT_TEXT && isSimple(regExp.source)) return true;
  if (text.length > MAX_TEXT_LENGTH) return false;
  if (counters.size >= MAX_COUNTERS) counters.clear();
  const counter = memo(counters, `${regExp.flags}/${regExp.source}`, () => new StepCounter(regExp));
  return counter.count(text) <= MAX_STEPS;
}

function isSimple(source: string): boolean {
  const repetitions = source.match(REPETITION)?.length ?? 0;
  return repetitions <= FEW_REPETITIONS && !REPEATED_GROUP.test(source);
}

/** By text, since each use of one of the app's patterns makes a copy of it. */
const counters = new Map<string, StepCounter>();

class StepCounter {
  private readonly pattern: AST.Pattern | undefined;
  private readonly flags: string;
  private readonly matchers = new Map<string, RegExp>();
  private chars: string[] = [];
  private steps = 0;

  constructor(regExp: RegExp) {
    this.pattern = parsePattern(regExp.source, regExp.unicode);
    this.flags = regExp.flags.replace(/[^isu]/g, '');
  }

  count(text: string): number {
    if (!this.pattern) return Infinity;
    this.chars = this.flags.includes('u') ? [...text] : text.split('');
    this.steps = 0;
    // A match may start anywhere.
    this.through(this.pattern, new Array<number>(this.chars.length + 1).fill(1));
    return this.steps;
  }

  private through(node: AST.Node, ways: Ways): Ways {
    if (this.steps > MAX_STEPS || total(ways) === 0) return ways.map(() => 0);
    this.steps += total(ways);
    if (isMatcher(node)) return this.consumed(node, ways);
    if (isGroup(node) || node.type === 'Pattern') return this.throughAny(node.alternatives, ways);
    if (node.type === 'Alternative') return node.elements.reduce((before, each) => this.through(each, before), ways);
    if (node.type === 'Quantifier') return this.repeated(node, ways);
    if (node.type === 'Assertion') return this.asserted(node, ways);
    // A backreference matches text of any length.
    return ways.map((_, at) => total(ways.slice(0, at + 1)));
  }

  private consumed(matcher: CharacterMatcher, ways: Ways): Ways {
    return ways.map((_, at) => {
      const before = at > 0 ? ways[at - 1] : 0;
      return before && this.accepts(matcher, at - 1) ? before : 0;
    });
  }

  private throughAny(alternatives: AST.Alternative[], ways: Ways): Ways {
    return alternatives.map((each) => this.through(each, ways)).reduce(added);
  }

  private repeated({ element, min, max }: AST.Quantifier, start: Ways): Ways {
    // Past the minimum each turn must consume a character.
    const turns = Math.min(max, Math.min(min, MAX_TEXT_LENGTH) + this.chars.length);
    let ways = start;
    let ends = min === 0 ? start : start.map(() => 0);
    for (let turn = 1; turn <= turns && total(ways) > 0; turn++) {
      ways = this.through(element, ways);
      if (turn >= Math.min(min, turns)) ends = added(ends, ways);
    }
    return ends;
  }

  /** An assertion is taken to hold, unless it is an anchor at the start. */
  private asserted(node: AST.Assertion, ways: Ways): Ways {
    if (node.kind === 'lookahead') this.throughAny(node.alternatives, ways);
    const fromAnywhere = (): Ways => ways.map(() => total(ways));
    if (node.kind === 'lookbehind') this.throughAny(node.alternatives, fromAnywhere());
    if (node.kind !== 'start') return ways;
    return ways.map((count, at) => (at === 0 || this.chars[at - 1] === '\n' ? count : 0));
  }

  private accepts({ raw, type }: CharacterMatcher, at: number): boolean {
    const source = type === 'Character' && LONE_BRACKET.test(raw) ? `\\${raw}` : raw;
    return memo(this.matchers, raw, () => new RegExp(source, this.flags)).test(this.chars[at]!);
  }
}

function total(ways: Ways): number {
  return ways.reduce((sum, count) => sum + count, 0);
}

function added(first: Ways, second: Ways): Ways {
  return first.map((count, at) => count + second[at]!);
}
