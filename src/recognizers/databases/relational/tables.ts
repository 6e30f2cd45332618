// A relational table as all libraries describe one, and what writing to it takes.
import { nullable } from '../../../schema/combine';
import { compact, type Schema } from '../../../schema/schema';
import { capitalised } from '../../../words';
import type { Field } from '../records';

export type Dialect = 'postgres' | 'mysql' | 'sqlite';

export interface Column {
  name: string;
  /** What a client may send for it, null aside. */
  input: Schema;
  isNullable: boolean;
  /** Something fills it where it is left out. */
  hasDefault: boolean;
  /** That value, where it is a constant. */
  default?: unknown;
  /** The database or the library makes its value: a serial number, the time or a random key. */
  isGenerated: boolean;
  /** It is a key, or part of one. */
  isUnique?: boolean;
  /** It holds the key of another row. */
  isReference?: boolean;
  isChecked?: boolean;
}

/** `order_items` gives `OrderItems`. */
export function componentNameOf(table: string): string {
  return table
    .split(/[\W_]+/)
    .map(capitalised)
    .join('');
}

/** What is generated is the client's to send only where the code passes it on by name. */
export function inputFields(columns: Column[], named: string[] = []): Field[] {
  return columns
    .filter(({ name, isGenerated }) => !isGenerated || named.includes(name))
    .map(({ name, input, isNullable, hasDefault, default: fallback }) => {
      const schema = compact({ ...(isNullable ? nullable(input) : input), default: fallback });
      return [name, schema, !isNullable && !hasDefault];
    });
}
