// Any library that implements Standard JSON Schema, such as ArkType.
import { findDescriptor, isFunction, itemsOf, prototypeOf, read, sourceOf } from '../../closure/reflect';
import { DATE_TIME, isRecord, mapSubschemas, type Schema } from '../../schema/schema';
import type { Recognizer } from '../recognizer';

interface Standard {
  vendor?: string;
  jsonSchema?: Record<'input' | 'output', (options: object) => Schema>;
}

/** Without these ArkType throws for what JSON Schema cannot say. With them it loosens only that part. */
const ARKTYPE_OPTIONS = { fallback: { date: () => DATE_TIME, default: ({ base }: { base: unknown }) => base } };

/** ArkType 3 leaves a type behind a proxy until its first use, and until then only its text tells what it is. */
export function isArkType(value: unknown): boolean {
  if (!isFunction(value)) return false;
  if (read(value, ' arkKind') === 'root' || (prototypeOf(value) === undefined && sourceOf(value).includes('.initRootApply()'))) return true;
  return read(value, '$') !== undefined && findDescriptor(value, 'allows') !== undefined && findDescriptor(value, '~standard') !== undefined;
}

export const standardJsonSchema: Recognizer = {
  name: 'Standard JSON Schema',
  schema(value, { side, convert }) {
    const standard = findDescriptor(value, '~standard') || isArkType(value) ? (value as { '~standard'?: Standard })['~standard'] : undefined;
    if (!standard?.jsonSchema) return undefined;
    const isArk = standard.vendor === 'arktype';
    const schema = standard.jsonSchema[side]({ target: 'draft-2020-12', libraryOptions: isArk ? ARKTYPE_OPTIONS : undefined });
    return convert(isArk ? withoutDefaults(schema, computedDefaults(value)) : schema, side);
  },
};

/** ArkType prints what a default function returns. These are the keys that have such a default. */
function computedDefaults(type: object): Set<unknown> {
  const nodes = itemsOf((type as { references?: unknown }).references);
  return new Set(nodes.filter((node) => isFunction(read(node, 'inner', 'default'))).map((node) => read(node, 'inner', 'key')));
}

function withoutDefaults(schema: Schema, keys: Set<unknown>): Schema {
  return mapSubschemas(schema, (inner, key) => {
    const cleaned = withoutDefaults(inner, keys);
    if (keys.has(key) && isRecord(cleaned)) delete cleaned.default;
    return cleaned;
  });
}
