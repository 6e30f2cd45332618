// Small changes to bundled code, none of which changes what it does.
import { parse } from 'acorn';

/** By type of node: the range of text to replace and its replacement, if there is one. */
const EDITS = {
  // In Node 20, `{ ...a, b }` gives each object that it makes a hidden class of its own, so that making it and reading
  // it take twenty times as long. After a first spread of nothing they share one, as in later versions.
  ObjectExpression({ properties: [first, second] }) {
    if (first?.type !== 'SpreadElement' || !second) return undefined;
    return { start: first.start, end: first.start, text: '...null, ' };
  },
  // esbuild writes `undefined` this way. The interpreter reads some of the package's own functions, and counts steps.
  UnaryExpression({ operator, argument, start, end }) {
    return operator === 'void' && argument.value === 0 ? { start, end, text: 'undefined' } : undefined;
  },
};

function* nodesIn(node) {
  yield node;
  for (const child of Object.values(node).flat()) {
    if (typeof child?.type === 'string') yield* nodesIn(child);
  }
}

export function touchedUp(code) {
  const nodes = [...nodesIn(parse(code, { ecmaVersion: 'latest' }))];
  const edits = nodes.flatMap((node) => EDITS[node.type]?.(node) ?? []).sort((a, b) => a.start - b.start);
  const pieces = edits.map(({ start, text }, index) => code.slice(edits[index - 1]?.end, start) + text);
  return pieces.join('') + code.slice(edits.at(-1)?.end);
}
