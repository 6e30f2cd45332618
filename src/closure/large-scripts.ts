// Scripts with so many variables in one scope, as bundles have, that each read of a function's scopes is slow.
import { memo } from '../memo';
import type { Pacer } from '../pacer';
import type { Internals, Position } from './inspector';
import { type AnyFunction, isFunction, read, sourceOf } from './reflect';
import { APP, type Scripts } from './scripts';
import type { SourceFile } from './source-file';
import type { TopLevel } from './top-level';

/** About where copying the scope costs more than the rest of a read. */
const MANY_VARIABLES = 400;
/** Indexing a script pays off only if many of its functions are read. */
const READS_BEFORE_INDEXING = 4;

interface LargeScript {
  position: Position;
  /** The first copy of the large scope, which stands in for the later ones. */
  scope: Record<string, unknown>;
  /** A variable whose value tells a copy of that scope from another scope. */
  witness: string;
  reads: number;
  file?: SourceFile;
  topLevel?: TopLevel;
  /** Those of its top-level functions. */
  scopes?: Internals['scopes'];
}

export class LargeScripts {
  private readonly byId = new Map<string, LargeScript | undefined>();
  private readonly indexed: LargeScript[] = [];
  private readonly waiting: LargeScript[] = [];
  wereSeen = false;

  constructor(private readonly scripts: Scripts) {}

  get areWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Indexes the large scripts that were met. It takes long, so it is done between routes, with pauses. */
  async index(pacer: Pacer): Promise<void> {
    const { TopLevel } = await import('./top-level');
    for (const script of this.waiting.splice(0)) {
      script.file = this.scripts.fileAt(script.position);
      if (script.file?.packageName !== APP) continue;
      script.topLevel = await TopLevel.of(script.file.text, pacer);
      // This counts the lines, which would otherwise fall into some route's turn.
      script.file.positionAt(0);
      this.indexed.push(script);
    }
  }

  /** Gives what `inspect` would, without calling it where the function's text is enough. */
  internals(fn: AnyFunction, inspect: () => Internals): Internals {
    const source = sourceOf(fn);
    for (const script of this.indexed) {
      const offset = script.topLevel!.offsetOf(source);
      if (offset === undefined || this.standsElsewhere(source, script)) continue;
      script.scopes ??= inspect().scopes;
      return {
        scopes: script.scopes,
        position: { scriptId: script.position.scriptId, ...script.file!.positionAt(offset) },
      };
    }
    return this.shared(inspect());
  }

  private standsElsewhere(source: string, { file }: LargeScript): boolean {
    return this.scripts.files(APP).some((other) => other !== file && other.text.includes(source));
  }

  private shared(internals: Internals): Internals {
    const { position, scopes } = internals;
    const outermost = scopes.at(-1);
    if (!position || !outermost) return internals;
    const script = memo(this.byId, position.scriptId, () => largeScriptOf(position, outermost));
    if (!script || read(outermost, script.witness) !== read(script.scope, script.witness)) return internals;
    this.wereSeen = true;
    script.reads++;
    if (script.reads === READS_BEFORE_INDEXING) this.waiting.push(script);
    return { position, scopes: [...scopes.slice(0, -1), script.scope] };
  }
}

function largeScriptOf(position: Position, scope: Record<string, unknown>): LargeScript | undefined {
  // The inspector's copy of a scope is none of the app's objects.
  const names = Object.keys(scope);
  if (names.length < MANY_VARIABLES) return undefined;
  const witness = names.find((name) => isFunction(read(scope, name))) ?? names[0]!;
  return { position, scope, witness, reads: 0 };
}
