// OpenAPI has one operation for each method and path, where a router may have several routes.
import type { BodyFact, ParameterFact, ResponseFact } from '../../contracts/facts';
import { parameterNames } from '../../route/template';
import { either, sameSchema } from '../../schema/combine';
import type { Schema } from '../../schema/schema';
import type { Draft } from './draft';

/** Gives a path parameter of `from` the name that it has in `to`, a path of the same shape. */
export function renamer(from: string, to: string): <T extends { in?: string; name?: string }>(parameter: T) => T {
  const before = parameterNames(from);
  const after = parameterNames(to);
  return (parameter) =>
    parameter.in === 'path' && before.includes(parameter.name!)
      ? { ...parameter, name: after[before.indexOf(parameter.name!)] }
      : parameter;
}

/** The draft with its path parameters named as in `path`, which has the same shape. */
export function renamed(draft: Draft, path: string): Draft {
  if (draft.path === path) return draft;
  const rename = renamer(draft.path, path);
  const overrides = draft.overrides.map(({ fields, source }) => ({
    source,
    fields: Array.isArray(fields.parameters) ? { ...fields, parameters: fields.parameters.map(rename) } : fields,
  }));
  return { ...draft, path, parameters: draft.parameters.map(rename), overrides };
}

/** One draft that takes the requests of both, and gives the answers of both. */
export function mergeDrafts(first: Draft, second: Draft): Draft {
  const parameters = union(first.parameters, second.parameters, keyOf, mergeParameters);
  const responses = unionOfMaps(first.responses, second.responses, mergeResponses);
  const security = union(securityOptions(first), securityOptions(second), (option) => JSON.stringify(option));
  return {
    ...first,
    identities: [...first.identities, ...second.identities],
    audiences: [...(first.audiences ?? []), ...(second.audiences ?? [])],
    isOpen: first.isOpen || second.isOpen,
    // A field that one route writes itself may still be an input of the other.
    setByServer: first.setByServer.filter((name) => second.setByServer.includes(name)),
    securitySource: first.securitySource ?? second.securitySource,
    parameters,
    responses,
    body: first.body && second.body ? mergeBodies(first.body, second.body) : optional(first.body ?? second.body),
    security: security.some((option) => option.length > 0) ? security : [],
    summary: first.summary ?? second.summary,
    overrides: [...second.overrides, ...first.overrides],
    gaps: union(first.gaps, second.gaps, ({ message }) => message),
  };
}

function keyOf({ in: location, name }: ParameterFact): string {
  return `${location} ${location === 'header' ? name.toLowerCase() : name}`;
}

function securityOptions({ security }: Draft): Draft['security'] {
  return security.length > 0 ? security : [[]];
}

function optional(body: BodyFact | undefined): BodyFact | undefined {
  return body && { ...body, required: false };
}

function mergeParameters(a: ParameterFact, b: ParameterFact | undefined): ParameterFact {
  return {
    ...a,
    extra: a.extra ?? b?.extra,
    required: a.required && b?.required === true,
    schema: b ? alternatives(a, b) : a.schema,
  };
}

/** Path constraints stay apart, so that each route's own still shows. */
function alternatives(a: ParameterFact, b: ParameterFact): Schema {
  if (a.in !== 'path' || sameSchema(a.schema, b.schema)) return either([a.schema, b.schema]);
  const options = a.schema.anyOf ?? [a.schema];
  return options.some((option) => sameSchema(option, b.schema)) ? a.schema : { anyOf: [...options, b.schema] };
}

function union<T>(
  first: T[],
  second: T[],
  key: (item: T) => string,
  merge: (item: T, twin: T | undefined) => T = (item) => item,
): T[] {
  const twinIn = (list: T[], item: T): T | undefined => list.find((other) => key(other) === key(item));
  return [
    ...first.map((item) => merge(item, twinIn(second, item))),
    ...second.filter((item) => !twinIn(first, item)).map((item) => merge(item, undefined)),
  ];
}

function unionOfMaps<T>(first: Map<string, T>, second: Map<string, T>, merge: (a: T, b: T) => T): Map<string, T> {
  const entries = union(
    [...first],
    [...second],
    ([key]) => key,
    ([key, value], twin): [string, T] => [key, twin ? merge(value, twin[1]) : value],
  );
  return new Map(entries);
}

function mergeResponses(a: ResponseFact, b: ResponseFact): ResponseFact {
  return {
    ...a,
    description: a.description ?? b.description,
    content: unionOfMaps(a.content, b.content, (schema, twin) => either([schema, twin])),
    headers: new Map([...b.headers, ...a.headers]),
  };
}

function mergeBodies(a: BodyFact, b: BodyFact): BodyFact {
  return {
    ...a,
    mediaTypes: [...new Set([...a.mediaTypes, ...b.mediaTypes])],
    nesting: [...(a.nesting ?? []), ...(b.nesting ?? [])],
    raw: new Map([...b.raw, ...a.raw]),
    schema: either([a.schema, b.schema]),
    required: a.required && b.required,
    files: union(
      a.files,
      b.files,
      ({ name }) => name,
      (file, twin) => ({ ...file, required: file.required && twin?.required === true }),
    ),
  };
}
