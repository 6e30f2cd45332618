// swagger-jsdoc's `@openapi` and `@swagger` blocks, as one partial document.
import { type Diagnose, messageOf } from '../../diagnostics';
import { isRecord } from '../../schema/schema';
import { mergeFields } from '../model/merge-objects';
import { type Fields, type Operation, operationsOf, type Parameter, type Response } from '../model/openapi';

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

export async function parseBlocks(
  blocks: { yaml: string; where: string }[],
  diagnose: Diagnose,
): Promise<Fields | undefined> {
  if (blocks.length === 0) return undefined;
  const { parse } = await import('yaml');
  let document: Fields = {};
  const tags: unknown[] = [];
  for (const { yaml, where } of blocks) {
    try {
      const block: unknown = parse(
        yaml.replace(
          /#\/(definitions|parameters|responses)\//g,
          (_, section: string) => `#/components/${SECTIONS[section]}/`,
        ),
        { logLevel: 'error', merge: true },
      );
      if (!isRecord(block)) throw new Error('it is not a YAML mapping');
      tags.push(...[block.tags ?? []].flat().filter((tag) => isRecord(tag) && typeof tag.name === 'string'));
      document = mergeFields(document, asDocument(block), (schema) => schema);
    } catch (error) {
      diagnose({
        code: 'invalid-comment',
        message: `The @openapi block that ends at ${where} is left out: ${messageOf(error).split('\n')[0]}. Correct its YAML.`,
      });
    }
  }
  for (const { operation } of operationsOf(document)) upgrade(operation);
  return {
    ...document,
    tags: tags.filter(
      (tag, index) => tags.findIndex((other) => (other as Fields).name === (tag as Fields).name) === index,
    ),
  };
}

/** A block has paths at its top level, beside sections of the document. */
function asDocument(block: Fields): Fields {
  const entries = Object.entries(block);
  const components = Object.fromEntries(
    entries.filter(([key]) => Object.hasOwn(SECTIONS, key)).map(([key, value]) => [SECTIONS[key], value]),
  );
  return {
    ...Object.fromEntries(
      entries.filter(([key]) => ['security', 'webhooks', 'externalDocs'].includes(key) || key.startsWith('x-')),
    ),
    paths: { ...(block.paths as Fields), ...Object.fromEntries(entries.filter(([key]) => key.startsWith('/'))) },
    components: { ...components, ...(block.components as Fields) },
  };
}

/** Older blocks are written in Swagger 2.0. */
function upgrade(operation: Operation): void {
  const firstOf = (key: string): string | undefined => (operation[key] as string[] | undefined)?.[0];
  const moved = (holder: Fields): Fields => {
    const schema = Object.fromEntries(SCHEMA_KEYWORDS.filter((key) => key in holder).map((key) => [key, holder[key]]));
    for (const key of [...SCHEMA_KEYWORDS, 'collectionFormat']) delete holder[key];
    return schema.type === 'file' ? { type: 'string', format: 'binary' } : schema;
  };
  const parameters = (Array.isArray(operation.parameters) ? operation.parameters : []).filter(isRecord) as Parameter[];
  for (const parameter of parameters) if (parameter.type) parameter.schema = moved(parameter);
  const body = parameters.find((each) => each.in === 'body');
  const form = parameters.filter((each) => each.in === 'formData');
  if (body)
    operation.requestBody = {
      required: body.required,
      content: { [firstOf('consumes') ?? 'application/json']: { schema: body.schema } },
    };
  if (form.length > 0) {
    const schema = {
      type: 'object',
      properties: Object.fromEntries(
        form.map(({ name, description, schema: inner }) => [name, { ...inner, description }]),
      ),
      required: form.filter(({ required }) => required).map(({ name }) => name!),
    };
    operation.requestBody = {
      content: {
        [firstOf('consumes') ??
        (form.some((each) => each.schema?.format === 'binary')
          ? 'multipart/form-data'
          : 'application/x-www-form-urlencoded')]: { schema },
      },
    };
  }
  if (operation.parameters) operation.parameters = parameters.filter((each) => each !== body && !form.includes(each));
  for (const response of Object.values<Response>(operation.responses ?? {}).filter(
    (each) => isRecord(each) && each.schema,
  )) {
    response.content = { [firstOf('produces') ?? 'application/json']: { schema: response.schema as Fields } };
    delete response.schema;
  }
  delete operation.consumes;
  delete operation.produces;
}
