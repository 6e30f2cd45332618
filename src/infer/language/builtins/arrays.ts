// Array methods, for anything that `itemsIn` can see as a list.
import { isList } from '../../../closure/reflect';
import { INTEGER, STRING } from '../../../schema/schema';
import { LIMITS } from '../../values/limits';
import { anyOutline, mayBeSql, type Outlines, outlinesOf, separated } from '../../values/outlines';
import { anyOf, pooled } from '../../values/unions';
import {
  exactly,
  FALSE,
  type Items,
  type Literal,
  literal,
  type Model,
  numberIn,
  someOf,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
} from '../../values/values';
import { call } from '../calls';
import { equals, maybe, not, oneOfTest } from '../comparisons';
import { credentialIn } from '../inputs/taint';
import { anyMember, isRow } from '../live/lift';
import { add } from '../operators';
import { withoutWaiting } from '../reuse/continuations';
import type { Run } from '../run';
import { concatenate, exactListsIn, forEachItem, itemsIn, iterated, pushItem, repeatedly } from '../objects/sequences';

type Visit = (item: Value, index: number | undefined) => Value;

const MAX_JOINED = 20;

const indexValue = (index: number | undefined): Value => (index === undefined ? typed(INTEGER) : literal(index));

function callbackOf(run: Run, self: Value, fn: Value = UNDEFINED): Visit {
  return (item, index) => call(run, fn, UNDEFINED, [item, indexValue(index), self]);
}

/** Follows the path on which each element in turn is the first to pass `test`, and the one on which none does. */
function search(run: Run, items: Items, test: Visit, found: Visit, missing: Value): Value {
  const exits: ReturnType<Run['leave']>[] = [];
  forEachItem(run, items, (item, index) => {
    const [passes, fails] = run.split(test(item, index));
    exits.push(run.follow(passes, () => found(item, index)));
    run.state = fails;
  });
  return run.merge([...exits, run.leave(missing)]);
}

function find(run: Run, self: Value, [fn]: Value[]): Value {
  const items = itemsIn(run, self);
  const isRecord = (leaf: Value): boolean => leaf.kind === 'live' && isRow(run, leaf.value);
  const first = (among: Items): Value => search(run, among, callbackOf(run, self, fn), (item) => item, UNDEFINED);
  if (self.kind !== 'live' || !items.list.every(isRecord)) return first(items);
  // Which record a request picks, and what is in it, is data.
  const record = { ...anyMember(run, self), truthy: true };
  const result = first(items.list.length < LIMITS.unionOptions ? items : someOf([record]));
  if (result.kind !== 'union') return result;
  return run.map(result, (leaf) => (isRecord(leaf) ? record : leaf));
}

function includes(run: Run, self: Value, [wanted = UNDEFINED]: Value[]): Value {
  const { list, exact } = itemsIn(run, self);
  if (!exact) return { ...maybe(), implies: credentialIn(run, [wanted]) };
  if (!list.every((item): item is Literal => item.kind === 'literal')) {
    const isWanted: Visit = (item) => equals(run, wanted, item);
    return search(run, exactly(list), isWanted, () => TRUE, FALSE);
  }
  return run.map(wanted, (leaf) => {
    if (leaf.kind === 'input') return oneOfTest(leaf, list);
    if (leaf.kind === 'unknown' && list.length > 0) return { ...maybe(), implies: leaf.implies };
    return literal(leaf.kind === 'literal' && list.some(({ value }) => value === leaf.value));
  });
}

function map(run: Run, self: Value, [fn]: Value[]): Items {
  const items = iterated(run, self);
  const results: Value[] = [];
  const callback = callbackOf(run, self, fn);
  forEachItem(run, items, (item, index) => results.push(callback(item, index)));
  return items.exact ? exactly(results) : someOf(results, items.nonEmpty && self.kind !== 'input');
}

function filter(run: Run, self: Value, [fn]: Value[]): Value {
  const items = itemsIn(run, self);
  const kept = run.array(exactly([]));
  const callback = callbackOf(run, self, fn);
  forEachItem(run, items, (item, index) => {
    const keep = (): Value => {
      pushItem(run, kept, item);
      return UNDEFINED;
    };
    return run.branch(callback(item, index), keep, () => UNDEFINED);
  });
  const isTable = self.kind === 'live' && items.list.some((item) => item.kind === 'live' && isRow(run, item.value));
  return isTable && run.read(kept.items!).kind === 'union' ? run.array(someOf([anyMember(run, self)])) : kept;
}

function isArray(item: Value): boolean {
  if (item.kind === 'object') return item.items !== undefined;
  return item.kind === 'live' && isList(item.value);
}

function flatten(run: Run, { list, exact }: Items): Items {
  const flat = concatenate(list.map((item) => (run.leaves(item).some(isArray) ? itemsIn(run, item) : exactly([item]))));
  return exact ? flat : someOf(flat.list);
}

const push: Model = (run, self, args) => {
  if (self.kind === 'object' && self.items) for (const arg of args) pushItem(run, self, arg);
  return typed(INTEGER, true);
};
const unshift: Model = (run, self, args) => {
  if (self.kind === 'object' && self.items) for (const arg of args) pushItem(run, self, arg, true);
  return typed(INTEGER, true);
};
const reordered: Model = (run, self) =>
  self.kind === 'object' || self.kind === 'input' ? self : run.array(someOf(itemsIn(run, self).list));
const part: Model = (run, self) => run.array(someOf(itemsIn(run, self).list));
const anyElement: Model = (run, self) => anyOf([...itemsIn(run, self).list, UNDEFINED]);

