// express-validator has no location for files, so apps look at them from a `custom` check of some other field.
import { itemsOf, read, sourceOf } from '../../closure/reflect';
import type { Call, Term } from '../../contracts/recognizer';

const READS_FILES = /\.files?\b/;

/** A chain that is optional or has a condition may skip its checks. */
export function fileChecksOf(chain: unknown): unknown[] {
  const items = itemsOf(read(chain, 'builder', 'stack'));
  const isConditional = items.some((item) => read(item, 'condition') ?? read(item, 'chain'));
  if (isConditional || read(chain, 'builder', 'optional')) return [];
  return items
    .filter((item) => read(item, 'negated') !== true && read(item, 'options') === undefined)
    .map((item) => read(item, 'validator'))
    .filter((check) => READS_FILES.test(sourceOf(check)));
}

/** A check fails by throwing, by rejecting, or by returning something falsy that is no promise. */
export function runCheck(call: Call, check: unknown, passed: () => Term, failed: () => Term): Term {
  const verdict = (): Term => {
    const result = call.invoke(call.live(check), call.any(), call.object({ req: call.request }));
    call.await(result);
    return result;
  };
  const settled = (): Term =>
    call.when(
      verdict(),
      () => true,
      () => false,
    );
  return call.catch(settled, (isValid) => call.when(isValid, passed, failed), failed);
}
