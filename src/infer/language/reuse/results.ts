// What a function returns remembers each test that the function made. Most were about its own values, which nothing
// can ask about any more, and carrying them along would make every later test dearer.
import { Choice, type Knowledge } from '../../values/knowledge';
import { LIMITS } from '../../values/limits';
import { type Key, now } from '../../values/trail';
import { type Case, cases, union } from '../../values/unions';
import type { Unknown, Value } from '../../values/values';
import type { Run } from '../run';
import { Askable } from './askable';

/** `given` are the call's `this` and its arguments. */
export function withPlainResult(run: Run, given: Value[], call: () => Value): Value {
  const start = now();
  const result = call();
  if (result.kind !== 'union' || result.choice.born < start || run.state.dead) return result;
  const { known } = run.state;
  const outside = new Askable(run, given);
  const isOutside = (key: Key): boolean => outside.has(key) || (key.since ?? start) < start;
  const found = joinUnknowns(cases(result, known), known, isOutside);
  if (found.length === 0 || found.length > LIMITS.unionOptions) return result;
  const options = found.map(({ value }) => value);
  const knowledge = found.map(({ value, known: within }) => {
    const own = new Askable(run, [value]);
    const lasts = (key: Key): boolean => {
      if (key instanceof Choice) return key.born < start || key.isStored || own.has(key);
      return !isUnknown(key) || own.has(key) || isOutside(key) || key.inRequest !== undefined;
    };
    return within.beyond(known).keeping(lasts);
  });
  if (options.length === 1) run.state.known = known.and(knowledge[0]!) ?? known;
  return union(new Choice(knowledge), options);
}

const isUnknown = (key: Key): key is Unknown => 'kind' in key;

/** Values of which nothing is known, and which only the call has seen, are as good as one. */
function joinUnknowns(found: Case[], base: Knowledge, isOutside: (key: Key) => boolean): Case[] {
  const joined: Case[] = [];
  const blanks: [Unknown, Case][] = [];
  for (const each of found) {
    const { value, known } = each;
    const inner = value.kind === 'promise' && value.status === 'fulfilled' ? value.value : value;
    if (inner.kind !== 'unknown' || !isBlank(inner) || isOutside(inner)) {
      joined.push(each);
      continue;
    }
    const isTwin = ([other, first]: [Unknown, Case]): boolean =>
      first.value.kind === value.kind && areAlike(other, inner) && leaveSameCells(first.known, known, base);
    const twin = blanks.find(isTwin);
    if (twin) {
      const [other, first] = twin;
      const knownOfOther = known.decide(other, known.mask(inner) ?? -1) ?? known;
      first.known = first.known.or(knownOfOther);
    } else {
      blanks.push([inner, each]);
      joined.push(each);
    }
  }
  return joined;
}

/** Whether two paths from `base` agree on each choice that the content of a cell goes by. */
function leaveSameCells(a: Knowledge, b: Knowledge, base: Knowledge): boolean {
  return [a, b].every(({ masks }) => {
    for (let link = masks; link && link !== base.masks; link = link.next) {
      const { key } = link;
      if (key instanceof Choice && key.isStored && a.mask(key) !== b.mask(key)) return false;
    }
    return true;
  });
}

function isBlank(value: Unknown): boolean {
  const { host, awaited, produce, implies, json, prefix, suffix, outlines, inRequest, props } = value;
  if (host ?? awaited ?? produce ?? implies ?? json ?? prefix ?? suffix ?? outlines ?? inRequest) return false;
  return !props || [...props.values()].every(({ written }) => !written);
}

const TRAITS = [
  'schema',
  'optional',
  'truthy',
  'external',
  'thrown',
  'ofFailure',
  'isLibrarys',
  'madeFrom',
  'isInputKey',
  'parsed',
] as const;

function areAlike(a: Unknown, b: Unknown): boolean {
  return TRAITS.every((trait) => (a[trait] || undefined) === (b[trait] || undefined));
}
