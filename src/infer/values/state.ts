import { type Content, valueOf } from './joins';
import { Knowledge } from './knowledge';
import type { Value } from './values';

/** A variable or property. `value` is its first content; later contents live in the states that wrote them. */
export class Cell {
  /** Not enumerable. */
  hidden?: boolean;
  /** Assigned by the code, as opposed to cached from a read. */
  written?: boolean;

  constructor(
    public value: Value,
    readonly epoch: number = -1,
    readonly frame?: { isGone?: boolean; outlivesStep?: boolean },
  ) {}
}

let lastEpoch = 0;

/** One path's view of memory. Forking is cheap: the two share their writes until one of them writes again. */
export class State {
  /** Changes at each fork, so a cell of this epoch is one that no other path has seen. */
  epoch = ++lastEpoch;
  private shared = true;

  constructor(
    public known: Knowledge = Knowledge.NONE,
    public cells: Map<Cell, Content> = new Map(),
    readonly dead: boolean = false,
  ) {}

  read(cell: Cell): Value {
    return valueOf(this.cells.get(cell) ?? cell.value);
  }

  write(cell: Cell, value: Value): void {
    if (this.dead) return;
    if (cell.epoch === this.epoch) {
      cell.value = value;
      return;
    }
    if (this.shared) this.cells = new Map(this.cells);
    this.shared = false;
    this.cells.set(cell, value);
  }

  /** Between the steps of a chain, the variables of finished calls only slow each join down. */
  forgetLocals(): void {
    if (this.cells.size === 0) return;
    this.cells = new Map([...this.cells].filter(([{ frame }]) => !frame || frame.outlivesStep));
    this.shared = false;
  }

  fork(known: Knowledge = this.known): State {
    if (this.dead) return this;
    this.epoch = ++lastEpoch;
    this.shared = true;
    return new State(known, this.cells);
  }
}

/** The state after a `return` or `throw`: no path gets here. */
export const DEAD = new State(Knowledge.NONE, new Map(), true);
