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
const MAX_HOPS = 10;

function besideReference(schema: Schema): Schema {
  const beside = { ...schema };
  delete beside.$ref;
  return beside;
}

export class Definitions {
  private readonly entries: Definition[] = [];

  /** Returns the reference to it. */
  add(definition: Definition): Schema {
    this.entries.push(definition);
    return { $ref: PREFIX + (this.entries.length - 1) };
  }

  get all(): readonly Definition[] {
    return this.entries;
  }

  get(ref: string | undefined): Definition | undefined {
    if (typeof ref !== 'string' || !ref.startsWith(PREFIX)) return undefined;
    return this.entries[Number(ref.slice(PREFIX.length))];
  }

  /** What a reference stands for, with the keywords beside it. */
  readonly resolve = (schema: Schema): Schema => {
    let resolved = schema;
    for (let hops = 0; hops < MAX_HOPS; hops++) {
      const target = this.get(resolved.$ref);
      if (!target) break;
      resolved =
        Object.keys(resolved).length === 1 ? target.schema : { ...target.schema, ...besideReference(resolved) };
    }
    return resolved;
  };
}
