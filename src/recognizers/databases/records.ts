// What the model libraries share: how a record is serialised, and how a body becomes one.
import { sourceOf } from '../../closure/reflect';
import type { Call, Term } from '../../contracts/recognizer';
import { arrayOf, compact, objectOf, type Schema, STRING } from '../../schema/schema';
import { isCredentialName } from '../../secrets/credential-names';

export type Field = [name: string, schema: Schema, required: boolean];

const STARTS_ASSIGNMENT = /^\s*(?:\?\?|\|\|)?=[^=]/;
const CLEARS = /^\s*=\s*(?:undefined|void 0)\b/;

/** A plain object with a record's fields, as `toObject()` gives. */
export function plainRecord(call: Call, fields: Field[]): Term {
  return call.object(
    Object.fromEntries(fields.map(([name, schema, required]) => [name, call.any(schema, { optional: !required })])),
  );
}

/** The schema of what the app's own `toJSON` makes of a record. If that cannot be read, nothing is promised. */
export function serialised(call: Call, fields: Field[], read: () => Term): Schema {
  const schema = schemaOfResult(call, read);
  if (schema?.properties && !schema.additionalProperties) return schema;
  return objectOf(fields.filter(([name]) => !isCredentialName(name)).map(([name, inner]) => [name, inner]));
}

/** Reads the app's code on a path that goes nowhere, to learn what it returns. */
export function schemaOfResult(call: Call, read: () => Term): Schema | undefined {
  let schema: Schema | undefined;
  call.either(
    () => {
      call.catch(
        read,
        (result) => {
          schema = call.schemaOf(result);
        },
        () => undefined,
      );
      call.assume(false);
    },
    () => undefined,
  );
  return schema;
}

/** Whether one of the app's hooks gives a field its value, so that the client need not. */
export function isFilledBy(hooks: unknown[], name: string): boolean {
  return isFollowedBy(hooks, name, STARTS_ASSIGNMENT);
}

/** Whether one of the app's hooks takes a field's value away. */
export function isClearedBy(hooks: unknown[], name: string): boolean {
  return isFollowedBy(hooks, name, CLEARS);
}

function isFollowedBy(hooks: unknown[], name: string, pattern: RegExp): boolean {
  return hooks.some((hook) =>
    sourceOf(hook)
      .split(`.${name}`)
      .slice(1)
      .some((after) => pattern.test(after)),
  );
}

export interface Writable {
  /** The component's name. */
  name: string;
  fields: Field[];
  errorClasses: string[];
  /** Throws what the driver does, in place of an error of those classes. */
  refuse?: () => Term;
}

/** Stores `source` as a new record, less the fields that the server sets. The model refuses what does not fit. */
export function create(
  call: Call,
  { name, fields, errorClasses, refuse }: Writable,
  source: Term,
  done: () => Term,
  setByServer: string[] = [],
  isList = false,
): Term {
  const sent = fields.filter(([field]) => !setByServer.includes(field));
  const one = sent.length === fields.length ? call.component(`${name}Input`, objectOf(sent)) : objectOf(sent);
  const invalid = (): Term => call.throw(call.error(errorClasses, call.any(STRING), { errors: call.any() }, true));
  return call.validate(source, { schema: isList ? arrayOf(one) : one, isStorage: true }, done, refuse ?? invalid);
}

/** An object of what the code has assigned to a record's properties. */
export function assignments(call: Call, record: Term): Term {
  return call.object(Object.fromEntries(call.assigned(record).map((name) => [name, call.get(record, name)])));
}

/** An update may bring any of the fields, and has no defaults. */
export function update(call: Call, { name, fields }: Writable, source: Term): void {
  const changes = objectOf(fields.map(([field, inner]) => [field, compact({ ...inner, default: undefined })]));
  describe(call, source, call.component(`${name}Update`, changes));
}

export const kindOf = ({ type, enum: values }: Schema): Schema => compact({ type, enum: values });

/** A body field that a `where` compares with a column has its type and values, and none of its other limits. */
export function match(call: Call, fields: Field[], where: Term): void {
  const isScalar = ([, schema]: Field): boolean => !schema.items && !schema.properties;
  describe(call, where, objectOf(fields.filter(isScalar).map(([name, schema]) => [name, kindOf(schema)])));
}

/** Says what a value from the body is, where nothing else does, and refuses no request. */
export function describe(call: Call, source: Term, schema: Schema): void {
  call.validate(
    source,
    { schema, optional: true, isStorage: true },
    () => undefined,
    () => call.assume(false),
  );
}

/** A result that may also fail, as any query may. */
export function pending(call: Call, result: () => Term): Term {
  return call.any(undefined, { awaited: result });
}

/** A write to a table that has a unique column. */
export function orDuplicate(call: Call, error: () => Term, done: () => Term): Term {
  return call.either(done, () => call.throw(error()));
}

export function orNull(call: Call, found: () => Term): Term {
  return call.either(found, () => null);
}
