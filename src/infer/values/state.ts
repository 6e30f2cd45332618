import { type Content, joinContents, valueOf } from './joins';
import { type Choice, Knowledge } from './knowledge';
import { commonTail } from './trail';
import type { Value } from './values';

/** A variable or property. `value` is its first content; later contents live in the states that wrote them. */
export class Cell {
  /** Not enumerable. */
  hidden = false;
  /** Assigned by the code, as opposed to cached from a read. */
  written = false;
  /** Its content on the path that the memory shows, if that path wrote it. */
  shown: Content | undefined = undefined;

  constructor(
    public value: Value,
    readonly epoch: number = -1,
    readonly frame?: { isGone?: boolean; isCaptured?: boolean },
  ) {}
}

/** A path's writes, newest first. Paths that forked share the older ones. */
export interface Write {
  readonly cell: Cell;
  readonly content: Content;
  /** What an older write of the path had put in the cell. */
  readonly hides: Content | undefined;
  readonly next: Write | undefined;
  readonly length: number;
}

/**
 * The cells of one run show one path at a time. Paths are followed one after another,
 * so changing to the next undoes and redoes few writes, and a read needs no search.
 */
class Memory {
  private writes: Write | undefined = undefined;

  show(writes: Write | undefined): void {
    if (writes === this.writes) return;
    const tail = commonTail(this.writes, writes);
    for (let undone = this.writes; undone && undone !== tail; undone = undone.next) undone.cell.shown = undone.hides;
    const pending = writesSince(writes, tail);
    for (let redone = pending.pop(); redone; redone = pending.pop()) redone.cell.shown = redone.content;
    this.writes = writes;
  }

  add(next: Write | undefined, cell: Cell, content: Content): Write {
    this.show(next);
    this.writes = { cell, content, hides: cell.shown, next, length: (next?.length ?? 0) + 1 };
    cell.shown = content;
    return this.writes;
  }
}

/** Newest first. */
export function writesSince(writes: Write | undefined, tail: Write | undefined): Write[] {
  const found: Write[] = [];
  for (let write = writes; write && write !== tail; write = write.next) found.push(write);
  return found;
}

let lastEpoch = 0;

/** One path's view of memory. Forking costs nothing, and joining as much as the paths wrote since they forked. */
export class State {
  /** Changes at each fork, so a cell of this epoch is one that no other path has seen. */
  epoch = ++lastEpoch;
  /** In how many cells the paths differed that it was joined from. */
  joinedCells = 0;

  constructor(
    public known: Knowledge = Knowledge.NONE,
    public writes: Write | undefined = undefined,
    private readonly memory = new Memory(),
    readonly dead: boolean = false,
  ) {}

  read(cell: Cell): Value {
    if (this.dead) return cell.value;
    this.memory.show(this.writes);
    return cell.shown ? valueOf(cell.shown) : cell.value;
  }

  /** Whether the cell holds a join of so many values that it is made only when the code reads it. */
  isCostly(cell: Cell): boolean {
    this.memory.show(this.writes);
    return cell.shown?.kind === 'waiting';
  }

  write(cell: Cell, value: Value): void {
    if (this.dead) return;
    if (cell.epoch === this.epoch) cell.value = value;
    else this.writes = this.memory.add(this.writes, cell, value);
  }

  fork(known: Knowledge = this.known): State {
    if (this.dead) return this;
    this.epoch = ++lastEpoch;
    return new State(known, this.writes, this.memory);
  }

  /** A path in the same memory that knows and has written nothing. */
  blank(): State {
    return new State(Knowledge.NONE, undefined, this.memory);
  }

  /** `choice` tells the states apart. */
  static join(states: State[], known: Knowledge, choice: Choice): State {
    const { memory, writes: first } = states[0]!;
    let tail = first;
    for (const { writes } of states) tail = commonTail(tail, writes);
    const joined = new State(known, tail, memory);
    if (states.every(({ writes }) => writes === tail)) return joined;
    memory.show(tail);
    const contents = contentsSince(states, tail);
    for (const [cell, written] of contents) {
      const options = contentsOn(states, cell, written);
      const isSame = options.every((option) => option === options[0]);
      if (!isSame && (!cell.frame || cell.frame.isCaptured)) choice.isStored = true;
      joined.writes = memory.add(joined.writes, cell, isSame ? options[0]! : joinContents(choice, options));
    }
    joined.joinedCells = contents.size;
    return joined;
  }
}

/** The memory shows what the states share. One that is older than the cell cannot see it, so any content will do. */
function contentsOn(states: State[], cell: Cell, written: (Content | undefined)[]): Content[] {
  const before = cell.shown ?? cell.value;
  return states.map(({ epoch }, index) => written[index] ?? (epoch < cell.epoch ? written.at(-1)! : before));
}

/** For each cell that can still be read, what each state last wrote to it. */
export function contentsSince(states: State[], tail: Write | undefined): Map<Cell, (Content | undefined)[]> {
  const contents = new Map<Cell, (Content | undefined)[]>();
  states.forEach(({ writes }, index) => {
    for (let write = writes; write && write !== tail; write = write.next) {
      const { cell } = write;
      if (cell.frame?.isGone) continue;
      let written = contents.get(cell);
      if (!written) contents.set(cell, (written = []));
      written[index] ??= write.content;
    }
  });
  return contents;
}

/** The state after a `return` or `throw`: no path gets here. */
export const DEAD = new State(Knowledge.NONE, undefined, new Memory(), true);
