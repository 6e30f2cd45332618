import type * as ES from 'acorn';
import { STRING } from '../../schema/schema';
import { defineClass } from './classes';
import { equals } from './comparisons';
import { evaluate } from './expressions';
import { makeClosure } from './functions';
import { LIMITS } from '../values/limits';
import { keysIn } from './objects';
import { bind } from './patterns';
import { awaitValue, someFailure } from './promises';
import type { Exit, Run } from './run';
import type { JumpTarget, Scope } from './scope';
import { forEachItem, itemsIn, repeatedly } from './sequences';
import { exactly, someOf, TRUE, typed, UNDEFINED, type Value } from '../values/values';

type Executors = {
  [Type in ES.Statement['type']]: (
    run: Run,
    node: Extract<ES.Statement, { type: Type }>,
    scope: Scope,
    labels: string[],
  ) => void;
};

export function execute(run: Run, node: ES.Statement, scope: Scope, labels: string[] = []): Value {
  if (run.state.dead) return UNDEFINED;
  run.tick();
  (EXECUTORS[node.type] as (run: Run, node: ES.Statement, scope: Scope, labels: string[]) => void)(
    run,
    node,
    scope,
    labels,
  );
  return UNDEFINED;
}

export function executeAll(run: Run, statements: ES.Statement[], scope: Scope): void {
  for (const node of statements)
    if (node.type === 'FunctionDeclaration') scope.cells.set(node.id.name, run.cell(makeClosure(run, node, scope)));
  for (const node of statements) execute(run, node, scope);
}

const FEW_TURNS = 8;
const nothing = (): void => undefined;

const EXECUTORS: Executors = {
  ExpressionStatement: (run, node, scope) => evaluate(run, node.expression, scope),
  BlockStatement: (run, node, scope) => executeAll(run, node.body, scope.child()),
  VariableDeclaration(run, node, scope) {
    for (const { id, init } of node.declarations) {
      if (init || node.kind !== 'var')
        bind(run, id, init ? evaluate(run, init, scope) : UNDEFINED, scope, node.kind !== 'var');
    }
  },
  ClassDeclaration: (run, node, scope) => scope.cells.set(node.id.name, run.cell(defineClass(run, node, scope))),
  IfStatement: (run, { test, consequent, alternate }, scope) =>
    run.branch(
      evaluate(run, test, scope),
      () => execute(run, consequent, scope),
      () => (alternate ? execute(run, alternate, scope) : UNDEFINED),
    ),
  ReturnStatement(run, node, scope) {
    const value = node.argument ? evaluate(run, node.argument, scope) : UNDEFINED;
    run.stack.at(-1)!.returns.push(run.leave(value));
  },
  ThrowStatement: (run, node, scope) => run.raise(evaluate(run, node.argument, scope)),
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
  return run.stack
    .at(-1)!
    .targets.findLast(
      ({ kind, labels }) =>
        (type === 'ContinueStatement' ? kind === 'loop' : label || kind !== 'block') &&
        (!label || labels.includes(label.name)),
    );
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
function conditionalLoop(
  run: Run,
  node: ES.WhileStatement | ES.DoWhileStatement | ES.ForStatement,
  scope: Scope,
  labels: string[],
): void {
  within(run, 'loop', labels, (target) => {
    const oneTurn = (): void => {
      turn(run, node.body, scope, target);
      if (node.type === 'ForStatement' && node.update) evaluate(run, node.update, scope);
    };
    if (node.type === 'DoWhileStatement') oneTurn();
    for (let turns = 0, undecided = 0; !run.state.dead && undecided < 2; turns++) {
      const exitsBefore = target.breaks.length + run.stack.at(-1)!.returns.length;
      const [goesOn, ends] = run.split(node.test ? evaluate(run, node.test, scope) : TRUE);
      if (!ends.dead) target.breaks.push({ state: ends, value: UNDEFINED });
      run.state = goesOn;
      if (turns === LIMITS.iterations)
        run.gap(
          'limit',
          `A loop runs more than ${LIMITS.iterations} times, and its later turns were not read. Describe what they add with doc().`,
          true,
        );
      // In `while (!found && index < list.length)` the count still ends the loop, though each test is undecided.
      const isCounted = ends.dead || (node.test?.type === 'LogicalExpression' && turns < FEW_TURNS);
      if (isCounted && undecided === 0 && turns < LIMITS.iterations) {
        oneTurn();
        const isEndless = !node.test || node.test.type === 'Literal' || node.test.type === 'UnaryExpression';
        if (isEndless && turns > FEW_TURNS && target.breaks.length + run.stack.at(-1)!.returns.length > exitsBefore)
          undecided++;
      } else {
        undecided++;
        repeatedly(run, oneTurn);
      }
    }
  });
}

function collectionLoop(run: Run, node: ES.ForOfStatement | ES.ForInStatement, outer: Scope, labels: string[]): void {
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
      const keys = node.type === 'ForInStatement' ? keysIn(run, collection) : undefined;
      const items =
        node.type === 'ForOfStatement' ? itemsIn(run, collection) : keys ? exactly(keys) : someOf([typed(STRING)]);
      forEachItem(run, items, (item) => visit(item, target));
      return UNDEFINED;
    }),
  );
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
    if (entries.every((entry) => entry)) target.breaks.push(unmatched);
    node.cases.forEach(({ consequent }, index) => {
      run.merge([run.leave(), entries[index] ?? unmatched]);
      executeAll(run, consequent, scope);
    });
  });
}

function tryStatement(run: Run, { block, handler, finalizer }: ES.TryStatement, scope: Scope): void {
  const entry = run.state.fork();
  if (handler) {
    const { hazards, promise } = run;
    run.tryDepth++;
    run.promise = undefined;
    const { thrown } = run.attempt(() => execute(run, block, scope));
    run.tryDepth--;
    run.promise = promise;
    // One path from the start of the block stands for every place where unread code may throw.
    if (run.hazards > hazards) thrown.push({ state: entry.fork(), value: someFailure() });
    run.hazards = hazards;
    const completed = run.leave();
    const error = run.merge(thrown);
    const inner = scope.child();
    if (handler.param && !run.state.dead) bind(run, handler.param, error, inner, true);
    execute(run, handler.body, inner);
    run.merge([completed, run.leave()]);
  } else execute(run, block, scope);
  if (!finalizer) return;
  if (!run.state.dead) execute(run, finalizer, scope);
  else run.follow(entry, () => execute(run, finalizer, scope));
}
