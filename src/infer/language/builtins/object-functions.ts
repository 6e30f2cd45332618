// Object.* and Reflect.*, as apps and compilers' helpers use them.
import { isPlainObject, prototypeOf } from '../../../closure/reflect';
import { STRING } from '../../../schema/schema';
import {
  ABSENT,
  exactly,
  FALSE,
  type Literal,
  live,
  type Model,
  NULL,
  someOf,
  TRUE,
  typed,
  UNDEFINED,
  unknown,
  type Value,
  viewOf,
} from '../../values/values';
import { call } from '../calls';
import { construct } from '../objects/classes';
import { maybe } from '../comparisons';
import { anyMember } from '../live/lift';
import { getIndexed, getMember, keyIn } from '../objects/members';
import { copyInto, keysIn } from '../objects/wholes';
import { setIndexed, setMember } from '../objects/assignments';
import { hasKey } from '../operators';
import type { Run } from '../run';
import { forEachItem, itemsIn, pushToNewList } from '../objects/sequences';

/** An array with one entry for each key that is there, on each path. */
function perKey(
  entry: (run: Run, object: Value, key: Literal) => Value,
  otherwise: (run: Run, object: Value) => Value,
): Model {
  return (run, _, [value = UNDEFINED]) =>
    run.each(value, (object) => {
      const keys = keysIn(run, object);
      if (!keys) return otherwise(run, object);
      const result = run.array(exactly([]));
      for (const key of keys) {
        const addEntry = (): Value => {
          pushToNewList(run, result, entry(run, object, key));
          return UNDEFINED;
        };
        run.branch(hasKey(run, key, object), addEntry, () => UNDEFINED);
      }
      return result;
    });
}

const memberOf = (run: Run, object: Value): Value => (object.kind === 'live' ? anyMember(run, object) : unknown());
const keys = perKey(
  (_run, _object, key) => key,
  (run, object) => (object.kind === 'input' ? viewOf(object.input, 'keys') : run.array(someOf([typed(STRING)]))),
);

function holdsRecords(run: Run, object: Value): boolean {
  const isRecord = (leaf: Value): boolean => leaf.kind === 'live' && isPlainObject(leaf.value);
  return keysIn(run, object)?.some((key) => run.leaves(getIndexed(run, object, key)).some(isRecord)) ?? false;
}

const anyValues = (run: Run, object: Value): Value => run.array(someOf([memberOf(run, object)]));

const values: Model = (run, self, args) => {
  const [object] = args;
  if (object?.kind === 'live' && holdsRecords(run, object)) return anyValues(run, object);
  return perKey(getIndexed, anyValues)(run, self, args);
};

const entries = perKey(
  (run, object, key) => run.array(exactly([key, getIndexed(run, object, key)])),
  (run, object) => run.array(someOf([run.array(exactly([typed(STRING), memberOf(run, object)]))])),
);

const fromEntries: Model = (run, _, [list = UNDEFINED]) => {
  const object = run.object();
  forEachItem(run, itemsIn(run, list), (entry) =>
    setIndexed(run, object, getMember(run, entry, '0'), getMember(run, entry, '1')),
  );
  return object;
};

const assign: Model = (run, _, [target = UNDEFINED, ...sources]) => {
  for (const source of sources) copyInto(run, target, source);
  return target;
};

const hasOwn = (run: Run, object: Value = UNDEFINED, key: Value = UNDEFINED): Value => hasKey(run, key, object);

const defineProperty: Model = (run, _, [object = UNDEFINED, key = UNDEFINED, descriptor = UNDEFINED]) => {
  const value = getMember(run, descriptor, 'value');
  if (value.kind === 'literal' && value.value === undefined) return object;
  setIndexed(run, object, key, value);
  const cell = object.kind === 'object' ? object.props.get(keyIn(key) ?? '') : undefined;
  if (cell) cell.hidden = getMember(run, descriptor, 'enumerable') !== TRUE;
  return object;
};

const getPrototypeOf: Model = (run, _, [object = UNDEFINED]) =>
  run.map(object, (leaf) => {
    if (leaf.kind === 'object') return leaf.proto ?? live(Object.prototype);
    if (leaf.kind !== 'live') return unknown();
    const prototype = prototypeOf(leaf.value);
    return prototype ? live(prototype) : NULL;
  });

const setPrototypeOf: Model = (_run, _, [object = UNDEFINED, prototype]) => {
  if (object.kind !== 'object' || object.role === 'request' || object.role === 'reply') return object;
  const isObject = prototype?.kind === 'live' || prototype?.kind === 'object';
  if (isObject && prototype !== object) object.proto = prototype;
  return object;
};

const deleteProperty: Model = (run, _, [object = UNDEFINED, key = UNDEFINED]) => {
  const name = keyIn(key);
  if (name === undefined) return FALSE;
  setMember(run, object, name, ABSENT);
  return TRUE;
};

const identity: Model = (_run, _, [value = UNDEFINED]) => value;

export const OBJECT_FUNCTIONS: [unknown, Model][] = [
  [Object.keys, keys],
  [Object.getOwnPropertyNames, keys],
  [Object.getOwnPropertySymbols, (run) => run.array(exactly([]))],
  [Object.values, values],
  [Object.entries, entries],
  [Object.assign, assign],
  [Object.fromEntries, fromEntries],
  [
    Object.create,
    (run, _, [prototype]) => ({ ...run.object(), proto: prototype?.kind === 'literal' ? undefined : prototype }),
  ],
  [Object.freeze, identity],
  [Object.seal, identity],
  [structuredClone, identity],
  [Object.hasOwn, (run, _, [object, key]) => hasOwn(run, object, key)],
  [Object.prototype.hasOwnProperty, (run, self, [key]) => hasOwn(run, self, key)],
  [Object.prototype.propertyIsEnumerable, (run, self, [key]) => hasOwn(run, self, key)],
  [Object.prototype.toString, () => typed(STRING, true)],
  [Object.defineProperty, defineProperty],
  [
    Object.getOwnPropertyDescriptor,
    (run, _, [object = UNDEFINED, key = UNDEFINED]) =>
      run.object({ value: getIndexed(run, object, key), enumerable: TRUE }),
  ],
  // Compilers copy the rest of an object literal with these two, so the descriptors can stand for their object.
  [Object.getOwnPropertyDescriptors, (run, _, [source = UNDEFINED]) => ({ ...unknown(), truthy: true, json: source })],
  [
    Object.defineProperties,
    (run, _, [target = UNDEFINED, descriptors]) => {
      if (descriptors?.kind === 'unknown' && descriptors.json) copyInto(run, target, descriptors.json);
      return target;
    },
  ],
  [Object.getPrototypeOf, getPrototypeOf],
  [Object.setPrototypeOf, setPrototypeOf],
  [Object.is, () => maybe()],
  [
    Reflect.apply,
    (run, _, [fn = UNDEFINED, self = UNDEFINED, args = UNDEFINED]) => call(run, fn, self, itemsIn(run, args).list),
  ],
  [
    Reflect.construct,
    (run, _, [fn = UNDEFINED, args = UNDEFINED, newTarget]) => construct(run, fn, itemsIn(run, args).list, newTarget),
  ],
  [Reflect.get, (run, _, [object = UNDEFINED, key = UNDEFINED]) => getIndexed(run, object, key)],
  [Reflect.has, (run, _, [object, key]) => hasOwn(run, object, key)],
  [Reflect.deleteProperty, deleteProperty],
];
