// What a migration does to the schema, as SQL, while the interpreter reads it.
import type { Call, CallModel, Term } from '../../../contracts/recognizer';
import { HOLE } from '../../../infer/values/outlines';
import type { Made } from '../../../infer/values/values';
import { runOf, term, valueOf } from '../../terms';
import { itemsIn } from '../clients/arguments';
import { fragmentIn, namesIn, type Sql, textIn, UNKNOWN } from '../clients/query-text';
import type { Dialect } from '../relational/tables';

/** One call of a builder's method. */
export interface Modifier {
  name: string;
  args: Term[];
}

export interface Step {
  text: string;
  /** Every path through the migration took it, and in the same way. */
  isSure: boolean;
  table?: string;
}

/** What exists before the migration. */
export type Exists = (table: string, column?: string) => boolean;

export const only = ([text, other]: Sql): string => (other === undefined ? text! : HOLE);

export class Journal {
  /** A property for each call, which tells at the end whether every path made it. */
  private readonly marks: Term;
  private count = 0;
  private readonly entries: { write: () => string; marks: string[]; table?: string; builder?: Made }[] = [];

  constructor(
    readonly call: Call,
    readonly dialect: Dialect,
    readonly exists: Exists,
  ) {
    this.marks = call.object({});
  }

  add(text: string, table?: string): void {
    this.entries.push({ write: () => text, marks: [this.mark()], table });
  }

  /** A builder whose methods all give itself. `write` makes the statement of all the calls that it got. */
  chain(table: string | undefined, write: (modifiers: Modifier[]) => string): Term {
    const modifiers: Modifier[] = [];
    const marks = [this.mark()];
    const builder = this.builder((name) => (call) => {
      modifiers.push({ name, args: call.args });
      marks.push(this.mark());
      return builder;
    });
    this.entries.push({ write: () => write(modifiers), marks, table, builder: valueOf(builder) as Made });
    return builder;
  }

  /** An object with these methods. It shows whether code that was not read got hold of it. */
  builder(methodNamed: (name: string) => CallModel | undefined): Term {
    const { call } = this;
    const host: Made['host'] = (name) => {
      const method = name.startsWith('@@') ? undefined : methodNamed(name);
      return method && valueOf(call.fn(method));
    };
    return term({ ...runOf(call).object(), host });
  }

  /** For a builder of a whole table. */
  watch(builder: Term, table: string): void {
    this.entries.push({ write: () => '', marks: [], table, builder: valueOf(builder) as Made });
  }

  /** To be asked on the path where the migration has succeeded. */
  steps(): Step[] {
    const { call } = this;
    return this.entries.flatMap(({ write, marks, table, builder }) => {
      const taken = marks.map((mark) => call.data(call.get(this.marks, mark)));
      if (marks.length > 0 && taken[0] === undefined) return [];
      return { text: write(), table, isSure: taken.every((each) => each === true) && !builder?.escaped };
    });
  }

  name(value: Term): string {
    return only(namesIn(this.call, value));
  }

  /** A text that is SQL already, or a piece of a query. */
  raw(value: Term): string {
    return only(fragmentIn(this.call, value, (text) => textIn(this.call, text)));
  }

  constant(value: Term): string {
    const data = this.call.data(value);
    if (typeof data === 'string')
      return `'${data.replaceAll("'", "''").replaceAll('\\', this.dialect === 'mysql' ? '\\\\' : '\\')}'`;
    return typeof data === 'number' || typeof data === 'boolean' || data === null ? String(data) : `'${HOLE}'`;
  }

  constants(list: Term): string {
    return (itemsIn(this.call, list) ?? [this.call.any()]).map((item) => this.constant(item)).join(', ');
  }

  /** A constant, or else something that the database works out. */
  fallback(value: Term): string {
    const isPiece = only(fragmentIn(this.call, value, () => UNKNOWN)) !== HOLE;
    return isPiece ? 'made()' : this.constant(value);
  }

  private mark(): string {
    const mark = `call${this.count++}`;
    this.call.set(this.marks, mark, true);
    return mark;
  }
}
