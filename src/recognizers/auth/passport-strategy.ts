// A passport strategy that has no model, such as the app's own, is read with the actions that passport gives it.
import type { Call, Term } from '../../contracts/recognizer';

type Action = (call: Call) => Term | void;
type Actions = Record<'success' | 'fail' | 'pass' | 'redirect' | 'error', Action>;

export interface Verdicts {
  succeed: () => Term | void;
  fail: () => Term;
  /** Other strategies of the list may let the request in. */
  hasOthers: boolean;
}

export function readStrategy(call: Call, strategy: unknown, { succeed, fail, hasOthers }: Verdicts): Term {
  const taken = actionsTaken(call, strategy);
  const isUnread = !taken.has('success') && !taken.has('pass');
  if (isUnread) return hasOthers ? fail() : call.either(succeed, fail);
  // That a strategy may let a guest in, and may refuse one, does not show that guests get in.
  const doubtsGuests = hasOthers && taken.has('fail');
  const admit = (goOn: Action) => (inner: Call) => (doubtsGuests && !inner.hasCredential() ? undefined : goOn(inner));
  return run(call, strategy, {
    success: admit(succeed),
    pass: admit(() => call.next()),
    fail: () => fail(),
    redirect: () => call.respond(302),
    error: ({ args: [error] }) => call.next(error),
  });
}

/** Reads the strategy on a path that is then given up. */
function actionsTaken(call: Call, strategy: unknown): Set<string> {
  const taken = new Set<string>();
  const note = (name: string) => (): void => void taken.add(name);
  const ignore = (): undefined => undefined;
  const trial = (): void => {
    const actions = { success: note('success'), fail: note('fail'), pass: note('pass') };
    run(call, strategy, { ...actions, redirect: ignore, error: ignore });
    call.assume(false);
  };
  call.either(trial, ignore);
  return taken;
}

function run(call: Call, strategy: unknown, actions: Actions): Term {
  const members = (name: string): Term =>
    Object.hasOwn(actions, name) ? call.fn(actions[name as keyof Actions]) : call.get(call.live(strategy), name);
  return call.method(call.any(undefined, { truthy: true, members }), 'authenticate', call.request, call.object({}));
}
