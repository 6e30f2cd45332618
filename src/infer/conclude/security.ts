import type { Facts, SecurityScheme } from '../../contracts/facts';
import { flatFields } from '../../schema/combine';
import type { Schema } from '../../schema/schema';
import { namesApiKey } from '../../secrets/credential-names';
import { authorizationWith, noteScheme } from '../language/inputs/schemes';
import type { Run } from '../language/run';
import { ANY, TESTED } from '../values/domain';
import type { Input } from '../values/input';
import { type Credentials, minimal } from '../values/credentials';
import { type Endings, isDenial } from './endings';
import type { Fields } from './fields';
import { guestsAwaitVerdict, withRedirectsAsDenials } from './guests';

const UNKNOWN_SIGN_IN =
  'A 401 is answered after the request was handed to code that was not read, so the route may need a sign-in. ' +
  'Declare it in "securitySchemes", and give it to the guard with doc({ security }).';
const UNKNOWN_SESSION =
  'The route needs a session, but no session middleware that is known comes before it. ' +
  'Declare the cookie in "securitySchemes", and give it to the guard with doc({ security }).';

export function securityOf(
  run: Run,
  fields: Fields,
  recorded: Endings,
): Pick<Facts, 'security' | 'securitySource'> & { credentials: Set<Input> } {
  const candidates = candidatesOf(run, fields);
  const endings = withRedirectsAsDenials(run, recorded, candidates.flatMap(fieldsOf));
  const found = candidates.filter((input) => authenticates(run, input, leadsToDenial(input, endings)));
  // Without session middleware that is known, there is no cookie to name.
  const named = found.filter((input) => input.part !== 'session' || input.scheme);
  const declared = declaredAuthorization(run, fields);
  const credentials = new Set(declared ? [...named, declared.input] : named);
  const [first] = credentials;
  if (!first) {
    if (found.length > 0) run.gap('unknown-sign-in', UNKNOWN_SESSION, true);
    else if (isRefusedUnread(run, endings)) run.gap('unknown-sign-in', UNKNOWN_SIGN_IN, true);
    return { security: [], credentials };
  }

  const read = optionsOf(run, [...new Set([...found, ...credentials])], endings);
  const known = read.filter((option) => option.every((input) => credentials.has(input)));
  const options = [...(declared?.isRequired ? eachWith(declared.input, known) : known)];
  options.sort((a, b) => Number(a.length === 0) - Number(b.length === 0));
  return {
    security: options.flatMap(spelledOut),
    securitySource: first.sources[0] ?? [...first.children.values()][0]?.sources[0],
    credentials,
  };
}

function candidatesOf(run: Run, fields: Fields): Input[] {
  const { header, query, cookie, session } = run.exchange.parts;
  const read = [...header.children.values(), ...query.children.values(), ...cookie.children.values()];
  const presented = read.filter((input) => input.credential && fields.isShown(input));
  return session.children.size > 0 ? [...presented, session] : presented;
}

/** A library that looks at the Authorization header, to no effect that could be followed, counts as unread. */
function isRefusedUnread({ exchange, unread }: Run, endings: Endings): boolean {
  const lookedAt = exchange.parts.header.children.get('authorization')?.position ?? Infinity;
  const from = Math.min(lookedAt, unread.firstAt('take a credential'));
  return endings.refusals.some(({ status, position }) => status === 401 && position >= from);
}

/** OpenAPI ignores a parameter named Authorization, so a schema that lists it has to give a scheme. */
function declaredAuthorization(run: Run, fields: Fields): { input: Input; isRequired: boolean } | undefined {
  const { header } = run.exchange.parts;
  const { resolve } = run.analysis.libraries;
  const fieldIn = (schema: Schema): ReturnType<typeof flatFields>[number] | undefined =>
    flatFields(schema, resolve).find(([name]) => name.toLowerCase() === 'authorization');
  const isDeclared = header.validations.some(({ schema }) => fieldIn(schema));
  const field = isDeclared ? fieldIn(fields.ofPart(header)) : undefined;
  if (!field) return undefined;
  const [, schema, isRequired] = field;
  const input = header.child('authorization');
  noteScheme(input, resolve(schema).pattern);
  return { input, isRequired: Boolean(isRequired) };
}

