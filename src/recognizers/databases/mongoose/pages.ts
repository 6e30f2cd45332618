// Mongoose's `aggregate`, and the pages of mongoose-paginate-v2 and mongoose-aggregate-paginate-v2.
import { hasOwn, read, sourceOf } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { nullable } from '../../../schema/combine';
import { BOOLEAN, INTEGER, type Schema } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { afterStages, storedFields } from './aggregate';
import { type Field, pending, plainRecord } from '../records';

const KEEPS_ROWS = /^(?:match|sort|skip|limit|sample|allowDiskUse|collation|session|option|hint|read)$/;
const ADDS_STAGE = /^(?:project|addFields|lookup|unwind|group|count|facet|sortByCount)$/;
const META: Record<string, Schema> = {
  totalDocs: INTEGER,
  limit: INTEGER,
  page: INTEGER,
  totalPages: INTEGER,
  pagingCounter: INTEGER,
  hasPrevPage: BOOLEAN,
  hasNextPage: BOOLEAN,
  prevPage: nullable(INTEGER),
  nextPage: nullable(INTEGER),
};
/** With a limit of 0, mongoose-paginate-v2 divides by it. */
const NULL_WITHOUT_LIMIT = new Set(['page', 'totalPages', 'pagingCounter']);

export const isPaginator = (fn: unknown): boolean =>
  ['customLabels', 'pagingCounter'].every((word) => sourceOf(fn).includes(word));

/** An Aggregate is changed in place, and where paths leave it with different stages its rows are not known. */
export function aggregate(call: Call, model: object, pipeline: unknown): Term {
  const state = call.object({});
  const keep = (fields: Field[] | undefined): void => call.set(state, 'rows', call.live({ fields }));
  const current = (): Field[] | undefined => read(call.data(call.get(state, 'rows')), 'fields') as Field[] | undefined;
  const append = (stages: unknown): Term => {
    keep(afterStages(current(), stages, model));
    return self;
  };
  const rows = (): Term => {
    const fields = current();
    return call.rows(fields ? plainRecord(call, fields) : call.any(undefined, { truthy: true }));
  };
  const self: Term = call.any(undefined, {
    truthy: true,
    awaited: rows,
    members(name) {
      if (name === '@@rows') return rows();
      if (name === 'exec') return call.fn(() => pending(call, rows));
      if (KEEPS_ROWS.test(name)) return call.fn(() => self);
      if (name === 'append') return call.fn(({ args }) => append(args.flatMap((arg) => call.data(arg))));
      if (ADDS_STAGE.test(name)) return call.fn(({ args }) => append([{ [`$${name}`]: call.data(args[0]) }]));
      return /^(?:replaceRoot|graphLookup|near|redact|unionWith|pipeline)$/.test(name)
        ? call.fn(() => append(NOT_KNOWN))
        : undefined;
    },
  });
  keep(afterStages(storedFields(model), pipeline ?? [], model));
  return self;
}

/** An option of one call, or else the plugin's own default. */
export function pageOption(plugin: unknown, options: unknown, name: string): unknown {
  if (hasOwn(options, name)) return read(options, name);
  return options === NOT_KNOWN || hasOwn(options, '...') ? NOT_KNOWN : read(plugin, 'options', name);
}

export function page(call: Call, plugin: unknown, options: unknown, docs: Term, takesNoLimit: boolean): Term {
  const option = (name: string): unknown => pageOption(plugin, options, name);
  const labels = option('customLabels');
  const labelOf = (name: string): unknown => read(labels, name) ?? (name === 'meta' ? undefined : name);
  if (labels === NOT_KNOWN || hasOwn(labels, '...')) return call.any({ type: 'object' }, { truthy: true });
  const limit = option('limit');
  const mayLackLimit = takesNoLimit && limit !== undefined && !(typeof limit === 'number' && limit > 0);
  const labelled = (entries: [string, Term][]): Record<string, Term> =>
    Object.fromEntries(
      entries.flatMap(([name, value]): [string, Term][] =>
        typeof labelOf(name) === 'string' ? [[labelOf(name) as string, value]] : [],
      ),
    );
  const meta = labelled(
    Object.entries(META).map(([name, schema]) => [
      name,
      call.any(mayLackLimit && NULL_WITHOUT_LIMIT.has(name) ? nullable(schema) : schema),
    ]),
  );
  if (option('offset') !== undefined) meta.offset = call.any(nullable(INTEGER));
  else if (!hasOwn(options, 'page')) meta.offset = call.any(INTEGER);
  const rest = labelOf('meta') ? labelled([['meta', call.object(meta)]]) : meta;
  return call.object({ ...labelled([['docs', docs]]), ...rest });
}
