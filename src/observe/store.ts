// The file of observations: reading it, and adding to it.
import { basename, relative, sep } from 'node:path';
import type { Diagnostic } from '../diagnostics';
import { Censor } from './censor';
import { parse, type Routes, serialise, Unusable, writeRoute } from './file-format';
import { joined, type Observed } from './observed';
import { SharedFile } from './shared-file';

const textOf = (observed: Observed | undefined): string => JSON.stringify(observed && writeRoute(observed));

export class Store {
  private readonly file: SharedFile;
  /** The file as it was last read, so that the same bytes are parsed once. */
  private last?: { bytes: Buffer; routes: Routes };

  constructor(private readonly path: string) {
    this.file = new SharedFile(path);
  }

  /** With what other processes are about to write. Undefined if there is nothing yet. */
  load(): Routes | undefined {
    const notes = [...this.file.notes().values()];
    const saved = this.saved();
    return notes.length > 0 ? withNotes(saved, notes) : saved;
  }

  add(method: string, paths: string[], observed: Observed): void {
    const censor = new Censor();
    const seen = censor.observed(observed);
    const saved = this.saved();
    const keys = paths.map((path) => `${method} ${censor.path(path)}`);
    const fresh = keys.filter((key) => textOf(joined(saved?.get(key), seen)) !== textOf(saved?.get(key)));
    if (fresh.length > 0) this.file.leaveNote(serialise(new Map(fresh.map((key) => [key, seen]))));
    this.file.settle((notes) => this.combine(notes));
  }

  /** The report shows diagnostics to whoever may open the docs, so they hold no absolute path. */
  get name(): string {
    const path = relative(process.cwd(), this.path);
    const isInside = !path.startsWith('..') && path !== this.path;
    return isInside ? path.replaceAll(sep, '/') : basename(this.path);
  }

  diagnosticOf(error: unknown): Diagnostic {
    if (error instanceof Unusable) {
      return {
        code: 'observed-file-unusable',
        message: `${this.name} ${error.message} Until then it is neither used nor written.`,
      };
    }
    const remedy = 'Set observe.learn to false where it is only to be read.';
    return {
      code: 'observed-file-unwritten',
      message: `${this.name} could not be written (${reasonOf(error)}). ${remedy}`,
    };
  }

  private saved(): Routes | undefined {
    const bytes = this.bytes();
    if (!bytes) return undefined;
    if (!this.last?.bytes.equals(bytes)) this.last = { bytes, routes: parse(bytes) };
    return this.last.routes;
  }

  private bytes(): Buffer | undefined {
    try {
      return this.file.read();
    } catch (error) {
      throw new Unusable(`could not be read (${reasonOf(error)}). Check observe.file and its permissions.`);
    }
  }

  private combine(notes: Buffer[]): string | undefined {
    const saved = this.saved();
    const routes = withNotes(saved, notes);
    const isNews = ([key, observed]: [string, Observed]): boolean =>
      observed !== saved?.get(key) && textOf(observed) !== textOf(saved?.get(key));
    if (![...routes].some(isNews)) return undefined;
    const text = serialise(routes);
    this.last = { bytes: Buffer.from(text), routes };
    return text;
  }
}

const reasonOf = (error: unknown): string => (error as { code?: string } | undefined)?.code ?? 'an unexpected error';

function withNotes(saved: Routes | undefined, notes: Buffer[]): Routes {
  const routes: Routes = new Map(saved);
  for (const [key, observed] of notes.flatMap(routesInNote)) routes.set(key, joined(routes.get(key), observed));
  return routes;
}

/** A note that a power cut has damaged must not block the file for ever. */
function routesInNote(note: Buffer): [string, Observed][] {
  try {
    return [...parse(note)];
  } catch {
    return [];
  }
}
