// A draft written as an OpenAPI 3.1 operation.
import { STATUS_CODES } from 'node:http';
import type { ParameterFact, ResponseFact } from '../../contracts/facts';
import type { Resolve } from '../../schema/combine';
import { compact, put } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { mergeOperation } from '../model/merge-objects';
import type { Content, Operation, Parameter, Response } from '../model/openapi';
import { bodyContent } from './body-content';
import type { SecurityNames } from './security';

const RANGE_PHRASES: Record<string, string> = {
  1: 'Informational',
  2: 'Success',
  3: 'Redirection',
  4: 'Client error',
  5: 'Server error',
};
const NON_ERROR_OR_DEFAULT = /^[123d]/;

export function operationOf(
  draft: Draft,
  tag: string | undefined,
  resolve: Resolve,
  security: SecurityNames,
): Operation {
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

export function phraseOf(status: string): string {
  return STATUS_CODES[status] ?? RANGE_PHRASES[status[0]!] ?? 'Any other response';
}

function responsesOf({ responses }: Draft): Operation['responses'] {
  const written: Operation['responses'] = {};
  for (const status of [...responses.keys()].sort()) put(written, status, responseOf(status, responses.get(status)!));
  return written;
}

function responseOf(status: string, { description, content, headers, media, extra }: ResponseFact): Response {
  if (extra?.$ref) return { ...extra };
  return compact({
    description: description ?? phraseOf(status),
    headers: headers.size > 0 ? Object.fromEntries(headers) : undefined,
    content: content.size > 0 ? contentOf(content, media) : undefined,
    ...extra,
  });
}

function contentOf(schemas: ResponseFact['content'], media: ResponseFact['media']): Content {
  const content: Content = {};
  schemas.forEach((schema, type) => put<Content[string]>(content, type, { schema, ...media?.[type] }));
  return content;
}
