// What `data` and `where` say of the request fields that flow into them.
import type { Call, Term } from '../../../contracts/recognizer';
import { arrayOf, type Schema, STRING } from '../../../schema/schema';
import { create, update, type Writable } from '../records';
import { compareWith, keysIn, oneOrMany } from '../rows';
import { inputFields } from '../relational/tables';
import type { Delegate } from './client';
import { describedColumns, fieldSchema, foreignKeysOf, relatedBy, valueSchema } from './fields';
import type { ModelField } from './schema-text';

const ERROR_CLASSES = ['PrismaClientValidationError'];
/** Operators whose operand is one value of the column. */
const WITH_VALUE = /^(?:not|[lg]te?|has|increment|decrement)$/;
const WITH_TEXT = /^(?:contains|startsWith|endsWith)$/;
const WITH_LIST = /^(?:in|notIn|hasSome|hasEvery)$/;
const MAX_DEPTH = 8;

function writable(call: Call, { client: { data }, model }: Delegate, source: Term): Writable {
  const fields = inputFields(describedColumns(data, model), keysIn(call, source));
  return { name: model.name, fields, errorClasses: ERROR_CLASSES };
}

export function store(call: Call, delegate: Delegate, source: Term, done: () => Term): Term {
  const named = keysIn(call, source);
  const connected = delegate.model.fields.filter(({ name }) => named.includes(name)).flatMap(foreignKeysOf);
  describeNested(call, delegate, source, 0);
  return create(call, writable(call, delegate, source), source, done, connected);
}

export function storeMany(call: Call, delegate: Delegate, source: Term, done: () => Term): Term {
  const items = call.entries(source).filter(([name]) => name === '');
  for (const [, item] of items) change(call, delegate, item);
  if (items.length > 0) return done();
  return create(call, writable(call, delegate, source), source, done, [], keysIn(call, source).length === 0);
}

export function change(call: Call, delegate: Delegate, source: Term, depth = 0): void {
  describeNested(call, delegate, source, depth);
  update(call, writable(call, delegate, source), source);
}

/** `{ stock: { increment: n }, author: { connect: { id } }, tags: { create: [{ name }] } }` */
function describeNested(call: Call, delegate: Delegate, source: Term, depth: number): void {
  const { client, model } = delegate;
  for (const [name, value] of call.entries(source)) {
    const field = model.fields.find((each) => each.name === name);
    if (!field) continue;
    const related = relatedBy(client.data, field);
    if (related) describeWrites(call, { client, model: related }, value, depth + 1);
    else describeOperands(call, delegate, field, value);
  }
}

function describeWrites(call: Call, delegate: Delegate, writes: Term, depth: number): void {
  if (depth > MAX_DEPTH) return;
  for (const [operation, value] of call.entries(writes)) {
    const isWrapper = keysIn(call, value).some((key) => ['', 'where', 'data', 'create'].includes(key));
    if (isWrapper) describeWrites(call, delegate, value, depth + 1);
    else if (operation === 'where' || operation === 'connect') filter(call, delegate, value, depth);
    else if (keysIn(call, value).length > 0) change(call, delegate, value, depth);
    else if (operation === 'create' || operation === 'data') describePassedOn(call, delegate, value);
  }
}

/** A nested record that comes whole from the request. Prisma fills in its key to the outer one. */
function describePassedOn(call: Call, delegate: Delegate, source: Term): void {
  const keys = delegate.model.fields.flatMap(foreignKeysOf);
  const fields = writable(call, delegate, source).fields.filter(([name]) => !keys.includes(name));
  oneOrMany(
    call,
    fields.map(([name, schema]) => [name, schema, false]),
    source,
  );
}

/** Any key that is no field leads on to more conditions: `OR`, `some`, a list's items, a compound key. */
export function filter(call: Call, delegate: Delegate, where: Term, depth = 0): void {
  if (depth > MAX_DEPTH) return;
  const { client, model } = delegate;
  for (const [name, value] of call.entries(where)) {
    const field = model.fields.find((each) => each.name === name);
    const related = field && relatedBy(client.data, field);
    if (!field || related) {
      filter(call, { client, model: related ?? model }, value, depth + 1);
      continue;
    }
    describeOperands(call, delegate, field, value);
    if (!field.isList) compareWith(call, valueSchema(client.data, field, 'input'), value);
  }
}

function describeOperands(call: Call, { client }: Delegate, field: ModelField, operators: Term): void {
  if (field.type === 'Json') return;
  const value = valueSchema(client.data, field, 'input');
  for (const [operator, operand] of call.entries(operators)) {
    const compare = (schema: Schema): void => compareWith(call, schema, operand);
    const isWhole = operator === 'set' || operator === 'equals';
    if (isWhole) compare(fieldSchema(client.data, field, 'input'));
    else if (WITH_LIST.test(operator)) compare(arrayOf(value));
    else if (WITH_TEXT.test(operator)) compare(STRING);
    else if (WITH_VALUE.test(operator)) compare(value);
  }
}
