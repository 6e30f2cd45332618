// The parts of an OpenAPI 3.1 document that routelens builds, loose enough to carry whatever else people add.
import type { Pacer } from '../../pacer';
import { isRecord, mapValues, type Schema } from '../../schema/schema';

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
  const placed: Placed[] = [];
  const add = (holder: Fields, method: string): void => {
    const operation = holder[method];
    if (isRecord(operation)) placed.push({ method: method.toUpperCase(), path, operation: operation as Operation });
  };
  for (const key of Object.keys(item)) if (METHODS.includes(key) || key === 'query') add(item, key);
  const others = (item.additionalOperations ?? {}) as Fields;
  for (const method of Object.keys(others)) add(others, method);
  return placed;
}

/** The object of a path item that holds a method's operation, and its key there. */
export function slotOf(item: Fields, method: string): [holder: Fields, key: string] {
  if (METHODS.includes(method.toLowerCase())) return [item, method.toLowerCase()];
  item.additionalOperations ??= {};
  return [item.additionalOperations as Fields, method.toUpperCase()];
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

/** Where a walk of a document is. `role` says what the schemas below are for. */
interface Place {
  role: string;
  /** The keys here are names, and not OpenAPI's own. */
  isNameMap: boolean;
}

const TOP: Place = { role: '', isNameMap: false };

/** What a member of an object or a list is: a schema, a map of them, data, or a further part of the document. */
function memberAt({ role, isNameMap }: Place, key: string, value: unknown): 'schema' | 'schemas' | 'data' | Place {
  if (isNameMap) return { role, isNameMap: false };
  if (key === 'schema' && (typeof value === 'function' || isRecord(value))) return 'schema';
  if (key === 'schemas' && isRecord(value)) return 'schemas';
  if (typeof value !== 'object' || DATA.has(key) || key.startsWith('x-')) return 'data';
  return { role: ROLES.has(key) ? key : role, isNameMap: NAME_MAPS.has(key) && !Array.isArray(value) };
}

/** A copy of part of a document with `change` applied to each outermost schema. */
export function mapSchemas<T>(node: T, change: (schema: Schema, role: string) => Schema, place = TOP): T {
  if (Array.isArray(node)) return node.map((item: unknown) => mapSchemas(item, change, place)) as T;
  if (!isRecord(node)) return node;
  return mapValues(node, (value, key) => {
    if (typeof value === 'string') return value;
    const member = memberAt(place, key, value);
    if (member === 'data') return copy(value);
    if (member === 'schema') return change(value as Schema, place.role);
    if (member !== 'schemas') return mapSchemas(value, change, member);
    return mapValues(value as Fields, (schema, name) =>
      typeof schema === 'boolean' ? schema : change(schema as Schema, name),
    );
  }) as T;
}

/** Visits the schemas that `mapSchemas` would change, and copies nothing. */
export function eachSchema(node: unknown, visit: (schema: Schema, role: string) => unknown, place = TOP): void {
  if (typeof node !== 'object' || node === null) return;
  for (const key of Object.keys(node)) {
    const value = (node as Fields)[key];
    if (typeof value !== 'object') continue;
    const member = memberAt(place, key, value);
    if (typeof member === 'object') eachSchema(value, visit, member);
    else if (member === 'schema' && isRecord(value)) visit(value, place.role);
    else if (member === 'schemas') {
      for (const [name, schema] of Object.entries(value as Fields)) if (isRecord(schema)) visit(schema, name);
    }
  }
}

export function copy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copy) as T;
  if (value instanceof Date) return value.toISOString() as T;
  return mapValues(value as Fields, copy) as T;
}

export function routeLabel({ method, path }: { method: string; path: string }): string {
  return `${method} ${path}`;
}
