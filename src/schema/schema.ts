/** JSON Schema 2020-12. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  title?: string;
  description?: string;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  examples?: unknown[];
  pattern?: string;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
  items?: Schema;
  prefixItems?: Schema[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  discriminator?: { propertyName: string; mapping?: Record<string, string> };
  [keyword: string]: unknown;
}

const ONE = new Set([
  'items',
  'additionalProperties',
  'not',
  'if',
  'then',
  'else',
  'contains',
  'propertyNames',
  'unevaluatedProperties',
  'unevaluatedItems',
  'contentSchema',
  'additionalItems',
]);
const LIST = new Set(['allOf', 'anyOf', 'oneOf', 'prefixItems', 'items']);
const MAP = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs', 'definitions']);

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Sets an own property whatever its name: plain assignment to `__proto__` would not. */
export function put<T>(object: Record<string, T>, key: string, value: T): T {
  if (key === '__proto__') {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    object[key] = value;
  }
  return value;
}

export function own<T>(object: Record<string, T> | undefined, key: string): T | undefined {
  return object && Object.hasOwn(object, key) ? object[key] : undefined;
}

export function mapValues<A, B>(object: Record<string, A>, change: (value: A, key: string) => B): Record<string, B> {
  const result: Record<string, B> = {};
  for (const key of Object.keys(object)) put(result, key, change(object[key] as A, key));
  return result;
}

/** A copy without the keys that hold undefined. */
export function compact<T extends object>(object: T): T {
  const result: Record<string, unknown> = {};
  for (const key of Object.keys(object)) {
    const value = (object as Record<string, unknown>)[key];
    if (value !== undefined) put(result, key, value);
  }
  return result as T;
}

/** How a keyword's value holds schemas, if it does. */
function holdingOf(keyword: string, value: unknown): 'one' | 'list' | 'map' | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (Array.isArray(value)) return LIST.has(keyword) ? 'list' : undefined;
  if (MAP.has(keyword)) return 'map';
  return ONE.has(keyword) ? 'one' : undefined;
}

/** A copy of the schema with `change` applied to each schema directly inside it, and `keep` to every other value. */
export function mapSubschemas(
  schema: Schema,
  change: (inner: Schema, key: string) => Schema,
  keep = (data: unknown): unknown => data,
): Schema {
  const visit = (inner: unknown, key: string): unknown => (isRecord(inner) ? change(inner, key) : inner);
  return mapValues(schema, (value, keyword) => {
    const holding = holdingOf(keyword, value);
    if (holding === 'list') return (value as unknown[]).map((inner) => visit(inner, keyword));
    if (holding === 'map') return mapValues(value as Schema, visit);
    return holding === 'one' ? visit(value, keyword) : keep(value);
  });
}

/** Visits each schema directly inside it, with its name if it has one. Unlike `mapSubschemas` it copies nothing. */
export function eachSubschema(schema: Schema, visit: (inner: Schema, name?: string) => unknown): void {
  for (const keyword in schema) {
    const value = schema[keyword];
    const holding = holdingOf(keyword, value);
    if (holding === 'one') visit(value as Schema);
    else if (holding) {
      Object.keys(value as object).forEach((name) => {
        const inner = (value as Schema)[name];
        if (isRecord(inner)) visit(inner, holding === 'map' ? name : undefined);
      });
    }
  }
}

/** Whether the schema, or one anywhere inside it, passes a test. References are not followed. */
export function someSchema(schema: Schema, passes: (schema: Schema) => boolean): boolean {
  let found = false;
  const visit = (inner: Schema): void => {
    found ||= passes(inner);
    if (!found) eachSubschema(inner, visit);
  };
  visit(schema);
  return found;
}

export function typesOf({ type }: Schema): string[] {
  if (type === undefined) return [];
  return typeof type === 'string' ? [type] : type;
}

/** The shortest `type` that covers all of these. */
export function typeKeyword(types: string[]): Schema['type'] {
  const distinct = new Set(types);
  if (distinct.has('number')) distinct.delete('integer');
  const list = [...distinct];
  return list.length === 1 ? list[0] : list;
}

export function isOpen(schema: Schema): boolean {
  for (const keyword in schema) if (Object.hasOwn(schema, keyword)) return false;
  return true;
}

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

/** An object schema from `[name, schema, required]` rows. */
export function objectOf(fields: Iterable<readonly [string, Schema, boolean?]>): Schema {
  const properties: Record<string, Schema> = {};
  const required: string[] = [];
  let count = 0;
  for (const [name, schema, isRequired] of fields) {
    put(properties, name, schema);
    count++;
    if (isRequired) required.push(name);
  }
  if (count === 0) return { type: 'object' };
  return required.length > 0 ? { type: 'object', properties, required } : { type: 'object', properties };
}

export function fieldsOf({ properties, required }: Schema): [name: string, schema: Schema, required: boolean][] {
  if (!properties) return [];
  return Object.keys(properties).map((name) => {
    const inner = properties[name];
    return [name, isRecord(inner) ? inner : {}, required?.includes(name) ?? false];
  });
}

export function jsonTypeOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  return Array.isArray(value) ? 'array' : typeof value;
}

export function enumOf(values: unknown[]): Schema {
  if (values.length === 0) return { not: {} };
  const type = typeKeyword(values.map(jsonTypeOf));
  return values.length === 1 ? { type, const: values[0] } : { type, enum: values };
}

export const STRING: Schema = Object.freeze({ type: 'string' });
export const NUMBER: Schema = Object.freeze({ type: 'number' });
export const INTEGER: Schema = Object.freeze({ type: 'integer' });
export const BOOLEAN: Schema = Object.freeze({ type: 'boolean' });
export const UUID: Schema = Object.freeze({ type: 'string', format: 'uuid' });
export const DATE: Schema = Object.freeze({ type: 'string', format: 'date' });
export const DATE_TIME: Schema = Object.freeze({ type: 'string', format: 'date-time' });
/** Swagger UI shows a file picker only for `format: binary`, in OpenAPI 3.1 and 3.2 too. */
export const BINARY: Schema = Object.freeze({ type: 'string', format: 'binary' });
