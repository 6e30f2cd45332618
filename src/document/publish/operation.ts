// A draft written as an OpenAPI 3.1 operation.
import { STATUS_CODES } from 'node:http';
import type { BodyFact, FileFact, ParameterFact, ResponseFact } from '../../contracts/facts';
import { MULTIPART } from '../../infer/conclude/body';
import { flatFields, type Resolve } from '../../schema/combine';
import { BINARY, compact, isOpen, objectOf, type Schema, STRING } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { mergeOperation } from '../model/merge-objects';
import { tagOf } from '../model/naming';
import type { Content, Operation, Parameter, Response } from '../model/openapi';
import type { SecurityNames } from './security';

const UNITS = ['bytes', 'KB', 'MB', 'GB'];
const RANGE_PHRASES: Record<string, string> = {
  1: 'Informational',
  2: 'Success',
  3: 'Redirection',
  4: 'Client error',
  5: 'Server error',
};
const NON_ERROR_OR_DEFAULT = /^[123d]/;

export function operationOf(draft: Draft, resolve: Resolve, security: SecurityNames): Operation {
  const tag = tagOf(draft.path);
  const infersSecurity = draft.security.length > 0 && !draft.overrides.some(({ fields }) => fields.security);
  const inferred: Operation = compact({
    tags: tag === undefined ? undefined : [tag],
    summary: draft.summary,
    parameters: draft.parameters.length > 0 ? draft.parameters.map(parameterOf) : undefined,
    requestBody:
      draft.body && compact({ required: draft.body.required || undefined, content: bodyContent(draft.body, resolve) }),
    responses: responsesOf(draft),
    security: infersSecurity ? security.requirements(draft.security) : undefined,
  });
  return draft.overrides.reduce((operation, { fields }) => mergeOperation(operation, fields, resolve), inferred);
}

/** An operation must have a response. One whose success is not known says so, and claims no 200. */
export function admitUnknown({ responses }: Operation, isOpenEnded: boolean): void {
  const statuses = Object.keys(responses);
  const lacksSuccess = isOpenEnded && !statuses.some((status) => NON_ERROR_OR_DEFAULT.test(status));
  if (statuses.length === 0 || lacksSuccess) responses.default = { description: 'Not known from the code' };
}

function parameterOf({ in: location, name, required, schema, extra }: ParameterFact): Parameter {
  const { description, deprecated, ...rest } = schema;
  const notes = [description, extra?.description].filter((note) => note).join(' ');
  return compact({
    name,
    in: location,
    required: required || undefined,
    deprecated,
    ...extra,
    description: notes || undefined,
    schema: rest,
  });
}

function bodyContent({ mediaTypes, raw, schema, files }: BodyFact, resolve: Resolve): Content {
  const content: Content = {};
  for (const type of mediaTypes) {
    if (type === MULTIPART) content[type] = formContent(schema, files, resolve);
    else content[type] = isOpen(schema) ? openContent(type) : { schema };
  }
  for (const [type, whole] of raw) content[type] ??= { schema: whole };
  return content;
}

/** JSON may be any value. The example keeps Swagger UI from offering a string, which most parsers refuse. */
function openContent(type: string): Content[string] {
  return /[/+]json$/.test(type) ? { schema: {}, example: {} } : { schema: { type: 'object' } };
}

/** One flat object, because Swagger UI shows no picker for a file inside `allOf` or behind a reference. */
function formContent(schema: Schema, files: FileFact[], resolve: Resolve): Content[string] {
  const fields = flatFields(schema, resolve);
  const texts = fields
    .filter(([name]) => !files.some((file) => file.name === name))
    .map(([name, inner, required]) => [name, isOpen(inner) ? STRING : inner, required] as const);
  const isRequired = (file: FileFact): boolean =>
    file.required || fields.some(([name, , required]) => name === file.name && required);
  const pickers = files.map((file) => [file.name, fileSchema(file), isRequired(file)] as const);
  const restricted = files.filter(({ types }) => types?.length);
  const encoding =
    restricted.length > 0
      ? Object.fromEntries(restricted.map(({ name, types }) => [name, { contentType: types!.join(', ') }]))
      : undefined;
  return compact({ schema: objectOf([...pickers, ...texts]), encoding });
}

function fileSchema({ maxCount, maxBytes, types, anyName, description: written }: FileFact): Schema {
  const notes = [
    written,
    types?.length && `Accepts ${types.join(', ')}.`,
    maxBytes && `At most ${sizeText(maxBytes)}${maxCount === 1 ? '' : ' each'}.`,
    anyName && 'The field may have any name.',
  ];
  const description = notes.filter((note) => note).join(' ') || undefined;
  if (maxCount === 1) return compact({ ...BINARY, description });
  const maxItems = Number.isFinite(maxCount) ? maxCount : undefined;
  return compact({ type: 'array', items: BINARY, maxItems, description });
}

function sizeText(bytes: number): string {
  for (const base of [1024, 1000]) {
    const power = Math.min(Math.floor(Math.log(bytes + 0.5) / Math.log(base)), UNITS.length - 1);
    const amount = bytes / base ** power;
    if (power > 0 && Number.isInteger(amount * 10)) return `${amount} ${UNITS[power]} (${bytes} bytes)`;
  }
  return `${bytes} bytes`;
}

export function phraseOf(status: string): string {
  return STATUS_CODES[status] ?? RANGE_PHRASES[status[0]!] ?? 'Any other response';
}

function responsesOf({ responses }: Draft): Operation['responses'] {
  return Object.fromEntries(
    [...responses]
      .sort(([a], [b]) => (a < b ? -1 : 1))

      .map(([status, response]) => [status, responseOf(status, response)]),
  );
}

function responseOf(status: string, { description, content, headers, media, extra }: ResponseFact): Response {
  if (extra?.$ref) return { ...extra };
  return compact({
    description: description ?? phraseOf(status),
    headers: headers.size > 0 ? Object.fromEntries(headers) : undefined,
    content:
      content.size > 0
        ? Object.fromEntries([...content].map(([type, schema]) => [type, { schema, ...media?.[type] }]))
        : undefined,
    ...extra,
  });
}
