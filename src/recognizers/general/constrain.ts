// routelens's own constrain().
import type { Recognizer, Term } from '../../contracts/recognizer';
import { guardOf } from '../../options/constrain';
import type { Rule } from '../../options/constraints';
import { patternKeywords } from '../../schema/patterns';
import { objectOf, type Schema } from '../../schema/schema';
import { NOT_KNOWN } from '../data';
import { tighten } from '../validators/keywords';

function schemaOf(rules: Rule[]): Schema {
  return rules.reduce<Schema>(
    (all, { schema, regExp }) => tighten(all, { ...schema, ...(regExp && patternKeywords(regExp)) }),
    {},
  );
}

const breaks = (value: unknown, rules: Rule[]): boolean =>
  typeof value === 'string' && !rules.every((rule) => rule.passes(value));

export const constrain: Recognizer = {
  name: 'constrain',
  function(fn) {
    const guard = guardOf(fn);
    if (!guard) return undefined;
    const schemas = guard.map(([name, rules]) => [name, schemaOf(rules)] as const);
    return (call) => {
      const refuse = (): Term => {
        const notFound = call.get(call.args[1], 'callNotFound');
        return call.isFunction(notFound) ? call.invoke(notFound) : call.next('route');
      };
      // Where it guards another route than the one being read, it sees this one's literal segments,
      // and this one is for what it turns away.
      const values = guard.map(([name]) => call.data(call.get(call.input('path'), name)));
      const misfits = guard.some(([, rules], index) => breaks(values[index], rules));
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
