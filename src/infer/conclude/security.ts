import type { Facts, SecurityScheme } from '../../contracts/facts';
import { namesApiKey } from '../../secrets/credential-names';
import type { Run } from '../language/run';
import { handlerOf } from '../source/analysis';
import { ANY, TESTED } from '../values/domain';
import type { Input } from '../values/input';
import { type Credentials, minimal } from '../values/knowledge';
import { type Endings, isDenial } from './endings';
import type { Fields } from './fields';

const UNKNOWN_SIGN_IN =
  'A 401 is answered after the request was handed to code that was not read, so the route may need a sign-in. ' +
  'Declare it in "securitySchemes", and give it to the guard with doc({ security }).';

export function securityOf(
  run: Run,
  fields: Fields,
  endings: Endings,
): Pick<Facts, 'security' | 'securitySource'> & { credentials: Set<Input> } {
  const candidates = candidatesOf(run, fields);
  const credentials = new Set(candidates.filter((input) => authenticates(run, input, leadsToDenial(input, endings))));
  if (credentials.size === 0) {
    const isRefusedUnread = endings.refusals.some(
      ({ status, position }) => status === 401 && position >= run.unread.firstAt('take a credential'),
    );
    if (isRefusedUnread) run.gap('unknown-sign-in', UNKNOWN_SIGN_IN, true);
    return { security: [], credentials };
  }

  const options = [...optionsOf([...credentials], endings)];
  options.sort((a, b) => Number(a.length === 0) - Number(b.length === 0));
  const first = [...credentials][0]!;
  return {
    security: options.flatMap(spelledOut),
    securitySource: first.sources[0] ?? [...first.children.values()][0]?.sources[0],
    credentials,
  };
}

function candidatesOf(run: Run, fields: Fields): Input[] {
  const { header, query, cookie, session } = run.exchange.parts;
  const presented = [header, query, cookie]
    .flatMap((part) => [...part.children.values()])
    .filter((input) => input.credential && fields.isShown(input));
  return session.children.size > 0 ? [...presented, session] : presented;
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

function optionsOf(credentials: Input[], endings: Endings): Credentials {
  const from = Math.min(...credentials.map(({ position }) => position ?? 0));
  const found = endings
    .successesFrom(from)
    .flatMap(({ state }) => state.known.credentials)
    .map((option) => option.filter((input) => credentials.includes(input)));
  // A credential that is read but never seen to decide anything is offered, not demanded.
  const unseen = credentials.filter((input) => !found.some((option) => option.includes(input))).map((input) => [input]);
  const mayBeAnonymous = found.length === 0 || found.some((option) => option.length === 0);
  const isEnforced = credentials.flatMap(fieldsOf).some((input) => endings.refusalsWithout(input).length > 0);
  return minimal([...found, ...(mayBeAnonymous ? unseen : []), ...(isEnforced ? [] : [[]])]);
}

function isAuthorization({ part, name }: Input): boolean {
  return part === 'header' && name.toLowerCase() === 'authorization';
}

/** A reset link's `?token=` is an input of one handler; a key that a guard checks is how a client signs in. */
function authenticates(run: Run, input: Input, isDenied: boolean): boolean {
  if (input.part === 'session') return isDenied;
  if (input.vouched || isAuthorization(input)) return true;
  const { chain } = run.route;
  const inGuard = chain[input.position ?? 0]?.fn !== handlerOf(run.route);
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
  if (input.part === 'session') return [{ type: 'apiKey', in: 'cookie', name: 'connect.sid' }];
  if (!isAuthorization(input))
    return [{ type: 'apiKey', in: input.part as 'header' | 'query' | 'cookie', name: input.name }];
  const guessed = input.likelyPrefix ?? (input.prefixed ? 'Bearer' : undefined);
  return input.prefixes.size > 0 ? [...input.prefixes].map(authorizationWith) : [authorizationWith(guessed)];
}

/** Swagger UI can send only Basic and Bearer by itself. Any other header is sent exactly as it is typed. */
function authorizationWith(prefix: string | undefined): SecurityScheme & { description?: string } {
  if (prefix === 'Bearer') return { type: 'http', scheme: 'bearer' };
  if (prefix === 'Basic') return { type: 'http', scheme: 'basic' };
  const header = { type: 'apiKey', in: 'header', name: 'Authorization' } as const;
  return prefix === undefined ? header : { ...header, description: `Type "${prefix}", a space and the credential.` };
}
