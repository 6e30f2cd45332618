// All that a call can see, as a list of tokens. Two calls with equal pictures are read alike, whatever their routes,
// and the nodes of one picture stand for those at the same places in the other.
import { namesUsedIn, usesThis } from '../../source/syntax';
import { type Domain, TESTED } from '../../values/domain';
import type { Input } from '../../values/input';
import { Choice, type Knowledge } from '../../values/knowledge';
import type { Cell } from '../../values/state';
import type { Key } from '../../values/trail';
import { ABSENT, type Closure, isShared, type Literal, type Made, type Unknown, type Value } from '../../values/values';
import type { Run } from '../run';
import { pictureNotes } from './input-notes';

export type Holder = Made | Unknown;

const END = Symbol('end');
const NONE = Symbol('none');

export class Picture {
  readonly tokens: unknown[] = [];
  /** Equal pictures have the same. */
  hash = 0;
  /** False if it met something that cannot be compared, or grew too large. */
  isWhole = true;
  readonly nodes: object[] = [];
  readonly places = new Map<object, number>();
  readonly holders: Holder[] = [];
  readonly cells: Cell[] = [];
  readonly closures: Closure[] = [];
  /** The inputs that it shows with all their fields. */
  readonly inputs = new Set<Input>();
  /** The nodes that are shown with their content, and not only as something that a path has decided. */
  private readonly opened: boolean[] = [];
  private readonly mentioned = new Set<Input>();
  private showsReply = false;

  constructor(
    private readonly run: Run,
    private readonly maxTokens: number,
  ) {}

  add(token: unknown): void {
    if (this.tokens.push(token) > this.maxTokens) this.isWhole = false;
    this.hash = (Math.imul(this.hash, 31) + hashOf(token)) | 0;
  }

  addAll(tokens: readonly unknown[]): void {
    for (const token of tokens) this.add(token);
    this.add(END);
  }

  values(values: readonly Value[]): void {
    for (const value of values) this.value(value);
    this.add(END);
  }

  value(value: Value): void {
    if (!this.isWhole) return;
    this.add(value.kind);
    switch (value.kind) {
      case 'literal':
        return this.literal(value);
      case 'live':
        return this.addAll([value.value, value.name, value.secret, value.store]);
      case 'input':
        this.add(value.view);
        return this.input(value.input);
      case 'object':
        return this.made(value);
      case 'unknown':
        return this.unknown(value);
      case 'closure':
        return this.closure(value);
      case 'native':
        this.isWhole &&= value.identity !== undefined;
        this.add(value.identity);
        return this.reply();
      case 'promise':
        this.add(value.status);
        return this.value(value.value);
      case 'items':
        if (!this.open(value)) return;
        this.isWhole &&= !value.produce;
        this.add(bits(value.exact, value.nonEmpty, value.isUniform, value.isTable));
        return this.values(value.list);
      case 'union':
        if (!this.open(value)) return;
        this.choice(value.choice);
        return this.values(value.options);
      case 'never':
        return;
    }
  }

  cell(cell: Cell | undefined): void {
    if (!cell) return this.add(END);
    this.isWhole &&= !this.run.state.isCostly(cell);
    if (!this.isWhole || !this.open(cell)) return;
    this.cells.push(cell);
    this.add(bits(cell.hidden, cell.written));
    this.value(this.run.read(cell));
  }

  /** Something that the path may have decided. */
  key(key: Key): void {
    const isNew = !this.places.has(key);
    this.add(this.placeOf(key));
    if (!isNew) return;
    this.add(this.run.state.known.mask(key));
    if (key instanceof Choice) this.add(key.size);
  }

  knowledge({ masks, domains, credentials }: Knowledge): void {
    for (let link = masks; link && this.isWhole; link = link.next) {
      this.key(link.key);
      this.add(link.value);
    }
    for (let link = domains; link && this.isWhole; link = link.next) {
      this.mention(link.key);
      this.domain(link.value);
    }
    this.credentials(credentials);
  }

  credentials(credentials: Knowledge['credentials']): void {
    for (const option of credentials) this.addAll(option.map(({ path }) => path));
    this.add(END);
  }

  origin(error: Value | undefined): void {
    const origin = this.run.places.originOf(error);
    this.add(origin?.fn);
    if (origin) this.add(origin.offset);
  }

  /** Only whether it is something that is shown, or that the call could make anew. To be asked last. */
  likeness(value: Value): void {
    if (value.kind === 'live') this.add(value.value);
    else if (value.kind === 'input') this.addAll(this.inputs.has(value.input) ? [value.input.path, value.view] : []);
    else if (value.kind === 'literal' && !value.basis) this.add(value.value);
    else this.add(this.places.get(value.kind === 'literal' ? value.basis! : value));
  }

  /** Adds what matters only of the inputs that are shown. */
  finish(): void {
    for (const holder of this.holders) {
      if (holder.kind === 'unknown' && holder.madeFrom) this.likeness(holder.madeFrom.value);
    }
  }

