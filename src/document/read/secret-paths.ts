// A token in a route's path, as webhooks have, becomes a parameter.
import type { Vocabulary } from '../../closure/vocabulary';
import { type PathParameter, type Template, tidy, withUniqueNames } from '../../route/template';
import { holdsCredential } from '../../secrets/credential-names';
import type { Secrets } from '../../secrets/environment';
import type { PublicNames } from '../../secrets/public-names';
import { wordsOf } from '../../words';
import { pascalCase } from '../model/naming';

export interface PathContext {
  secrets: Secrets;
  names: PublicNames;
  vocabulary: Vocabulary;
}

type Piece = Template[number];

/** A router takes the `:` or `*` in a token for a parameter, and leaves such pieces of it. */
const FRAGMENT = /[A-Za-z]*\d[A-Za-z\d]*|[A-Za-z]{12,}/g;
const MIN_FRAGMENT_LENGTH = 6;
const BEFORE_SLASH = /(?=\/)/;
const BETWEEN_WORDS = /[^A-Za-z\d]+/;

/** The template itself if it holds no token. */
export function withoutTokens(template: Template, context: PathContext): Template {
  if (isInnocent(template, context)) return template;
  const whole = template.flatMap((piece) =>
    typeof piece === 'string' ? splitAtSecrets(piece, context.secrets) : withoutPattern(piece, context),
  );
  const pieces: Piece[] = [];
  let before = '';
  for (const segment of segmentsOf(whole)) {
    pieces.push(...(concealed(segment, before, context) ?? segment));
    before += textOf(segment);
  }
  const isSame =
    textOf(pieces) === textOf(template) &&
    template.every((piece) => typeof piece === 'string' || pieces.includes(piece));
  return isSame ? template : withUniqueNames(tidy(pieces, true));
}

/** A quick test that nearly every path passes. */
function isInnocent(template: Template, { secrets, names, vocabulary }: PathContext): boolean {
  const text = textOf(template);
  const hasPattern = template.some((piece) => typeof piece !== 'string' && piece.pattern !== undefined);
  if (hasPattern || !names.has(text)) return false;
  return !secrets.mayBeIn(text) && !vocabulary.pathInserts.some(insertsSecret);
}

function splitAtSecrets(text: string, secrets: Secrets): Piece[] {
  const secret = secrets.distinctive.find(({ value }) => text.includes(value) && !value.startsWith('/'));
  if (!secret) return [text];
  const at = text.indexOf(secret.value);
  const head = text.slice(0, at);
  const tail = text.slice(at + secret.value.length);
  return [...splitAtSecrets(head, secrets), parameterFor(secret.name), ...splitAtSecrets(tail, secrets)];
}

function withoutPattern(parameter: PathParameter, { names, secrets }: PathContext): PathParameter {
  const { pattern } = parameter;
  if (pattern === undefined) return parameter;
  const isPublic = names.has(pattern) && !secrets.showIn(pattern);
  return isPublic ? parameter : { ...parameter, pattern: undefined };
}

/** Each with its leading slash. */
function segmentsOf(template: Template): Piece[][] {
  const segments: Piece[][] = [[]];
  const pieces = template.flatMap((each): Piece[] => (typeof each === 'string' ? each.split(BEFORE_SLASH) : [each]));
  for (const piece of pieces) {
    if (typeof piece === 'string' && piece.startsWith('/')) segments.push([]);
    segments.at(-1)!.push(piece);
  }
  return segments.filter((segment) => segment.length > 0);
}

/** Undefined for a segment that may be published. `before` is the path up to it. */
function concealed(segment: Piece[], before: string, { secrets, names, vocabulary }: PathContext): Piece[] | undefined {
  const text = textOf(segment).slice(1);
  const isSpelled = (): boolean => text.split(BETWEEN_WORDS).every((word) => word === '' || vocabulary.hasWord(word));
  const broken = secrets.distinctive.find(({ value }) => holdsFragmentOf(value, text));
  const variable = broken?.name ?? secrets.variableOf(text);
  if (variable !== undefined && !isSpelled()) return ['/', parameterFor(variable)];
  if (segment.some((piece) => typeof piece !== 'string') && names.has(text)) return undefined;

  const path = `${before}/${text}`;
  const insert = vocabulary.pathInserts.find((each) => insertsSecret(each) && isPlaceOf(each.before, path, text));
  const isWritten = (): boolean => vocabulary.holds(`/${text}`) || vocabulary.names(text);
  if (insert && !(names.has(text) && isWritten())) {
    const prefix = insert.before.slice(insert.before.lastIndexOf('/'));
    return [prefix, parameterFor(insert.name.split('.').at(-1)!)];
  }
  return names.has(text) ? undefined : ['/', parameterFor('secret')];
}

function holdsFragmentOf(secret: string, text: string): boolean {
  const fragments = secret.match(FRAGMENT) ?? [];
  return fragments.some((part) => part.length >= MIN_FRAGMENT_LENGTH && text.includes(part));
}

/** A lone slash leads into any segment, so there a name such as `key` or `code` is not enough. */
function insertsSecret({ before, name }: { before: string; name: string }): boolean {
  return holdsCredential(name) && (before !== '/' || /secret|token/i.test(name));
}

/** Whether `start`, the text before a variable in some path, leads into the last segment of this path. */
function isPlaceOf(start: string, path: string, segment: string): boolean {
  const prefix = start.slice(start.lastIndexOf('/') + 1);
  const extendsPrefix = segment.length > prefix.length && segment.startsWith(prefix);
  return extendsPrefix && path.endsWith(start + segment.slice(prefix.length));
}

function textOf(pieces: Template): string {
  return pieces.map((piece) => (typeof piece === 'string' ? piece : `:${piece.name}`)).join('');
}

/** `BOT_TOKEN` gives `botToken`. */
function parameterFor(variable: string): PathParameter {
  const [first = 'secret', ...rest] = wordsOf(variable);
  return { name: first + pascalCase(rest.join(' ')), key: '' };
}
