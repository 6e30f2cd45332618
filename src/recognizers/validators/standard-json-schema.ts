// Any library that implements Standard JSON Schema, such as ArkType.
import { callLibrary, readLazily } from '../../closure/library-calls';
import { findDescriptor, isFunction, isPlainObject, itemsOf, prototypeOf, read, sourceOf } from '../../closure/reflect';
import type { Recognizer } from '../../contracts/recognizer';
import type { Side } from '../../schema/definitions';
import { compact, DATE_TIME, mapSubschemas, type Schema } from '../../schema/schema';
import { jsonValue } from '../json-value';

/** Without these ArkType throws for what JSON Schema cannot say. With them it loosens only that part. */
const ARKTYPE_OPTIONS = { fallback: { date: () => DATE_TIME, default: ({ base }: { base: unknown }) => base } };

/** ArkType 3 leaves a type behind a proxy until its first use, and until then only its text tells what it is. */
export function isArkType(value: unknown): boolean {
  if (!isFunction(value)) return false;
  if (read(value, ' arkKind') === 'root') return true;
  if (prototypeOf(value) === undefined && sourceOf(value).includes('.initRootApply()')) return true;
  return (
    read(value, '$') !== undefined &&
    findDescriptor(value, 'allows') !== undefined &&
    findDescriptor(value, '~standard') !== undefined
  );
}

export const standardJsonSchema: Recognizer = {
  name: 'Standard JSON Schema',
  schema(value, { side, convert }) {
    if (!findDescriptor(value, '~standard') && !isArkType(value)) return undefined;
    const standard = readLazily(value, '~standard');
    if (!standard || !readLazily(standard, 'jsonSchema')) return undefined;
    const schema = read(standard, 'vendor') === 'arktype' ? arkTypeSchema(value, side) : exported(value, side);
    return convert(schema, side);
  },
};

function exported(value: unknown, side: Side, libraryOptions?: object): Schema {
  const converter = readLazily(readLazily(value, '~standard'), 'jsonSchema');
  const schema = callLibrary(readLazily(converter, side), converter, { target: 'draft-2020-12', libraryOptions });
  if (!isPlainObject(schema)) throw new Error('its export gave no JSON Schema');
  return schema;
}

/**
 * ArkType's export calls default functions.
 * One side of the type has no defaults, and the plain ones are put back by key.
 */
function arkTypeSchema(type: object, side: Side): Schema {
  const properties = itemsOf(readLazily(type, 'references')).map((node) => read(node, 'inner'));
  const defaults = properties.flatMap((inner) => [
    read(inner, 'default'),
    ...itemsOf(read(inner, 'defaultables')).map((pair) => read(pair, '1')),
  ]);
  if (!defaults.some(isFunction)) return exported(type, side, ARKTYPE_OPTIONS);
  const schema = exported(readLazily(type, side === 'input' ? 'in' : 'out'), side, ARKTYPE_OPTIONS);
  const defaultOf = (key: string): unknown => {
    const [only, other] = properties.filter((inner) => read(inner, 'key') === key);
    return other ? undefined : jsonValue(read(only, 'default'));
  };
  const withDefaults = (outer: Schema): Schema =>
    mapSubschemas(outer, (inner, key) =>
      compact({ ...withDefaults(inner), default: outer.properties?.[key] === inner ? defaultOf(key) : undefined }),
    );
  return withDefaults(schema);
}
