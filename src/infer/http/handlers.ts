// Which functions a route's handler is, under its wrappers, and what `doc()` says of the functions that are called.
import { type AnyFunction, nameOf } from '../../closure/reflect';
import type { Run } from '../language/run';
import type { Live, Value } from '../values/values';

export class Handlers {
  /** The route's last function, then each function that it only wraps. */
  readonly found: Live[] = [];

  constructor(private readonly run: Run) {}

  noteCall(callee: Live, args: Value[]): void {
    const { run } = this;
    const { request, reply, inLastHandler } = run.exchange;
    const fn = callee.value as AnyFunction;
    for (const spec of run.analysis.libraries.specsOf(fn)) {
      run.spoilTrace();
      if (!run.specs.some((each) => each.spec === spec)) run.specs.push({ spec, source: { fn, by: 'doc' } });
    }
    if (args[0] !== request || args[1] !== reply || !inLastHandler) return;
    run.spoilTrace();
    if (this.isNext(callee)) this.found.push(callee);
  }

  private isNext(callee: Live): boolean {
    const { run, found } = this;
    const last = found.at(-1)?.value;
    if (last === undefined) return true;
    if (run.analysis.libraries.functionModel(callee)) return false;
    const caller = run.stack.at(-1)?.code.fn;
    if (caller !== last && caller !== found.at(-2)?.value) return false;
    // A wrapper calls its handler by a name of its own, such as `fn`; a handler calls a helper by the helper's name.
    return callee.name !== nameOf(callee.value) || run.analysis.closures.bound(last) !== undefined;
  }
}
