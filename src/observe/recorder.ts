// Saves each new shape before its answer goes out. Nothing later can be relied on: Jest's sandbox has no exit event,
// workers are killed, and a timer or a signal handler would change how the host ends.
import { type Diagnose, type Diagnostic, log } from '../diagnostics';
import type { Observed } from './observed';
import { Store } from './store';

export class Recorder {
  /** What was already reported, which a build does not report again. */
  readonly told: Diagnostic[] = [];
  private store?: Store;

  constructor(
    private readonly path: string,
    private readonly onDiagnostic: Diagnose = ({ message }) => log(message),
  ) {}

  /** Never throws. */
  record(method: string, paths: () => string[], observed: Observed): void {
    this.store ??= new Store(this.path);
    const { store } = this;
    try {
      store.add(method, paths(), observed);
    } catch (error) {
      new Promise((resolve) => resolve(this.tell(store.diagnosticOf(error)))).catch(() => undefined);
    }
  }

  /** Returns whether it is the first of its kind, which the caller then reports. */
  note(diagnostic: Diagnostic): boolean {
    const isFirst = !this.told.some(({ code }) => code === diagnostic.code);
    if (isFirst) this.told.push(diagnostic);
    return isFirst;
  }

  private tell(diagnostic: Diagnostic): unknown {
    return this.note(diagnostic) && this.onDiagnostic({ ...diagnostic });
  }
}
