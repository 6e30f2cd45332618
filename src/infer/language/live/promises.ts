// A promise of the running program, such as `const ready = connect()`.
import { types } from 'node:util';
import { isList, isPlainObject, isReadable } from '../../../closure/reflect';
import type { Value } from '../../values/values';
import type { Run } from '../run';
import { lift } from './lift';

const isLivePromise = (value: Value): boolean => value.kind === 'live' && types.isPromise(value.value);

/** Puts in its place the instance that it was fulfilled with. Plain data is left alone, since it may be stored data. */
export function withLiveResults(run: Run, value: Value): Value {
  if (!run.leaves(value).some(isLivePromise)) return value;
  return run.map(value, (leaf) => {
    if (leaf.kind !== 'live' || !isLivePromise(leaf)) return leaf;
    const result = run.analysis.closures.fulfilment(leaf.value);
    const isInstance = isReadable(result) && !isPlainObject(result) && !isList(result);
    return isInstance ? lift(result, leaf.name, leaf.secret) : leaf;
  });
}
