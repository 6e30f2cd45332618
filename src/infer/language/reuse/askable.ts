// What code can ask about, given some values.
import { Input } from '../../values/input';
import type { Cell } from '../../values/state';
import type { Key } from '../../values/trail';
import { isShared, type Value } from '../../values/values';
import type { Run } from '../run';

/** How far into a value tests are taken to reach. */
const MAX_DEPTH = 3;

export class Askable {
  /** Unknowns, and the choices of unions. */
  private readonly keys = new Set<Key>();
  private readonly inputs: Input[] = [];

  constructor(
    private readonly run: Run,
    values: Value[],
  ) {
    for (const value of values) this.add(value, 0);
  }

  /** Of the inputs, that is each that it was given, with its fields and what holds it. */
  has(key: Key): boolean {
    if (!(key instanceof Input)) return this.keys.has(key);
    return this.inputs.some((each) => each.isIn(key) || key.isIn(each));
  }

  private add(value: Value, depth: number): void {
    switch (value.kind) {
      case 'promise':
        return this.add(value.value, depth);
      case 'input':
        this.inputs.push(value.input);
        return;
      case 'items':
        return value.list.forEach((item) => this.add(item, depth));
      case 'union':
        this.keys.add(value.choice);
        return value.options.forEach((option) => this.add(option, depth));
      case 'unknown':
        if (this.keys.has(value)) return;
        this.keys.add(value);
        if (value.implies) this.add(value.implies, depth);
        return value.props?.forEach((cell) => this.addHeld(cell, depth));
      case 'object':
        if (isShared(value)) return;
        if (value.items) this.addHeld(value.items, depth);
        return value.props.forEach((cell) => this.addHeld(cell, depth));
      default:
        return;
    }
  }

  private addHeld(cell: Cell, depth: number): void {
    if (depth < MAX_DEPTH && !this.run.state.isCostly(cell)) this.add(this.run.read(cell), depth + 1);
  }
}
