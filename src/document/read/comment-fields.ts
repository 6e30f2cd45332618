// The text of a JSDoc comment, as the fields of an operation.
import { compact } from '../../schema/schema';
import type { Draft } from '../model/draft';
import type { Fields } from '../model/openapi';

/** What a `@param` tag says. */
interface Note {
  name: string;
  description: string;
}

const LEADING_STAR = /^\s*\*(?!\*)\s?/;
const LINE_END = /\r\n|[\n\r\u2028\u2029]/;
const BEFORE_TAG = /(?:\n\s*|(?<=\S) +(?=@deprecated\b))(?=@\w)/;
const BLANK_LINE = /\n\s*\n/;
const LINE_BREAK = /\s*\n\s*/g;
const SENTENCE_AND_REST = /^([^]*?[.!?])\s+(?=\p{Lu})([^]*)$/u;
const PARAM_TAG =
  /^@param\s+(?:\{(?:[^{}]|\{[^{}]*\})*\}\s*)?\[?([\p{ID_Continue}$.-]+)(?:=[^\]]*)?\]?\s*(?:-\s+)?([^]*\S)/u;
const LOCATION_PREFIX = /^(?:req(?:uest)?\.)?(?:params|query|headers|cookies|body)\./;
const LOCATION_SUFFIX = /\.(?:path|query|header)\b.*/;
const UNPUBLISHED_TAGS = ['file', 'fileoverview', 'license', 'module', 'typedef', 'internal', 'private'];

export function linesOf(comment: string): string[] {
  return comment.split(LINE_END).map((line) => line.replace(LEADING_STAR, '').trimEnd());
}

export function fieldsOf(comment: string, { parameters, body }: Draft): Fields {
  const [lead = '', ...tags] = `\n${linesOf(comment).join('\n')}`.split(BEFORE_TAG);
  if (tagText(tags, ...UNPUBLISHED_TAGS) !== undefined) return {};
  const notes = tags.flatMap((tag) => noteOf(tag) ?? []);
  return compact({
    ...proseOf(lead, tags),
    deprecated: tagText(tags, 'deprecated') === undefined ? undefined : true,
    parameters: describedParameters(parameters, notes),
    requestBody: describedBody(body, notes),
  });
}

/** The text of the first tag that has one of the names. */
function tagText(tags: string[], ...names: string[]): string | undefined {
  const tag = tags.find((each) => names.includes(/^@(\w+)/.exec(each)![1]!));
  return tag?.replace(/^@\w+\s*/, '').trim();
}

function proseOf(lead: string, tags: string[]): { summary?: string; description?: string } {
  const text = lead.trim() || (tagText(tags, 'desc') ?? '');
  const [first = '', ...paragraphs] = text.split(BLANK_LINE);
  const [, sentence = first, more = ''] = SENTENCE_AND_REST.exec(first) ?? [];
  const summary = tagText(tags, 'summary');
  const opening = summary === undefined ? more : first;
  const description = [opening, ...paragraphs, tagText(tags, 'description')].filter((part) => part).join('\n\n');
  return {
    summary: (summary ?? sentence).replace(LINE_BREAK, ' ') || undefined,
    description: description || undefined,
  };
}

function noteOf(tag: string): Note | undefined {
  const [, name, text] = PARAM_TAG.exec(tag) ?? [];
  if (name === undefined) return undefined;
  return {
    name: name.replace(LOCATION_PREFIX, '').replace(LOCATION_SUFFIX, ''),
    description: text!.replace(LINE_BREAK, ' '),
  };
}

function describedParameters(parameters: Draft['parameters'], notes: Note[]): Fields[] | undefined {
  const described = parameters.flatMap((each) =>
    notes
      .filter(({ name }) => name.toLowerCase() === each.name.toLowerCase())
      .map((note) => ({ name: each.name, in: each.in, description: note.description })),
  );
  return described.length > 0 ? described : undefined;
}

function describedBody(body: Draft['body'], notes: Note[]): Fields | undefined {
  const properties = notes
    .filter(({ name }) => body?.fields?.some(([field]) => field === name))
    .map(({ name, description }) => [name, { description }] as const);
  if (properties.length === 0) return undefined;
  const content = body!.mediaTypes.map(
    (type) => [type, { schema: { properties: Object.fromEntries(properties) } }] as const,
  );
  return { content: Object.fromEntries(content) };
}
