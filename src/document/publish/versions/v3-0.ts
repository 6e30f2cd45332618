// OpenAPI 3.0, whose schemas are a dialect of JSON Schema draft 4.
import type { Pacer } from '../../../pacer';
import { either, nullable } from '../../../schema/combine';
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
  const plain = withoutTuple(withoutNullOption(withoutNullable(modern)), lose);
  const schema: Schema = { ...mapSubschemas(plain, (inner) => downgrade(inner, lose)) };
  if (schema.const !== undefined) schema.enum = [schema.const];
  if (schema.examples?.length) schema.example = schema.examples[0];
  if (schema.contentEncoding === 'base64') schema.format ??= 'byte';
  flagExclusiveBound(schema, 'exclusiveMinimum', 'minimum');
  flagExclusiveBound(schema, 'exclusiveMaximum', 'maximum');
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

function withoutTuple(schema: Schema, lose: Lose): Schema {
  const { prefixItems, items, ...rest } = schema;
  if (!prefixItems) return schema;
  lose('a tuple, which becomes a list of any of its members');
  return { ...rest, items: either([...prefixItems, ...(isRecord(items) ? [items] : [])]) };
}

/** A person may have written `nullable` where it has no effect. */
function withoutNullable(schema: Schema): Schema {
  const { nullable: isNullable, ...rest } = schema;
  return isNullable === true ? nullable(rest) : rest;
}

/** `nullable` works only beside `type`, and does not reach into what the schema is composed of. */
function canBeNullable({ type, $ref, allOf, anyOf, oneOf, not }: Schema): boolean {
  return type !== undefined && !($ref ?? allOf ?? anyOf ?? oneOf ?? not);
}

/** In `anyOf: [x, { type: 'null' }]` the null moves into `x`, if that can take it. */
function withoutNullOption(schema: Schema): Schema {
  const keyword = schema.anyOf ? 'anyOf' : 'oneOf';
  const options = schema[keyword]?.filter(({ type }) => type !== 'null') ?? [];
  const bearer = options.find(canBeNullable);
  if (!bearer || options.length === schema[keyword]!.length) return schema;
  const marked = options.map((option) => (option === bearer ? nullable(option) : option));
  const rest = compact({ ...schema, [keyword]: undefined });
  const isOnlyOption = marked.length === 1 && rest.type === undefined;
  return isOnlyOption ? { ...marked[0], ...rest } : { ...rest, [keyword]: marked };
}

function singleType(schema: Schema): Fields {
  const all = typesOf(schema);
  const types = all.filter((type) => type !== 'null');
  const takesNull = types.length < all.length || undefined;
  const lacksItems = types.includes('array') && !isRecord(schema.items);
  const items = lacksItems ? {} : schema.items;
  if (takesNull && types.length === 0) return { type: 'object', nullable: true, enum: [null] };
  if (types.length <= 1) return { type: types[0], nullable: takesNull, items };
  const anyOf = types.map((type, index) =>
    compact({ type, nullable: index === 0 ? takesNull : undefined, items: type === 'array' ? items : undefined }),
  );
  const choice = schema.anyOf ? { allOf: [...(schema.allOf ?? []), { anyOf }] } : { anyOf };
  return { type: undefined, items: undefined, ...choice };
}
