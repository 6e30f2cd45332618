// Gives errors the same text if an error handler would make the same answer of them.
import type { Cell } from '../../values/state';
import { anyOf, cases } from '../../values/unions';
import {
  isShared,
  type Literal,
  type Made,
  numberIn,
  stringIn,
  type Union,
  type Unknown,
  type Value,
} from '../../values/values';
import type { Run } from '../run';

const MAX_DEPTH = 4;

/** The names that lead from the error to a value in it. */
type Place = readonly string[];

function sizeOf(holder: Made | Unknown): number {
  return (holder.props?.size ?? 0) + (holder.kind === 'object' ? (holder.spreads?.length ?? 0) : 0);
}

export class Likeness {
  readonly text: string;
  /** What the current path has written to the error. */
  readonly contents: [Cell, Value][] = [];
  /** The cells that hold its messages and codes, by place. Only where those do not count. */
  readonly texts = new Map<string, [Cell, Value[]]>();
  /** Only the names and types of an Error's details matter, so their unions are made plain on the way. */
  private readonly isError: boolean;

  /** Each cell that was read with its content, and each holder's count of properties. */
  private readonly reads: [Cell, Value][] = [];
  private readonly sizes: [Made | Unknown, number][] = [];

  /** Unless it `isExact`, errors that differ only in their strings and inputs are alike. */
  constructor(
    private readonly run: Run,
    error: Value,
    private readonly isExact: boolean,
  ) {
    this.isError = error.kind === 'object' && error.role === 'error';
    this.text = this.of(error, []);
  }

  /** Whether the error is on the current path as it was. It is thrown on through many functions, mostly untouched. */
  get isCurrent(): boolean {
    const hasSameProperties = this.sizes.every(([holder, size]) => sizeOf(holder) === size);
    return hasSameProperties && this.reads.every(([cell, value]) => this.run.read(cell) === value);
  }

  private of(value: Value, place: Place): string {
    if (place.length > MAX_DEPTH) return this.only(value);
    switch (value.kind) {
      case 'literal':
        return this.literal(value);
      case 'live':
        return this.only(value.value);
      case 'input':
        return this.isExact ? `${value.input.path} ${value.view}` : 'input';
      case 'unknown':
        return this.unknown(value, place);
      case 'object':
        return this.made(value, place);
      case 'items':
        return `[${value.exact} ${value.list.map((item, index) => this.of(item, [...place, `${index}`])).join()}]`;
      case 'union':
        return this.union(value, place);
      default:
        return this.only(value);
    }
  }

  /** A text that nothing else has. */
  private only(thing: object | undefined): string {
    return `#${this.run.analysis.numberOf(thing)}`;
  }

  private literal({ value, secret, basis }: Literal): string {
    if (typeof value !== 'string') return String(value);
    return this.isExact ? `${secret} ${basis?.length} ${value.length} ${value}` : 'text';
  }

  private union(value: Union, place: Place): string {
    if (this.holdsNumber(value)) return this.only(value);
    const kinds = new Set(this.run.leaves(value).map((leaf) => this.of(leaf, place)));
    return [...kinds].sort().join('|');
  }

  /** Which of several statuses an error has goes by what its own path knew. */
  private holdsNumber(value: Union): boolean {
    return this.run.leaves(value).some((leaf) => numberIn(leaf) !== undefined);
  }

  /** One option of each kind, with nothing known about which it is. */
  private plain(value: Union, place: Place): Value {
    const isPlain = value.options.length === value.size && value.choice.options.every(({ size }) => size === 0);
    if (isPlain || this.holdsNumber(value)) return value;
    const options = cases(value, this.run.state.known).map((each) => each.value);
    return anyOf([...new Map(options.map((option) => [this.of(option, place), option])).values()]);
  }

  private unknown(value: Unknown, place: Place): string {
    if (value.host ?? value.awaited ?? value.produce ?? value.json) return this.only(value);
    const { schema, optional, truthy, thrown, ofFailure, external, isLibrarys, reason, props } = value;
    const flags = [optional, truthy, thrown, ofFailure, external, isLibrarys].map((flag) => (flag ? 1 : 0)).join('');
    this.sizes.push([value, sizeOf(value)]);
    const written = props ? [...props].filter(([, cell]) => cell.written) : [];
    return `?${flags}${this.only(schema)}${place.length === 0 ? reason : ''}${this.fields(written, place)}`;
  }

  private made(value: Made, place: Place): string {
    const { role, proto, classes, incidental, foreign, items, spreads = [], escaped } = value;
    if (isShared(value) || (value.host && !foreign)) return this.only(value);
    this.sizes.push([value, sizeOf(value)]);
    const type = proto?.kind === 'live' ? proto.value : proto;
    const spread = spreads.map((each) => this.of(each.value, [...place, '...']));
    const marks = [role, this.only(type), classes, incidental, foreign?.isLibrarys, escaped, spread].join();
    return `${marks}${items ? this.content(items, place) : ''}${this.fields(value.props, place)}`;
  }

  private fields(props: Iterable<[string, Cell]>, place: Place): string {
    let text = '{';
    for (const [name, cell] of props) text += `${name}:${this.content(cell, [...place, name])},`;
    return `${text}}`;
  }

  private content(cell: Cell, place: Place): string {
    const { run } = this;
    const held = run.read(cell);
    const value = this.isError && this.isExact && held.kind === 'union' ? this.plain(held, place) : held;
    if (value !== held) run.state.write(cell, value);
    this.reads.push([cell, value]);
    if (value !== cell.value) this.contents.push([cell, value]);
    const holdsText = !this.isExact && run.leaves(value).some((leaf) => stringIn(leaf) !== undefined);
    if (holdsText) this.texts.set(place.join(), [cell, run.leaves(value)]);
    return this.of(value, place);
  }
}
