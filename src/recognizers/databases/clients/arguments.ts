// What a model of a query needs to know of its arguments, beyond their plain values.
import type { Call, Term } from '../../../contracts/recognizer';
import { isList } from '../../../closure/reflect';
import { credentialIn } from '../../../infer/language/inputs/taint';
import { exactListsIn } from '../../../infer/language/objects/sequences';
import type { Value } from '../../../infer/values/values';
import { typesOf } from '../../../schema/schema';
import { runOf, term, valueOf } from '../../terms';

const MAX_DEPTH = 3;

export const leavesOf = (call: Call, each: Term): Value[] => runOf(call).leaves(valueOf(each));

/** The live object that the term is. */
export function liveIn(call: Call, each: Term): object | undefined {
  const [leaf, other] = leavesOf(call, each);
  return leaf?.kind === 'live' && !other ? leaf.value : undefined;
}

export function isArray(call: Call, each: Term): boolean {
  const isOne = (leaf: Value): boolean => {
    if (leaf.kind === 'unknown') return typesOf(leaf.schema ?? {}).includes('array');
    return leaf.kind === 'object' ? leaf.items !== undefined : leaf.kind === 'live' && isList(leaf.value);
  };
  return leavesOf(call, each).some(isOne);
}

/** An object of options or of columns, as opposed to a list, a text or a model's own value. */
export function isObject(call: Call, each: Term): boolean {
  const isOne = (leaf: Value): boolean =>
    leaf.kind === 'object' || (leaf.kind === 'live' && typeof leaf.value === 'object');
  return leavesOf(call, each).some(isOne) && !isArray(call, each);
}

/** Each content that a list can have. Undefined if one of them is not known. */
export function listsIn(call: Call, each: Term): Term[][] | undefined {
  return exactListsIn(runOf(call), valueOf(each))?.map((list) => list.map(term));
}

/** The items of a list that has the same ones on every path. */
export function itemsIn(call: Call, each: Term): Term[] | undefined {
  const [list, other] = isArray(call, each) ? (listsIn(call, each) ?? []) : [];
  return other ? undefined : list;
}

export function holdsCredential(call: Call, terms: Term[]): boolean {
  return credentialIn(runOf(call), terms.map(valueOf)) !== undefined;
}

/** Whether some of it is the client's to choose. */
export function holdsInput(call: Call, each: Term, depth = 0): boolean {
  const isInput = (leaf: Value): boolean =>
    leaf.kind === 'input' || (leaf.kind === 'object' && leaf.spreads?.some(({ value }) => isInput(value)) === true);
  if (leavesOf(call, each).some(isInput)) return true;
  return depth < MAX_DEPTH && call.entries(each).some(([, inner]) => holdsInput(call, inner, depth + 1));
}
