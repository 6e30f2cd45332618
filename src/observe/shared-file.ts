// One file that many processes add to, none of which waits for another or can be trusted to finish.
// A process leaves its news as a note in a folder beside the file. Whoever holds the lock there moves all notes into
// the file, and looks for more after letting go. Readers count the notes too, so a kill loses none.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';

const NOTE = '.note';
/** Taking the lock from a holder that still lives only makes its write fail. */
const ABANDONED_AFTER_MS = 5000;
const MAX_ROUNDS = 50;
const MAX_TRIES = 5;

const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;
const uniqueName = (): string => `${process.pid}-${randomUUID()}`;

/** For steps that another process may have done, or undone, a moment before. */
function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

export class SharedFile {
  private readonly path: string;
  private readonly folder: string;
  private readonly lock: string;

  constructor(path: string) {
    this.path = attempt(() => fs.realpathSync(path)) ?? path;
    this.folder = `${this.path}.pending`;
    this.lock = join(this.folder, 'lock');
  }

  /** Undefined if there is no file yet. */
  read(): Buffer | undefined {
    const stats = attempt(() => fs.statSync(this.path));
    // Reading a pipe would never end.
    if (stats && !stats.isFile()) throw Object.assign(new Error('not a file'), { code: 'not a file' });
    try {
      return fs.readFileSync(this.path);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** Read them before the file: a note goes only once the file has it. */
  notes(): Map<string, Buffer> {
    const notes = new Map<string, Buffer>();
    for (const name of this.noteNames()) attempt(() => notes.set(name, fs.readFileSync(join(this.folder, name))));
    return notes;
  }

  leaveNote(text: string): void {
    // A rename would replace a file that is marked read-only.
    if (fs.existsSync(this.path)) fs.accessSync(this.path, fs.constants.W_OK);
    const draft = join(this.folder, uniqueName());
    for (let tries = 1; ; tries++) {
      try {
        fs.mkdirSync(this.folder, { recursive: true });
        fs.writeFileSync(draft, text);
        return fs.renameSync(draft, draft + NOTE);
      } catch (error) {
        attempt(() => fs.unlinkSync(draft));
        // Whoever empties the folder removes it.
        if (codeOf(error) !== 'ENOENT' || tries === MAX_TRIES) throw error;
      }
    }
  }

  /** `combine` gives the file's new text, or undefined to leave it. */
  settle(combine: (notes: Buffer[]) => string | undefined): void {
    for (let round = 0; round < MAX_ROUNDS && this.noteNames().length > 0; round++) {
      const held = this.acquire();
      if (!held) return;
      try {
        const notes = this.notes();
        const text = combine([...notes.values()]);
        if (text !== undefined && !this.commit(held, text)) continue;
        for (const name of notes.keys()) attempt(() => fs.unlinkSync(join(this.folder, name)));
      } finally {
        attempt(() => fs.unlinkSync(held));
        attempt(() => fs.rmdirSync(this.lock));
      }
    }
    this.tidy();
  }

  private noteNames(): string[] {
    return (attempt(() => fs.readdirSync(this.folder)) ?? []).filter((name) => name.endsWith(NOTE)).sort();
  }

  /** The lock is a folder with one file, named for its holder. No rename replaces a folder that is not empty. */
  private acquire(): string | undefined {
    const name = uniqueName();
    const claim = join(this.folder, name);
    try {
      fs.mkdirSync(claim);
      fs.writeFileSync(join(claim, name), '');
      // The disk's clock, since tests fake the process's.
      this.removeAbandoned(this.lock, fs.statSync(claim).mtimeMs);
      attempt(() => fs.rmdirSync(this.lock));
      fs.renameSync(claim, this.lock);
      return join(this.lock, name);
    } catch {
      attempt(() => fs.rmSync(claim, { recursive: true }));
      attempt(() => fs.rmdirSync(this.folder));
      return undefined;
    }
  }

  /** The holder's own file becomes the new one, so one that has lost the lock cannot write. */
  private commit(held: string, text: string): boolean {
    try {
      fs.writeFileSync(held, text, { flag: 'r+' });
      attempt(() => fs.chmodSync(held, fs.statSync(this.path).mode));
      fs.renameSync(held, this.path);
      return true;
    } catch (error) {
      // Windows refuses for as long as another process reads the file.
      const isPassing = codeOf(error) === 'ENOENT' || (process.platform === 'win32' && codeOf(error) === 'EPERM');
      if (isPassing) return false;
      throw error;
    }
  }

  private tidy(): void {
    const now = attempt(() => fs.statSync(this.folder).mtimeMs);
    if (now === undefined) return;
    this.removeAbandoned(this.folder, now);
    this.removeAbandoned(this.lock, now);
    attempt(() => fs.rmdirSync(this.lock));
    attempt(() => fs.rmdirSync(this.folder));
  }

  private removeAbandoned(folder: string, now: number): void {
    for (const name of attempt(() => fs.readdirSync(folder)) ?? []) {
      const pid = /^(\d+)-[\da-f-]{36}$/.exec(name)?.[1];
      if (pid === undefined) continue;
      const path = join(folder, name);
      const age = attempt(() => now - fs.statSync(path).mtimeMs) ?? 0;
      if (age > ABANDONED_AFTER_MS || hasEnded(Number(pid))) attempt(() => fs.rmSync(path, { recursive: true }));
    }
  }
}

function hasEnded(pid: number): boolean {
  try {
    // Signal 0 only asks.
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}
