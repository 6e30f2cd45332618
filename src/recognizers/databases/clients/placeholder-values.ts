// Which value a client puts in the place of each placeholder.
import type { Call, Term } from '../../../contracts/recognizer';
import { isArray, isObject, itemsIn, leavesOf } from './arguments';

const isPositional = (placeholder: string): boolean => /^\?\??$/.test(placeholder);
const numberOf = (placeholder: string): string | undefined => /^\W(\d+)$/.exec(placeholder)?.[1];

/** `values` is a list or an object. Undefined stands for a value that is not known. */
export function valuesFor(call: Call, placeholders: string[], values: Term, hasHole: boolean): Term[] {
  if (!isArray(call, values)) return placeholders.map((each) => named(call, values, each));
  const items = itemsIn(call, values) ?? [];
  const [only] = items;
  if (items.length === 1 && holdsAll(call, only, placeholders)) {
    return placeholders.map((each) => named(call, only, each));
  }
  // A hole may hold placeholders too.
  const areCounted = placeholders.length === items.length || !hasHole;
  return placeholders.map((placeholder, index) => {
    if (isPositional(placeholder)) return areCounted ? items[index] : undefined;
    return items[Number(numberOf(placeholder) ?? index + 1) - 1];
  });
}

/** Whether a lone value of no known kind is the list or the object of all the values. */
function holdsAll(call: Call, only: Term, placeholders: string[]): boolean {
  const places = new Set(placeholders.map((each, index) => (isPositional(each) ? index : each)));
  const isWholePart = leavesOf(call, only).some((leaf) => leaf.kind === 'input' && leaf.input.depth === 0);
  return places.size > 1 || (isWholePart && !placeholders.some(isPositional));
}

function named(call: Call, values: Term, placeholder: string): Term {
  if (isPositional(placeholder)) return undefined;
  const name = placeholder.replace(/\W/g, '');
  // To ask a field of the request for a key is to list that key.
  if (!isObject(call, values)) return numberOf(placeholder) ? undefined : call.get(values, name);
  const hasSign = call.entries(values).some(([key]) => key === placeholder);
  return call.get(values, hasSign ? placeholder : name);
}
