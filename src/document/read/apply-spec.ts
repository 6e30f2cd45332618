// A `doc()` spec, or a framework's route schema in that form, laid over a draft.
import { entriesOf, isPlainObject, read } from '../../closure/reflect';
import { MULTIPART } from '../../infer/conclude/body';
import { styleOf } from '../../infer/conclude/parameters';
import type { BodyFact, ParameterFact, ResponseFact, Source } from '../../contracts/facts';
import type { DocSpec, ResponseSpec } from '../../contracts/doc-spec';
import type { Converter } from '../../recognizers/converter';
import { hasSchemaKeywords, isJsonSchema } from '../../recognizers/json-schema';
import { flatFields, overlay } from '../../schema/combine';
import type { Side } from '../../schema/definitions';
import { compact, type Schema } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { type Fields, mapSchemas } from '../model/openapi';

export interface SpecContext {
  converter: Converter;
  source: Source;
  shared?: Record<string, unknown>;
}

export function applySpec(draft: Draft, spec: DocSpec, context: SpecContext): void {
  const { hide, params, query, headers, cookies, body, files, responses, ...fields } = spec;
  if (hide !== undefined) draft.hidden = hide;
  for (const [location, schema] of [
    ['path', params],
    ['query', query],
    ['header', headers],
    ['cookie', cookies],
  ] as const)
    if (schema) applyParameters(draft, location, schema, context);
  if (body || files) applyBody(draft, spec, context);
  for (const [status, response] of Object.entries(responses ?? {}))
    applyResponse(draft, status === 'default' ? status : status.toUpperCase(), response, context);
  if (Object.keys(fields).length > 0)
    draft.overrides.push({
      fields: mapSchemas(compact(fields) as Fields, (schema) => schemaOf(draft, schema, 'input', context)),
      source: context.source,
    });
}

function schemaOf(draft: Draft, value: unknown, side: Side, { converter, shared, source }: SpecContext): Schema {
  const schema = converter.convertFields(value, side, shared);
  if (!schema)
    draft.gaps.push({
      code: 'unknown-schema',
      message:
        'A declared schema is neither JSON Schema nor from a recognised library, and is left open. Convert it, or add a recognizer.',
      source,
      serious: true,
    });
  return schema ?? {};
}

function applyParameters(draft: Draft, location: ParameterFact['in'], value: unknown, context: SpecContext): void {
  const { resolve } = context.converter.definitions;
  for (const [name, schema, required] of flatFields(schemaOf(draft, value, 'input', context), resolve)) {
    const index = draft.parameters.findIndex(
      (each) =>
        each.in === location &&
        (location === 'header' ? each.name.toLowerCase() === name.toLowerCase() : each.name === name),
    );
    const found = draft.parameters[index];
    // A spec given to a whole router may name a path parameter that only some of its routes have.
    if (!found && location === 'path') continue;
    const merged = overlay(found?.schema ?? {}, schema, resolve);
    const extra = location === 'query' && !found?.extra ? styleOf(resolve(merged)) : found?.extra;
    draft.parameters[found ? index : draft.parameters.length] = {
      in: location,
      name,
      required: required || (found?.required ?? false),
      schema: merged,
      extra,
      source: context.source,
    };
  }
}

function applyBody(draft: Draft, { body, files = {} }: DocSpec, context: SpecContext): void {
  const { resolve } = context.converter.definitions;
  const before: BodyFact = draft.body ?? {
    mediaTypes: [],
    raw: new Map(),
    schema: {},
    required: false,
    files: [],
    source: context.source,
  };
  const declared = body ? schemaOf(draft, body, 'input', context) : {};
  const all = new Map(before.files.map((file) => [file.name, file]));
  for (const [name, file] of Object.entries(files))
    all.set(name, { name, required: false, maxCount: 1, ...all.get(name), ...compact(file), source: context.source });
  // A stand-in for "any field name" gives way to the real names.
  if (Object.keys(files).length > 0)
    for (const [name, file] of all) if (file.anyName && !Object.hasOwn(files, name)) all.delete(name);
  const isRaw = before.mediaTypes.length === 0 && before.raw.size > 0 && all.size === 0;
  draft.body = {
    mediaTypes:
      all.size > 0 ? [MULTIPART] : isRaw || before.mediaTypes.length > 0 ? before.mediaTypes : ['application/json'],
    raw: isRaw
      ? new Map([...before.raw.keys()].map((type) => [type, declared]))
      : all.size > 0
        ? new Map()
        : before.raw,
    schema: overlay(before.schema, declared, resolve),
    files: [...all.values()],
    required:
      before.required ||
      [...all.values()].some(({ required }) => required) ||
      (body !== undefined &&
        (resolve(declared).type === 'array' || flatFields(declared, resolve).some(([, , required]) => required))),
    source: body ? context.source : before.source,
  };
}

