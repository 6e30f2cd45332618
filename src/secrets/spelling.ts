// Which values the project itself spells, as opposed to those that only the environment or stored data holds.
import { importedSchemaTexts } from '../closure/json-files';
import type { Vocabulary } from '../closure/vocabulary';
import { escapeRegExp } from '../regexp/source';

/** The scan for string literals finds none that is longer, or that has several lines. */
const MAX_LITERAL_LENGTH = 300;
const LETTER_OR_DIGIT = '[\\p{L}\\d]';

/** Whether the piece stands in the text, and is not just part of a word there. */
export function standsIn(text: string, piece: string): boolean {
  if (!text.includes(piece)) return false;
  return new RegExp(`(?<!${LETTER_OR_DIGIT})${escapeRegExp(piece)}(?!${LETTER_OR_DIGIT})`, 'u').test(text);
}

export class Spelling {
  private readonly code = new Set<Vocabulary>();
  private readonly schemaFiles = new Set<string>();
  private importedSchemas?: string[];
  private readonly derived = new Set<unknown>();
  private readonly written = new Set<unknown>();

  addCode(vocabulary: Vocabulary): void {
    this.code.add(vocabulary);
  }

  /** The text of a Prisma schema, or of a table's definition. */
  addSchemaFile(text: string): void {
    this.schemaFiles.add(text);
  }

  /** A value that the code computes from what it spells. */
  addDerived(value: unknown): void {
    this.derived.add(value);
  }

  /** A value that a person gave to `doc()`, wherever they took it from. */
  addWritten(value: unknown): void {
    this.written.add(value);
  }

  isWritten(value: unknown): boolean {
    return this.written.has(value);
  }

  /** Whether the text is a literal or a name of the project's. */
  spells(text: string): boolean {
    if (text === '' || this.written.has(text) || this.derived.has(text)) return true;
    if ([...this.code].some((vocabulary) => vocabulary.names(text))) return true;
    const escapesScan = text.length > MAX_LITERAL_LENGTH || text.includes('\n');
    return escapesScan ? this.holds(text) : this.isInSchemaFile(text);
  }

  /** Whether the text stands anywhere in the project, inside a longer literal too. */
  holds(text: string): boolean {
    return [...this.code].some((vocabulary) => vocabulary.holds(text)) || this.isInSchemaFile(text);
  }

  private isInSchemaFile(text: string): boolean {
    this.importedSchemas ??= importedSchemaTexts();
    const forms = [text, JSON.stringify(text).slice(1, -1), text.replaceAll("'", "''")];
    return [...this.schemaFiles, ...this.importedSchemas].some((file) => forms.some((form) => standsIn(file, form)));
  }
}
