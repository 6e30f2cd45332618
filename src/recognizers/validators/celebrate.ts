// celebrate 15 and 16.
import { types } from 'node:util';
import { mapEntriesOf, numberOf, read } from '../../closure/reflect';
import { INTEGER, STRING } from '../../schema/schema';
import type { Recognizer, Term } from '../../contracts/recognizer';
import { withPreferences } from './joi';

const PARTS = {
  headers: 'header',
  params: 'path',
  query: 'query',
  cookies: 'cookie',
  signedCookies: 'cookie',
  body: 'body',
} as const;

export const celebrate: Recognizer = {
  name: 'celebrate',
  function(fn, { source, captured, convert }) {
    if (source.includes('.details.entries()') && source.includes('validation')) {
      const status =
        captured(fn)
          .map((value) => numberOf(read(value, 'statusCode')))
          .find((found) => found) ?? 400;
      return (call) =>
        call.when(
          call.get(call.args[0], '@@celebrated'),
          () => {
            call.respond(
              status,
              call.object({
                statusCode: call.any(INTEGER),
                error: call.any(STRING),
                message: 'Validation failed',
                validation: call.any({ type: 'object' }),
              }),
            );
          },
          () => call.next(call.args[0]),
        );
    }
    if (read(fn, '_schema') === undefined || !source.includes('warnings')) return undefined;
    const values = captured(fn);
    const rules = mapEntriesOf(values.find((value) => types.isMap(value))) as [keyof typeof PARTS, unknown][];
    const options = values.find(
      (value) => read(value, 'allowUnknown') ?? read(value, 'stripUnknown') ?? read(value, 'presence'),
    );
    return (call) => {
      const refuse = (): Term =>
        call.next(call.error(['CelebrateError'], 'Validation failed', { details: call.any(), '@@celebrated': true }));
      const from = (entries: [keyof typeof PARTS, unknown][]): Term => {
        const [first, ...rest] = entries;
        const schema = first && convert(withPreferences(first[1], options), 'input');
        return first && schema
          ? call.validate(call.input(PARTS[first[0]]), schema, () => from(rest), refuse)
          : call.next();
      };
      from(rules);
    };
  },
};
