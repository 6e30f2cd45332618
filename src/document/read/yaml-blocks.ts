// swagger-jsdoc's `@openapi` and `@swagger` blocks, as one partial document.
import { type Diagnose, messageOf } from '../../diagnostics';
import { isRecord } from '../../schema/schema';
import { mergeFields } from '../model/merge-objects';
import { type Fields, type Operation, operationsOf, type Parameter, type Response } from '../model/openapi';
import { parseTogether } from './yaml-anchors';

const SCHEMA_KEYWORDS = [
  'type',
  'format',
  'items',
  'enum',
  'default',
  'pattern',
  'minimum',
  'maximum',
  'minLength',
  'maxLength',
];
const SECTIONS: Record<string, string> = {
  definitions: 'schemas',
  parameters: 'parameters',
  responses: 'responses',
  securityDefinitions: 'securitySchemes',
};
const KEPT_FIELDS = ['security', 'webhooks', 'externalDocs'];
/** The section, the path or kind of component, and the method or name. */
const PATH_DEPTH = 3;
const SWAGGER_REFERENCE = /#\/(definitions|parameters|responses)\//g;

const invalidBlock = (where: string, error: unknown): string =>
  `The @openapi block that ends at ${where} is left out: ${messageOf(error).split('\n')[0]}. Correct its YAML.`;

export async function parseBlocks(
  blocks: { yaml: string; where: string }[],
  diagnose: Diagnose,
): Promise<Fields | undefined> {
  if (blocks.length === 0) return undefined;
  const values = await parseTogether(blocks.map(({ yaml }) => upgradeReferences(yaml)));
  let document: Fields = {};
  const tags: Fields[] = [];
  for (const [index, { where }] of blocks.entries()) {
    try {
      const block = values[index]!() ?? {};
      if (!isRecord(block)) throw new Error('it is not a YAML mapping');
      tags.push(...[block.tags ?? []].flat().filter(isTag));
      document = mergeFields(document, withoutBlanks(asDocument(block), PATH_DEPTH), (schema) => schema);
    } catch (error) {
      diagnose({ code: 'invalid-comment', message: invalidBlock(where, error) });
    }
  }
  for (const { operation } of operationsOf(document)) upgrade(operation);
  return {
    ...document,
    tags: tags.filter((tag, index) => tags.findIndex((other) => other.name === tag.name) === index),
  };
}

function upgradeReferences(yaml: string): string {
  return yaml.replace(SWAGGER_REFERENCE, (_, section: string) => `#/components/${SECTIONS[section]}/`);
}

function isTag(tag: unknown): tag is Fields {
  return isRecord(tag) && typeof tag.name === 'string';
}

/** A block has paths at its top level, beside sections of the document. */
function asDocument(block: Fields): Fields {
  const entries = Object.entries(block);
  const components = Object.fromEntries(
    entries.filter(([key]) => Object.hasOwn(SECTIONS, key)).map(([key, value]) => [SECTIONS[key]!, value]),
  );
  const kept = Object.fromEntries(entries.filter(([key]) => KEPT_FIELDS.includes(key) || key.startsWith('x-')));
  const paths = Object.fromEntries(entries.filter(([key]) => key.startsWith('/')));
  return {
    ...kept,
    paths: { ...(block.paths as Fields), ...paths },
    components: { ...components, ...(block.components as Fields) },
  };
}

/** A key with nothing under it must not erase what another block says. Deeper down, null may be a value. */
function withoutBlanks(fields: Fields, depth: number): Fields {
  const entries = Object.entries(fields)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => [key, depth > 1 && isRecord(value) ? withoutBlanks(value, depth - 1) : value]);
  return Object.fromEntries(entries) as Fields;
}

/** Older blocks are written in Swagger 2.0. */
function upgrade(operation: Operation): void {
  const firstOf = (key: string): string | undefined => (operation[key] as string[] | undefined)?.[0];
  const parameters = (Array.isArray(operation.parameters) ? operation.parameters : []).filter(isRecord) as Parameter[];
  for (const parameter of parameters) {
    if (parameter.type) parameter.schema = takeSchema(parameter);
  }
  const body = parameters.find((each) => each.in === 'body');
  const form = parameters.filter((each) => each.in === 'formData');
  if (body) {
    const type = firstOf('consumes') ?? 'application/json';
    operation.requestBody = { required: body.required, content: { [type]: { schema: body.schema } } };
  }
  if (form.length > 0) {
    const type = firstOf('consumes') ?? formType(form);
    operation.requestBody = { content: { [type]: { schema: formSchema(form) } } };
  }
  if (operation.parameters) operation.parameters = parameters.filter((each) => each !== body && !form.includes(each));
  const responses = Object.values<Response>(operation.responses ?? {});
  for (const response of responses.filter((each) => isRecord(each) && each.schema)) {
    response.content = { [firstOf('produces') ?? 'application/json']: { schema: response.schema as Fields } };
    delete response.schema;
  }
  delete operation.consumes;
  delete operation.produces;
}

/** Removes the schema's keywords from a parameter, and returns them. */
function takeSchema(holder: Fields): Fields {
  const schema = Object.fromEntries(SCHEMA_KEYWORDS.filter((key) => key in holder).map((key) => [key, holder[key]]));
  for (const key of [...SCHEMA_KEYWORDS, 'collectionFormat']) delete holder[key];
  return schema.type === 'file' ? { type: 'string', format: 'binary' } : schema;
}

function formType(form: Parameter[]): string {
  const hasFile = form.some((each) => each.schema?.format === 'binary');
  return hasFile ? 'multipart/form-data' : 'application/x-www-form-urlencoded';
}

function formSchema(form: Parameter[]): Fields {
  const properties = form.map(({ name, description, schema }) => [name!, { ...schema, description }] as const);
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: form.filter(({ required }) => required).map(({ name }) => name!),
  };
}
