// What the libraries share whose records are plain objects: a row's name, a row that is not known, and filters.
import { entriesOf, isPlainObject, read } from '../../closure/reflect';
import type { Call, Term } from '../../contracts/recognizer';
import { arrayOf, objectOf, type Schema } from '../../schema/schema';
import { isCredentialName } from '../../secrets/credential-names';
import { capitalised } from '../../words';
import { NOT_KNOWN } from '../data';
import { describe, type Field } from './records';

/** Whether options, as `data` gives them, may have keys that are not seen. */
export function hasUnseenKeys(options: unknown): boolean {
  if (options === undefined || options === null || typeof options === 'boolean') return false;
  return !isPlainObject(options) || entriesOf(options).some(([key]) => key === '...');
}

/** Follows each of the values that the options can be, and each that their members of these names can be. */
export function eachChoice(call: Call, options: Term, names: string[], visit: (options: unknown) => Term): Term {
  const settle = (plain: object, [first, ...rest]: [string, Term][]): Term => {
    if (!first) return visit(plain);
    const [name, choices] = first;
    return call.each(choices, (choice) => settle({ ...plain, [name]: call.data(choice) }, rest));
  };
  return call.each(options, (option) => {
    const plain = call.data(option);
    const open = call.entries(option).filter(([name]) => names.includes(name) && read(plain, name) === NOT_KNOWN);
    return open.length === 0 ? visit(plain) : settle(plain as object, open);
  });
}

/** Where a library takes one record or a list of them, and the code does not tell which it passes on. */
export function oneOrMany(call: Call, fields: Field[], source: Term): void {
  const one = objectOf(fields);
  describe(call, source, { anyOf: [one, arrayOf(one)] });
}

/** A member of a row that is there if `choice` is truthy. */
export function chosen(call: Call, choice: unknown, member: () => Term): Term {
  return choice === NOT_KNOWN ? call.either(member, () => undefined) : member();
}

/** The row is a component for as long as the code leaves its shape alone. */
export function named(call: Call, row: Term, name: string, ifRecurring: boolean): Term {
  const schema = call.schemaOf(row);
  call.set(row, '@@json', call.any(ifRecurring ? call.recurring(name, schema) : call.component(name, schema)));
  return row;
}

/** A model's own row is a component. So is a selection that recurs, under a name that tells how it differs. */
export function namedRow(call: Call, model: string, members: [string, Term][], usual: string[]): Term {
  const names = members.map(([name]) => name);
  const added = names.filter((name) => !usual.includes(name));
  const isComplete = usual.every((name) => names.includes(name));
  const row = call.object(Object.fromEntries(members));
  if (isComplete && added.length === 0) return named(call, row, model, false);
  const additions = added.map((name) => capitalised(name.replace(/^_/, ''))).join('And');
  return named(call, row, isComplete ? `${model}With${additions}` : `${model}Selection`, true);
}

/** A row of which some of these fields, or others, may have been chosen. */
export function uncertainRow(call: Call, fields: Field[]): Term {
  const shown = fields.filter(([name]) => !isCredentialName(name));
  return call.any(objectOf(shown.map(([name, schema]) => [name, schema])), { truthy: true });
}

/** A row that may have other members too. */
export function rowWithMore(call: Call, members: [string, Term][]): Term {
  return call.any(call.schemaOf(call.object(Object.fromEntries(members))), { truthy: true });
}

export const keysIn = (call: Call, object: Term): string[] => call.entries(object).map(([name]) => name);

/** A request field that is compared with a column has the column's type. */
export function compareWith(call: Call, schema: Schema, value: Term): void {
  const isConstant = call.data(value) !== NOT_KNOWN;
  if (isConstant) return;
  describe(call, value, schema);
}
