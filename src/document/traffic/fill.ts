// What was observed, put only where the other sources left a gap.
import type { BodyFact, ParameterFact, ResponseFact, Source } from '../../contracts/facts';
import type { Observed } from '../../observe/observed';
import { isJsonType } from '../../observe/learn';
import { either, sameSchema } from '../../schema/combine';
import { ANY_TYPE } from '../../schema/media-types';
import { compact, fieldsOf, isOpen, isRecord, objectOf, own, type Schema, STRING, typesOf } from '../../schema/schema';
import type { Draft } from '../model/draft';

export const OBSERVED: Source = { by: 'observed' };
export const isDeclared = ({ by }: Source): boolean => by === 'schema' || by === 'doc';

/** A copy: the draft itself stays as it was read. */
export function filled(draft: Draft, { responses, bodies, query }: Observed): Draft {
  const takesBody = draft.method !== 'GET' && draft.method !== 'HEAD';
  const parsed = new Map([...bodies].filter(([, { shape }]) => shape.types.size > 0));
  return {
    ...draft,
    responses: filledResponses(draft, responses),
    parameters: [...draft.parameters, ...newParameters(draft, query)],
    body: parsed.size > 0 && takesBody ? filledBody(draft, parsed) : draft.body,
  };
}

function filledResponses(draft: Draft, seen: Observed['responses']): Map<string, ResponseFact> {
  const responses = new Map(draft.responses);
  for (const [status, { mediaTypes, shape }] of seen) {
    const mediaType = [...mediaTypes].sort().find(isJsonType);
    const known = responses.get(String(status));
    const before = mediaType === undefined ? undefined : known?.content.get(mediaType);
    const isDeclaredOtherwise = known && !before && isDeclared(known.source);
    const schema =
      mediaType === undefined || isDeclaredOtherwise
        ? before
        : fill(before ?? known?.content.get(ANY_TYPE) ?? {}, shape.schema(true));
    if (known && sameSchema(schema, before)) continue;
    const content = new Map(known?.content);
    // A type that was seen takes the place of one that was not known.
    if (schema && !isDeclared(known?.source ?? OBSERVED)) content.delete(ANY_TYPE);
    if (schema) content.set(mediaType!, schema);
    responses.set(String(status), {
      headers: new Map(),
      source: OBSERVED,
      ...known,
      content,
      observed: schema !== undefined,
    });
  }
  return responses;
}

function newParameters({ parameters }: Draft, query: Set<string>): ParameterFact[] {
  const inQuery = parameters.filter((each) => each.in === 'query');
  if (inQuery.some(({ source }) => source.by === 'schema')) return [];
  return [...query]
    .filter((name) => !inQuery.some((each) => each.name === name))
    .sort()
    .map((name) => ({ in: 'query', name, required: false, schema: STRING, source: OBSERVED }));
}

function filledBody({ body, setByServer }: Draft, bodies: Observed['bodies']): BodyFact | undefined {
  if (body && (isDeclared(body.source) || body.files.length > 0)) return body;
  // The body is seen after the handler has run, with whatever that wrote into it.
  const sent = [...bodies.values()]
    .map(({ shape }) => shape.schema(false))
    .map((each) => (each.properties ? objectOf(fieldsOf(each).filter(([name]) => !setByServer.includes(name))) : each));
  const schema = fill(body?.schema ?? {}, either(sent), true);
  const learned = fieldsOf(schema)
    .filter(([name]) => !body?.fields?.some(([known]) => known === name))
    .map(([name]): [string, Source] => [name, OBSERVED]);
  return {
    raw: new Map(),
    required: false,
    files: [],
    source: OBSERVED,
    ...body,
    schema,
    mediaTypes: [...new Set([...(body?.mediaTypes ?? []), ...bodies.keys()])],
    fields: [...(body?.fields ?? []), ...learned],
  };
}

/** With `extensible`, any object may have more fields than the code showed, as one that a client sends may. */
function fill(known: Schema, seen: Schema, extensible = false): Schema {
  if (isOpen(known)) return seen;
  if (known.anyOf) {
    if (isOpen(seen)) return known;
    const options = known.anyOf.filter((option) => !isOpen(option)).map((option) => fill(option, seen, extensible));
    return known.anyOf.some(isOpen) ? either([...options, seen]) : { ...known, anyOf: options };
  }
  if (known.$ref || isOpen(seen)) return known;
  if (known.type === undefined) return { ...seen, ...known };
  if (typesOf(known).includes('array') && seen.items) {
    return { ...known, items: fill(known.items ?? {}, seen.items, extensible) };
  }
  const areObjects = typesOf(known).includes('object') && typesOf(seen).includes('object');
  return areObjects ? fillObject(known, seen, extensible) : known;
}

function fillObject(known: Schema, seen: Schema, extensible: boolean): Schema {
  const { additionalProperties: more, ...rest } = known;
  if (!known.properties) {
    const isOpenMap = typeof more === 'object' && isOpen(more);
    if (more === true || (isOpenMap && seen.additionalProperties)) return { ...rest, ...seen };
    const isBare = more === undefined && !known.allOf && !known.oneOf;
    if (isBare) return compact({ ...seen, items: undefined, format: undefined, ...known });
  }
  const fields = fieldsOf(known).map(
    ([name, schema, required]) =>
      [name, fill(schema, own(seen.properties, name) ?? valuesOf(seen), extensible), required] as const,
  );
  const hasMore = more === true || (isRecord(more) && isOpen(more) && known.properties !== undefined);
  const added = extensible || hasMore ? fieldsOf(seen).filter(([name]) => !own(known.properties, name)) : [];
  const values = valuesOf(seen);
  const takesValues = !isOpen(values) && (isRecord(more) || more === true || (extensible && more === undefined));
  const others = takesValues ? { additionalProperties: fill(valuesOf(known), values, extensible) } : {};
  return { ...known, ...objectOf([...fields, ...added]), ...others, type: known.type };
}

function valuesOf({ additionalProperties }: Schema): Schema {
  return isRecord(additionalProperties) ? additionalProperties : {};
}
