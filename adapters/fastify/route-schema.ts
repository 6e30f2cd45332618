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

export function declaredBy(schema: unknown): Pick<Declared, 'request' | 'schema' | 'consumes'> {
  if (!isPlainObject(schema)) return {};
  const spec: DocSpec = Object.fromEntries(
    entriesOf(schema)
      .filter(([key]) => OPERATION_KEYS.has(key) || key.startsWith('x-'))
      .map(([key, value]) => [key, jsonValue(value)]),
  );
  if (spec.tags?.includes('X-HIDDEN')) spec.hide = true;
  const produces = strings(read(schema, 'produces'));
  // Exact statuses come last, so that they win over a range that covers them.
  const responses = entriesOf(read(schema, 'response')).sort(
    ([a], [b]) => Number(/^\d+$/.test(a)) - Number(/^\d+$/.test(b)),
  );
  if (responses.length > 0)
    spec.responses = Object.fromEntries(
      responses.map(([status, response]) => [status, responseSpec(response, produces)]),
    );
  const bodies = entriesOf(read(schema, 'body', 'content'));
  const body = bodies.length > 0 ? read(bodies[0]![1], 'schema') : read(schema, 'body');
  if (bodies.length > 1) spec.requestBody = { content: contentOf(read(schema, 'body', 'content')) };
  const query = read(schema, 'querystring') ?? read(schema, 'query');
  const style = compact({
    style: read(query, 'style'),
    explode: read(query, 'explode'),
    allowReserved: read(query, 'allowReserved'),
  });
  if (Object.keys(style).length > 0)
    spec.parameters = entriesOf(read(query, 'properties')).map(([name]) => ({
      name,
      in: 'query',
      ...style,
    })) as DocSpec['parameters'];
  return {
    request: compact({ path: read(schema, 'params'), query, header: read(schema, 'headers'), body }),
    consumes: bodies.length > 0 ? [bodies[0]![0]] : strings(read(schema, 'consumes')),
    schema: spec,
  };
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
  const headers =
    isPlainObject(response) && isPlainObject(read(response, 'headers')) && !read(response, 'headers', 'type')
      ? (read(response, 'headers') as object)
      : undefined;
  const content =
    isPlainObject(response) && entriesOf(read(response, 'content')).some(([type]) => type.includes('/'))
      ? contentOf(read(response, 'content'))
      : undefined;
  const describesBody =
    !isPlainObject(response) ||
    entriesOf(response).some(([key]) => !['description', 'x-response-description', 'headers'].includes(key));
  if (content || !describesBody) return compact({ description, headers, content });
  return compact({
    description,
    headers,
    ...(produces
      ? { content: Object.fromEntries(produces.map((type) => [type, { schema: response as object }])) }
      : { body: response as object }),
  });
}
