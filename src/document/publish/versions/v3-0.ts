// OpenAPI 3.0, whose schemas are a dialect of JSON Schema draft 4.
import type { Pacer } from '../../../pacer';
import { either } from '../../../schema/combine';
import { compact, isRecord, mapSubschemas, type Schema, typesOf } from '../../../schema/schema';
import { type Document, type Fields, listOperations, mapSchemas, routeLabel } from '../../model/openapi';
import type { Lose, LoseAt } from './convert';

const KEYWORDS = new Set(
  (
    '$ref type format title description enum default example nullable deprecated readOnly writeOnly pattern ' +
    'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems ' +
    'uniqueItems minProperties maxProperties required items properties additionalProperties allOf anyOf oneOf ' +
    'not discriminator xml externalDocs'
  ).split(' '),
);
/** These only annotate, so dropping them changes nothing that a client may send. */
const ANNOTATIONS = new Set([
  '$schema',
  '$id',
  '$comment',
  '$anchor',
  'contentMediaType',
  'contentEncoding',
  'examples',
  'const',
  'prefixItems',
]);

export async function toV30(document: Document, pacer: Pacer, loseAt: LoseAt): Promise<Document> {
  const lose = loseAt();
  await pacer.each(await listOperations(document, pacer), (placed) => {
    const downgraded = mapSchemas(placed.operation, (schema) => downgrade(schema, loseAt(routeLabel(placed))));
    Object.assign(placed.operation, downgraded);
  });
  const { webhooks, jsonSchemaDialect, ...rest } = document;
  if (webhooks ?? jsonSchemaDialect) lose('webhooks or a schema dialect, which are left out');
  const components = document.components && mapSchemas({ ...document.components }, (schema) => downgrade(schema, lose));
  if (components?.pathItems) lose('shared path items, which are left out');
  const license = isRecord(document.info.license)
    ? compact({ ...document.info.license, identifier: undefined })
    : undefined;
  return compact({
    ...rest,
    openapi: '3.0.3',
    info: compact({ ...document.info, summary: undefined, license }),
    components: components && compact({ ...components, pathItems: undefined }),
  });
}

function downgrade(modern: Schema, lose: Lose): Schema {
  const schema: Schema = { ...mapSubschemas(withoutNullOption(modern), (inner) => downgrade(inner, lose)) };
  if (schema.const !== undefined) schema.enum = [schema.const];
  if (schema.examples?.length) schema.example = schema.examples[0];
  if (schema.contentEncoding === 'base64') schema.format ??= 'byte';
  flagExclusiveBound(schema, 'exclusiveMinimum', 'minimum');
  flagExclusiveBound(schema, 'exclusiveMaximum', 'maximum');
  if (schema.prefixItems) {
    lose('a tuple, which becomes a list of any of its members');
    schema.items = either([...schema.prefixItems, ...(isRecord(schema.items) ? [schema.items] : [])]);
  }
  if (schema.patternProperties) schema.additionalProperties = undefined;
  dropLaterKeywords(schema, lose);
  const typed = compact({ ...schema, ...singleType(schema) });
  if (!typed.$ref || Object.keys(typed).length === 1) return typed;
  // Keywords beside a reference are ignored before 3.1.
  const { $ref, ...beside } = typed;
  return { ...beside, allOf: [{ $ref }, ...(beside.allOf ?? [])] };
}

/** In draft 4 the exclusive keyword is a flag on the inclusive one. */
function flagExclusiveBound(
  schema: Schema,
  exclusive: 'exclusiveMinimum' | 'exclusiveMaximum',
  inclusive: 'minimum' | 'maximum',
): void {
  const open = schema[exclusive];
  const closed = schema[inclusive];
  if (typeof open !== 'number') return;
  const isTighter = closed === undefined || (inclusive === 'minimum' ? open >= closed : open <= closed);
  Object.assign(schema, isTighter ? { [inclusive]: open, [exclusive]: true } : { [exclusive]: undefined });
}

function dropLaterKeywords(schema: Schema, lose: Lose): void {
  for (const keyword of Object.keys(schema)) {
    if (KEYWORDS.has(keyword) || keyword.startsWith('x-')) continue;
    const isIdle = keyword === 'propertyNames' && JSON.stringify(schema[keyword]) === '{"type":"string"}';
    if (!ANNOTATIONS.has(keyword) && !isIdle) lose(`the schema keyword "${keyword}", which is left out`);
    delete schema[keyword];
  }
}

/** `anyOf: [x, { type: 'null' }]` is `x` with `nullable`. */
function withoutNullOption(schema: Schema): Schema {
  const keyword = schema.anyOf ? 'anyOf' : 'oneOf';
  const options = schema[keyword]?.filter(({ type }) => type !== 'null');
  if (!options || options.length === schema[keyword]!.length || options.length === 0) return schema;
  const rest = compact({ ...schema, [keyword]: undefined, nullable: true });
  if (options.length === 1) return { ...options[0], ...rest };
  // `nullable` works only beside `type`, so one of the options must carry it too.
  const first = options.findIndex(({ type }) => type !== undefined);
  const marked = options.map((option, index) =>
    index === first ? { ...option, type: [...typesOf(option), 'null'] } : option,
  );
  return { ...rest, [keyword]: marked };
}

function singleType(schema: Schema): Fields {
  const all = typesOf(schema);
  const types = all.filter((type) => type !== 'null');
  const nullable = types.length < all.length || schema.nullable === true || undefined;
  const lacksItems = types.includes('array') && !isRecord(schema.items);
  const items = lacksItems ? {} : schema.items;
  if (all.length === 1 && types.length === 0) return { type: undefined, nullable, enum: [null] };
  if (types.length <= 1) return { type: types[0], nullable, items };
  return {
    type: undefined,
    nullable,
    items: undefined,
    anyOf: types.map((type, index) =>
      compact({ type, nullable: index === 0 ? nullable : undefined, items: type === 'array' ? items : undefined }),
    ),
  };
}
