// V8 cannot tell how many keys an object has without collecting and sorting them all, which for a cache takes seconds.
// So a plain object is listed only if the code seems to have written it out. Any other is asked for the keys that the
// code spells.
import { types } from 'node:util';
import { memo } from '../memo';
import { isPlainObject, keysOf, MAX_KEYS } from './reflect';
import type { Vocabulary } from './vocabulary';

export interface Keys {
  keys: string[];
  /** Whether they are all that it has. */
  isWhole: boolean;
}

/** As many as the largest table that is followed entry by entry. */
const MAX_ASKED_KEYS = 100;
/** A store may well hold `user1` or `42` beside a million others. */
const LIKE_AN_ID = /\d/;

export class Listing {
  private readonly spelled = new WeakMap<object, Map<Vocabulary, string[]>>();
  private readonly writtenOut = new WeakMap<object, Map<Vocabulary, boolean>>();

  /** `name` is the variable or property that the object was reached by. */
  keys(object: object, name: string | undefined, vocabularies: Vocabulary[]): Keys {
    if (!isPlainObject(object) || types.isModuleNamespaceObject(object)) return listed(object);
    const isFilled = name !== undefined && vocabularies.some((vocabulary) => vocabulary.storesIn(name));
    if (!isFilled && vocabularies.some((vocabulary) => this.isWrittenOut(object, vocabulary))) return listed(object);
    return {
      keys: [...new Set(vocabularies.flatMap((vocabulary) => this.spelledKeys(object, vocabulary)))],
      isWhole: false,
    };
  }

  private isWrittenOut(object: object, vocabulary: Vocabulary): boolean {
    const known = memo(this.writtenOut, object, () => new Map<Vocabulary, boolean>());
    return memo(known, vocabulary, () =>
      vocabulary.possibleKeys.some((key) => Object.hasOwn(object, key) && !LIKE_AN_ID.test(key)),
    );
  }

  private spelledKeys(object: object, vocabulary: Vocabulary): string[] {
    const known = memo(this.spelled, object, () => new Map<Vocabulary, string[]>());
    return memo(known, vocabulary, () =>
      vocabulary.possibleKeys.filter((key) => Object.hasOwn(object, key)).slice(0, MAX_ASKED_KEYS),
    );
  }
}

function listed(object: object): Keys {
  const keys = keysOf(object);
  return { keys, isWhole: keys.length < MAX_KEYS };
}
