// What an insert demands of the values that it is given, be they one row or a list.
import type { Call, Term } from '../../../contracts/recognizer';
import { create, update, type Writable } from '../records';
import { keysIn, oneOrMany } from '../rows';

/** `writable` gets the columns that the code names, and `done` whether there is exactly one row. */
export function insert(
  call: Call,
  writable: (named: string[]) => Writable,
  values: Term,
  done: (isOne: boolean) => Term,
): Term {
  const items = call.entries(values).filter(([name]) => name === '');
  for (const [, item] of items) update(call, writable(keysIn(call, item)), item);
  if (items.length > 0) return done(false);
  const { type } = call.schemaOf(values);
  const isList = type === 'array';
  // A whole body is seldom a list, but one of its fields often is.
  const isEither = type === undefined && values !== call.input('body');
  if (isEither) {
    oneOrMany(call, writable([]).fields, values);
    return done(false);
  }
  return create(call, writable(keysIn(call, values)), values, () => done(!isList), [], isList);
}
