import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 8;

/** A job that yields wherever it may be paused. Under a `Pacer` it may also yield a promise to wait for. */
export type Pausable<T> = Generator<Promise<void> | void, T, void>;

export function withoutPauses<T>(job: Pausable<T>): T {
  for (;;) {
    const progress = job.next();
    if (progress.done) return progress.value;
  }
}

/** Thrown from deep in a job that cannot pause there, for a long piece of work that it needs and that is kept. */
export class Unready extends Error {
  constructor(readonly work: Pausable<void>) {
    super();
  }
}

/** Starts the job again each time that it was unready, after doing that work with pauses. */
export function* whenReady<T>(start: () => Pausable<T>): Pausable<T> {
  for (;;) {
    try {
      return yield* start();
    } catch (error) {
      if (!(error instanceof Unready)) throw error;
      yield;
      yield* error.work;
      yield;
    }
  }
}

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
      if (progress.value) await progress.value;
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
