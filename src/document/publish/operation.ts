// A draft written as an OpenAPI 3.1 operation.
import { STATUS_CODES } from 'node:http';
import type { ParameterFact, ResponseFact } from '../../contracts/facts';
import type { Resolve } from '../../schema/combine';
import { compact } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { mergeOperation } from '../model/merge-objects';
import { tagOf } from '../model/naming';
import type { Operation, Parameter, Response } from '../model/openapi';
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
