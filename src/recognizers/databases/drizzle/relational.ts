// `db.query.users.findMany({ columns, with, extras })`
import { entriesOf, itemsOf, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { NOT_KNOWN } from '../../data';
import { type Field } from '../records';
import { chosen, eachChoice, hasUnseenKeys, namedRow, rowWithMore, uncertainRow } from '../rows';
import { related, schemaOf } from '../relational/joins';
import { type Database, running } from './database';
import { ANY_VALUE, expressionIn, tableSource } from './expressions';
import { compare, STAND_IN_TAG } from './operators';
import { isKind } from './tables';

const MAX_DEPTH = 6;
const COMPARISONS = /^(?:eq|ne|[lg]te?|inArray|notInArray)$/;

/** `finder` is the live `db.query.users`. */
export function find(call: Call, database: Database, finder: object, isMany: boolean): Term {
  const table = read(finder, 'table');
  const parts = new Map(call.entries(call.args[0]));
  const condition = conditionOf(call, table, parts.get('where'));
  const extras = extrasOf(call, table, parts.get('extras'));
  const result = (): Term => {
    const row = eachChoice(call, call.args[0], ['columns', 'with'], (options) =>
      rowOf(call, finder, table, extras ? { ...(options as object), extras } : options, 0),
    );
    return isMany
      ? call.rows(row)
      : call.search(
          [condition],
          () => row,
          () => undefined,
        );
  };
  const members = (name: string): Term =>
    name === 'sync' || name === 'execute' ? call.fn(() => running(call, database, result)) : undefined;
  return call.any(undefined, { truthy: true, awaited: result, members });
}

/** A callback gets the table and the operators. Each gives the list of its operands, which keeps a credential in sight. */
function conditionOf(call: Call, table: unknown, where: Term): Term {
  if (!call.isFunction(where)) return where;
  const operator = (name: string): Term =>
    call.fn((inner) => {
      if (COMPARISONS.test(name)) compare(inner, name.endsWith('Array'));
      return inner.array(inner.args);
    });
  const operators = call.any(undefined, {
    truthy: true,
    members: (name) => (name.startsWith('@@') ? undefined : operator(name)),
  });
  return call.invoke(where, call.live(table), operators);
}

/** Undefined unless they are made by a callback, which gets the table and `sql`. */
function extrasOf(call: Call, table: unknown, extras: Term): unknown {
  if (!call.isFunction(extras)) return undefined;
  return call.data(call.invoke(extras, call.live(table), call.object({ sql: call.live(STAND_IN_TAG) })));
}

function rowOf(call: Call, finder: object, table: unknown, options: unknown, depth: number): Term {
  const source = tableSource(table);
  const columns = read(options, 'columns');
  const isUnsure = hasUnseenKeys(columns) || entriesOf(columns).some(([, choice]) => choice === NOT_KNOWN);
  if (!source || isUnsure || depth > MAX_DEPTH) return uncertainRow(call, []);
  const all = [...source.columns].map(([name, column]): Field => [name, schemaOf(column), true]);
  if (!columns && hasUnseenKeys(options)) return uncertainRow(call, all);
  const own = all
    .filter(([name]) => isKept(columns, name))
    .map(([name, schema]): [string, Term] => [name, call.any(schema)]);
  const nested = seenIn(read(options, 'with')).map(([name, choice]): [string, Term] => [
    name,
    chosen(call, choice, () => relationOf(call, finder, relationNamed(finder, table, name), choice, depth + 1)),
  ]);
  const extras = seenIn(read(options, 'extras')).map(([name, extra]): [string, Term] => [
    name,
    call.any(schemaOf(expressionIn(extra) ?? ANY_VALUE)),
  ]);
  const members = [...own, ...nested, ...extras];
  const mayHaveMore = ['with', 'extras'].some((part) => hasUnseenKeys(read(options, part)));
  return mayHaveMore ? rowWithMore(call, members) : namedRow(call, source.model, members, [...source.columns.keys()]);
}

const seenIn = (choices: unknown): [string, unknown][] =>
  entriesOf(choices).filter(([name, choice]) => name !== '...' && choice);

/** One `true` makes `columns` a list of what stays. With only `false`, it lists what goes. */
function isKept(columns: unknown, name: string): boolean {
  if (!columns) return true;
  const choices = entriesOf(columns).filter(([, choice]) => choice !== undefined);
  const listsWhatGoes = choices.length > 0 && choices.every(([, choice]) => choice !== true);
  return listsWhatGoes ? read(columns, name) === undefined : read(columns, name) === true;
}

function relationNamed(finder: object, table: unknown, name: string): unknown {
  const entry = entriesOf(read(finder, 'schema')).find(
    ([, config]) => read(entriesOf(read(config, 'columns'))[0]?.[1], 'table') === table,
  );
  return read(entry?.[1], 'relations', name);
}

function relationOf(call: Call, finder: object, relation: unknown, options: unknown, depth: number): Term {
  if (!relation) return call.any();
  const row = rowOf(call, finder, read(relation, 'referencedTable'), options, depth);
  const keys = itemsOf(read(relation, 'config', 'fields'));
  // A relation that starts from the table's own primary key is the side that may have no partner.
  const hasPartner = keys.length > 0 && keys.every((key) => read(key, 'notNull') && !read(key, 'primary'));
  const isAlwaysThere = hasPartner && !read(options, 'where');
  return related(call, { isMany: isKind(relation, 'Many'), isAlwaysThere }, () => row);
}
