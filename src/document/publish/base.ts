// An existing document, merged over the one that was made.
import type { Diagnose } from '../../diagnostics';
import { parameterNames, shapeOf } from '../../route/template';
import type { Resolve } from '../../schema/combine';
import { isRecord, own, put, type Schema } from '../../schema/schema';
import { upgradeSchema } from '../../schema/upgrade';
import { renamer } from '../model/merge-drafts';
import { mergeFields, mergeOperation, parameterKey } from '../model/merge-objects';
import {
  copy,
  type Document,
  type Fields,
  mapSchemas,
  METHODS,
  type Operation,
  operationsOf,
  type Parameter,
  routeLabel,
  slotOf,
} from '../model/openapi';
import { phraseOf } from './operation';
import { pathResolver, type Site } from './written-paths';

export interface BaseContext {
  /** Says where the document came from, for diagnostics. */
  origin: string;
  /** Whether a route that the document leaves out has this method and shape of path. */
  isLeftOut(method: string, path: string): boolean;
  site: Site;
  diagnose: Diagnose;
}

const unserved = (origin: string): string =>
  `${origin} describes this operation, and no route serves it. Remove it there, or correct its path.`;

/** What a `$ref` into the document names. */
export function pointerTarget(document: Fields, ref: string): unknown {
  if (!ref.startsWith('#/')) return undefined;
  let at: unknown = document;
  for (const step of ref.slice(2).split('/')) {
    if (typeof at !== 'object' || at === null) return undefined;
    at = own(at as Fields, step.replaceAll('~1', '/').replaceAll('~0', '~'));
  }
  return at;
}

/** swagger-jsdoc takes a definition that names no version for Swagger 2.0, which has its server in three fields. */
export function withServers(base: object): Fields {
  const { host, basePath, schemes, ...rest } = base as { host?: string; basePath?: string; schemes?: string[] };
  if (host === undefined && basePath === undefined) return rest;
  const origins = host === undefined ? [''] : (schemes?.map((scheme) => `${scheme}://${host}`) ?? [`//${host}`]);
  return { servers: origins.map((origin) => ({ url: origin + (basePath ?? '') })), ...rest };
}

export function mergeBase(document: Document, base: object, context: BaseContext): void {
  const upgraded = mapSchemas(copy(base), upgradeSchema) as Partial<Document>;
  const { paths = {}, components = {}, tags = [], ...rest } = upgraded;
  const resolve = (schema: Schema): Schema =>
    (schema.$ref && (pointerTarget(document, schema.$ref) as Schema)) || schema;
  Object.assign(document, mergeFields<Fields>(document, { ...rest, openapi: undefined }, resolve));
  for (const [section, entries] of Object.entries(components)) {
    document.components![section] = { ...document.components![section], ...entries };
  }
  if (tags.length > 0) {
    const others = (document.tags ?? []).filter(({ name }) => !tags.some((tag) => tag.name === name));
    document.tags = [...tags, ...others];
  }
  mergePaths(document, paths, resolve, context);
}

function mergePaths(
  document: Document,
  paths: Document['paths'],
  resolve: Resolve,
  { origin, isLeftOut, site, diagnose }: BaseContext,
): void {
  const known = new Map(Object.keys(document.paths).map((path) => [shapeOf(path), path]));
  const wholePathOf = pathResolver(paths, site);
  for (const { method, path: written, operation } of operationsOf({ paths })) {
    const plain = wholePathOf({ method, path: written, operation });
    const path = known.get(shapeOf(plain)) ?? plain;
    if (isLeftOut(method, plain)) continue;
    const item = own(document.paths, path) ?? put(document.paths, path, {});
    known.set(shapeOf(path), path);
    const [holder, key] = slotOf(item, method);
    const { parameters: shared = [], ...itemFields } = paths[written] as { parameters?: Parameter[] } & Fields;
    if (!holder[key]) {
      diagnose({ code: 'unserved-operation', route: routeLabel({ method, path }), message: unserved(origin) });
    }
    const parameters = [...shared, ...(operation.parameters ?? [])].map(renamer(plain, path));
    const found = (holder[key] as Operation | undefined) ?? { responses: {}, parameters: pathParameters(path) };
    const fields = { ...operation, parameters: parameters.length > 0 ? parameters : undefined };
    const merged = mergeOperation(found, fields, resolve);
    holder[key] = merged;
    describeResponses(merged);
    for (const [name, value] of Object.entries(itemFields)) {
      if (!holdsOperations(name)) item[name] = value;
    }
  }
}

function describeResponses({ responses }: Operation): void {
  for (const [status, response] of Object.entries(responses)) {
    if (isRecord(response) && !response.$ref) response.description ??= phraseOf(status);
  }
}

function holdsOperations(itemKey: string): boolean {
  return METHODS.includes(itemKey) || itemKey === 'additionalOperations' || itemKey === 'query';
}

function pathParameters(path: string): Parameter[] | undefined {
  if (!path.includes('{')) return undefined;
  return parameterNames(path).map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
}

/** A parameter given by `$ref` replaces the inferred one of the same name. */
export function dropReplacedParameters(document: Document, operation: Operation): void {
  const named = operation.parameters
    ?.flatMap(({ $ref }) => ($ref ? [pointerTarget(document, $ref)] : []))
    .filter(isRecord)
    .map(parameterKey);
  if (named?.length) {
    operation.parameters = operation.parameters!.filter((parameter) => !named.includes(parameterKey(parameter)));
  }
}
