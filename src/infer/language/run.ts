import type * as ES from 'acorn';
import type { AnyFunction } from '../../closure/reflect';
import type { Facts, Gap, Source } from '../../contracts/facts';
import type { Route } from '../../route/route';
import type { Exchange } from '../http/exchange';
import { type Analysis, handlerOf } from '../source/analysis';
import type { Project } from '../source/project';
import { Choice, type Knowledge } from '../values/knowledge';
import { LIMITS } from '../values/limits';
import { Cell, DEAD, State } from '../values/state';
import { assume, assumeOnce } from '../values/truth';
import { cases, leaves, mapLeaves, settle, union } from '../values/unions';
import { type Items, type Made, NEVER, UNDEFINED, type Value } from '../values/values';
import { Places } from './places';
import type { Queue } from './reuse/continuations';
import type { Frame, Scope } from './scope';
import type { RouteQuestion, Trace } from './summaries/trace';
import { Detours } from './unread/detours';
import { type Hazard, UnreadRecord } from './unread/record';

/** A path that left the straight line, with what it carried. */
export interface Exit {
  state: State;
  value: Value;
}

export class OutOfSteps extends Error {}

/** A choice's options are bits of one integer. */
const MAX_OPTIONS = 30;

/** The interpretation of one route's chain. Paths are followed one after another, and joined where the code joins. */
export class Run {
  state = new State();
  readonly exchange: Exchange;
  /** The route's last function. */
  readonly handler: AnyFunction;
  readonly project: Project;
  gaps: Gap[] = [];
  readonly specs: Facts['specs'] = [];
  /** The outermost scope of each live function that was entered, so that its assignments last. */
  readonly roots = new Map<AnyFunction, Scope>();
  /** The `this` of each live arrow function that used it. */
  readonly owners = new Map<AnyFunction, Value>();
  stack: Frame[] = [];
  /** Whether the code being read is that which made an instance, long before the request. */
  isStartingUp = false;
  /** The closures that were entered, which tells whether a library ever called its callback. */
  readonly entered = new Set<Value>();
  /** Where a callback in Node's style waits, if the call being made is the last act of its path. */
  queue: Queue | undefined = undefined;
  /** Where a `throw` goes. */
  thrown: Exit[] = [];
  tryDepth = 0;
  /** For the promise being computed, the first unread code from which it may reject. */
  promise?: { hazard?: Hazard };
  readonly places = new Places(this);
  unread = new UnreadRecord();
  /** Set while a call is recorded for a summary. */
  trace: Trace | undefined = undefined;
  /** Above zero inside a loop or callback that runs an unknown number of times. */
  repeating = 0;
  steps = 0;
  stepLimit: number = LIMITS.stepsPerFunction;
  readonly detours = new Detours(this);
  /** A function that a model asks to have read, whatever package it is from. */
  invited?: unknown;
  /** The member or call being evaluated. */
  at?: ES.Node;

  constructor(
    readonly analysis: Analysis,
    private readonly subject: Route,
    makeExchange: (run: Run) => Exchange,
  ) {
    this.handler = handlerOf(subject);
    this.project = analysis.projectOf(subject);
    this.exchange = makeExchange(this);
  }

  /** A call that looks at the route can be summarised only if it does so through `ask`. */
  get route(): Route {
    this.spoilTrace();
    return this.subject;
  }

  ask<T>(question: RouteQuestion<T>): T {
    this.trace?.noteRoute(question);
    return question(this.subject);
  }

  /** The call that is being recorded does something that no summary holds. */
  spoilTrace(): void {
    if (this.trace) this.trace.isSpoilt = true;
  }

  /** What `trace` notes is then added to the trace around it. */
  tracing<T>(trace: Trace | undefined, body: () => T): T {
    const outer = this.trace;
    this.trace = trace;
    try {
      return body();
    } finally {
      this.trace = outer;
      if (trace) outer?.absorb(trace);
      if (trace?.isSpoilt) this.spoilTrace();
    }
  }

  get source(): Source {
    const frame = this.stack.at(-1);
    if (!frame) return { fn: this.exchange.step?.fn };
    return { fn: frame.code.fn, offset: (this.at?.start ?? 0) - frame.code.shift };
  }

  tick(): void {
    this.steps++;
    if (this.steps > this.stepLimit) throw new OutOfSteps();
  }

  gap(code: string, message: string, serious = false, more?: Partial<Pick<Gap, 'side' | 'source'>>): void {
    if (code === 'limit') this.spoilTrace();
    if (this.gaps.some((gap) => gap.message === message)) return;
    this.gaps.push({ code, message, serious, side: more?.side, source: more?.source ?? this.places.own });
  }

  cell(value: Value): Cell {
    return new Cell(value, this.state.epoch);
  }

  /** A cell for a variable of the current call. */
  variable(value: Value): Cell {
    return new Cell(value, this.state.epoch, this.stack.at(-1));
  }

  read(cell: Cell): Value {
    return this.settle(this.state.read(cell));
  }

  object(props: Record<string, Value> = {}): Made {
    const object: Made = { kind: 'object', epoch: this.state.epoch, props: new Map() };
    for (const name in props) object.props.set(name, this.cell(props[name]!));
    return object;
  }

