// The record that `select`, `include` and `omit` ask for. Options are plain values, as `data` gives them.
import { entriesOf, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { INTEGER } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { type Field } from '../records';
import { related } from '../relational/joins';
import { chosen, hasUnseenKeys, namedRow, rowWithMore, uncertainRow } from '../rows';
import { type Delegate, extensionsOf, keyOf } from './client';
import { columnsOf, fieldSchema, fieldValue, relatedBy } from './fields';
import type { ModelField } from './schema-text';

const MAX_DEPTH = 6;

export function rowOf(call: Call, delegate: Delegate, options: unknown, depth = 0): Term {
  const select = read(options, 'select');
  if (hasUnseenKeys(select) || depth > MAX_DEPTH) return uncertainRow(call, []);
  const unselected = [options, read(options, 'omit')];
  if (!select && unselected.some(hasUnseenKeys)) return uncertainRow(call, usualFields(delegate));
  const choices = select ? entriesOf(select) : [...kept(delegate, read(options, 'omit')), ...included(options)];
  const members = choices
    .filter(([, choice]) => choice)
    .map(([name, choice]): [string, Term] => [
      name,
      chosen(call, choice, () => memberOf(call, delegate, name, choice, depth)),
    ]);
  if (!select && hasUnseenKeys(read(options, 'include'))) return rowWithMore(call, members);
  const usual = kept(delegate, undefined).flatMap(([name, isKept]) => (isKept ? name : []));
  return namedRow(call, delegate.model.name, members, usual);
}

const included = (options: unknown): [string, unknown][] =>
  entriesOf(read(options, 'include')).filter(([name]) => name !== '...');

/** Each column and computed field, and whether it stays. A query's own `omit` overrules the client's. */
function kept(delegate: Delegate, omit: unknown): [string, unknown][] {
  const { client, model } = delegate;
  const columns = columnsOf(client.data, model).map(({ name }) => name);
  return [...new Set([...columns, ...extensionsOf(delegate, 'result').keys()])].map((name) => {
    const isOmitted = read(omit, name) ?? read(client.omitted, keyOf(model), name);
    return [name, isOmitted === NOT_KNOWN ? NOT_KNOWN : !isOmitted];
  });
}

function usualFields({ client, model }: Delegate): Field[] {
  return columnsOf(client.data, model)
    .filter(({ name }) => !read(client.omitted, keyOf(model), name))
    .map((field) => [field.name, fieldSchema(client.data, field, 'output'), false]);
}

function memberOf(call: Call, delegate: Delegate, name: string, choice: unknown, depth: number): Term {
  const { client, model } = delegate;
  if (name === '_count') return relationCounts(call, delegate, choice);
  const computed = extensionsOf(delegate, 'result').get(name);
  if (computed) return computedValue(call, delegate, computed);
  const field = model.fields.find((each) => each.name === name);
  if (!field) return call.any();
  return relatedBy(client.data, field)
    ? relationOf(call, delegate, field, choice, depth + 1)
    : fieldValue(call, client.data, field);
}

export function relationOf(call: Call, { client }: Delegate, field: ModelField, options: unknown, depth = 0): Term {
  const row = rowOf(call, { client, model: relatedBy(client.data, field)! }, options, depth);
  return related(call, { isMany: field.isList, isAlwaysThere: !field.isOptional }, () => row);
}

function relationCounts(call: Call, { client, model }: Delegate, choice: unknown): Term {
  const select = read(choice, 'select');
  if ([choice, select].some(hasUnseenKeys)) return call.any({ type: 'object', additionalProperties: INTEGER });
  const lists = model.fields.filter((field) => field.isList && relatedBy(client.data, field));
  const choices = select ? entriesOf(select) : lists.map(({ name }): [string, unknown] => [name, true]);
  const counts = choices
    .filter(([, each]) => each)
    .map(([name, each]): [string, Term] => [name, chosen(call, each, () => call.any(INTEGER))]);
  return call.object(Object.fromEntries(counts));
}

/** A field that a `result` extension adds. */
function computedValue(call: Call, { client, model }: Delegate, computed: unknown): Term {
  const columns = columnsOf(client.data, model).map((field): [string, Term] => [
    field.name,
    fieldValue(call, client.data, field),
  ]);
  const others = entriesOf(read(computed, 'needs')).map(([name]): [string, Term] => [name, call.any()]);
  const stored = call.object(Object.fromEntries([...others, ...columns]));
  return call.invoke(call.live(read(computed, 'compute')), stored);
}
