// What `count`, `aggregate` and `groupBy` give.
import { entriesOf, isList, itemsOf, read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { INTEGER } from '../../../schema/schema';
import { NOT_KNOWN } from '../../data';
import { chosen, hasUnseenKeys, uncertainRow } from '../rows';
import type { Delegate } from './client';
import { fieldValue } from './fields';

const AGGREGATES = ['_count', '_avg', '_sum', '_min', '_max'];

export function countOf(call: Call, delegate: Delegate, options: unknown): Term {
  const select = read(options, 'select');
  return select ? aggregated(call, delegate, '_count', select) : call.any(INTEGER);
}

export function aggregateOf(call: Call, delegate: Delegate, options: unknown): Term {
  return hasUnseenKeys(options) ? uncertainRow(call, []) : call.object(aggregatesIn(call, delegate, options));
}

export function groupOf(call: Call, delegate: Delegate, options: unknown): Term {
  const by = read(options, 'by');
  const names = isList(by) ? itemsOf(by) : [by];
  if (hasUnseenKeys(options) || names.includes(NOT_KNOWN)) return uncertainRow(call, []);
  const { client, model } = delegate;
  const keys = model.fields
    .filter(({ name }) => names.includes(name))
    .map((field): [string, Term] => [field.name, fieldValue(call, client.data, field)]);
  return call.object({ ...Object.fromEntries(keys), ...aggregatesIn(call, delegate, options) });
}

function aggregatesIn(call: Call, delegate: Delegate, options: unknown): Record<string, Term> {
  const asked = entriesOf(options).filter(([kind, choice]) => AGGREGATES.includes(kind) && choice);
  return Object.fromEntries(asked.map(([kind, choice]) => [kind, aggregated(call, delegate, kind, choice)]));
}

function aggregated(call: Call, delegate: Delegate, kind: string, choice: unknown): Term {
  if (choice === true) return call.any(INTEGER);
  if (hasUnseenKeys(choice)) return call.any();
  const members = entriesOf(choice)
    .filter(([, each]) => each)
    .map(([name, each]): [string, Term] => [name, chosen(call, each, () => figure(call, delegate, kind, name))]);
  return call.object(Object.fromEntries(members));
}

/** Over no rows, all but a count are null. */
function figure(call: Call, { client, model }: Delegate, kind: string, name: string): Term {
  if (kind === '_count') return call.any(INTEGER);
  const field = model.fields.find((each) => each.name === name);
  if (!field) return call.any();
  const type = kind === '_avg' && field.type !== 'Decimal' ? 'Float' : field.type;
  return fieldValue(call, client.data, { ...field, type, isOptional: true, description: undefined });
}