function applyResponse(
  draft: Draft,
  status: string,
  spec: NonNullable<DocSpec['responses']>[string],
  context: SpecContext,
): void {
  if (spec === null) return void draft.responses.delete(status);
  const { description, body, headers, content, ...extra } = spec as ResponseSpec;
  // A framework serialises every status of a range by the range's schema.
  const covered =
    context.source.by === 'schema'
      ? [...draft.responses].filter(
          ([each, { source }]) =>
            source.by !== 'schema' &&
            /^\d+$/.test(each) &&
            each !== '204' &&
            status.endsWith('XX') &&
            each[0] === status[0],
        )
      : [];
  for (const [key, found] of [[status, draft.responses.get(status)] as const, ...covered]) {
    const response: ResponseFact = {
      ...found,
      description: description ?? found?.description,
      content: new Map(found?.content),
      headers: new Map(found?.headers),
      extra: { ...found?.extra, ...extra },
      source: context.source,
    };
    if (body) {
      const schema = schemaOf(draft, body, 'output', context);
      const json = [...response.content.keys()].filter((type) => /[/+]json$/.test(type));
      const isText = context.converter.definitions.resolve(schema).type === 'string' && response.content.size > 0;
      response.content = new Map(
        (json.length > 0 ? json : isText ? [...response.content.keys()] : ['application/json']).map((type) => [
          type,
          schema,
        ]),
      );
      if (schema.type === 'null' || key === '204') response.content.clear();
    }
    if (content) {
      const given = Object.entries(
        mapSchemas(content as Fields, (schema) => schemaOf(draft, schema, 'output', context), {
          role: '',
          isNameMap: true,
        }) as Record<string, { schema?: Schema }>,
      );
      response.content = new Map(given.map(([type, media]) => [type, media.schema ?? found?.content.get(type) ?? {}]));
      response.media = Object.fromEntries(
        given.map(([type, media]) => [type, compact({ ...media, schema: undefined })]),
      );
    }
    for (const [name, header] of headers ? headersOf(draft, headers, context) : []) {
      for (const known of response.headers.keys())
        if (known.toLowerCase() === name.toLowerCase()) response.headers.delete(known);
      response.headers.set(name, header);
    }
    draft.responses.set(key, response);
  }
}

function headersOf(draft: Draft, headers: object, context: SpecContext): [string, Fields][] {
  const { resolve } = context.converter.definitions;
  const fromSchema = (schema: Schema, required?: boolean): Fields =>
    compact({
      description: schema.description,
      required: required || undefined,
      schema: compact({ ...schema, description: undefined }),
    });
  if (!isPlainObject(headers) || !isJsonSchema(headers) || hasSchemaKeywords(headers)) {
    return flatFields(schemaOf(draft, headers, 'output', context), resolve).map(([name, schema, required]) => [
      name,
      fromSchema(schema, required),
    ]);
  }
  return entriesOf(headers).map(([name, value]) => {
    const isHeaderObject =
      isJsonSchema(value) &&
      (!hasSchemaKeywords(value) || String(read(value, '$ref')).startsWith('#/components/headers/'));
    if (!isHeaderObject) return [name, fromSchema(schemaOf(draft, value, 'output', context))];
    const header = mapSchemas(value as Fields, (schema) => schemaOf(draft, schema, 'output', context));
    return [name, header.$ref || header.content ? header : { schema: { type: 'string' }, ...header }];
  });
}
