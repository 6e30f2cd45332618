// What the columns that a body is stored in add to it. They only fill what validators and the code left open.
import { both, either, hasSameFields, type Resolve, sameSchema } from '../../schema/combine';
import { compact, fieldsOf, isOpen, objectOf, own, type Schema, typeKeyword, typesOf } from '../../schema/schema';

/** What is said of one value. */
interface Accounts {
  /** By validators and the code together. */
  checked: Schema;
  /** By validators alone. */
  declared: Schema;
  column: Schema;
}

const MAX_DEPTH = 8;

const isComposed = ({ anyOf, oneOf, allOf }: Schema): boolean => Boolean(anyOf ?? oneOf ?? allOf);
const listsValues = (schema: Schema): boolean => 'enum' in schema || 'const' in schema;
const mainType = (schema: Schema): string =>
  typesOf(schema)
    .filter((type) => type !== 'null')
    .join()
    .replace('integer', 'number');

/** One schema for the columns that every success writes to, and those that only some do. */
export function columnsOf(always: Schema[], sometimes: Schema[], resolve: Resolve): Schema {
  const strict = always.reduce<Schema>((all, schema) => both(all, schema, resolve), {});
  return sometimes.reduce((all, schema) => withPossible(all, resolve(schema), resolve), strict);
}

function withPossible(known: Schema, possible: Schema, resolve: Resolve): Schema {
  const before = resolve(known);
  if (possible.items && before.items) return { ...before, items: withPossible(before.items, possible.items, resolve) };
  if (!possible.properties) return isOpen(before) ? possible : known;
  if (!before.properties && !isOpen(before)) return known;
  const fields = new Map(fieldsOf(before).map((field) => [field[0], field]));
  for (const [name, schema] of fieldsOf(possible)) {
    const [, earlier = {}, isRequired = false] = fields.get(name) ?? [];
    const isNested = (schema.properties ?? schema.items?.properties) !== undefined;
    const joined = isNested ? withPossible(earlier, schema, resolve) : either([earlier, schema].filter(says));
    if (!isRequired) fields.set(name, [name, joined, false]);
  }
  const result = objectOf(fields.values());
  return sameSchema(result, before) ? known : result;
}

const says = (schema: Schema): boolean => !isOpen(schema);

/** A reference stays one where the other side adds nothing to it. */
export function filled(accounts: Accounts, resolve: Resolve, depth = 0): Schema {
  if (isOpen(accounts.checked)) return accounts.column;
  const checked = resolve(accounts.checked);
  const column = resolve(accounts.column);
  if (isOpen(column) || isComposed(checked) || depth > MAX_DEPTH) return accounts.checked;
  const resolved = { checked, column, declared: resolve(accounts.declared) };
  const isContainer = checked.properties ?? checked.items;
  const result = isContainer ? filledContainer(resolved, resolve, depth + 1) : filledValue(resolved);
  if (sameSchema(result, checked)) return accounts.checked;
  return accounts.column.$ref && hasSameFields(result, column) ? accounts.column : result;
}

function filledContainer({ checked, declared, column }: Accounts, resolve: Resolve, depth: number): Schema {
  if (checked.items) {
    const items = { checked: checked.items, declared: declared.items ?? {}, column: column.items ?? {} };
    return { ...checked, items: filled(items, resolve, depth) };
  }
  const known = fieldsOf(checked).map(([name, schema, isRequired]) => {
    const stored = own(column.properties, name) ?? {};
    const validated = own(declared.properties, name);
    const isGuarded = isRequired || says(validated ?? {});
    const field = { checked: schema, declared: validated ?? {}, column: isGuarded ? bare(stored) : stored };
    const isNeeded = column.required?.includes(name) === true && !('default' in schema);
    return [name, filled(field, resolve, depth), isRequired || isNeeded] as const;
  });
  const isClosed = checked.additionalProperties === false;
  const added = isClosed ? [] : fieldsOf(column).filter(([name]) => !own(checked.properties, name));
  return { ...checked, ...objectOf([...known, ...added]), type: checked.type };
}

/** Without the null and the default, which a check before the column may refuse. */
function bare(column: Schema): Schema {
  const types = typesOf(column).filter((type) => type !== 'null');
  return compact({
    ...column,
    type: types.length > 0 ? typeKeyword(types) : undefined,
    enum: column.enum?.filter((value) => value !== null),
    default: undefined,
  });
}

function filledValue({ checked, declared, column }: Accounts): Schema {
  if (listsValues(checked)) return checked;
  if (!checked.type) return { ...column, ...checked };
  const isSameType = mainType(checked) === mainType(column);
  if (declared.type) {
    const takesValues = isSameType && column.enum !== undefined && !checked.pattern && !checked.format;
    const values = column.enum?.filter((value) => value !== null || typesOf(checked).includes('null'));
    return takesValues ? { ...checked, enum: values } : checked;
  }
  if (!isSameType) return checked;
  // The code's use of a value tells a number from a string, and its column a whole number from a fraction.
  return { ...column, ...checked, type: checked.type === 'integer' ? checked.type : column.type };
}
