// Runs a query as far as reading can: from its text to the rows that the handler gets.
import type { Call, Term } from '../../../contracts/recognizer';
import { noteCaller } from '../../../infer/language/unread/caller';
import { someOf } from '../../../infer/values/values';
import { type Pausable, Unready } from '../../../pacer';
import { INTEGER } from '../../../schema/schema';
import type { Build } from '../../build';
import { runOf, term, valueOf } from '../../terms';
import type { Statement } from '../relational/statement';
import type { Schemas } from '../tables/schemas';
import { holdsCredential } from './arguments';
import type { Driver } from './driver';
import { finished, type Sql } from './query-text';
import { openRow, rowOf } from './wire';
import { type Execution, perform } from './writes';

export interface Result {
  /** A list, which is empty for a statement that gives none. */
  rows: Term;
  /** Of the rows that it gave or changed. */
  count: Term;
  /** Undefined if the statement was not understood. */
  givesRows: boolean | undefined;
  /** Of the statement's own write. */
  writes?: Statement['writes'][number]['kind'];
}

/** Makes what the client returns. */
export type Deliver = (result: Result) => Term;

const notRead = (problem: string): string => `The result of a query is left open: ${problem}. Describe it with doc().`;

/** Up to its first table. */
const startOf = (text: string): string => /^[^]*?\b(?:from|into|update)\s+\S+/i.exec(text)?.[0] ?? text;

/** The queries of one build. The parser and the tables are loaded when the first is met. */
export class Queries {
  private schemas?: Schemas;

  constructor(readonly build: Build) {}

  /** `given` holds values that the text has no mark for. */
  run(call: Call, driver: Driver, text: Sql, deliver: Deliver, given: Term[] = []): Term {
    if (!this.schemas) throw new Unready(this.load());
    const reader = this.schemas.readerFor(runOf(call), driver);
    const forms = text
      .map((outline) => finished(call, outline, driver))
      .map((form) => ({ ...form, ...reader.read(form.text) }));
    const startsRead = forms.filter(({ statement }) => !statement.problem).map((form) => startOf(form.text));
    const byEffect = new Map<string, Execution>();
    for (const { text: form, statement, effect, values } of forms) {
      // Pieces that the code never puts together give a form that does not parse.
      const isImpossible = statement.problem !== undefined && startsRead.includes(startOf(form));
      if (!isImpossible && !byEffect.has(effect)) byEffect.set(effect, { call, driver, statement, values, given });
    }
    // What the tables hold is not read, and a guard may look its rules up there.
    noteCaller(runOf(call), [...forms.flatMap(({ values }) => values), ...given].map(valueOf));
    const paths = [...byEffect.values()].map((execution) => () => {
      const { problem } = execution.statement;
      if (problem) runOf(call).gap('unreadable-query', notRead(problem));
      return perform(execution, () => results(execution, deliver));
    });
    return call.either(...paths);
  }

  private *load(): Pausable<void> {
    yield import('../tables/schemas').then(async ({ Schemas }) => {
      this.schemas = await Schemas.load(this.build);
    });
  }
}

/** Finding some and finding none are two paths, so that a test of the count tells whether there is a first row. */
function results({ call, driver, statement, values, given }: Execution, deliver: Deliver): Term {
  const { rows: relation, problem, isNeverEmpty } = statement;
  const givesRows = problem === undefined ? relation !== undefined : undefined;
  const writes = statement.writes.at(-1)?.kind;
  const found = (): Term => {
    const count = call.any(INTEGER, { truthy: true });
    if (givesRows === false) return deliver({ rows: call.array([]), count, givesRows, writes });
    const row = relation ? rowOf(call, relation, driver) : openRow(problem!);
    const rows = term(runOf(call).array({ ...someOf([valueOf(row)], true), isUniform: true }));
    return deliver({ rows, count, givesRows, writes });
  };
  if (isNeverEmpty) return found();
  const by = [...values, ...given];
  const isPlainWrite = givesRows === false && !holdsCredential(call, by);
  if (isPlainWrite) return deliver({ rows: call.array([]), count: call.any(INTEGER), givesRows, writes });
  const result = call.search(by, found, () => deliver({ rows: call.array([]), count: 0, givesRows, writes }));
  // What the code does to the row goes by this choice, also after the function that asked has returned.
  const value = valueOf(result);
  if (value.kind === 'union') value.choice.isStored = true;
  return result;
}
