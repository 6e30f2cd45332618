// The parts of an OpenAPI 3.1 document that routelens builds, loose enough to carry whatever else people add.
import type { Pacer } from '../pacer';
import { isRecord, mapValues, type Schema } from '../schema/schema';

export type Fields = Record<string, unknown>;
export type Content = Record<string, { schema?: Schema; encoding?: Record<string, Fields> } & Fields>;

export interface Parameter extends Fields {
  name?: string;
  in?: string;
  required?: boolean;
  schema?: Schema;
  $ref?: string;
}

export interface Response extends Fields {
  description?: string;
  headers?: Record<string, Parameter>;
  content?: Content;
}

export type Requirement = Record<string, string[]>;

export interface Operation extends Fields {
  tags?: string[];
  operationId?: string;
  parameters?: Parameter[];
  requestBody?: { required?: boolean; content?: Content } & Fields;
  responses: Record<string, Response>;
  security?: Requirement[];
}

export interface Document extends Fields {
  openapi: string;
  info: Fields;
  tags?: ({ name: string } & Fields)[];
  security?: Requirement[];
  paths: Record<string, Fields>;
  components?: { schemas?: Record<string, Schema>; securitySchemes?: Record<string, Fields> } & Record<
    string,
    Record<string, Fields> | undefined
  >;
}

export const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

export interface Placed {
  method: string;
  path: string;
  operation: Operation;
}

/** Other methods than OpenAPI's eight wait in `additionalOperations` until the version is chosen. */
export function operationsOf(document: { paths?: Record<string, Fields> }): Placed[] {
  return Object.keys(document.paths ?? {}).flatMap((path) => operationsAt(path, document.paths![path]));
}

/** The same for a large document, with pauses. */
export async function listOperations({ paths }: Document, pacer: Pacer): Promise<Placed[]> {
  const found: Placed[] = [];
  await pacer.each(Object.keys(paths), (path) => found.push(...operationsAt(path, paths[path])));
  return found;
}

export function operationsAt(path: string, item: unknown): Placed[] {
  if (!isRecord(item)) return [];
  const entries = [
    ...Object.entries(item).filter(([key]) => METHODS.includes(key) || key === 'query'),
    ...Object.entries(item.additionalOperations ?? {}),
  ];
  return entries
    .filter(([, operation]) => isRecord(operation))
    .map(([method, operation]) => ({ method: method.toUpperCase(), path, operation: operation as Operation }));
}

/** The object of a path item that holds a method's operation, and its key there. */
export function slotOf(item: Fields, method: string): [holder: Fields, key: string] {
  return METHODS.includes(method.toLowerCase())
    ? [item, method.toLowerCase()]
    : [(item.additionalOperations ??= {}) as Fields, method.toUpperCase()];
}

const NAME_MAPS = new Set([
  'paths',
  'webhooks',
  'responses',
  'headers',
  'content',
  'encoding',
  'callbacks',
  'links',
  'parameters',
  'requestBodies',
  'pathItems',
  'additionalOperations',
]);
const DATA = new Set(['example', 'examples', 'default', 'securitySchemes', 'security', 'info', 'servers', 'tags']);
const ROLES = new Set(['requestBody', 'responses', 'parameters']);

const isData = (key: string): boolean => DATA.has(key) || key.startsWith('x-');

/** A copy of part of a document with `change` applied to each outermost schema. `role` says what the schema is for. */
export function mapSchemas<T>(
  node: T,
  change: (schema: Schema, role: string) => Schema,
  role = '',
  isNameMap = false,
): T {
  if (Array.isArray(node)) return node.map((item: unknown) => mapSchemas(item, change, role)) as T;
  if (!isRecord(node)) return node;
  return mapValues(node, (value, key) => {
    if (isNameMap) return mapSchemas(value, change, role);
    if (key === 'schema' && (typeof value === 'function' || isRecord(value))) return change(value as Schema, role);
    if (key === 'schemas' && isRecord(value))
      return mapValues(value, (schema, name) =>
        typeof schema === 'boolean' ? schema : change(schema as Schema, name),
      );
    if (typeof value !== 'object' || isData(key)) return copy(value);
    return mapSchemas(value, change, ROLES.has(key) ? key : role, NAME_MAPS.has(key) && !Array.isArray(value));
  }) as T;
}

/** Visits the schemas that `mapSchemas` would change. */
export function eachSchema(
  node: unknown,
  visit: (schema: Schema, role: string) => unknown,
  role = '',
  isNameMap = false,
): void {
  if (typeof node !== 'object' || node === null) return;
  for (const key in node) {
    const value = (node as Fields)[key];
    if (typeof value !== 'object') continue;
    if (isNameMap || Array.isArray(node)) eachSchema(value, visit, role);
    else if (key === 'schema' && isRecord(value)) visit(value, role);
    else if (key === 'schemas' && isRecord(value))
      for (const [name, schema] of Object.entries(value).filter(([, each]) => isRecord(each)))
        visit(schema as Schema, name);
    else if (!isData(key)) eachSchema(value, visit, ROLES.has(key) ? key : role, NAME_MAPS.has(key));
  }
}

export function copy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  return (
    Array.isArray(value)
      ? value.map(copy)
      : value instanceof Date
        ? value.toISOString()
        : mapValues(value as Fields, copy)
  ) as T;
}

export function routeLabel({ method, path }: { method: string; path: string }): string {
  return `${method} ${path}`;
}
