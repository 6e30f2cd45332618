// doc(): marks on functions, which the reading of a chain finds. A marked function is not changed.
import type { AnyFunction } from '../closure/reflect';
import type { DocSpec } from '../contracts/doc-spec';
import { checkKeys, FLAG, isObject, listOf, OBJECT, type Rule, TEXT } from './check';

const RESPONSE_KEY = /^(?:[1-5](?:\d\d|XX)|default)$/i;
const SCHEMA: Rule = ['a schema', (value) => isObject(value) || typeof value === 'function'];
const STRINGS = listOf('strings', TEXT[1]);
const OBJECTS = listOf('objects', isObject);
const RULES: Record<string, Rule> = {
  summary: TEXT,
  description: TEXT,
  operationId: TEXT,
  tags: STRINGS,
  deprecated: FLAG,
  hide: FLAG,
  security: OBJECTS,
  servers: OBJECTS,
  externalDocs: OBJECT,
  callbacks: OBJECT,
  params: SCHEMA,
  query: SCHEMA,
  headers: SCHEMA,
  cookies: SCHEMA,
  body: SCHEMA,
  files: OBJECT,
  requestBody: OBJECT,
  parameters: listOf('objects, each with "name" and "in" or with "$ref"', isParameter),
  responses: [
    'an object whose keys are statuses, ranges such as 4XX, or "default"',
    (value) => isObject(value) && Object.keys(value).every((key) => RESPONSE_KEY.test(key)),
  ],
};
const FILE_RULES: Record<string, Rule> = {
  required: FLAG,
  types: STRINGS,
  maxCount: ['a positive integer', (value) => typeof value === 'number' && value >= 1],
  description: TEXT,
};
const RESPONSE_RULES: Record<string, Rule> = {
  description: TEXT,
  summary: TEXT,
  body: SCHEMA,
  headers: SCHEMA,
  content: OBJECT,
  links: OBJECT,
  $ref: TEXT,
};
const ALIASES = { querystring: 'query', response: 'responses', hidden: 'hide', path: 'params' };
const RESPONSE_ALIASES = { schema: 'body', type: 'body', properties: 'body' };

const marks = new WeakMap<object, DocSpec[]>();
const NONE: readonly DocSpec[] = [];

const withoutExtensions = (value: unknown): unknown =>
  isObject(value) ? Object.fromEntries(Object.entries(value).filter(([key]) => !key.startsWith('x-'))) : value;

function isParameter(value: unknown): boolean {
  if (!isObject(value)) return false;
  return typeof value.$ref === 'string' || (typeof value.name === 'string' && typeof value.in === 'string');
}

export function checkSpec(spec: DocSpec, where = 'doc()'): void {
  checkKeys(where, withoutExtensions(spec), RULES, ALIASES);
  for (const [name, file] of Object.entries(spec.files ?? {})) checkKeys(`files.${name} of ${where}`, file, FILE_RULES);
  for (const [status, response] of Object.entries(spec.responses ?? {})) {
    if (response === null) continue;
    checkKeys(`responses.${status} of ${where}`, withoutExtensions(response), RESPONSE_RULES, RESPONSE_ALIASES);
  }
}

/** With no function it marks a new one that only passes on, which both frameworks call alike. */
export function mark(spec: DocSpec, ...given: AnyFunction[]): AnyFunction {
  checkSpec(spec);
  const fn = given.length > 0 ? given[0] : (_request: unknown, _reply: unknown, next: () => void): void => next();
  if (typeof fn !== 'function') {
    throw new TypeError('routelens: the second argument of doc() must be the function to document.');
  }
  marks.set(fn, [...(marks.get(fn) ?? []), spec]);
  return fn;
}

export function specsOf(fn: object): readonly DocSpec[] {
  return marks.get(fn) ?? NONE;
}
