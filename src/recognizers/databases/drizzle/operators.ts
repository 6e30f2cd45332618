// Drizzle's free functions: comparisons, aggregates, `sql`, `alias` and `getTableColumns`.
import { hasOwn, itemsOf, read, textOf } from '../../../closure/reflect';
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { arrayOf, INTEGER, STRING } from '../../../schema/schema';
import { parameter, quoted, type Sql, template, textIn } from '../clients/query-text';
import { compareWith } from '../rows';
import {
  ANY_VALUE,
  decodedBy,
  type Expression,
  expressionIn,
  expressionValue,
  madeExpression,
  sourceValue,
  tableSource,
} from './expressions';
import { columnsOf, isKind, tableNameOf, valueSchema } from './tables';

const MAX_SOURCE_LENGTH = 400;
const COMPARISON = /`\$\{[\w$]+\} (=|<>|[<>]=?|in|not in) \$\{/;
const AGGREGATE = /`(count|sum|avg|min|max)\((?:distinct )?\$\{[^`]*`\.mapWith\(/;
const TABLE_COLUMNS = /^function\s*[\w$]*\([\w$]+\)\s*\{\s*return [\w$]+\[[\w$.]+\.Symbol\.Columns\];?\s*\}$/;
const ALIAS = /return new Proxy\([\w$]+, ?new [\w$.]+\([\w$]+, ?(?:false|!1)\)\)/;
const CAST_TO_INTEGER = /(?:::\s*int(?:eger|4)?|\bas int(?:eger)?\s*\))\s*$/i;
const COUNT_ALONE = /^\s*(?:cast\s*\(\s*)?count\s*\([^()]*\)\s*(?:::\s*\w+|as \w+\s*\))?\s*$/i;

export function operatorModel(source: string): CallModel | undefined {
  if (source.length > MAX_SOURCE_LENGTH) return undefined;
  const [, aggregate] = AGGREGATE.exec(source) ?? [];
  if (aggregate) return (call) => expressionValue(call, aggregated(aggregate, call.data(call.args[0])));
  const [, comparison] = COMPARISON.exec(source) ?? [];
  if (comparison) {
    return (call) => {
      compare(call, comparison.endsWith('in'));
      return call.decline;
    };
  }
  if (TABLE_COLUMNS.test(source)) return tableColumns;
  return ALIAS.test(source) ? alias : undefined;
}

function aggregated(name: string, operand: unknown): Expression {
  if (name === 'count') return { type: INTEGER, isNullable: false };
  if (name === 'sum' || name === 'avg') return { type: STRING, isNullable: true };
  return { type: expressionIn(operand)?.type ?? {}, isNullable: true };
}

/** `eq(users.role, req.query.role)` */
export function compare(call: Call, withList: boolean): void {
  const column = call.data(call.args[0]);
  if (!isKind(column, 'Column')) return;
  const schema = valueSchema(column, 'input');
  compareWith(call, withList ? arrayOf(schema) : schema, call.args[1]);
}

function tableColumns(call: Call): Term {
  const columns = columnsOf(call.data(call.args[0]));
  if (columns.length === 0) return call.decline;
  return call.object(Object.fromEntries(columns.map(([name, column]) => [name, call.live(column)])));
}

function alias(call: Call): Term {
  const name = textOf(call.data(call.args[1]));
  const source = name && tableSource(call.data(call.args[0]), name);
  return source ? sourceValue(call, source) : call.decline;
}

/** Stands for the `sql` that a callback is handed. */
export const STAND_IN_TAG = (): void => undefined;

export function isSqlTag(fn: object): boolean {
  if (fn === STAND_IN_TAG) return true;
  return typeof fn === 'function' && ['fromList', 'raw', 'placeholder'].every((name) => hasOwn(fn, name));
}

/** What a value in the `sql` template stands for. */
function pieceOf(call: Call, value: Term): Sql {
  const data = call.data(value);
  if (isKind(data, 'Table')) return [quoted(tableNameOf(data))];
  if (isKind(data, 'Column')) return [quoted(`${tableNameOf(read(data, 'table'))}.${textOf(read(data, 'name'))}`)];
  return madeExpression(data)?.text ?? [parameter(call, value)];
}

export function sqlTemplate(call: Call): Term {
  const text = template(call, (value) => pieceOf(call, value));
  return expressionValue(call, { ...selectedAs(itemsOf(call.data(call.args[0])).map(textOf).join('?')), text });
}

export const sqlRaw = (call: Call): Term => expressionValue(call, { ...ANY_VALUE, text: textIn(call, call.args[0]) });

/** In a selection, only a lone count and a closing cast are read. PostgreSQL's drivers may give a count as a string. */
function selectedAs(text: string): Expression {
  const isCount = COUNT_ALONE.test(text);
  if (CAST_TO_INTEGER.test(text)) return { type: INTEGER, isNullable: !isCount };
  return isCount ? { type: { type: ['integer', 'string'] }, isNullable: false } : ANY_VALUE;
}

/** The methods of an expression that a request made. */
export function expressionMethod(expression: Expression, name: string): CallModel {
  if (name === 'as') return (call) => call.self;
  if (name !== 'mapWith') return (call) => call.any();
  return (call) => expressionValue(call, { ...expression, type: decodedBy(call.data(call.args[0])).type });
}
