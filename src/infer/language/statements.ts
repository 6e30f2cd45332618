import type * as ES from 'acorn';
import { STRING } from '../../schema/schema';
import { LIMITS } from '../values/limits';
import type { State } from '../values/state';
import { exactly, type Items, someOf, TRUE, typed, UNDEFINED, type Value } from '../values/values';
import { defineClass } from './objects/classes';
import { equals } from './comparisons';
import { decide } from './conditions';
import { evaluate } from './expressions';
import { makeClosure } from './functions';
import { keysIn } from './objects/wholes';
import { bind } from './patterns';
import { awaitValue } from './promises';
import { joinAlike } from './reuse/alike-errors';
import type { Exit, Run } from './run';
import type { JumpTarget, Scope } from './scope';
import { forEachItem, iterated, repeatedly } from './objects/sequences';
import { skipLogging } from './unread/logging';
import { giveUp, someFailure } from './unread/record';

type Executor<Node> = (run: Run, node: Node, scope: Scope, labels: string[]) => void;
type Executors = { [Type in ES.Statement['type']]: Executor<Extract<ES.Statement, { type: Type }>> };
type ConditionalLoop = ES.WhileStatement | ES.DoWhileStatement | ES.ForStatement;
type CollectionLoop = ES.ForOfStatement | ES.ForInStatement;

const NO_LABELS: string[] = [];
const FEW_TURNS = 8;
const LONG_LOOP =
  `A loop runs more than ${LIMITS.iterations} times, and its later turns were not read. ` +
  'Describe what they add with doc().';

export function execute(run: Run, node: ES.Statement, scope: Scope, labels = NO_LABELS): Value {
  if (run.state.dead) return UNDEFINED;
  run.tick();
  (EXECUTORS[node.type] as Executor<ES.Statement>)(run, node, scope, labels);
  return UNDEFINED;
}

export function executeAll(run: Run, statements: ES.Statement[], scope: Scope): void {
  for (const node of statements) {
    if (node.type === 'FunctionDeclaration') scope.declare(node.id.name, run.cell(makeClosure(run, node, scope)));
  }
  for (const node of statements) {
    if (run.state.dead) return;
    execute(run, node, scope);
  }
}

const nothing = (): void => undefined;

const EXECUTORS: Executors = {
  ExpressionStatement: (run, { expression }, scope) =>
    skipLogging(run, expression, scope) || evaluate(run, expression, scope),
  BlockStatement: (run, node, scope) => executeAll(run, node.body, scope.child()),
  VariableDeclaration(run, node, scope) {
    const isLexical = node.kind !== 'var';
    for (const { id, init } of node.declarations) {
      if (init) bind(run, id, evaluate(run, init, scope), scope, isLexical);
      else if (isLexical) bind(run, id, UNDEFINED, scope, true);
    }
  },
  ClassDeclaration: (run, node, scope) => scope.declare(node.id.name, run.cell(defineClass(run, node, scope))),
  IfStatement(run, { test, consequent, alternate }, scope) {
    const [yes, no] = decide(run, test, scope);
    const taken = run.follow(yes, () => execute(run, consequent, scope));
    run.merge([taken, run.follow(no, () => (alternate ? execute(run, alternate, scope) : UNDEFINED))]);
  },
  ReturnStatement(run, node, scope) {
    const value = node.argument ? evaluate(run, node.argument, scope) : UNDEFINED;
    run.stack.at(-1)!.returns.push(run.leave(value));
  },
  ThrowStatement(run, node, scope) {
    const error = evaluate(run, node.argument, scope);
    run.at = node;
    return run.raise(error);
  },
  TryStatement: tryStatement,
  SwitchStatement: switchStatement,
  BreakStatement: (run, node) => jumpTarget(run, node)?.breaks.push(run.leave()),
  ContinueStatement: (run, node) => jumpTarget(run, node)?.continues.push(run.leave()),
  LabeledStatement: (run, node, scope, labels) =>
    within(run, 'block', [node.label.name], () => execute(run, node.body, scope, [...labels, node.label.name])),
  WhileStatement: (run, node, scope, labels) => conditionalLoop(run, node, scope, labels),
  DoWhileStatement: (run, node, scope, labels) => conditionalLoop(run, node, scope, labels),
  ForStatement(run, node, outer, labels) {
    const scope = outer.child();
    if (node.init?.type === 'VariableDeclaration') execute(run, node.init, scope);
    else if (node.init) evaluate(run, node.init, scope);
    conditionalLoop(run, node, scope, labels);
  },
  ForOfStatement: collectionLoop,
  ForInStatement: collectionLoop,
  WithStatement: (run, node, scope) => execute(run, node.body, scope),
  FunctionDeclaration: nothing,
  EmptyStatement: nothing,
  DebuggerStatement: nothing,
};

function jumpTarget(run: Run, { type, label }: ES.BreakStatement | ES.ContinueStatement): JumpTarget | undefined {
  return run.stack.at(-1)!.targets.findLast(({ kind, labels }) => {
    if (type === 'ContinueStatement' && kind !== 'loop') return false;
    return label ? labels.includes(label.name) : kind !== 'block';
  });
}

/** Runs a statement that `break` can leave, and joins those paths with the one that ends normally. */
function within(run: Run, kind: JumpTarget['kind'], labels: string[], body: (target: JumpTarget) => void): void {
  const { targets } = run.stack.at(-1)!;
  const target: JumpTarget = { kind, labels, breaks: [], continues: [] };
  targets.push(target);
  body(target);
  targets.pop();
  run.merge([run.leave(), ...target.breaks]);
}

function turn(run: Run, body: ES.Statement, scope: Scope, target: JumpTarget): void {
  execute(run, body, scope);
  run.merge([run.leave(), ...target.continues.splice(0)]);
}

