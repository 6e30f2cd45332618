// Where in the app's code the report points: at a line that its reader wrote, and for an error at its `throw`.
import type * as ES from 'acorn';
import type { Source } from '../../contracts/facts';
import { calleeName } from '../source/syntax';
import type { Value } from '../values/values';
import type { Run } from './run';

export class Places {
  /** Where each error was first thrown. */
  readonly origins = new Map<Value, Source>();

  constructor(private readonly run: Run) {}

  /** The current place, or from inside a library the app's call that led there. */
  get own(): Source {
    const site = this.ownSite();
    if (!site) return this.run.source;
    const { fn, shift } = this.run.stack[site.depth]!.code;
    return { fn, offset: (site.node?.start ?? 0) - shift };
  }

  /** How the reader knows the library code that is being read: by the app's call, or else by its package. */
  get libraryName(): string {
    const { analysis, stack } = this.run;
    const site = this.ownSite();
    return site ? calleeName(site.node) : `a part of ${analysis.closures.scripts.packageOf(stack.at(-1)!.code.fn)}`;
  }

  /** An error keeps its first place when it is thrown on, and so does what an error step makes of it. */
  noteThrow(error: Value): void {
    const { run, origins } = this;
    for (const leaf of run.leaves(error)) {
      const isFromUnreadCode = leaf.kind === 'object' ? leaf.incidental : leaf.kind === 'unknown' && leaf.thrown;
      if (!isFromUnreadCode && !origins.has(leaf)) origins.set(leaf, this.originOf(run.exchange.error) ?? this.own);
    }
  }

  originOf(error: Value | undefined): Source | undefined {
    return error && this.origins.get(error);
  }

  private ownSite(): { depth: number; node: ES.Node | undefined } | undefined {
    const { stack, project, at } = this.run;
    const depth = stack.findLastIndex(({ code }) => project.owns(code.fn));
    if (depth < 0) return undefined;
    return { depth, node: depth === stack.length - 1 ? at : stack[depth + 1]!.calledAt };
  }
}
