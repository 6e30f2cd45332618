// The table that the benchmark prints, in Markdown.
const COLUMNS = ['work', 'measured', 'beside', 'ratio', 'target', 'met'];

export const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
export const verdict = (isMet) => (isMet ? 'yes' : '**no**');
export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function print(work, [ours, peer], unit, peerName, target, holds) {
  const ratio = ours / peer;
  const met = holds ? verdict(holds(ratio)) : '';
  printRow(work, `${figure(ours)} ${unit}`, `${peerName}: ${figure(peer)} ${unit}`, figure(ratio), target, met);
}

export const atLeast = (bound) => [`at least ${bound}`, (ratio) => ratio >= bound];
export const atMost = (bound) => [`at most ${bound}`, (ratio) => ratio <= bound];
export const A_THIRD = ['at most a third', (ratio) => ratio <= 1 / 3];

export function printHead(columns = COLUMNS) {
  printRow(...columns);
  printRow(...columns.map(() => '---'));
}
