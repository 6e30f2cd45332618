// An error body that several responses share becomes one component.
import { memo } from '../../memo';
import type { Pacer } from '../../pacer';
import type { Definitions } from '../../schema/definitions';
import type { Schema } from '../../schema/schema';
import type { Operation } from '../model/openapi';

/** Edits the operations' responses in place. The most common shape is named `Error`. */
export async function shareErrors(operations: Operation[], definitions: Definitions, pacer: Pacer): Promise<void> {
  const holders = new Map<string, ((schema: Schema) => void)[]>();
  const note = (schema: Schema | undefined, replace: (schema: Schema) => void): void => {
    if (schema?.properties && schema.type === 'object') memo(holders, JSON.stringify(schema), () => []).push(replace);
  };
  await pacer.each(operations, ({ responses }) => {
    for (const [status, response] of Object.entries(responses)) {
      for (const media of /^[45]/.test(status) ? Object.values(response.content ?? {}) : []) {
        const options = media.schema?.anyOf && [...media.schema.anyOf];
        if (options) media.schema = { ...media.schema, anyOf: options };
        options?.forEach((option, index) => note(option, (schema) => (options[index] = schema)));
        note(media.schema, (schema) => (media.schema = schema));
      }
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
