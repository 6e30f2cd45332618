import type { Step } from '../../route/route';
import type { Run } from '../language/run';
import type { Value } from '../values/values';

export type Members = Record<string, (run: Run) => Value>;

/** What a framework's request and reply mean, and how it calls a chain. */
export interface Dialect {
  request: Members;
  reply: Members;
  /** Whether handlers give nearly all their answers as objects, so that a value that is not known is likely JSON. */
  expectsJson?: boolean;
  /** Calls a step, with the failure if it is an error step, and reports each way on through `proceed` and `fail`. */
  invoke(run: Run, step: Step, error?: Value): void;
  /** Answers a failure that no error step took. */
  answerFailure(run: Run, error: Value): void;
  /** Answers a request that every step passed on. */
  answerUnmatched(run: Run): void;
}
