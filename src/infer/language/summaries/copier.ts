// Copies of what a call made: out of its run into a summary, and from there into each run that makes the call again.
import { memo } from '../../../memo';
import { ANONYMOUS, type Credentials } from '../../values/credentials';
import type { Input } from '../../values/input';
import { Choice, type Domains, Knowledge, type Masks } from '../../values/knowledge';
import { Cell } from '../../values/state';
import { extend, type Key, type Link, type Trail } from '../../values/trail';
import { isShared, type Made, type Unknown, unknown, type Value, viewOf } from '../../values/values';

/** What the call found, as opposed to what it made. */
export interface Surroundings {
  /** Undefined for a node that the call made. */
  node(node: object): object | undefined;
  input(input: Input): Input;
  shared(object: Made): Made;
  /** Is told of each cell that is copied. */
  onCell?(original: Cell): void;
}

/** The trails of one path, and those that take their place. */
export interface Rebasing {
  from: Knowledge;
  onto: Knowledge;
}

const RELATIVE: Rebasing = { from: Knowledge.NONE, onto: Knowledge.NONE };

export class Copier {
  /** False if it met a function or a model's value, which hold on to their run. */
  isWhole = true;
  private readonly copies = new Map<object, object>();
  private readonly trails = new Map<Rebasing, Map<object, object>>();
  /** Knowledge is copied last, when it is known which of its keys are values that live on. */
  private readonly unfilled: [original: Choice, options: Knowledge[]][] = [];

  constructor(
    private readonly surroundings: Surroundings,
    private readonly epoch: number,
  ) {}

  get size(): number {
    return this.copies.size;
  }

  /** What stands for a node, if it was there before the call or has been copied. */
  known<T extends object>(node: T): T | undefined {
    return (this.copies.get(node) ?? this.surroundings.node(node)) as T | undefined;
  }

  value(value: Value): Value {
    switch (value.kind) {
      case 'literal': {
        // Two literals are the same only if they have one basis.
        const basis = value.basis && this.known(value.basis);
        return basis && basis !== value.basis ? { ...value, basis } : value;
      }
      case 'input':
        return viewOf(this.surroundings.input(value.input), value.view);
      case 'object':
        if (isShared(value)) return this.surroundings.shared(value);
        return this.known(value) ?? this.made(value);
      case 'unknown':
        return this.known(value) ?? this.unknown(value);
      case 'promise':
        return { kind: 'promise', status: value.status, value: this.value(value.value) };
      case 'items':
        this.isWhole &&= !value.produce;
        return this.known(value) ?? this.keep(value, { ...value, list: this.values(value.list) });
      case 'union': {
        const { choice, options, size } = value;
        return (
          this.known(value) ??
          this.keep(value, { kind: 'union', choice: this.choice(choice), options: this.values(options), size })
        );
      }
      case 'closure':
        this.isWhole &&= this.known(value) !== undefined;
        return this.known(value) ?? value;
      case 'native':
        this.isWhole &&= value.identity !== undefined;
        return value;
      default:
        return value;
    }
  }

  cell(cell: Cell, epoch = cell.epoch < 0 ? cell.epoch : this.epoch): Cell {
    const known = this.known(cell);
    if (known) return known;
    const copy = this.keep(cell, new Cell(cell.value, epoch));
    copy.hidden = cell.hidden;
    copy.written = cell.written;
    copy.value = this.value(cell.value);
    this.surroundings.onCell?.(cell);
    return copy;
  }

  spread({ value, over }: NonNullable<Made['spreads']>[number]): NonNullable<Made['spreads']>[number] {
    return { value: this.value(value), over: new Map([...over].map(([name, held]) => [name, this.value(held)])) };
  }

  /** To be called after the last value, and before any other knowledge is copied. */
  fillChoices(): void {
    for (const [original, options] of this.unfilled.splice(0)) {
      for (let index = 0; index < original.size; index++) options[index] = this.knowledge(original.option(index));
    }
  }

