// A `doc()` spec, or a framework's route schema in that form, laid over a draft.
import { entriesOf, isPlainObject, read } from '../../closure/reflect';
import type { DocSpec, ResponseSpec } from '../../contracts/doc-spec';
import type { BodyFact, FileFact, ParameterFact, ResponseFact, Source } from '../../contracts/facts';
import { MULTIPART } from '../../infer/conclude/body';
import { flatQueryGaps, styleOf } from '../../infer/conclude/parameters';
import type { Converter } from '../../recognizers/converter';
import { hasSchemaKeywords, isJsonSchema } from '../../recognizers/json-schema';
import { flatFields, overlay, type Resolve } from '../../schema/combine';
import type { Side } from '../../schema/definitions';
import { compact, isOpen, type Schema } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { type Fields, mapSchemas } from '../model/openapi';

export interface SpecContext {
  converter: Converter;
  source: Source;
  shared?: Record<string, unknown>;
}

const UNKNOWN_SCHEMA =
  'A declared schema is neither JSON Schema nor from a recognised library, and is left open. ' +
  'Convert it, or add a recognizer.';
const JSON_TYPE = /[/+]json$/;

export function applySpec(draft: Draft, spec: DocSpec, context: SpecContext): void {
  const { hide, params, query, headers, cookies, body, files, responses, ...fields } = spec;
  if (hide !== undefined) draft.hidden = hide;
  if (params) applyParameters(draft, 'path', params, context);
  if (query) applyParameters(draft, 'query', query, context);
  if (headers) applyParameters(draft, 'header', headers, context);
  if (cookies) applyParameters(draft, 'cookie', cookies, context);
  if (body || files) applyBody(draft, spec, context);
  for (const [status, response] of Object.entries(responses ?? {})) {
    applyResponse(draft, status === 'default' ? status : status.toUpperCase(), response, context);
  }
  if (Object.keys(fields).length > 0) {
    draft.overrides.push({
      fields: mapSchemas(compact(fields) as Fields, (schema) => schemaOf(draft, schema, 'input', context)),
      source: context.source,
    });
  }
}

function schemaOf(draft: Draft, value: unknown, side: Side, { converter, shared, source }: SpecContext): Schema {
  const schema = converter.convertFields(value, side, shared);
  if (!schema) draft.gaps.push({ code: 'unknown-schema', message: UNKNOWN_SCHEMA, source, serious: true });
  return schema ?? {};
}

function applyParameters(draft: Draft, location: ParameterFact['in'], value: unknown, context: SpecContext): void {
  const { resolve } = context.converter.definitions;
  for (const [name, schema, required] of flatFields(schemaOf(draft, value, 'input', context), resolve)) {
    const isSameName = (other: string): boolean =>
      location === 'header' ? other.toLowerCase() === name.toLowerCase() : other === name;
    const index = draft.parameters.findIndex((each) => each.in === location && isSameName(each.name));
    const found = draft.parameters[index];
    // A spec given to a whole router may name a path parameter that only some of its routes have.
    if (!found && location === 'path') continue;
    const merged = overlay(found?.schema ?? {}, schema, resolve);
    const needsStyle = location === 'query' && !found?.extra;
    const isFlat = draft.hasFlatQuery === true;
    const extra = needsStyle ? styleOf(resolve(merged), isFlat) : found?.extra;
    if (needsStyle && isFlat && !found) draft.gaps.push(...flatQueryGaps(name, resolve(merged), context.source));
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
  const allFiles = mergeFiles(before.files, files, context.source);
  draft.body = {
    ...mediaOf(before, declared, allFiles),
    nesting: before.nesting,
    schema: overlay(before.schema, declared, resolve),
    files: allFiles,
    required:
      before.required ||
      allFiles.some(({ required }) => required) ||
      (body !== undefined && demandsBody(declared, resolve)),
    source: body ? context.source : before.source,
  };
}

function mergeFiles(found: FileFact[], declared: NonNullable<DocSpec['files']>, source: Source): FileFact[] {
  const all = new Map(found.map((file) => [file.name, file]));
  for (const [name, file] of Object.entries(declared)) {
    all.set(name, { name, required: false, maxCount: 1, ...all.get(name), ...compact(file), source });
  }
  // A stand-in for "any field name" gives way to the real names.
  if (Object.keys(declared).length > 0) {
    for (const [name, file] of all) {
      if (file.anyName && !Object.hasOwn(declared, name)) all.delete(name);
    }
  }
  return [...all.values()];
}

function mediaOf(
  { mediaTypes, raw }: BodyFact,
  declared: Schema,
  files: FileFact[],
): Pick<BodyFact, 'mediaTypes' | 'raw'> {
  const needsForm = files.some(({ required }) => required) || (files.length > 0 && !mediaTypes.includes(MULTIPART));
  if (needsForm) return { mediaTypes: [MULTIPART], raw: new Map() };
  if (mediaTypes.length > 0) return { mediaTypes, raw };
  if (raw.size > 0) return { mediaTypes, raw: new Map([...raw.keys()].map((type) => [type, declared])) };
  return { mediaTypes: ['application/json'], raw };
}

function demandsBody(schema: Schema, resolve: Resolve): boolean {
  return resolve(schema).type === 'array' || flatFields(schema, resolve).some(([, , required]) => required);
}

function applyResponse(
  draft: Draft,
  status: string,
  spec: NonNullable<DocSpec['responses']>[string],
  context: SpecContext,
): void {
  if (spec === null) {
    draft.responses.delete(status);
    return;
  }
  const { description, body, headers, content, ...extra } = spec as ResponseSpec;
  const covered = context.source.by === 'schema' ? coveredBy(status, draft) : [];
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
      const types = typesCarrying(schema, [...response.content.keys()], context);
      response.content = new Map(types.map((type) => [type, schema]));
      const { type, not, description: said } = context.converter.definitions.resolve(schema);
      if (type === 'null' || (not && isOpen(not as Schema)) || key === '204') {
        response.content.clear();
        response.description = description ?? said ?? response.description;
      }
    }
    if (content) Object.assign(response, contentOf(draft, content, found, context));
    if (headers) replaceHeaders(response, headersOf(draft, headers, context));
    draft.responses.set(key, response);
  }
}

