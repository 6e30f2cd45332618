// The errors of Prisma that a call can raise, going by the constraints that it touches.
import { read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { STRING } from '../../../schema/schema';
import type { Column } from '../relational/tables';
import { orRaise, violationsOf, writtenBy } from '../relational/violations';
import { hasUnseenKeys } from '../rows';
import type { Delegate } from './client';
import { describedColumns, foreignKeysOf, relatedBy } from './fields';
import type { ModelField } from './schema-text';

const DUPLICATE = 'P2002';
const BROKEN_REFERENCE = 'P2003';
export const NOT_FOUND = 'P2025';

function errorOf(call: Call, code: string): Term {
  const props = { code, meta: call.any(), clientVersion: call.any(STRING) };
  return call.error(['PrismaClientKnownRequestError'], call.any(STRING, { truthy: true }), props, true);
}

export const raise = (call: Call, code: string): Term => call.throw(errorOf(call, code));

export function orFail(call: Call, codes: string[], result: () => Term): Term {
  return orRaise(call, codes, (code) => errorOf(call, code), result);
}

const mayRepeat = (columns: Column[]): boolean => violationsOf(columns).includes('duplicate');

/** `values` is the plain value of `data`. */
export function errorsOfWrite({ client, model }: Delegate, values: unknown): string[] {
  const columns = describedColumns(client.data, model);
  const violations = violationsOf(writtenBy(values, columns));
  const codes: string[] = violations.map((violation) => (violation === 'duplicate' ? DUPLICATE : BROKEN_REFERENCE));
  for (const field of model.fields) {
    const related = relatedBy(client.data, field);
    const nested = read(values, field.name);
    if (!related || !nested) continue;
    const does = (operation: string): boolean => hasUnseenKeys(nested) || read(nested, operation) !== undefined;
    const setsUniqueKey = mayRepeat(columns.filter(({ name }) => foreignKeysOf(field).includes(name)));
    const addsUnique =
      ['create', 'createMany'].some(does) &&
      mayRepeat(describedColumns(client.data, related).filter(({ isReference }) => !isReference));
    if (setsUniqueKey || addsUnique) codes.push(DUPLICATE);
    if (['connect', 'update', 'delete'].some(does)) codes.push(NOT_FOUND);
  }
  return codes;
}

/** A required relation restricts by default, and an optional one is set to null. */
export function errorsOfDelete({ client, model }: Delegate): string[] {
  const restricts = (field: ModelField): boolean => {
    const action = /onDelete\s*:\s*(\w+)/.exec(field.attributes.get('relation') ?? '')?.[1];
    return action === undefined ? !field.isOptional : action === 'Restrict' || action === 'NoAction';
  };
  const references = [...client.data.models.values()]
    .flatMap(({ fields }) => fields)
    .filter((field) => field.type === model.name && foreignKeysOf(field).length > 0);
  return references.some(restricts) ? [BROKEN_REFERENCE] : [];
}