  knowledge(known: Knowledge, rebasing = RELATIVE): Knowledge {
    if (known === Knowledge.NONE && rebasing === RELATIVE) return known;
    const { from, onto } = rebasing;
    const copies = memo(this.trails, rebasing, () => new Map<object, object>());
    const masks: Masks = copyTrail(known.masks, from.masks, onto.masks, copies, (key) => this.key(key));
    const domains: Domains = copyTrail(known.domains, from.domains, onto.domains, copies, this.surroundings.input);
    return new Knowledge(masks, domains, this.credentials(known.credentials));
  }

  private keep<T extends object>(original: T, copy: T): T {
    this.copies.set(original, copy);
    return copy;
  }

  private values(values: Value[]): Value[] {
    return values.map((value) => this.value(value));
  }

  private props(props: Map<string, Cell>): Map<string, Cell> {
    const copy = new Map<string, Cell>();
    props.forEach((cell, name) => copy.set(name, this.cell(cell)));
    return copy;
  }

  private made(object: Made): Made {
    const { proto, items, spreads, foreign } = object;
    const copy = this.keep(object, { ...object });
    this.isWhole &&= !object.host || foreign !== undefined;
    copy.epoch = this.epoch;
    copy.props = this.props(object.props);
    if (proto) copy.proto = this.value(proto);
    if (items) copy.items = this.cell(items);
    if (spreads) copy.spreads = spreads.map((spread) => this.spread(spread));
    if (foreign) copy.foreign = { isLibrarys: foreign.isLibrarys, members: this.value(foreign.members) as Made };
    return copy;
  }

  private unknown(value: Unknown): Unknown {
    const { implies, json, madeFrom, props } = value;
    const copy = this.keep(value, { ...value });
    this.isWhole &&= !value.host && !value.awaited && !value.produce;
    if (value.since !== undefined) copy.since = undefined;
    if (implies) copy.implies = this.value(implies);
    if (json) copy.json = this.value(json);
    if (madeFrom) copy.madeFrom = this.surroundings.input(madeFrom);
    if (props) copy.props = this.props(props);
    return copy;
  }

  private choice(choice: Choice): Choice {
    const known = this.known(choice);
    if (known) return known;
    const options = new Array<Knowledge>(choice.size);
    this.unfilled.push([choice, options]);
    return this.keep(choice, like(choice, options));
  }

  /** Of a value that is gone, only its identity is kept: options of other choices may still have to agree on it. */
  private key(key: Key): Key {
    return (
      this.known(key) ?? this.keep(key, key instanceof Choice ? like(key, new Array<Knowledge>(key.size)) : unknown())
    );
  }

  private credentials(credentials: Credentials): Credentials {
    if (credentials === ANONYMOUS) return credentials;
    const copy = (): Credentials => credentials.map((option) => option.map(this.surroundings.input));
    return this.known(credentials) ?? this.keep(credentials, copy());
  }
}

function like({ isStored }: Choice, options: Knowledge[]): Choice {
  const choice = new Choice(options);
  choice.isStored = isStored;
  return choice;
}

/** Trails that share a tail share its copy. */
function copyTrail<K extends Key, V>(
  trail: Trail<K, V>,
  from: Trail<K, V>,
  onto: Trail<K, V>,
  copies: Map<object, object>,
  copyKey: (key: K) => K,
): Trail<K, V> {
  const pending: Link<K, V>[] = [];
  let copy = onto;
  for (let link = trail; link && link !== from; link = link.next) {
    const shared = copies.get(link) as Trail<K, V>;
    if (shared) {
      copy = shared;
      break;
    }
    pending.push(link);
  }
  for (let link = pending.pop(); link; link = pending.pop()) {
    copy = extend(copy, copyKey(link.key), link.value);
    copies.set(link, copy);
  }
  return copy;
}
