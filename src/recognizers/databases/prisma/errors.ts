// The errors of Prisma that a call can raise, going by the constraints that it touches.
import { read } from '../../../closure/reflect';
import type { Call, Term } from '../../../contracts/recognizer';
import { STRING } from '../../../schema/schema';
import { hasUnseenKeys } from '../rows';
import type { Delegate } from './client';
import { foreignKeysOf, isGenerated, relatedBy } from './fields';
import type { Model, ModelField } from './schema-text';

const DUPLICATE = 'P2002';
const BROKEN_REFERENCE = 'P2003';
export const NOT_FOUND = 'P2025';

export function raise(call: Call, code: string): Term {
  const props = { code, meta: call.any(), clientVersion: call.any(STRING) };
  return call.throw(call.error(['PrismaClientKnownRequestError'], call.any(STRING, { truthy: true }), props, true));
}

export function orRaise(call: Call, codes: string[], result: () => Term): Term {
  return call.either(result, ...[...new Set(codes)].map((code) => () => raise(call, code)));
}

function isUnique({ uniqueTogether }: Model, field: ModelField): boolean {
  const isKey = field.attributes.has('unique') || field.attributes.has('id') || uniqueTogether.includes(field.name);
  return isKey && !isGenerated(field);
}

/** `values` is the plain value of `data`. */
export function errorsOfWrite({ client, model }: Delegate, values: unknown): string[] {
  const isOpen = hasUnseenKeys(values);
  const isWritten = (name: string): boolean => isOpen || read(values, name) !== undefined;
  const codes: string[] = [];
  if (model.fields.some((field) => isUnique(model, field) && isWritten(field.name))) codes.push(DUPLICATE);
  if (model.fields.flatMap(foreignKeysOf).some(isWritten)) codes.push(BROKEN_REFERENCE);
  for (const field of model.fields) {
    const related = relatedBy(client.data, field);
    const nested = read(values, field.name);
    if (!related || !nested) continue;
    const does = (operation: string): boolean => hasUnseenKeys(nested) || read(nested, operation) !== undefined;
    const setsUniqueKey = model.fields.some((key) => foreignKeysOf(field).includes(key.name) && isUnique(model, key));
    const addsUnique =
      ['create', 'createMany'].some(does) &&
      related.fields.some((key) => isUnique(related, key) && !isForeignKey(related, key));
    if (setsUniqueKey || addsUnique) codes.push(DUPLICATE);
    if (['connect', 'update', 'delete'].some(does)) codes.push(NOT_FOUND);
  }
  return codes;
}

function isForeignKey({ fields }: Model, { name }: ModelField): boolean {
  return fields.flatMap(foreignKeysOf).includes(name);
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
