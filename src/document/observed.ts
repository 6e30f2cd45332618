// What was observed, put only where the other sources left a gap.
import type { BodyFact, ParameterFact, ResponseFact, Source } from '../contracts/facts';
import type { Observed, Observer } from '../observe/observer';
import { either, sameSchema } from '../schema/combine';
import { ANY_TYPE } from '../schema/media-types';
import { fieldsOf, isOpen, objectOf, own, type Schema, STRING, typesOf } from '../schema/schema';
import type { Draft } from './model/draft';

const OBSERVED: Source = { by: 'observed' };
const isDeclared = ({ by }: Source): boolean => by === 'schema' || by === 'doc';

/** A copy: the draft itself stays as it was read. */
export function withObserved(draft: Draft, observer: Observer): Draft {
  return draft.identities.flatMap((identity) => observer.of(identity, draft.method) ?? []).reduce(filled, draft);
}

function filled(draft: Draft, { responses, bodies, query }: Observed): Draft {
  const takesBody = draft.method !== 'GET' && draft.method !== 'HEAD';
  return {
    ...draft,
    responses: filledResponses(draft, responses),
    parameters: [...draft.parameters, ...newParameters(draft, query)],
    body: bodies.size > 0 && takesBody ? filledBody(draft, bodies) : draft.body,
  };
}

function filledResponses(draft: Draft, seen: Observed['responses']): Map<string, ResponseFact> {
  const responses = new Map(draft.responses);
  for (const [status, { mediaType, shape }] of seen) {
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
    .map((shape) => shape.schema(false))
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
    if (!known.anyOf.some(isOpen) || isOpen(seen)) return known;
    return either([...known.anyOf.filter((option) => !isOpen(option)), seen]);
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
  }
  const fields = fieldsOf(known).map(
    ([name, schema, required]) => [name, fill(schema, own(seen.properties, name) ?? {}, extensible), required] as const,
  );
  const added = extensible || more === true ? fieldsOf(seen).filter(([name]) => !own(known.properties, name)) : [];
  return { ...known, ...objectOf([...fields, ...added]), type: known.type };
}
