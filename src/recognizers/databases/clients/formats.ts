// The functions that put values into the text of a query: pg-format, and mysql2's `format`.
import { hasOwn, nameOf } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { anyOutline, type Outlines } from '../../../infer/values/outlines';
import { STRING } from '../../../schema/schema';
import { runOf, term } from '../../terms';
import { isArray } from './arguments';
import type { Library } from './client';
import { bound, namesIn, parameter, PLACEHOLDERS, sql, type Sql, textIn, UNKNOWN, valuesIn } from './query-text';

/** Where mysql2's versions take `format` from. */
const ESCAPERS = ['sql-escaper', 'sqlstring'];
const SPECIFIER = /%(?:(\d+)\$)?([ILs])/g;

/** Its marks mean something only in this run, so no summary may keep it. */
function formatted(call: Call, outlines: Outlines): Term {
  runOf(call).spoilTrace();
  return term({ kind: 'unknown', schema: STRING, truthy: true, outlines });
}

function pgFormat(call: Call): Term {
  const [text, ...values] = call.args;
  const piece = (kind: string, value: Term): Sql => {
    if (kind === 'I') return namesIn(call, value);
    if (isArray(call, value)) return UNKNOWN;
    return kind === 'L' ? [parameter(call, value)] : textIn(call, value);
  };
  const fill = (outline: string): Sql => {
    const pieces = [...outline.matchAll(SPECIFIER)].map(([, position, kind], index) =>
      piece(kind!, values[position ? Number(position) - 1 : index] ?? call.any()),
    );
    return sql(outline.split(/%(?:\d+\$)?[ILs]/), ...pieces);
  };
  return formatted(call, anyOutline(textIn(call, text).map(fill)));
}

export function mysqlFormat(call: Call): Term {
  const values = valuesIn(call, call.args.slice(1, 2));
  return formatted(call, bound(call, textIn(call, call.args[0]), values, PLACEHOLDERS.expanded));
}

export const formats: Library = {
  client: () => undefined,
  function(fn, _source, { inspection }) {
    if (hasOwn(fn, 'withArray') && hasOwn(fn, 'ident')) return pgFormat;
    return nameOf(fn) === 'format' && ESCAPERS.includes(inspection.packageOf(fn)) ? mysqlFormat : undefined;
  },
};
