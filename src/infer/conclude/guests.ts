// What happens to a request that brings no credential, where no plain 401 tells.
import type { Outcome } from '../http/outcome';
import type { Run } from '../language/run';
import type { Input } from '../values/input';
import { Endings, isDenial } from './endings';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);
const REDIRECTS = new Set<number | undefined>([301, 302, 303, 307, 308]);

const mayBeGuest = ({ state }: Outcome): boolean => state.known.credentials.some((option) => option.length === 0);

/** Where guests are redirected, and only those who signed in get anything else, that redirect stands for a 401. */
export function withRedirectsAsDenials(run: Run, endings: Endings, fields: Input[]): Endings {
  const isTested = ({ state }: Outcome): boolean => fields.some((field) => state.known.domain(field));
  const turnedAway = run.exchange.outcomes.filter(
    (outcome) => REDIRECTS.has(outcome.status) && !outcome.isGuess && mayBeGuest(outcome) && isTested(outcome),
  );
  if (turnedAway.length === 0) return endings;
  const from = Math.min(...turnedAway.map(({ position }) => position));
  const others = endings.successes.filter((outcome) => !turnedAway.includes(outcome));
  const admitted = others.filter(({ position }) => position >= from);
  // A handler that sends members to one page and guests to another serves both.
  const givesMore = admitted.some(({ status, position }) => !REDIRECTS.has(status) || position > from);
  if (!givesMore || admitted.some(mayBeGuest)) return endings;
  return new Endings([...others, ...endings.refusals, ...turnedAway.map((outcome) => ({ ...outcome, status: 401 }))]);
}

/**
 * Whether a guest gets through only if unread code says so, which is not a success that was read.
 * Such code often lets anyone read, so for a safe method it takes a 401 that was seen.
 */
export function guestsAwaitVerdict({ route, unread }: Run, endings: Endings, identifiedAt: number): boolean {
  const changesSomething = !SAFE_METHODS.has(route.method);
  const isChecked = route.chain.some((_, at) => at >= identifiedAt && unread.couldAt('check a permission', at));
  if (changesSomething && isChecked) return true;
  return endings.refusals.filter(mayBeGuest).some((outcome) => {
    const { status, position } = outcome;
    const judgedCaller = position >= identifiedAt && unread.couldAt('judge the caller', position);
    if (!changesSomething) return judgedCaller && status === 401;
    // A later guard that was read, and looks its rules up in code that was not.
    const lookedUpRules = position > identifiedAt && unread.couldAt('sway a guard', position);
    return (judgedCaller && isDenial(outcome)) || (lookedUpRules && status === 401);
  });
}
