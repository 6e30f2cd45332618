// What a RegExp says about a string, as JSON Schema.
import { type AST, visitRegExpAST } from '@eslint-community/regexpp';
import { boundedMatch } from '../regexp/bounded-match';
import { accepts, enumerate, isMatcher, parsePattern } from '../regexp/syntax';
import type { Schema } from './schema';

const MAX_ENUM = 50;

// Each of these is tried on the source of a pattern, or of a part of one.
const DIGITS = /^(?:\\d|\[0-9\]|\[\\d\])(?:\+\??|\{1,\})$/;
const POSITIVE_DIGITS = /^\[1-9\](?:\\d|\[0-9\])\*$/;
const SIGNED_DIGITS = /^-\?(?:\\d|\[0-9\])\+$/;
const LONE_BRACKET = /^[{}\]]$/;
const NEEDLESS_ESCAPE = /^\\([^\w^$\\.*+?()[\]{}|/])$/;
const NEEDLESS_ESCAPE_IN_CLASS = /^\\([^\w^$\\.*+?()[\]{}|/-])$/;

/** A format is claimed when the pattern takes its example and refuses each near miss. */
const FORMATS: [format: string, example: string, ...misses: string[]][] = [
  [
    'uuid',
    '3f2b8c1e-9d4a-4b6f-8a2c-5e7d9f1b3c4d',
    'z'.repeat(36),
    '3f2b8c1e',
    '3f2b8c1e9d4a4b6f8a2c5e7d9f1b3c4d',
    '3f2b8c1e-9d4a-4b6f-8a2c-5e7d9f1b3c4d0',
  ],
  ['date', '2024-11-23', '2024', '20241123', '2024-11', 'abcd-ef-gh', '2024-11-234', '23-11-2024', '20-24-1123'],
];

/** The schema of a path parameter whose whole text must match `source`. */
export function parameterSchema(source: string | undefined): Schema {
  if (source === undefined) return { type: 'string' };
  if (DIGITS.test(source)) return { type: 'integer', minimum: 0 };
  if (POSITIVE_DIGITS.test(source)) return { type: 'integer', minimum: 1 };
  if (SIGNED_DIGITS.test(source)) return { type: 'integer' };
  const tree = parsePattern(source);
  if (!tree) return { type: 'string' };
  const values = enumerate(tree, MAX_ENUM)?.filter((value) => value !== '');
  if (values?.length) return { type: 'string', enum: values };
  const anchored = tree.alternatives.length > 1 ? `^(?:${source})$` : `^${source}$`;
  return { type: 'string', ...patternKeywords(new RegExp(anchored)) };
}

/**
 * `pattern`, and `format` where it is plain, for strings that pass `regExp.test`. Empty if JSON Schema cannot say it.
 */
export function patternKeywords(regExp: RegExp): Schema {
  const pattern = portablePattern(regExp);
  if (pattern === undefined) return {};
  const format = formatOf(regExp);
  return format ? { pattern, format } : { pattern };
}

function formatOf(regExp: RegExp): string | undefined {
  const refuses = (text: string): boolean => boundedMatch(regExp, text) === null;
  return FORMATS.find(([, example, ...misses]) => boundedMatch(regExp, example) && misses.every(refuses))?.[0];
}

/** JSON Schema patterns have no flags and are read in Unicode mode, which refuses needless escapes. */
function portablePattern(regExp: RegExp): string | undefined {
  const tree = regExp.multiline ? undefined : parsePattern(regExp.source, regExp.unicode);
  if (!tree) return undefined;
  const edits: [AST.Node, string][] = [];
  const edit = (node: AST.Node): void => {
    if (node.parent?.type === 'CharacterClass' || node.parent?.type === 'CharacterClassRange') return;
    const text = rewrite(node, regExp);
    if (text !== node.raw) edits.push([node, text]);
  };
  visitRegExpAST(tree, { onCharacterEnter: edit, onCharacterClassEnter: edit, onCharacterSetEnter: edit });
  const pattern = edits.reduceRight(
    (text, [node, replacement]) => text.slice(0, node.start) + replacement + text.slice(node.end),
    regExp.source,
  );
  return parsePattern(pattern, true) ? pattern : undefined;
}

function rewrite(node: AST.Node, regExp: RegExp): string {
  if (!isMatcher(node) || node.type === 'ExpressionCharacterClass') return node.raw;
  if (node.type === 'CharacterSet') return node.kind === 'any' && regExp.dotAll ? '[\\s\\S]' : node.raw;
  return node.type === 'Character' ? rewriteCharacter(node, regExp) : rewriteClass(node, regExp);
}

function rewriteCharacter({ value, raw }: AST.Character, regExp: RegExp): string {
  const char = String.fromCodePoint(value);
  if (regExp.ignoreCase && otherCase(char) !== char) return `[${char}${otherCase(char)}]`;
  return LONE_BRACKET.test(raw) ? `\\${char}` : raw.replace(NEEDLESS_ESCAPE, '$1');
}

function rewriteClass(node: AST.CharacterClass, regExp: RegExp): string {
  const members = node.elements.map(({ raw }, index) => {
    if (raw !== '-') return raw.replace(NEEDLESS_ESCAPE_IN_CLASS, '$1');
    const staysLast = index === node.elements.length - 1 && !regExp.ignoreCase;
    return index === 0 || staysLast ? '-' : '\\-';
  });
  const twins = regExp.ignoreCase ? node.elements.flatMap((element) => twinOf(element, node)) : [];
  return `[${node.negate ? '^' : ''}${members.join('')}${twins.join('')}]`;
}

/** The other-case member that a case-insensitive class takes too, unless it lists it already. */
function twinOf(element: AST.Node, within: AST.CharacterClass): string[] {
  const chars = endsOf(element).map(({ value }) => String.fromCodePoint(value));
  const haveCase = chars.length > 0 && chars.every((char) => otherCase(char) !== char);
  const isNew = haveCase && chars.some((char) => accepts(within, otherCase(char)) === within.negate);
  return isNew ? [chars.map(otherCase).join('-')] : [];
}

function endsOf(element: AST.Node): AST.Character[] {
  if (element.type === 'CharacterClassRange') return [element.min, element.max];
  return element.type === 'Character' ? [element] : [];
}

function otherCase(char: string): string {
  const other = char === char.toLowerCase() ? char.toUpperCase() : char.toLowerCase();
  return other.length === 1 ? other : char;
}
