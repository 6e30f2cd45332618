// A detour is a call that is handed neither the request nor the reply. It cannot answer, so it gets few steps.
import { LIMITS } from '../../values/limits';
import type { Run } from '../run';
import type { Frame } from '../scope';

export class Detours {
  /** The count of steps past which no further detour is entered. */
  limit = Infinity;
  /** The steps that were taken in callbacks, and so are not those of the helper that called back. */
  private calledBack = 0;

  constructor(private readonly run: Run) {}

  get isInOne(): boolean {
    return this.limit !== Infinity;
  }

  get isSpent(): boolean {
    const spare = Math.min(Math.max(this.run.analysis.spareSteps, 0), LIMITS.spareStepsPerDetour);
    return this.steps > this.limit + spare;
  }

  private get steps(): number {
    return this.run.steps - this.calledBack;
  }

  /** Makes a call, which shares the steps of the detour around it if it is one itself. */
  call<T>(isDetour: boolean, body: () => T): T {
    const { limit } = this;
    this.limit = isDetour ? Math.min(limit, this.steps + LIMITS.stepsPerDetour) : Infinity;
    try {
      return body();
    } finally {
      const isOutermost = limit === Infinity;
      if (isOutermost) this.run.analysis.spareSteps -= Math.max(0, this.steps - this.limit);
      this.limit = limit;
    }
  }

  /** Calls a closure, which belongs to the function that made it. */
  callBack<T>(maker: Frame, body: () => T): T {
    const { limit, steps } = this;
    if (maker.detourLimit <= limit || !this.run.stack.includes(maker)) return body();
    this.limit = maker.detourLimit;
    try {
      return body();
    } finally {
      this.limit = limit;
      this.calledBack += this.steps - steps;
    }
  }
}