/** Turns are followed one by one while the test is decided. After that, two more stand for any number. */
function conditionalLoop(run: Run, node: ConditionalLoop, scope: Scope, labels: string[]): void {
  const { test } = node;
  const isEndless = !test || test.type === 'Literal' || test.type === 'UnaryExpression';
  within(run, 'loop', labels, (target) => {
    const countExits = (): number => target.breaks.length + run.stack.at(-1)!.returns.length;
    const oneTurn = (): void => {
      turn(run, node.body, scope, target);
      if (node.type === 'ForStatement' && node.update) evaluate(run, node.update, scope);
    };
    if (node.type === 'DoWhileStatement') oneTurn();
    let undecided = 0;
    for (let turns = 0; !run.state.dead && undecided < 2; turns++) {
      const exitsBefore = countExits();
      const [goesOn, ends] = run.split(test ? evaluate(run, test, scope) : TRUE);
      if (!ends.dead) target.breaks.push({ state: ends, value: UNDEFINED });
      run.state = goesOn;
      if (turns === LIMITS.iterations) giveUp(run, 'limit', LONG_LOOP);
      // In `while (!found && index < list.length)` the count still ends the loop, though each test is undecided.
      const isCounted = ends.dead || (test?.type === 'LogicalExpression' && turns < FEW_TURNS);
      if (isCounted && undecided === 0 && turns < LIMITS.iterations) {
        oneTurn();
        if (isEndless && turns > FEW_TURNS && countExits() > exitsBefore) undecided++;
      } else {
        undecided++;
        repeatedly(run, oneTurn);
      }
    }
  });
}

function collectionLoop(run: Run, node: CollectionLoop, outer: Scope, labels: string[]): void {
  const visit = (item: Value, target: JumpTarget): void => {
    const scope = outer.child();
    const { left } = node;
    const value = node.type === 'ForOfStatement' && node.await ? awaitValue(run, item) : item;
    if (left.type === 'VariableDeclaration') bind(run, left.declarations[0]!.id, value, scope, left.kind !== 'var');
    else bind(run, left, value, scope, false);
    turn(run, node.body, scope, target);
  };
  within(run, 'loop', labels, (target) =>
    run.each(evaluate(run, node.right, outer), (collection) => {
      forEachItem(run, loopItems(run, node, collection), (item) => visit(item, target));
      return UNDEFINED;
    }),
  );
}

function loopItems(run: Run, node: CollectionLoop, collection: Value): Items {
  if (node.type === 'ForOfStatement') return iterated(run, collection);
  const keys = keysIn(run, collection);
  return keys ? exactly(keys) : someOf([{ ...typed(STRING), isInputKey: collection.kind === 'input' }]);
}

function switchStatement(run: Run, node: ES.SwitchStatement, outer: Scope, labels: string[]): void {
  const scope = outer.child();
  const value = evaluate(run, node.discriminant, outer);
  const entries = node.cases.map(({ test }): Exit | undefined => {
    if (!test) return undefined;
    const [matches, other] = run.split(equals(run, value, evaluate(run, test, scope)));
    run.state = other;
    return { state: matches, value: UNDEFINED };
  });
  const unmatched = run.leave();
  within(run, 'switch', labels, (target) => {
    const hasDefault = entries.includes(undefined);
    if (!hasDefault) target.breaks.push(unmatched);
    node.cases.forEach(({ consequent }, index) => {
      run.merge([run.leave(), entries[index] ?? unmatched]);
      executeAll(run, consequent, scope);
    });
  });
}

function tryStatement(run: Run, { block, handler, finalizer }: ES.TryStatement, scope: Scope): void {
  const entry = run.state.fork();
  const guarded = (): Value => {
    if (handler) catchThrown(run, handler, tryBlock(run, block, scope, entry), scope);
    else execute(run, block, scope);
    return UNDEFINED;
  };
  if (finalizer) withFinalizer(run, guarded, () => execute(run, finalizer, scope));
  else guarded();
}

/** The finalizer is read once for the paths that return, once for those that throw, and once for the rest. */
function withFinalizer(run: Run, body: () => Value, finalize: () => Value): void {
  const { returns } = run.stack.at(-1)!;
  const returnsBefore = returns.length;
  const { thrown } = run.attempt(body);
  const completed = run.leave();
  const finalized = (exits: Exit[]): Exit => {
    const value = run.merge(exits);
    finalize();
    return run.leave(value);
  };
  returns.push(finalized(returns.splice(returnsBefore)));
  const failed = finalized(thrown);
  if (!failed.state.dead) run.thrown.push(failed);
  run.state = finalized([completed]).state;
}

/** Runs the block, and gives the paths on which it throws. */
function tryBlock(run: Run, block: ES.BlockStatement, scope: Scope, entry: State): Exit[] {
  const { promise, unread } = run;
  const { hazards, ownHazards } = unread;
  run.tryDepth++;
  run.promise = undefined;
  const { thrown } = run.attempt(() => execute(run, block, scope));
  run.tryDepth--;
  run.promise = promise;
  // One path from the start of the block stands for every place where unread code may throw.
  const isLibrarys = unread.ownHazards === ownHazards;
  if (unread.hazards > hazards) thrown.push({ state: entry.fork(), value: someFailure(isLibrarys) });
  Object.assign(unread, { hazards, ownHazards });
  return thrown;
}

function catchThrown(run: Run, handler: ES.CatchClause, thrown: Exit[], outer: Scope): void {
  const completed = run.leave();
  const error = run.merge(joinAlike(run, thrown));
  const scope = outer.child();
  if (handler.param && !run.state.dead) bind(run, handler.param, error, scope, true);
  execute(run, handler.body, scope);
  run.merge([completed, run.leave()]);
}
