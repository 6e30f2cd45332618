// routelens's own constrain().
import { guardOf } from '../../options/constrain';
import { patternKeywords } from '../../schema/patterns';
import { objectOf, type Schema } from '../../schema/schema';
import { NOT_KNOWN } from '../call';
import type { Recognizer, Term } from '../../contracts/recognizer';
import { tighten } from '../validators/keywords';

export const constrain: Recognizer = {
  name: 'constrain',
  function(fn) {
    const guard = guardOf(fn);
    if (!guard) return undefined;
    const schemas = guard.map(
      ([name, rules]) =>
        [
          name,
          rules.reduce<Schema>(
            (all, { schema, regExp }) => tighten(all, { ...schema, ...(regExp && patternKeywords(regExp)) }),
            {},
          ),
        ] as const,
    );
    return (call) => {
      const refuse = (): Term => {
        const notFound = call.get(call.args[1], 'callNotFound');
        return call.isFunction(notFound) ? call.invoke(notFound) : call.next('route');
      };
      // Where it guards another route than the one being read, it sees this one's literal segments, and this one is for what it turns away.
      const values = guard.map(([name]) => call.data(call.get(call.input('path'), name)));
      const misfits = guard.some(
        ([, rules], index) =>
          typeof values[index] === 'string' && !rules.every((rule) => rule.passes(values[index] as string)),
      );
      if (misfits || (call.route.inAnother && values.includes(NOT_KNOWN))) return refuse();
      // A request that does not fit is not one of this operation's, so what becomes of it is not documented.
      return call.validate(
        call.input('path'),
        { schema: objectOf(schemas) },
        () => call.next(),
        () => undefined,
      );
    };
  },
};
