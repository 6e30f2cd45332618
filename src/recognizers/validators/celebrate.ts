// celebrate 15 and 16.
import { types } from 'node:util';
import { mapEntriesOf, numberOf, read } from '../../closure/reflect';
import type { Call, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { INTEGER, STRING } from '../../schema/schema';
import { withPreferences } from './joi';

const PARTS = {
  headers: 'header',
  params: 'path',
  query: 'query',
  cookies: 'cookie',
  signedCookies: 'cookie',
  body: 'body',
} as const;

type Rule = [part: keyof typeof PARTS, schema: unknown];

export const celebrate: Recognizer = {
  name: 'celebrate',
  function(fn, context) {
    const { source, captured } = context;
    const isErrorHandler = source.includes('.details.entries()') && source.includes('validation');
    if (isErrorHandler) {
      const statuses = captured(fn).map((value) => numberOf(read(value, 'statusCode')));
      const status = statuses.find((found) => found) ?? 400;
      return (call) => handleError(call, status);
    }
    if (read(fn, '_schema') === undefined || !source.includes('warnings')) return undefined;
    const values = captured(fn);
    const rules = mapEntriesOf(values.find((value) => types.isMap(value))) as Rule[];
    const options = values.find(
      (value) => read(value, 'allowUnknown') ?? read(value, 'stripUnknown') ?? read(value, 'presence'),
    );
    return (call) => {
      validateParts(call, rules, options, context);
    };
  },
};

function handleError(call: Call, status: number): Term {
  const answer = (): void => {
    const body = call.object({
      statusCode: call.any(INTEGER),
      error: call.any(STRING),
      message: 'Validation failed',
      validation: call.any({ type: 'object' }),
    });
    call.respond(status, body);
  };
  return call.when(call.get(call.args[0], '@@celebrated'), answer, () => call.next(call.args[0]));
}

function validateParts(call: Call, [first, ...rest]: Rule[], options: unknown, inspection: Inspection): Term {
  if (!first) return call.next();
  const [part, joi] = first;
  const validateRest = (): Term => validateParts(call, rest, options, inspection);
  const skipsBody = call.route.method === 'GET' || call.route.method === 'HEAD';
  if (part === 'body' && skipsBody) return validateRest();
  const schema = inspection.convert(withPreferences(joi, options), 'input');
  const refuse = (): Term =>
    call.next(call.error(['CelebrateError'], 'Validation failed', { details: call.any(), '@@celebrated': true }));
  if (!schema) return call.either(validateRest, refuse);
  return call.validate(call.input(PARTS[part]), schema, validateRest, refuse);
}
