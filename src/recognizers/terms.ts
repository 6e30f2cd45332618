// To a model, the interpreter's values are opaque terms.
import type { Call, Term } from '../contracts/recognizer';
import type { Run } from '../infer/language/run';
import { type Literal, literal, type Value } from '../infer/values/values';

export const term = (value: Value): Term => value as unknown as Term;

export const valueOf = (each: Term | void): Value =>
  typeof each === 'object' && each !== null ? (each as unknown as Value) : literal(each as Literal['value']);

/** For built-in models, which may need more than the public interface has. */
export const runOf = (call: Call): Run => (call as Call & { run: Run }).run;

/** Lets something of a model's own travel through the code that is read, as a live object that stands for it. */
export class Tokens<Meaning> {
  private readonly meanings = new WeakMap<object, Meaning>();

  termFor(call: Call, meaning: Meaning): Term {
    const key = {};
    this.meanings.set(key, meaning);
    return call.live(key);
  }

  /** `data` is the plain value of a term. */
  meaningOf(data: unknown): Meaning | undefined {
    return this.meanings.get(data as object);
  }
}