  array(items: Items): Made {
    return { kind: 'object', epoch: this.state.epoch, props: new Map(), items: this.cell(items) };
  }

  settle(value: Value): Value {
    return settle(value, this.state.known);
  }

  /** Whether the path goes on, and the value is one that needs no paths of its own. */
  isSingle(value: Value): boolean {
    return !this.state.dead && value.kind !== 'union' && value.kind !== 'never';
  }

  leaves(value: Value): Value[] {
    return leaves(value, this.state.known);
  }

  /** See `mapLeaves`. */
  map(value: Value, change: (leaf: Value) => Value): Value {
    if (value.kind !== 'union' && value.kind !== 'never') return change(value);
    return mapLeaves(value, this.state.known, change);
  }

  /** Ends the current path, and returns it for whoever takes it up. */
  leave(value: Value = UNDEFINED): Exit {
    const exit = { state: this.state, value };
    this.state = DEAD;
    return exit;
  }

  /** Ends the current path, which nobody takes up. */
  abandon(): Value {
    this.leave();
    return NEVER;
  }

  raise(error: Value): Value {
    if (this.state.dead) return NEVER;
    this.places.noteThrow(error);
    this.thrown.push(this.leave(error));
    return NEVER;
  }

  /** Runs `body` and catches what it throws. The current path is then the one that did not throw. */
  attempt(body: () => Value): { value: Value; thrown: Exit[] } {
    const outer = this.thrown;
    const thrown: Exit[] = [];
    this.thrown = thrown;
    try {
      return { value: body(), thrown };
    } finally {
      this.thrown = outer;
    }
  }

  /**
   * The states in which the value is truthy and falsy. The current path ends.
   * Nothing holds a `spent` value, so the states need not remember which option it was.
   */
  split(test: Value, isSpent = false): [State, State] {
    const { state } = this.leave();
    if (state.dead) return [DEAD, DEAD];
    const learn = isSpent ? assumeOnce : assume;
    const whenTrue = learn(test, true, state.known);
    const whenFalse = learn(test, false, state.known);
    if (whenTrue && whenFalse) return [state.fork(whenTrue), state.fork(whenFalse)];
    state.known = whenTrue ?? whenFalse ?? state.known;
    return [whenTrue ? state : DEAD, whenFalse ? state : DEAD];
  }

  branch(test: Value, onTrue: () => Value, onFalse: () => Value): Value {
    if (test.kind === 'literal' && !this.state.dead) return this.unlessEnded(test.value ? onTrue() : onFalse());
    const [yes, no] = this.split(test);
    return this.merge([this.follow(yes, onTrue), this.follow(no, onFalse)]);
  }

  /**
   * Like `branch` on a test of `value`, where the side that passes gives the value itself. That side's union is made
   * anew from the options that pass, since what ruled out the others does not survive the join.
   */
  keepIf(value: Value, test: (leaf: Value) => Value, otherwise: () => Value): Value {
    const passing = (leaf: Value): Value =>
      this.branch(
        test(leaf),
        () => leaf,
        () => this.abandon(),
      );
    return this.branch(
      this.map(value, test),
      () => (value.kind === 'union' ? this.each(value, passing) : value),
      otherwise,
    );
  }

  /** Follows each alternative from here, with nothing known about which is taken. */
  fork(...alternatives: (() => Value)[]): Value {
    const { state } = this;
    return this.merge(alternatives.map((alternative) => this.follow(state.fork(), alternative)));
  }

  /** Follows one path for each value that a union can be. */
  each(value: Value, body: (leaf: Value) => Value): Value {
    const { state } = this;
    if (state.dead) return NEVER;
    if (this.isSingle(value)) return body(value);
    const exits = cases(value, state.known).map((each) => this.follow(state.fork(each.known), () => body(each.value)));
    return this.merge(exits);
  }

  private unlessEnded(value: Value): Value {
    return this.state.dead ? NEVER : value;
  }

  follow(state: State, body: () => Value): Exit {
    this.state = state;
    return this.leave(state.dead ? NEVER : body());
  }

  /** Joins paths into the current one, and returns the union of what they carried. */
  merge(all: Exit[]): Value {
    const exits: Exit[] = [];
    for (const exit of all) if (!exit.state.dead) exits.push(exit);
    if (exits.length <= 1) {
      this.state = exits[0]?.state ?? DEAD;
      return exits[0]?.value ?? NEVER;
    }
    while (exits.length > MAX_OPTIONS) exits.push(this.leave(this.merge(exits.splice(0, MAX_OPTIONS))));
    return this.join(exits);
  }

  private join(exits: Exit[]): Value {
    const states: State[] = [];
    const paths: Knowledge[] = [];
    const values: Value[] = [];
    let known = exits[0]!.state.known;
    for (const { state, value } of exits) {
      known = known.or(state.known);
      states.push(state);
      paths.push(state.known);
      values.push(settle(value, state.known));
    }
    const choice = new Choice(paths, known);
    this.state = State.join(states, known, choice);
    // Joining is work too, and code with many variables and many branches must not escape the bound.
    this.steps += this.state.joinedCells >> 3;
    return union(choice, values);
  }
}
