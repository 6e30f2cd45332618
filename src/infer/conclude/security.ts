import { handlerOf } from '../source/analysis';
import { namesApiKey } from '../../secrets/credential-names';
import { ANY, TESTED } from '../values/domain';
import type { Facts, SecurityScheme } from '../../contracts/facts';
import type { Input } from '../values/input';
import { minimal } from '../values/knowledge';
import type { Run } from '../language/run';
import { type Endings, isDenial } from './endings';
import type { Fields } from './fields';

export function securityOf(
  run: Run,
  fields: Fields,
  endings: Endings,
): Pick<Facts, 'security' | 'securitySource'> & { credentials: Set<Input> } {
  const { header, query, cookie, session } = run.exchange.parts;
  const candidates = [
    ...[header, query, cookie].flatMap((part) =>
      [...part.children.values()].filter((input) => input.credential && fields.isShown(input)),
    ),
    ...(session.children.size > 0 ? [session] : []),
  ];
  const fieldsOf = (input: Input): Input[] => (input === session ? [...session.children.values()] : [input]);
  const signsIn = (input: Input): boolean =>
    endings
      .successesFrom(input.position)
      .every(({ state }) => state.known.credentials.every((option) => option.length > 0));
  // A 403 further on has nothing to do with an input that was only looked at on the way.
  const isDenied = (input: Input): boolean =>
    endings.refusals.some(
      (outcome) =>
        isDenial(outcome) &&
        fieldsOf(input).some((field) => {
          const domain = outcome.state.known.domain(field);
          return domain !== undefined && (signsIn(input) || (domain !== TESTED && domain.presence !== ANY));
        }),
    );
  const credentials = new Set(candidates.filter((input) => authenticates(run, input, isDenied(input))));
  if (credentials.size === 0) return { security: [], credentials };

  const from = Math.min(...[...credentials].map(({ position }) => position ?? 0));
  const found = endings
    .successesFrom(from)
    .flatMap(({ state }) => state.known.credentials)
    .map((option) => option.filter((input) => credentials.has(input)));
  // A credential that is read but never seen to decide anything is offered, not demanded.
  const unseen = [...credentials]
    .filter((input) => !found.some((option) => option.includes(input)))
    .map((input) => [input]);
  const isEnforced = [...credentials].flatMap(fieldsOf).some((input) => endings.refusalsWithout(input).length > 0);
  const options = minimal([
    ...found,
    ...(found.length === 0 || found.some((option) => option.length === 0) ? unseen : []),
    ...(isEnforced ? [] : [[]]),
  ]);
  const first = [...credentials][0]!;
  return {
    security: [...options]
      .sort((a, b) => Number(a.length === 0) - Number(b.length === 0))
      .map((option) => option.map(schemeOf)),
    securitySource: first.sources[0] ?? [...first.children.values()][0]?.sources[0],
    credentials,
  };
}

/** A reset link's `?token=` is an input of one handler; a key that a guard checks is how a client signs in. */
function authenticates(run: Run, input: Input, isDenied: boolean): boolean {
  if (input.part === 'session') return isDenied;
  if (input.vouched || (input.part === 'header' && input.name.toLowerCase() === 'authorization')) return true;
  const { chain } = run.route;
  const inGuard = chain[input.position ?? 0]?.fn !== handlerOf(run.route);
  if (input.part === 'query') return isDenied && (inGuard || namesApiKey(input.name) || input.name === 'key');
  return isDenied || (inGuard && namesApiKey(input.name));
}

function schemeOf(input: Input): SecurityScheme {
  if (input.scheme) return input.scheme;
  if (input.part === 'session') return { type: 'apiKey', in: 'cookie', name: 'connect.sid' };
  if (input.part === 'header' && input.name.toLowerCase() === 'authorization') {
    // With no sign of a scheme's name, the header is sent exactly as it is typed.
    return input.prefixed
      ? { type: 'http', scheme: 'bearer' }
      : { type: 'apiKey', in: 'header', name: 'Authorization' };
  }
  return { type: 'apiKey', in: input.part as 'header' | 'query' | 'cookie', name: input.name };
}
