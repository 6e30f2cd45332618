// A Fastify route's schema, with the documentation keys that @fastify/swagger reads.
import { entriesOf, isPlainObject, itemsOf, read, textOf } from '../../src/closure/reflect';
import type { DocSpec, ResponseSpec } from '../../src/contracts/doc-spec';
import { jsonValue } from '../../src/recognizers/json-value';
import type { Declared } from '../../src/route/route';
import { compact } from '../../src/schema/schema';

const OPERATION_KEYS = new Set([
  'tags',
  'summary',
  'description',
  'operationId',
  'deprecated',
  'security',
  'externalDocs',
  'servers',
  'callbacks',
  'hide',
]);
const KEYS_BESIDE_BODY = ['description', 'x-response-description', 'headers'];
const EXACT_STATUS = /^\d+$/;

export function declaredBy(schema: unknown): Pick<Declared, 'request' | 'schema' | 'consumes'> {
  if (!isPlainObject(schema)) return {};
  const spec = operationSpec(schema);
  const responses = responseSpecs(schema);
  if (responses.length > 0) spec.responses = Object.fromEntries(responses);
  const content = read(schema, 'body', 'content');
  const bodies = entriesOf(content);
  const [firstBody] = bodies;
  const body = firstBody ? read(firstBody[1], 'schema') : read(schema, 'body');
  if (bodies.length > 1) spec.requestBody = { content: contentOf(content) };
  const query = read(schema, 'querystring') ?? read(schema, 'query');
  const parameters = styledParameters(query);
  if (parameters) spec.parameters = parameters;
  return {
    request: compact({ path: read(schema, 'params'), query, header: read(schema, 'headers'), body }),
    consumes: firstBody ? [firstBody[0]] : strings(read(schema, 'consumes')),
    schema: spec,
  };
}

function operationSpec(schema: object): DocSpec {
  const entries = entriesOf(schema).filter(([key]) => OPERATION_KEYS.has(key) || key.startsWith('x-'));
  const spec: DocSpec = Object.fromEntries(entries.map(([key, value]) => [key, jsonValue(value)]));
  if (spec.tags?.includes('X-HIDDEN')) spec.hide = true;
  return spec;
}

/** Exact statuses come last, so that they win over a range that covers them. */
function responseSpecs(schema: object): [status: string, spec: ResponseSpec][] {
  const produces = strings(read(schema, 'produces'));
  const rank = (status: string): number => (status === 'default' ? 2 : Number(EXACT_STATUS.test(status)));
  return entriesOf(read(schema, 'response'))
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([status, response]) => [status, responseSpec(response, produces)]);
}

/** The query's parameters, if its schema says how they are serialised. */
function styledParameters(query: unknown): DocSpec['parameters'] {
  const style = compact({
    style: read(query, 'style'),
    explode: read(query, 'explode'),
    allowReserved: read(query, 'allowReserved'),
  });
  if (Object.keys(style).length === 0) return undefined;
  const properties = entriesOf(read(query, 'properties'));
  return properties.map(([name]) => ({ name, in: 'query', ...style })) as DocSpec['parameters'];
}

/** A copy of a map of Media Type Objects, in which only the schemas are still the app's own objects. */
function contentOf(content: unknown): ResponseSpec['content'] {
  const copyOf = (media: unknown): Record<string, unknown> =>
    Object.fromEntries(entriesOf(media).map(([key, value]) => [key, key === 'schema' ? value : jsonValue(value)]));
  return Object.fromEntries(entriesOf(content).map(([type, media]) => [type, copyOf(media)]));
}

function strings(list: unknown): string[] | undefined {
  const items = itemsOf(list).filter((item) => typeof item === 'string');
  return items.length > 0 ? items : undefined;
}

function responseSpec(response: unknown, produces: string[] | undefined): ResponseSpec {
  const description = textOf(read(response, 'x-response-description')) ?? textOf(read(response, 'description'));
  const headers = headersOf(response);
  const content = mediaContentOf(response);
  if (content || !describesBody(response)) return compact({ description, headers, content });
  const schema = response as object;
  if (!produces) return compact({ description, headers, body: schema });
  return compact({ description, headers, content: Object.fromEntries(produces.map((type) => [type, { schema }])) });
}

function headersOf(response: unknown): object | undefined {
  if (!isPlainObject(response)) return undefined;
  const headers = read(response, 'headers');
  return isPlainObject(headers) && !read(headers, 'type') ? headers : undefined;
}

function mediaContentOf(response: unknown): ResponseSpec['content'] {
  if (!isPlainObject(response)) return undefined;
  const content = read(response, 'content');
  const isByMediaType = entriesOf(content).some(([type]) => type.includes('/'));
  return isByMediaType ? contentOf(content) : undefined;
}

function describesBody(response: unknown): boolean {
  return !isPlainObject(response) || entriesOf(response).some(([key]) => !KEYS_BESIDE_BODY.includes(key));
}
