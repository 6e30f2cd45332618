// Schemas and parameters in Swagger 2.0, from their 3.0 form.
import { either, flatFields, type Resolve } from '../../../schema/combine';
import { compact, mapSubschemas, objectOf, type Schema } from '../../../schema/schema';
import type { Fields, Parameter } from '../../model/openapi';
import type { Lose } from './convert';

const SECTIONS: Record<string, string> = { schemas: 'definitions', parameters: 'parameters', responses: 'responses' };
const SIMPLE_KEYWORDS = [
  'format',
  'default',
  'enum',
  'pattern',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'uniqueItems',
];
const COLLECTION_FORMATS: Record<string, string> = { spaceDelimited: 'ssv', pipeDelimited: 'pipes' };

export interface Context {
  resolve: Resolve;
  lose: Lose;
}

export function reference(ref: string): string {
  return ref.replace(/^#\/components\/(\w+)\//, (whole, section: string) =>
    SECTIONS[section] ? `#/${SECTIONS[section]}/` : whole,
  );
}

const isOnlyNull = (schema: Schema): boolean => schema.enum?.length === 1 && schema.enum[0] === null;

/** 3.0 says in one of the alternatives that null is taken, and `x-nullable` says it of the whole. */
function withNullOutside(schema: Schema): Schema {
  if (isOnlyNull(schema)) return compact({ ...schema, type: undefined });
  const keyword = schema.anyOf ? 'anyOf' : 'oneOf';
  if (!schema[keyword]?.some(({ nullable }) => nullable)) return schema;
  const options = schema[keyword].filter((option) => !isOnlyNull(option));
  const rest = compact({ ...schema, [keyword]: undefined, nullable: true });
  const [only, other] = options;
  if (other) return { ...rest, [keyword]: options };
  return only?.$ref ? { ...rest, allOf: [only, ...(rest.allOf ?? [])] } : { ...only, ...rest };
}

export function bodySchema(source: Schema, context: Context, depth = 0): Schema {
  const { anyOf, oneOf, not, nullable, deprecated, writeOnly, discriminator, ...rest } = withNullOutside(source);
  const options = anyOf ?? oneOf;
  if (options) {
    const kind = discriminator ? 'alternatives with a discriminator' : 'alternatives';
    context.lose(`${kind}, which become one schema that accepts them all`);
  }
  if (not) context.lose('the schema keyword "not", which is left out');
  const whole = options && depth < 4 ? { ...covering(options, context), ...rest } : rest;
  const schema = mapSubschemas(whole, (inner) => bodySchema(inner, context, depth + Number(options !== undefined)));
  return compact({
    ...schema,
    $ref: schema.$ref && reference(schema.$ref),
    'x-nullable': nullable ?? schema['x-nullable'],
    'x-deprecated': deprecated,
    'x-writeOnly': writeOnly,
  });
}

function covering(options: Schema[], { resolve }: Context): Schema {
  const resolved = options.map(resolve);
  if (resolved.every(({ type }) => type === 'object')) return objectOf(flatFields({ anyOf: options }, resolve));
  const merged = either(resolved.map((option) => compact({ ...option, nullable: undefined })));
  return merged.anyOf || Array.isArray(merged.type) ? {} : merged;
}

/** Outside a body there are no schemas, only these few keywords. */
export function simpleSchema(given: Schema, context: Context, depth = 0): Fields {
  const source = withNullOutside(given);
  const outer = context.resolve(
    source.allOf?.length === 1 ? { ...source.allOf[0], ...source, allOf: undefined } : source,
  );
  const options = outer.anyOf ?? outer.oneOf;
  if (options) context.lose('alternatives for a parameter, which becomes one type that accepts them all');
  const schema = options ? { ...covering(options, context), ...outer } : outer;
  if (schema.type === 'object' || depth > 4) {
    context.lose('an object in a parameter or form field, which becomes a string');
    return { type: 'string' };
  }
  const keywords = Object.fromEntries(SIMPLE_KEYWORDS.map((keyword) => [keyword, schema[keyword]]));
  return compact({
    type: schema.type ?? 'string',
    ...keywords,
    items: schema.type === 'array' ? simpleSchema(schema.items ?? {}, context, depth + 1) : undefined,
  });
}

export function parametersOf(parameter: Parameter, context: Context): Fields[] {
  const { name, in: location, required, schema = {}, style, content, $ref } = parameter;
  if ($ref) return [{ $ref: reference($ref) }];
  if (location === 'cookie') {
    context.lose(`the cookie parameter "${name}", which is left out`);
    return [];
  }
  if (content) context.lose(`the media type of the parameter "${name}", which becomes a string`);
  const fields = style === 'deepObject' ? flatFields(schema, context.resolve) : [];
  if (fields.length === 0) return [simpleParameter(parameter, context)];
  return fields.flatMap(([field, inner, isRequired]) =>
    parametersOf(
      { name: `${name}[${field}]`, in: location, required: (required && isRequired) || undefined, schema: inner },
      context,
    ),
  );
}

function simpleParameter(parameter: Parameter, context: Context): Fields {
  const { name, in: location, description, required, schema = {}, allowEmptyValue } = parameter;
  const simple = simpleSchema(schema, context);
  return compact({
    name,
    in: location,
    description: description ?? schema.description,
    required,
    allowEmptyValue,
    ...simple,
    collectionFormat: simple.type === 'array' ? collectionFormatOf(parameter) : undefined,
    ...extensionsOf(parameter),
  });
}

function collectionFormatOf({ in: location, style, explode }: Parameter): string {
  const isRepeated = (location === 'query' || location === 'formData') && explode !== false;
  return COLLECTION_FORMATS[style as string] ?? (isRepeated ? 'multi' : 'csv');
}

export function formParameters(schema: Schema, encoding: Record<string, Fields>, context: Context): Fields[] {
  return flatFields(schema, context.resolve).flatMap(([name, inner, required]) => {
    const isFile = (inner.items ?? inner).format === 'binary';
    if (isFile && inner.items) context.lose(`several files in the field "${name}", which takes one`);
    const parameter = { name, in: 'formData', description: inner.description, required: required || undefined };
    if (isFile) return [compact({ ...parameter, type: 'file' })];
    return parametersOf({ ...parameter, schema: inner, style: encoding[name]?.style }, context);
  });
}

export function extensionsOf(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([key]) => key.startsWith('x-')));
}
