// Questions about a RegExp's syntax tree that several conversions ask.
import { type AST, RegExpParser } from '@eslint-community/regexpp';

export type CharacterMatcher = AST.Character | AST.CharacterClass | AST.CharacterSet | AST.ExpressionCharacterClass;

const parser = new RegExpParser();
const MAX_SOURCE_LENGTH = 100_000;

export function parsePattern(source: string, unicode = false): AST.Pattern | undefined {
  try {
    return source.length > MAX_SOURCE_LENGTH ? undefined : parser.parsePattern(source, 0, source.length, { unicode });
  } catch {
    return undefined;
  }
}

export function isMatcher(node: AST.Node): node is CharacterMatcher {
  return (
    node.type === 'Character' ||
    node.type === 'CharacterClass' ||
    node.type === 'CharacterSet' ||
    node.type === 'ExpressionCharacterClass'
  );
}

export function isGroup(node: AST.Node): node is AST.Group | AST.CapturingGroup {
  return node.type === 'Group' || node.type === 'CapturingGroup';
}

export function accepts(matcher: CharacterMatcher, char: string): boolean {
  if (matcher.type === 'Character') return matcher.value === char.codePointAt(0);
  try {
    return new RegExp(`^${matcher.raw}$`, matcher.raw.includes('\\p{') ? 'u' : '').test(char);
  } catch {
    return false;
  }
}

/** Whether text that the node matches may hold the character. `(?:(?!\/).)+` is how routers exclude one. */
export function mayHold(node: AST.Node, char: string): boolean {
  if (isMatcher(node)) return accepts(node, char);
  if (node.type === 'Quantifier') return mayHold(node.element, char);
  if (isGroup(node) || node.type === 'Pattern') return node.alternatives.some((each) => mayHold(each, char));
  if (node.type !== 'Alternative') return false;
  return !excludes(node, char) && node.elements.some((each) => mayHold(each, char));
}

function excludes({ elements }: AST.Alternative, char: string): boolean {
  const [first] = elements;
  if (elements.length !== 2 || first?.type !== 'Assertion') return false;
  if (first.kind !== 'lookahead' || !first.negate) return false;
  return first.alternatives.some((refused) => refused.elements.length === 1 && mayHold(refused.elements[0]!, char));
}

/** Every string that the node matches, if there are no more than `limit`. Classes do not count as lists. */
export function enumerate(node: AST.Node, limit: number): string[] | undefined {
  if (node.type === 'Character') return [String.fromCodePoint(node.value)];
  if (node.type === 'Assertion') return node.kind === 'start' || node.kind === 'end' ? [''] : undefined;
  const found = enumerateParts(node, limit);
  return found && found.length <= limit ? [...new Set(found)] : undefined;
}

function enumerateParts(node: AST.Node, limit: number): string[] | undefined {
  if (node.type === 'Quantifier' && node.min === 0 && node.max === 1) {
    const inner = enumerate(node.element, limit);
    return inner && ['', ...inner];
  }
  if (isGroup(node) || node.type === 'Pattern') {
    const lists = node.alternatives.map((each) => enumerate(each, limit));
    return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
  }
  return node.type === 'Alternative' ? enumerateSequence(node.elements, limit) : undefined;
}

function enumerateSequence(elements: AST.Element[], limit: number): string[] | undefined {
  let found = [''];
  for (const element of elements) {
    const tails = enumerate(element, limit);
    if (!tails || found.length * tails.length > limit) return undefined;
    found = found.flatMap((head) => tails.map((tail) => head + tail));
  }
  return found;
}

const MAX_REPEATED_LENGTH = 1000;
const CANDIDATES = [...'7a1A0zZ23456789bcdefghijklmnopqrstuvwxyBCDEFGHIJKLMNOPQRSTUVWXY_-.~@+:,=!$&*;()'];

/** One string that the node matches, assertions aside. */
export function example(node: AST.Node): string {
  if (node.type === 'Character') return String.fromCodePoint(node.value);
  if (isMatcher(node)) return CANDIDATES.find((char) => accepts(node, char)) ?? '';
  if (node.type === 'Quantifier') {
    const once = example(node.element);
    const wanted = Math.max(node.min, Math.min(1, node.max));
    const affordable = Math.ceil(MAX_REPEATED_LENGTH / (once.length || 1));
    return once.repeat(Math.min(wanted, affordable));
  }
  if (isGroup(node) || node.type === 'Pattern') return example(node.alternatives[0]!);
  return node.type === 'Alternative' ? node.elements.map(example).join('') : '';
}
