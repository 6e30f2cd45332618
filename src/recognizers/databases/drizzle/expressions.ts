// What can be selected, and what it can be selected from. Those that a request makes are live tokens, so that they
// survive inside the plain value of a selection.
import { isNative, isReadable, nameOf, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { BOOLEAN, NUMBER, own, type Schema, STRING } from '../../../schema/schema';
import { Tokens } from '../../terms';
import type { Sql } from '../clients/query-text';
import type { Cell, Source as AnySource } from '../relational/joins';
import { componentNameOf } from '../relational/tables';
import { columnsOf, isKind, tableNameOf, valueSchema } from './tables';

export interface Expression extends Cell<Schema> {
  /** For a column, the name of its source. An outer join may make that null. */
  from?: string;
  /** For the result of the `sql` tag. */
  text?: Sql;
}

export interface Source extends AnySource<Schema> {
  model: string;
  columns: Map<string, Expression>;
}

export const UNKNOWN_SOURCE: Source = { name: '', model: '', columns: new Map(), isOpen: true };
export const ANY_VALUE: Expression = { type: {}, isNullable: true };

const DECODED: Record<string, Schema> = { Number: NUMBER, String: STRING, Boolean: BOOLEAN };
const expressions = new Tokens<Expression>();
const sources = new Tokens<Source>();

export const expressionValue = (call: Call, expression: Expression): Term => expressions.termFor(call, expression);

export const madeExpression = (value: unknown): Expression | undefined => expressions.meaningOf(value);

export function expressionIn(value: unknown): Expression | undefined {
  if (!isReadable(value)) return undefined;
  if (isKind(value, 'Column')) {
    const from = tableNameOf(read(value, 'table'));
    return { type: valueSchema(value, 'output'), isNullable: read(value, 'notNull') !== true, from };
  }
  if (isKind(value, 'SQL.Aliased')) return expressionIn(read(value, 'sql'));
  return isKind(value, 'SQL') ? decodedBy(read(value, 'decoder')) : madeExpression(value);
}

/** What `mapWith` makes of a value. A null is passed on as it is. */
export function decodedBy(decoder: unknown): Expression {
  if (isKind(decoder, 'Column')) return { type: valueSchema(decoder, 'output'), isNullable: true };
  const convert = read(decoder, 'mapFromDriverValue') ?? decoder;
  return { type: (isNative(convert) && own(DECODED, nameOf(convert))) || {}, isNullable: true };
}

export function tableSource(table: unknown, name = tableNameOf(table)): Source | undefined {
  if (!isKind(table, 'Table')) return undefined;
  const columns = columnsOf(table).map(([key, column]) => [key, { ...expressionIn(column)!, from: name }] as const);
  return { name, model: componentNameOf(tableNameOf(table)), columns: new Map(columns) };
}

export function sourceIn(call: Call, term: Term): Source | undefined {
  const table = tableSource(call.data(term));
  if (table) return table;
  return sources.meaningOf(call.data(call.get(term, '@@source')));
}

/** A member of an alias or of a subquery. */
export function sourceMember(call: Call, source: Source, name: string): Term {
  if (name === '@@source') return sources.termFor(call, source);
  const column = source.columns.get(name);
  return column && expressionValue(call, column);
}

export function sourceValue(call: Call, source: Source): Term {
  return call.any(undefined, { truthy: true, members: (name) => sourceMember(call, source, name) });
}
