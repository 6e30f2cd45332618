// The values of all environment variables, whatever their names, and how they show in a declared string.
import { standsIn } from './spelling';

/** A list in one variable, as text or as JSON. */
const LIST_SEPARATOR = /[\s,;|"[\]{}]+/;
/** A shorter value counts only as a whole string. */
const MIN_PART_LENGTH = 3;
/** From this length on, a match inside a word is no accident. */
const DISTINCTIVE_LENGTH = 8;
const SWITCH = /^(?:true|false|\d{1,3})$/;

export class Settings {
  private readonly wholes = Object.values(process.env).flatMap((value) => value?.toLowerCase() || []);
  private readonly items = [...new Set(this.wholes.flatMap((value) => [value, ...value.split(LIST_SEPARATOR)]))];

  /** The pieces of the text that a variable holds too. */
  foundIn(text: string): string[] {
    const lower = text.toLowerCase();
    if (lower === '') return [];
    const isCutFromOne = lower.length >= DISTINCTIVE_LENGTH && this.wholes.some((value) => standsIn(value, lower));
    if (isCutFromOne || this.items.includes(lower)) return [text];
    return this.items
      .filter((item) => showsIn(lower, item))
      .map((item) => text.slice(lower.indexOf(item)).slice(0, item.length));
  }
}

function showsIn(text: string, value: string): boolean {
  if (value.length >= DISTINCTIVE_LENGTH) return text.includes(value);
  return value.length >= MIN_PART_LENGTH && standsIn(text, value) && !SWITCH.test(value);
}
