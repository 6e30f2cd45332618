// The row that `select` or `returning` asks for.
import { entriesOf } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { capitalised } from '../../../words';
import { NOT_KNOWN } from '../../data';
import { orNull } from '../records';
import { hasUnseenKeys, named, namedRow, uncertainRow } from '../rows';
import { schemaOf, seenThrough } from '../relational/joins';
import { ANY_VALUE, type Expression, expressionIn, type Source, sourceIn, tableSource } from './expressions';

export interface Selection {
  /** The argument of `select`, if it has one. */
  fields: Term;
  /** The first, then those that are joined. */
  sources: Source[];
}

const MAX_DEPTH = 3;

function columnValues(call: Call, columns: Iterable<[string, Expression]>): [string, Term][] {
  return [...columns].map(([name, column]) => [name, call.any(schemaOf(column))]);
}

function wholeRow(call: Call, { model, columns }: Source): Term {
  return namedRow(call, model, columnValues(call, columns), [...columns.keys()]);
}

const sourceNamed = ({ sources }: Selection, name: string | undefined): Source | undefined =>
  sources.find((source) => source.name === name);

function joinedRow(call: Call, source: Source, selection: Selection): Term {
  const row = wholeRow(call, source);
  return sourceNamed(selection, source.name)?.isOptional ? orNull(call, () => row) : row;
}

/** With joins and no fields, a row has a member for each table. */
export function selectedRow(call: Call, selection: Selection): Term {
  const fields = call.data(selection.fields);
  if (fields !== undefined) return partialRow(call, fields, selection);
  const { sources } = selection;
  if (sources.some(({ isOpen }) => isOpen)) return uncertainRow(call, []);
  if (sources.length === 1) return wholeRow(call, sources[0]!);
  return call.object(Object.fromEntries(sources.map((source) => [source.name, joinedRow(call, source, selection)])));
}

const chosenIn = (fields: unknown): [string, unknown][] => entriesOf(fields).filter(([, field]) => field !== undefined);

function partialRow(call: Call, fields: unknown, selection: Selection): Term {
  if (hasUnseenKeys(fields)) return uncertainRow(call, []);
  const members = chosenIn(fields).map(([name, field]): [string, Term] => {
    if (field !== NOT_KNOWN) return [name, memberOf(call, field, selection, 0)];
    const modelled = call.get(selection.fields, name);
    const alias = sourceIn(call, modelled);
    if (alias) return [name, joinedRow(call, alias, selection)];
    return [name, memberOf(call, call.data(call.get(modelled, '@@expression')), selection, 0)];
  });
  return named(call, call.object(Object.fromEntries(members)), `${selection.sources[0]?.model ?? ''}Selection`, true);
}

function joined(expression: Expression, selection: Selection): Expression {
  return seenThrough(sourceNamed(selection, expression.from), expression);
}

function memberOf(call: Call, field: unknown, selection: Selection, depth: number): Term {
  const expression = expressionIn(field);
  if (expression) return call.any(schemaOf(joined(expression, selection)));
  const table = tableSource(field);
  if (table) return joinedRow(call, table, selection);
  if (hasUnseenKeys(field) || depth > MAX_DEPTH) return call.any();
  const inner = chosenIn(field);
  const [first, ...others] = inner.flatMap(([, each]) => expressionIn(each)?.from ?? []);
  // A group of columns from one optional table is null as a whole, in place of each column.
  const isNullTogether =
    depth === 0 && sourceNamed(selection, first)?.isOptional === true && others.every((from) => from === first);
  const within = isNullTogether ? { ...selection, sources: [] } : selection;
  const group = call.object(
    Object.fromEntries(inner.map(([name, each]) => [name, memberOf(call, each, within, depth + 1)])),
  );
  return isNullTogether ? orNull(call, () => group) : group;
}

/** The selection as something to select from. */
export function subquery(call: Call, selection: Selection, name: string): Source | undefined {
  const fields = call.data(selection.fields);
  const [first] = selection.sources;
  const isKnown =
    fields === undefined ? first && !first.isOpen && selection.sources.length === 1 : !hasUnseenKeys(fields);
  if (!isKnown) return undefined;
  const chosen = chosenIn(fields).map(([key, field]): [string, Expression] => [
    key,
    joined(expressionIn(field) ?? ANY_VALUE, selection),
  ]);
  const columns = (fields === undefined ? [...first!.columns] : chosen).map(
    ([key, column]) => [key, { ...column, from: name }] as const,
  );
  return { name, model: fields === undefined ? first!.model : capitalised(name), columns: new Map(columns) };
}
