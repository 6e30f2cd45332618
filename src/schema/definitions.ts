// Schemas that may become components. Until the document is put together they are referred to by number.
import type { Schema } from './schema';

export type Side = 'input' | 'output';

export interface Definition {
  schema: Schema;
  /** What it was made from, so that its input and output sides can be told to be one. */
  origin: object;
  side: Side;
  /** A name that its author gave it, which makes it a component even if it is used once. */
  id?: string;
  /** A name to use if it has to have one. */
  hint?: string;
}

const PREFIX = 'routelens:';

export class Definitions {
  private readonly entries: Definition[] = [];

  /** Returns the reference to it. */
  add(definition: Definition): Schema {
    return { $ref: PREFIX + (this.entries.push(definition) - 1) };
  }

  get(ref: string | undefined): Definition | undefined {
    return typeof ref === 'string' && ref.startsWith(PREFIX)
      ? this.entries[Number(ref.slice(PREFIX.length))]
      : undefined;
  }

  /** What a reference stands for, with the keywords beside it. */
  readonly resolve = (schema: Schema): Schema => {
    let resolved = schema;
    for (let hops = 0, target; hops < 10 && (target = this.get(resolved.$ref)); hops++) {
      const beside = { ...resolved };
      delete beside.$ref;
      resolved = Object.keys(beside).length === 0 ? target.schema : { ...target.schema, ...beside };
    }
    return resolved;
  };
}
