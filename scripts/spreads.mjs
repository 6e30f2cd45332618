// In Node 20, `{ ...a, b }` gives each object that it makes a hidden class of its own, so that making it and every
// read of it take twenty times as long. After a first spread of nothing they share one, as in later versions.
import { parse } from 'acorn';

function* nodesIn(node) {
  yield node;
  for (const child of Object.values(node).flat()) {
    if (typeof child?.type === 'string') yield* nodesIn(child);
  }
}

function extendsCopy({ type, properties }) {
  return type === 'ObjectExpression' && properties.length > 1 && properties[0].type === 'SpreadElement';
}

export function withSharedShapes(code) {
  const literals = [...nodesIn(parse(code, { ecmaVersion: 'latest' }))].filter(extendsCopy);
  const cuts = literals.map(({ properties }) => properties[0].start).sort((a, b) => a - b);
  return [0, ...cuts].map((start, index) => code.slice(start, cuts[index])).join('...null, ');
}
