// A path, a header's name or a field's may come from configuration, and must still be documented to be of any use.
// So a name is published if the code spells it or it is made of plain words. Anything else is taken for a token.
import { memo } from '../memo';
import { wordsOf } from '../words';

const RUN = /[A-Za-z\d]{5,}/g;
const UNPRONOUNCEABLE = /[^aeiouy]{6}|q[^ul]|[jqx][bdfgjkqvxz]|[bcdfgkpqtvwz][jqx]|[aeiou]{4}/;
const ROUND_NUMBER = /^\d{1,3}0{3,}$/;
const NUMBERED_WORD = /^([A-Za-z]+)\d{1,5}$/;
const HEX_LETTERS = /^[a-f]{8,}$/i;
const MIN_MEAN_WORD_LENGTH = 3;
const MAX_ACRONYM_LENGTH = 4;

export class PublicNames {
  private readonly plain = new Map<string, boolean>();

  /** `isSpelled` is asked only about what is not plain words. */
  constructor(private readonly isSpelled: (run: string) => boolean) {}

  has(name: string): boolean {
    return name.match(RUN)?.every((run) => this.hasRun(run)) ?? true;
  }

  /** A message without the tokens in it. */
  conceal(message: string): string {
    return message.replace(RUN, (run) => (this.hasRun(run) ? run : '…'));
  }

  private hasRun(run: string): boolean {
    if (memo(this.plain, run, () => isPlain(run)) || ROUND_NUMBER.test(run) || this.isSpelled(run)) return true;
    // Routes that a loop numbers: `items1234`.
    const stem = NUMBERED_WORD.exec(run)?.[1];
    return stem !== undefined && (stem.length <= MAX_ACRONYM_LENGTH || this.isSpelled(stem));
  }
}

function isPlain(run: string): boolean {
  const letters = run.replace(/\d{1,2}$/, '');
  if (/\d/.test(letters) || HEX_LETTERS.test(letters)) return false;
  const words = wordsOf(letters);
  return letters.length >= words.length * MIN_MEAN_WORD_LENGTH && words.every(isPronounceable);
}

function isPronounceable(word: string): boolean {
  if (word.length <= MAX_ACRONYM_LENGTH) return true;
  const vowels = word.match(/[aeiouy]/g)?.length ?? 0;
  return vowels >= Math.max(1, Math.floor(word.length / 5)) && !UNPRONOUNCEABLE.test(word);
}
