// Leads every schema of a reading through `Origins`, once all routes are read, so that their order does not matter.
import { entriesOf, isList, itemsOf } from '../../closure/reflect';
import type { DocSpec } from '../../contracts/doc-spec';
import type { ResponseFact } from '../../contracts/facts';
import type { Pacer } from '../../pacer';
import { isJsonSchema } from '../../recognizers/json-schema';
import type { Definition, Definitions, Side } from '../../schema/definitions';
import { isRecord, mapValues, type Schema } from '../../schema/schema';
import { Origins } from '../../secrets/origins';
import type { Spelling } from '../../secrets/spelling';
import type { Draft } from '../model/draft';
import { type Fields, mapSchemas } from '../model/openapi';

/** The plain values of a spec are a person's own words. A library's schema in it is a validator like any other. */
export function noteWritten(spec: DocSpec, spelling: Spelling): void {
  const parts = new Set<unknown>([spec]);
  for (const part of parts) {
    if (isList(part)) for (const item of itemsOf(part)) parts.add(item);
    else if (isJsonSchema(part)) for (const member of entriesOf(part).flat()) parts.add(member);
    else if (typeof part === 'string' || typeof part === 'number') spelling.addWritten(part);
  }
}

export async function limitDeclaredValues(
  drafts: Draft[],
  definitions: Definitions,
  spelling: Spelling,
  pacer: Pacer,
): Promise<void> {
  const origins = new Origins(spelling, definitions);
  await pacer.each(drafts, (draft) => limitDraft(draft, origins));
  // Until all are judged, a schema must see what those that it refers to are about to lose.
  const limited = new Map<Definition, Schema>();
  await pacer.each(definitions.all, (each) => limited.set(each, origins.limit(each.schema, each.side)));
  for (const [definition, schema] of limited) definition.schema = schema;
}

function limitDraft({ parameters, body, responses, overrides }: Draft, origins: Origins): void {
  for (const parameter of parameters) parameter.schema = origins.limit(parameter.schema, 'input');
  if (body) {
    body.schema = origins.limit(body.schema, 'input');
    body.raw.forEach((schema, type) => body.raw.set(type, origins.limit(schema, 'input')));
  }
  for (const response of responses.values()) limitResponse(response, origins);
  for (const override of overrides) {
    if (override.source.by !== 'comment') override.fields = limitFields(override.fields, 'input', origins);
  }
}

function limitResponse(response: ResponseFact, origins: Origins): void {
  const { content, headers, media, extra, description } = response;
  content.forEach((schema, type) => content.set(type, origins.limit(schema, 'output')));
  headers.forEach((header, name) => headers.set(name, limitFields(header, 'output', origins)));
  if (media) response.media = mapValues(media, (fields) => limitFields(fields, 'output', origins));
  if (extra) response.extra = limitFields(extra, 'output', origins);
  const isDeclared = response.source.by === 'schema';
  if (isDeclared && !origins.allows('description', description, 'output')) response.description = undefined;
}

/** For an OpenAPI object that is no schema, and may hold some. */
function limitFields(fields: Fields, side: Side, origins: Origins): Fields {
  const allowed = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(allowed);
    if (!isRecord(node)) return node;
    // Outside a schema, `default` names a response.
    const kept = Object.entries(node).filter(([key, value]) => key === 'default' || origins.allows(key, value, side));
    return Object.fromEntries(kept.map(([key, value]) => [key, key === 'schema' ? value : allowed(value)]));
  };
  return allowed(mapSchemas(fields, (schema) => origins.limit(schema, side))) as Fields;
}
