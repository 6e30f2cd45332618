// An error body that several responses share becomes one component.
import { memo } from '../../memo';
import type { Pacer } from '../../pacer';
import type { Definitions } from '../../schema/definitions';
import type { Schema } from '../../schema/schema';
import type { Content, Operation } from '../model/openapi';

type Replace = (schema: Schema) => void;

/** Edits the operations' responses in place. The most common shape is named `Error`. */
export async function shareErrors(operations: Operation[], definitions: Definitions, pacer: Pacer): Promise<void> {
  const holders = new Map<string, Replace[]>();
  const note = (schema: Schema | undefined, replace: Replace): void => {
    if (schema?.properties && schema.type === 'object') memo(holders, JSON.stringify(schema), () => []).push(replace);
  };
  await pacer.each(operations, ({ responses }) => {
    for (const [status, response] of Object.entries(responses)) {
      if (!/^[45]/.test(status)) continue;
      for (const media of Object.values(response.content ?? {})) eachBody(media, note);
    }
  });
  const recurring = [...holders]
    .filter(([, places]) => places.length > 1)
    .sort(([a, first], [b, second]) => second.length - first.length || (a < b ? -1 : 1));
  recurring.forEach(([text, places], index) => {
    const schema = JSON.parse(text) as Schema;
    const reference = definitions.add({
      schema,
      origin: schema,
      side: 'output',
      hint: index === 0 ? 'Error' : `Error${index + 1}`,
    });
    for (const replace of places) replace(reference);
  });
}

/** Visits a media type's schema and each of its alternatives, with the way to replace it. */
function eachBody(media: Content[string], visit: (schema: Schema | undefined, replace: Replace) => void): void {
  if (media.schema?.anyOf) {
    const options = [...media.schema.anyOf];
    media.schema = { ...media.schema, anyOf: options };
    for (const [index, option] of options.entries()) {
      visit(option, (schema) => {
        options[index] = schema;
      });
    }
  }
  visit(media.schema, (schema) => {
    media.schema = schema;
  });
}
