// OpenAPI has one operation for each method and path, where a router may have several routes.
import type { BodyFact, ParameterFact, ResponseFact } from '../../contracts/facts';
import { parameterNames } from '../../route/template';
import { either, sameSchema } from '../../schema/combine';
import type { Schema } from '../../schema/schema';
import type { Draft } from './draft';

/** Gives a path parameter of `from` the name that it has in `to`, a path of the same shape. */
export function renamer(from: string, to: string): <T extends { in?: string; name?: string }>(parameter: T) => T {
  const [before, after] = [parameterNames(from), parameterNames(to)];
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
  const key = (parameter: ParameterFact): string =>
    `${parameter.in} ${parameter.in === 'header' ? parameter.name.toLowerCase() : parameter.name}`;
  const parameters = union(first.parameters, second.parameters, key, (a, b) => ({
    ...a,
    extra: a.extra ?? b?.extra,
    required: a.required && b?.required === true,
    schema: b ? alternatives(a, b) : a.schema,
  }));
  const responses = union(
    [...first.responses],
    [...second.responses],
    ([status]) => status,
    ([status, a], b): [string, ResponseFact] => [status, b ? mergeResponses(a, b[1]) : a],
  );
  const [a, b] = [first, second].map(({ security }) => (security.length > 0 ? security : [[]])) as [
    Draft['security'],
    Draft['security'],
  ];
  const security = union(
    a,
    b,
    (option) => JSON.stringify(option),
    (option) => option,
  );
  return {
    ...first,
    identities: [...first.identities, ...second.identities],
    parameters,
    responses: new Map(responses),
    body:
      first.body && second.body
        ? mergeBodies(first.body, second.body)
        : (first.body ?? second.body) && { ...(first.body ?? second.body)!, required: false },
    security: security.some((option) => option.length > 0) ? security : [],
    summary: first.summary ?? second.summary,
    overrides: [...second.overrides, ...first.overrides],
    gaps: union(
      first.gaps,
      second.gaps,
      ({ message }) => message,
      (gap) => gap,
    ),
  };
}

/** Path constraints stay apart, so that each route's own still shows. */
function alternatives(a: ParameterFact, b: ParameterFact): Schema {
  if (a.in !== 'path' || sameSchema(a.schema, b.schema)) return either([a.schema, b.schema]);
  const options = a.schema.anyOf ?? [a.schema];
  return options.some((option) => sameSchema(option, b.schema)) ? a.schema : { anyOf: [...options, b.schema] };
}

function union<T>(first: T[], second: T[], key: (item: T) => string, merge: (item: T, twin: T | undefined) => T): T[] {
  const twinIn = (list: T[], item: T): T | undefined => list.find((other) => key(other) === key(item));
  return [
    ...first.map((item) => merge(item, twinIn(second, item))),
    ...second.filter((item) => !twinIn(first, item)).map((item) => merge(item, undefined)),
  ];
}

function mergeResponses(a: ResponseFact, b: ResponseFact): ResponseFact {
  const content = union(
    [...a.content],
    [...b.content],
    ([type]) => type,
    ([type, schema], twin): [string, Schema] => [type, twin ? either([schema, twin[1]]) : schema],
  );
  return {
    ...a,
    description: a.description ?? b.description,
    content: new Map(content),
    headers: new Map([...b.headers, ...a.headers]),
  };
}

function mergeBodies(a: BodyFact, b: BodyFact): BodyFact {
  return {
    ...a,
    mediaTypes: [...new Set([...a.mediaTypes, ...b.mediaTypes])],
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