  private placeOf(node: object): number {
    let place = this.places.get(node);
    if (place === undefined) this.places.set(node, (place = this.nodes.push(node) - 1));
    return place;
  }

  /** False if the node's content is shown already. */
  private open(node: object): boolean {
    const place = this.placeOf(node);
    this.add(place);
    if (this.opened[place]) return false;
    this.opened[place] = true;
    return true;
  }

  private literal(value: Literal): void {
    this.add(value === ABSENT ? NONE : value.value);
    this.add(bits(value.secret, value.isFallback, value.url));
    if (value.basis && this.open(value.basis)) this.addAll(value.basis);
  }

  private choice(choice: Choice): void {
    this.key(choice);
    if (!this.open(choice)) return;
    for (let index = 0; index < choice.size; index++) this.knowledge(choice.option(index));
  }

  private made(object: Made): void {
    const { role, foreign, spreads } = object;
    this.add(role);
    if (isShared(object)) return this.reply();
    if (!this.open(object)) return;
    this.isWhole &&= !object.host || foreign !== undefined;
    this.add(bits(object.escaped, object.incidental, foreign?.isLibrarys));
    this.add(object.classes?.join());
    if (object.proto) this.value(object.proto);
    if (foreign) this.value(foreign.members);
    this.cell(object.items);
    for (const { value, over } of spreads ?? []) {
      this.addAll([...over.keys()]);
      this.values([value, ...over.values()]);
    }
    this.holder(object);
  }

  private unknown(value: Unknown): void {
    this.key(value);
    if (!this.open(value)) return;
    const { optional, truthy, external, thrown, ofFailure, isLibrarys, isInputKey, parsed } = value;
    this.isWhole &&= !value.awaited && !value.produce && (!value.host || value.proxy !== undefined);
    this.add(bits(optional, truthy, external, thrown, ofFailure, isLibrarys, isInputKey, parsed));
    this.addAll([value.reason, value.schema, value.prefix, value.suffix, value.proxy, ...(value.outlines ?? [])]);
    if (value.implies) this.value(value.implies);
    this.add(END);
    if (value.json) this.value(value.json);
    this.holder(value);
  }

  private holder(holder: Holder): void {
    this.holders.push(holder);
    this.add(holder.inRequest);
    this.origin(holder);
    this.props(holder.props);
  }

  private props(props: Map<string, Cell> | undefined): void {
    props?.forEach((cell, name) => {
      this.add(name);
      this.cell(cell);
    });
    this.add(END);
  }

  /** Only one that a finished call has left behind. A callback holds the rest of its route. */
  private closure(closure: Closure): void {
    const { node, scope, frame, statics } = closure;
    const names = namesUsedIn(node);
    const needsFrame = usesThis(node) || names.has('arguments') || this.run.stack.includes(frame);
    if (needsFrame || statics.props.size > 0 || scope.root.declared) this.isWhole = false;
    if (!this.isWhole || !this.open(closure)) return;
    this.closures.push(closure);
    this.addAll([node, scope.code.fn, frame.hasCallbacks, this.run.entered.has(closure)]);
    for (const name of names) this.cell(scope.local(name));
  }

  /** The state of the answer, which all that is part of the exchange can ask for. */
  private reply(): void {
    if (this.showsReply) return;
    this.showsReply = true;
    const { exchange } = this.run;
    for (const cell of exchange.cells) this.cell(cell);
    if (exchange.error) this.value(exchange.error);
  }

  private input(input: Input): void {
    this.mention(input);
    if (this.inputs.has(input)) return;
    this.inputs.add(input);
    pictureNotes(this, input);
    this.props(input.overrides);
    for (const member of input.members) this.input(member);
    this.add(END);
  }

  private mention(input: Input): void {
    this.isWhole &&= input.part !== 'probe';
    this.add(input.path);
    if (this.mentioned.has(input)) return;
    this.mentioned.add(input);
    this.domain(this.run.state.known.domain(input));
    if (input.parent) this.mention(input.parent);
  }

  private domain(domain: Domain | undefined): void {
    if (!domain || domain === TESTED) return this.add(domain);
    const { presence, rules } = domain;
    this.add(presence);
    if (!rules) return this.add(NONE);
    const { types = [], values = [], patterns = [], format, min, max, minLength, maxLength } = rules;
    this.addAll([...types, ...patterns.map(String), format]);
    this.values(values);
    for (const bound of [min, max, minLength, maxLength]) this.add(bound && `${bound.value} ${bound.exclusive}`);
  }
}

function bits(...flags: (boolean | undefined)[]): number {
  let packed = 0;
  for (const flag of flags) packed = packed * 3 + (flag === undefined ? 0 : Number(flag) + 1);
  return packed;
}

function hashOf(token: unknown): number {
  if (typeof token === 'number') return token | 0;
  if (typeof token !== 'string' || token === '') return 1;
  return token.length + 7 * token.charCodeAt(token.length >> 1) + 131 * token.charCodeAt(token.length - 1);
}
