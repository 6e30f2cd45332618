// Declarations and assignments, with destructuring.
import type * as ES from 'acorn';
import { MISSING } from '../values/domain';
import { nullishTest } from '../values/truth';
import { exactly, type Value } from '../values/values';
import { not } from './comparisons';
import { evaluate, propertyKey } from './expressions';
import { dereference, suggestDefault } from './inputs/input-members';
import { getIndexed, getMember, keyIn } from './objects/members';
import { without } from './objects/wholes';
import { setIndexed, setMember } from './objects/assignments';
import type { Run } from './run';
import type { Scope } from './scope';
import { itemsIn } from './objects/sequences';
import { cellOf } from './variables';

/** With `declare` the pattern's names become new variables of `scope`; without, existing ones are assigned. */
export function bind(run: Run, pattern: ES.Pattern, value: Value, scope: Scope, declare: boolean): void {
  run.tick();
  switch (pattern.type) {
    case 'Identifier':
      if (declare) scope.declare(pattern.name, run.variable(value));
      else run.state.write(cellOf(run, scope, pattern.name), value);
      return;
    case 'AssignmentPattern':
      return bind(run, pattern.left, withDefault(run, value, pattern.right, scope), scope, declare);
    case 'ObjectPattern':
      return bindObject(run, pattern, value, scope, declare);
    case 'ArrayPattern':
      return bindArray(run, pattern, value, scope, declare);
    case 'RestElement':
      return bind(run, pattern.argument, value, scope, declare);
    case 'MemberExpression': {
      const object = evaluate(run, pattern.object, scope);
      const key = propertyKey(run, pattern.property, pattern.computed, scope);
      return pattern.computed ? setIndexed(run, object, key, value) : setMember(run, object, keyIn(key)!, value);
    }
  }
}

export function isEmptyObject(node: ES.Node): boolean {
  return node.type === 'ObjectExpression' && (node as ES.ObjectExpression).properties.length === 0;
}

function withDefault(run: Run, value: Value, fallback: ES.Expression, scope: Scope): Value {
  if (value.kind === 'input' && isEmptyObject(fallback)) {
    value.input.hasFallback = true;
    return value;
  }
  return run.keepIf(
    value,
    (leaf) => not(run, nullishTest(leaf, MISSING)),
    () => {
      const result = evaluate(run, fallback, scope);
      suggestDefault(run, value, result);
      return result;
    },
  );
}

function bindObject(run: Run, pattern: ES.ObjectPattern, value: Value, scope: Scope, declare: boolean): void {
  const taken: string[] = [];
  dereference(run, value);
  for (const property of pattern.properties) {
    if (property.type === 'RestElement') {
      bind(run, property.argument, without(run, value, taken), scope, declare);
      continue;
    }
    const key = propertyKey(run, property.key, property.computed, scope);
    taken.push(keyIn(key) ?? '');
    run.at = property;
    bind(run, property.value, getIndexed(run, value, key), scope, declare);
  }
}

function bindArray(run: Run, pattern: ES.ArrayPattern, value: Value, scope: Scope, declare: boolean): void {
  pattern.elements.forEach((element, index) => {
    if (element?.type === 'RestElement') {
      const items = itemsIn(run, value);
      const rest = items.exact ? exactly(items.list.slice(index)) : { ...items, nonEmpty: false };
      bind(run, element.argument, run.array(rest), scope, declare);
    } else if (element) {
      bind(run, element, getMember(run, value, String(index)), scope, declare);
    }
  });
}
