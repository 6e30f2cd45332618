import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 8;

/** A job that yields wherever it may be paused. */
export type Pausable<T> = Generator<void, T, void>;

/** Lets the server answer other requests during a long job. The clock decides only when to pause, never a result. */
export class Pacer {
  private since = performance.now();

  get isDue(): boolean {
    return performance.now() - this.since > SLICE_MS;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.since = performance.now();
  }

  async finish<T>(job: Pausable<T>): Promise<T> {
    for (;;) {
      const progress = job.next();
      if (progress.done) return progress.value;
      if (this.isDue) await this.pause();
    }
  }

  async each<T>(items: readonly T[], visit: (item: T, index: number) => unknown): Promise<void> {
    for (let index = 0; index < items.length; index++) {
      visit(items[index]!, index);
      if (this.isDue) await this.pause();
    }
  }
}
