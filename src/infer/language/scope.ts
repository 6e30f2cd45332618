import type * as ES from 'acorn';
import type { AnyFunction } from '../../closure/reflect';
import type { Parsed } from '../source/syntax';
import type { Cell } from '../values/state';
import type { Value } from '../values/values';
import type { Queue } from './reuse/continuations';
import type { Exit } from './run';

/** A live function and its parsed text. */
export interface Code extends Parsed {
  fn: AnyFunction;
}

export interface Variable {
  readonly name: string;
  readonly cell: Cell;
  readonly earlier: Variable | undefined;
}

export class Scope {
  /** A list, since most scopes have too few variables to be worth a Map. */
  latest: Variable | undefined = undefined;

  /**
   * The outermost scope has no parent: its variables are the live ones that `code.fn` closes over, or those that
   * `declared` gives.
   */
  constructor(
    readonly code: Code,
    readonly parent?: Scope,
    readonly declared?: (name: string) => Value | undefined,
  ) {}

  own(name: string): Cell | undefined {
    for (let variable = this.latest; variable; variable = variable.earlier) {
      if (variable.name === name) return variable.cell;
    }
    return undefined;
  }

  get root(): Scope {
    return this.parent?.root ?? this;
  }

  /** A variable of the interpreted code, in this scope or one around it. */
  local(name: string): Cell | undefined {
    return this.parent && (this.own(name) ?? this.parent.local(name));
  }

  declare(name: string, cell: Cell): void {
    this.latest = { name, cell, earlier: this.latest };
  }

  child(): Scope {
    return new Scope(this.code, this);
  }
}

/** Where `break` and `continue` go. */
export interface JumpTarget {
  labels: string[];
  kind: 'loop' | 'switch' | 'block';
  breaks: Exit[];
  continues: Exit[];
}

/** One call in progress. */
export interface Frame {
  code: Code;
  /** The function that runs in it. */
  node?: ES.Function;
  /** Whether it has made, or may have been given, a callback in Node's style. */
  hasCallbacks: boolean;
  /** Where callbacks wait, if this call is the last act of its path. */
  queue?: Queue;
  /** Where they wait otherwise, until the function's end. */
  ownQueue?: Queue;
  /** The caller's node that began it. */
  calledAt?: ES.Node;
  /** What is running, to tell recursion. */
  identity?: unknown;
  /** For an arrow, the frame whose `this`, `arguments` and `super` it uses. */
  lexical?: Frame;
  /** Undefined for a live arrow until its owner is looked for. */
  self?: Value;
  args: Value[];
  /** The parent class, in a constructor; where `super.x` looks, in a method. */
  parent?: Value;
  /** Runs a derived class's field initialisers once `super()` has returned. */
  afterSuper?: () => void;
  /** The bound on detours that held when it began. */
  detourLimit: number;
  /** Whether a function was made in it, which may use its variables later. */
  isCaptured?: boolean;
  /** It has returned and nothing can read its variables, so joins need not keep them. */
  isGone?: boolean;

  returns: Exit[];
  targets: JumpTarget[];
}

export function newFrame(code: Code, self: Value | undefined, args: Value[]): Frame {
  // Every field is set here, so that all frames have one shape in V8.
  return {
    code,
    node: undefined,
    hasCallbacks: false,
    queue: undefined,
    ownQueue: undefined,
    calledAt: undefined,
    identity: undefined,
    lexical: undefined,
    self,
    args,
    parent: undefined,
    afterSuper: undefined,
    detourLimit: Infinity,
    isCaptured: false,
    isGone: false,
    returns: [],
    targets: [],
  };
}
