// An exchange that really happened overrules what was inferred from code, and nothing that a person declared.
import type { BodyFact, ParameterFact, ResponseFact, Source } from '../../contracts/facts';
import type { Answers, Observed } from '../../observe/observed';
import { isJsonType } from '../../observe/learn';
import { BODY, isNotedHeader, OTHER_QUERY } from '../../observe/sent';
import { isFieldName } from '../../observe/keys';
import type { Resolve } from '../../schema/combine';
import { ANY_TYPE } from '../../schema/media-types';
import { BINARY, type Schema, STRING, typesOf } from '../../schema/schema';
import { couldAuthenticate } from '../../secrets/credential-names';
import type { Draft } from '../model/draft';
import { isDeclared, OBSERVED } from './fill';
import { widened } from './widen';

export const WITHOUT_SIGN_IN = 'a request succeeded without sign-in';

export interface Correction {
  draft: Draft;
  /** What was corrected. */
  inferred: string[];
  /** What was contradicted and left. */
  declared: string[];
}

export function corrected(draft: Draft, observed: Observed, resolve: Resolve): Correction {
  const inferred: string[] = [];
  const declared: string[] = [];
  function judge<Fact>(fact: Fact, source: Source, correct: (found: string[]) => Fact): Fact {
    const found: string[] = [];
    const better = correct(found);
    const isKept = isDeclared(source);
    (isKept ? declared : inferred).push(...found);
    return isKept ? fact : better;
  }
  const responses = new Map(draft.responses);
  for (const [status, answers] of observed.responses) {
    const known = responses.get(String(status));
    if (!known) continue;
    responses.set(
      String(status),
      judge(known, known.source, (found) => correctResponse(known, answers, status, resolve, found)),
    );
  }
  const parameters = draft.parameters.map((each) =>
    judge(each, each.source, (found) => correctParameter(each, observed, resolve, found)),
  );
  const { body: known } = draft;
  const body = known && judge(known, known.source, (found) => correctBody(known, observed, resolve, found));
  const security = judge(draft.security, draft.securitySource?.by === 'doc' ? draft.securitySource : {}, (found) =>
    correctSecurity(draft, observed, found),
  );
  return { draft: { ...draft, responses, parameters, body, security }, inferred, declared };
}

const covers = (listed: string, type: string): boolean =>
  [type, ANY_TYPE, `${type.split('/')[0]}/*`].includes(listed.split(';')[0]!.trim().toLowerCase());
const wholeOf = (type: string): Schema => (type.startsWith('text/') ? STRING : BINARY);

function correctResponse(
  known: ResponseFact,
  { mediaTypes, shape }: Answers,
  status: number,
  resolve: Resolve,
  found: string[],
): ResponseFact {
  const content = new Map(known.content);
  for (const type of [...mediaTypes].sort()) {
    const schema = known.content.get(type);
    if (schema && isJsonType(type)) {
      const context = { resolve, found, isAnswer: true, isComplete: !isDeclared(known.source) };
      content.set(type, widened(schema, shape, `the ${status} body`, context));
    }
    const isContradicted = content.size > 0 && ![...known.content.keys()].some((listed) => covers(listed, type));
    if (!isContradicted) continue;
    found.push(`the ${status} answer can be ${type}`);
    content.set(type, isJsonType(type) ? shape.schema(true) : wholeOf(type));
  }
  return found.length > 0 ? { ...known, content, observed: true } : known;
}

function correctParameter(known: ParameterFact, { sent }: Observed, resolve: Resolve, found: string[]): ParameterFact {
  // The members of an object are sent under their own names.
  const isJudged = known.required && !typesOf(resolve(known.schema)).includes('object');
  if (!isJudged || !sent.some((names) => lacks(names, known))) return known;
  found.push(`a request succeeded without the ${known.in} parameter ${known.name}`);
  return { ...known, required: false, source: OBSERVED };
}

/** False where the list cannot tell. */
function lacks(names: string[], { in: place, name }: Pick<ParameterFact, 'in' | 'name'>): boolean {
  if (place === 'cookie') return !names.includes('header:cookie');
  if (place === 'header') return isNotedHeader(name.toLowerCase()) && !names.includes(`header:${name.toLowerCase()}`);
  return place === 'query' && isFieldName(name) && !names.includes(`query:${name}`) && !names.includes(OTHER_QUERY);
}

function correctBody(known: BodyFact, { bodies, sent }: Observed, resolve: Resolve, found: string[]): BodyFact {
  const body = { ...known, mediaTypes: [...known.mediaTypes], raw: new Map(known.raw) };
  if (known.required && sent.some((names) => !names.includes(BODY))) {
    found.push('a request succeeded without a body');
    body.required = false;
  }
  for (const [type, { shape, isAltered }] of [...bodies].sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (![...known.mediaTypes, ...known.raw.keys()].some((listed) => covers(listed, type))) {
      found.push(`the request body can be ${type}`);
      const hasFields = shape.types.size > 0 || isJsonType(type) || /form-(?:data|urlencoded)$/.test(type);
      if (hasFields) body.mediaTypes.push(type);
      else body.raw.set(type, wholeOf(type));
    }
    if (isAltered || !isJsonType(type)) continue;
    body.schema = widened(body.schema, shape, 'the request body', {
      resolve,
      found,
      isAnswer: false,
      isComplete: false,
    });
  }
  return body;
}

function correctSecurity({ security, overrides }: Draft, observed: Observed, found: string[]): Draft['security'] {
  const isInferred = !overrides.some(({ fields }) => fields.security);
  const keys = security.flat().flatMap((scheme) => (scheme.type === 'apiKey' ? [scheme] : []));
  if (!isInferred || !demandsSignIn(security) || !succeededAnonymously(observed, keys)) return security;
  found.push(WITHOUT_SIGN_IN);
  return [...security, []];
}

export function demandsSignIn(options: object[]): boolean {
  return options.length > 0 && options.every((option) => Object.keys(option).length > 0);
}

/** Only a request with nothing that could be a credential counts, since the code may take more kinds than were read. */
export function succeededAnonymously({ sent, bodies }: Observed, keys: Pick<ParameterFact, 'in' | 'name'>[]): boolean {
  const fields = [...bodies.values()].flatMap(({ shape }) => [...(shape.fields?.keys() ?? [])]);
  const mayBeCredential = (part: string): boolean =>
    part === BODY
      ? fields.some((name) => /^(?:access|auth|api)?[-_]?(?:token|key)$/i.test(name))
      : part === 'header:cookie' || part === OTHER_QUERY || couldAuthenticate(part.slice(part.indexOf(':') + 1));
  return sent.some((names) => !names.some(mayBeCredential) && keys.every((key) => lacks(names, key)));
}