/** `shift` and `pop`, which middleware queues rely on. */
const take =
  (index: 0 | -1): Model =>
  (run, self, args) => {
    const { list, exact } = itemsIn(run, self);
    if (!exact || self.kind !== 'object' || !self.items) return anyElement(run, self, args);
    run.state.write(self.items, exactly(index === 0 ? list.slice(1) : list.slice(0, -1)));
    return list.at(index) ?? UNDEFINED;
  };

const reduce =
  (fromRight: boolean): Model =>
  (run, self, [fn = UNDEFINED, initial]) => {
    const items = itemsIn(run, self);
    const list = fromRight ? [...items.list].reverse() : items.list;
    const step = (sum: Value, item: Value, index?: number): Value =>
      withoutWaiting(run, () => call(run, fn, UNDEFINED, [sum, item, indexValue(index), self]));
    if (items.exact) return list.slice(initial ? 0 : 1).reduce(step, initial ?? list[0] ?? UNDEFINED);
    const start = numberIn(initial) === undefined ? (initial ?? unknown()) : typed({ type: 'number' });
    const anySteps = (sum: Value, item: Value): Value =>
      run.fork(
        () => repeatedly(run, () => step(sum, item)),
        () => sum,
      );
    const result = list.reduce(anySteps, start);
    return start.kind === 'unknown' ? start : result;
  };

const reverse: Model = (run, self, args) => {
  if (self.kind !== 'object' || !self.items) return reordered(run, self, args);
  run.state.write(self.items, { ...itemsIn(run, self), list: [...itemsIn(run, self).list].reverse() });
  return self;
};

const concat: Model = (run, self, args) => {
  const items = itemsIn(run, self);
  const added = args.map((arg) => {
    if (arg.kind !== 'input' || self.kind !== 'object') return arg;
    arg.input.suggest({ type: 'array' });
    return run.array(itemsIn(run, arg));
  });
  return run.array(concatenate([items, flatten(run, exactly(added))]));
};

/** For the clauses of a query, or a list of columns that is too long to be joined as a literal. */
function joinedOutlines(run: Run, self: Value, separator: Value): Outlines | undefined {
  const lists = exactListsIn(run, self);
  const isSql = (list: Value[]): boolean => list.length > MAX_JOINED || list.some(mayBeSql);
  if (!lists?.some(isSql)) return undefined;
  const outlines = (value: Value): Outlines => outlinesOf(run.leaves(value));
  return anyOutline(lists.map((list) => separated(list.map(outlines), outlines(separator))));
}

export const ARRAY_METHODS: Record<string, Model> = {
  find,
  findLast: find,
  includes,
  filter,
  push,
  unshift,
  map: (run, self, args) => run.array(map(run, self, args)),
  flatMap: (run, self, args) => run.array(flatten(run, map(run, self, args))),
  flat: (run, self) => run.array(flatten(run, itemsIn(run, self))),
  forEach(run, self, args) {
    map(run, self, args);
    return UNDEFINED;
  },
  some: (run, self, [fn]) => search(run, itemsIn(run, self), callbackOf(run, self, fn), () => TRUE, FALSE),
  every(run, self, [fn]) {
    const callback = callbackOf(run, self, fn);
    const fails: Visit = (item, index) => not(run, callback(item, index));
    return search(run, itemsIn(run, self), fails, () => FALSE, TRUE);
  },
  findIndex: (run, self, [fn]) =>
    search(run, itemsIn(run, self), callbackOf(run, self, fn), () => literal(0), literal(-1)),
  // Code compares an index with -1 and little else, so any index that was found is read as 0.
  indexOf: (run, self, args) =>
    run.branch(
      includes(run, self, args),
      () => literal(0),
      () => literal(-1),
    ),
  reduce: reduce(false),
  reduceRight: reduce(true),
  shift: take(0),
  pop: take(-1),
  sort: reordered,
  toSorted: reordered,
  reverse,
  values: (_, self) => self,
  splice: part,
  concat,
  slice(run, self, args) {
    const { list, exact } = itemsIn(run, self);
    const isKnown = exact && args.every((arg) => numberIn(arg) !== undefined);
    return isKnown ? run.array(exactly(list.slice(...args.map(numberIn)))) : part(run, self, args);
  },
  at(run, self, args) {
    const { list, exact } = itemsIn(run, self);
    const index = numberIn(args[0]);
    if (!exact || index === undefined) return anyElement(run, self, args);
    return list.at(index) ?? UNDEFINED;
  },
  entries(run, self) {
    const items = itemsIn(run, self);
    return run.array({
      ...items,
      list: items.list.map((item, index) => run.array(exactly([indexValue(items.exact ? index : undefined), item]))),
    });
  },
  join(run, self, [separator = literal(',')]) {
    const { list, exact, nonEmpty } = itemsIn(run, self);
    if (!exact || list.length > MAX_JOINED) {
      return { ...typed(STRING, nonEmpty || undefined), outlines: joinedOutlines(run, self, separator) };
    }
    return list.reduce<Value>((text, item, index) => {
      const before = index === 0 ? text : add(run, text, separator, true);
      return add(run, before, item, true);
    }, literal(''));
  },
};

export function arrayFrom(run: Run, [source = UNDEFINED, fn]: Value[]): Value {
  const items = source.kind === 'object' && !source.items ? pooled([unknown()], false) : itemsIn(run, source);
  return run.array(fn ? map(run, run.array(items), [fn]) : items);
}