/** A framework serialises every status of a range by the range's schema. */
function coveredBy(range: string, { responses }: Draft): [string, ResponseFact][] {
  if (!range.endsWith('XX') && range !== 'default') return [];
  return [...responses].filter(([status, { source }]) => {
    const isInRange = /^\d+$/.test(status) && (range === 'default' || status[0] === range[0]);
    return isInRange && status !== '204' && source.by !== 'schema';
  });
}

function typesCarrying(schema: Schema, known: string[], { converter }: SpecContext): string[] {
  const json = known.filter((type) => JSON_TYPE.test(type));
  const isText = converter.definitions.resolve(schema).type === 'string' && known.length > 0;
  if (json.length > 0) return json;
  return isText ? known : ['application/json'];
}

function contentOf(
  draft: Draft,
  content: object,
  found: ResponseFact | undefined,
  context: SpecContext,
): Pick<ResponseFact, 'content' | 'media'> {
  const convert = (schema: Schema): Schema => schemaOf(draft, schema, 'output', context);
  const converted = mapSchemas(content, convert, { role: '', isNameMap: true });
  const given = Object.entries(converted as Record<string, { schema?: Schema }>);
  return {
    content: new Map(given.map(([type, media]) => [type, media.schema ?? found?.content.get(type) ?? {}])),
    media: Object.fromEntries(given.map(([type, media]) => [type, compact({ ...media, schema: undefined })])),
  };
}

function replaceHeaders({ headers }: ResponseFact, given: [string, Fields][]): void {
  for (const [name, header] of given) {
    for (const known of headers.keys()) {
      if (known.toLowerCase() === name.toLowerCase()) headers.delete(known);
    }
    headers.set(name, header);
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
  const isMapOfHeaders = isPlainObject(headers) && isJsonSchema(headers) && !hasSchemaKeywords(headers);
  if (!isMapOfHeaders) {
    const fields = flatFields(schemaOf(draft, headers, 'output', context), resolve);
    return fields.map(([name, schema, required]) => [name, fromSchema(schema, required)]);
  }
  return entriesOf(headers).map(([name, value]) => {
    if (!isHeaderObject(value)) return [name, fromSchema(schemaOf(draft, value, 'output', context))];
    const header = mapSchemas(value as Fields, (schema) => schemaOf(draft, schema, 'output', context));
    return [name, header.$ref || header.content ? header : { schema: { type: 'string' }, ...header }];
  });
}

function isHeaderObject(value: unknown): boolean {
  if (!isJsonSchema(value)) return false;
  return !hasSchemaKeywords(value) || String(read(value, '$ref')).startsWith('#/components/headers/');
}