function eachWith(input: Input, options: Credentials): Credentials {
  return minimal(options.map((option) => (option.includes(input) ? option : [...option, input])));
}

function fieldsOf(candidate: Input): Input[] {
  return candidate.part === 'session' ? [...candidate.children.values()] : [candidate];
}

function signsIn(input: Input, endings: Endings): boolean {
  const successes = endings.successesFrom(input.position);
  return successes.every(({ state }) => state.known.credentials.every((option) => option.length > 0));
}

/** A 403 further on has nothing to do with an input that was only looked at on the way. */
function leadsToDenial(input: Input, endings: Endings): boolean {
  return endings.refusals.filter(isDenial).some(({ state }) =>
    fieldsOf(input).some((field) => {
      const domain = state.known.domain(field);
      if (!domain) return false;
      return signsIn(input, endings) || (domain !== TESTED && domain.presence !== ANY);
    }),
  );
}

function optionsOf(run: Run, credentials: Input[], endings: Endings): Credentials {
  const from = Math.min(...credentials.map(({ position }) => position ?? 0));
  const found = endings
    .successesFrom(from)
    .flatMap(({ state }) => state.known.credentials)
    .map((option) => option.filter((input) => credentials.includes(input)));
  // A credential that is read but never seen to decide anything is offered, not demanded.
  const unseen = credentials.filter((input) => !found.some((option) => option.includes(input))).map((input) => [input]);
  const mayBeAnonymous = found.length === 0 || found.some((option) => option.length === 0);
  const isEnforced = credentials.flatMap(fieldsOf).some((input) => endings.refusalsWithout(input).length > 0);
  const options = minimal([...found, ...(mayBeAnonymous ? unseen : []), ...(isEnforced ? [] : [[]])]);
  const signedIn = options.filter((option) => option.length > 0);
  return signedIn.length > 0 && guestsAwaitVerdict(run, endings, from) ? signedIn : options;
}

function isAuthorization({ part, name }: Input): boolean {
  return part === 'header' && name.toLowerCase() === 'authorization';
}

/** A reset link's `?token=` is an input of one handler; a key that a guard checks is how a client signs in. */
function authenticates(run: Run, input: Input, isDenied: boolean): boolean {
  if (input.part === 'session') return isDenied;
  if (input.vouched || isAuthorization(input)) return true;
  const { chain } = run.route;
  const inGuard = chain[input.position ?? 0]?.fn !== run.handler;
  if (input.part === 'query') return isDenied && (inGuard || namesApiKey(input.name) || input.name === 'key');
  return isDenied || (inGuard && namesApiKey(input.name));
}

/** One alternative for each scheme that the credentials can be presented in. */
function spelledOut(option: readonly Input[]): SecurityScheme[][] {
  const add = (heads: SecurityScheme[][], input: Input): SecurityScheme[][] =>
    schemesOf(input).flatMap((scheme) => heads.map((head) => [...head, scheme]));
  return option.reduce(add, [[]]);
}

function schemesOf(input: Input): SecurityScheme[] {
  // A library's own scheme gives way to the one that the app's extractor names.
  const namesOther =
    input.prefixes.size > 0 &&
    input.scheme?.type === 'http' &&
    !input.prefixes.has(input.scheme.scheme === 'basic' ? 'Basic' : 'Bearer');
  if (input.scheme && !namesOther && input.prefixes.size <= 1) return [input.scheme];
  if (!isAuthorization(input))
    return [{ type: 'apiKey', in: input.part as 'header' | 'query' | 'cookie', name: input.name }];
  const guessed = input.likelyPrefix ?? (input.prefixed ? 'Bearer' : undefined);
  if (input.prefixes.size > 0) return [...input.prefixes].map(authorizationWith);
  return [authorizationWith(input.spellsPrefix ? undefined : guessed)];
}
