// Deep code throws one kind of error on many paths. Those paths are joined, so that what handles it is read once.
import { memo } from '../../../memo';
import type { Cell } from '../../values/state';
import { anyOf, cases } from '../../values/unions';
import { isShared, type Literal, type Made, numberIn, type Union, type Unknown, type Value } from '../../values/values';
import type { Exit, Run } from '../run';

/** Fewer paths than this are cheaper to follow than to compare. */
const FEW = 4;
/** With more kinds than this a union would overflow, so errors that differ only in their texts count as one. */
const MANY = 16;
const MAX_DEPTH = 4;

interface Kind {
  error: Value;
  /** The first path's writes to the error, which stands for the others' too. */
  contents: [Cell, Value][];
  exits: Exit[];
}

/** One exit for each kind of error, in the order of their first. The current path stays as it is. */
export function joinAlike(run: Run, exits: Exit[]): Exit[] {
  if (exits.length < FEW) return exits;
  const { state } = run;
  const exact = joinBy(run, exits, true);
  const joined = exact.length > MANY ? joinBy(run, exact, false) : exact;
  run.state = state;
  return joined;
}

function joinBy(run: Run, exits: Exit[], isExact: boolean): Exit[] {
  const kinds = new Map<unknown, Kind>();
  for (const exit of exits) {
    if (exit.state.dead) continue;
    run.state = exit.state;
    const error = run.settle(exit.value);
    const likeness = new Likeness(run, isExact, error.kind === 'object' && error.role === 'error');
    const key = error.kind === 'union' ? exit : likeness.of(error, 0);
    memo(kinds, key, () => ({ error, contents: likeness.contents, exits: [] })).exits.push(exit);
  }
  return [...kinds.values()].map((kind) => joinKind(run, kind));
}

function joinKind(run: Run, { error, contents, exits }: Kind): Exit {
  if (exits.length === 1) return exits[0]!;
  for (const { state } of exits.slice(1)) for (const [cell, value] of contents) state.write(cell, value);
  run.merge(exits.map(({ state }) => ({ state, value: error })));
  return run.leave(error);
}

/** Gives values the same text if an error handler would make the same answer of them. */
class Likeness {
  readonly contents: [Cell, Value][] = [];

  constructor(
    private readonly run: Run,
    private readonly isExact: boolean,
    /** Only the names and types of an error's details matter, so their unions are made plain on the way. */
    private readonly isError: boolean,
  ) {}

  of(value: Value, depth: number): string {
    if (depth > MAX_DEPTH) return this.only(value);
    switch (value.kind) {
      case 'literal':
        return this.literal(value);
      case 'live':
        return this.only(value.value);
      case 'input':
        return this.isExact ? `${this.only(value.input)}${value.view}` : 'input';
      case 'unknown':
        return this.unknown(value, depth);
      case 'object':
        return this.made(value, depth);
      case 'items':
        return `[${value.exact} ${this.all(value.list, depth).join()}]`;
      case 'union':
        return this.union(value, depth);
      default:
        return this.only(value);
    }
  }

  /** A text that nothing else has. */
  private only(thing: object | undefined): string {
    return `#${this.run.numberOf(thing)}`;
  }

  private all(values: Value[], depth: number): string[] {
    return values.map((value) => this.of(value, depth + 1));
  }

  private literal({ value, secret, basis }: Literal): string {
    if (typeof value !== 'string') return String(value);
    return this.isExact ? `${secret}${basis?.length}${JSON.stringify(value)}` : 'text';
  }

  private union(value: Union, depth: number): string {
    if (this.holdsNumber(value)) return this.only(value);
    return [...new Set(this.all(this.run.leaves(value), depth - 1))].sort().join('|');
  }

  /** Which of several statuses an error has goes by what its own path knew. */
  private holdsNumber(value: Union): boolean {
    return this.run.leaves(value).some((leaf) => numberIn(leaf) !== undefined);
  }

  /** One option of each kind, with nothing known about which it is. */
  private plain(value: Union, depth: number): Value {
    const isPlain = value.options.length === value.size && value.choice.options.every(({ size }) => size === 0);
    if (isPlain || this.holdsNumber(value)) return value;
    const options = cases(value, this.run.state.known).map((each) => each.value);
    return anyOf([...new Map(options.map((option) => [this.of(option, depth), option])).values()]);
  }

  private unknown(value: Unknown, depth: number): string {
    if (value.host ?? value.awaited ?? value.produce ?? value.json) return this.only(value);
    const { schema, optional, truthy, thrown, ofFailure, external, isLibrarys, reason } = value;
    const flags = [optional, truthy, thrown, ofFailure, external, isLibrarys].map((flag) => (flag ? 1 : 0)).join('');
    const written = [...(value.props ?? [])].filter(([, cell]) => cell.written);
    return `?${flags}${this.only(schema)}${depth === 0 ? reason : ''}${this.fields(written, depth)}`;
  }

  private made(value: Made, depth: number): string {
    const { role, proto, classes, incidental, foreign, items, spreads = [], escaped } = value;
    if (isShared(value) || (value.host && !foreign)) return this.only(value);
    const type = proto?.kind === 'live' ? proto.value : proto;
    const spread = this.all(
      spreads.map((each) => each.value),
      depth,
    );
    const marks = [role, this.only(type), classes, incidental, foreign?.isLibrarys, escaped, spread].join();
    return `${marks}${items ? this.content(items, depth) : ''}${this.fields(value.props, depth)}`;
  }

  private fields(props: Iterable<[string, Cell]>, depth: number): string {
    let text = '{';
    for (const [name, cell] of props) text += `${name}:${this.content(cell, depth + 1)},`;
    return `${text}}`;
  }

  private content(cell: Cell, depth: number): string {
    const held = this.run.read(cell);
    const value = this.isError && held.kind === 'union' ? this.plain(held, depth) : held;
    if (value !== held) this.run.state.write(cell, value);
    if (value !== cell.value) this.contents.push([cell, value]);
    return this.of(value, depth);
  }
}
