import type { Edition } from '../document/provider';
import { buildReport, type Report } from '../document/report';

const COLUMNS = ['ROUTE', 'AUTH', 'INPUTS', 'RESPONSES', 'HANDLER'];
const MAX_INPUTS_WIDTH = 56;

/** A table of the routes, then what could not be read of each, then the diagnostics. */
export async function reportText(edition: Edition): Promise<string> {
  const { operations, diagnostics } = await buildReport(edition, [...edition.documents.values()]);
  const table = aligned(operations.flatMap(rowsOf));
  const unread = operations.flatMap(({ route, unread: gaps }) =>
    gaps
      .filter((gap) => !diagnostics.some((each) => each.route === route && each.message === gap.message))
      .map(({ message }) => `  ${route}: ${message}`),
  );
  return [
    ...table,
    '',
    `${operations.length} operations; * is required.`,
    ...(unread.length > 0 ? ['', 'Left open:', ...unread] : []),
    '',
    diagnostics.length > 0 ? 'Diagnostics:' : 'No diagnostics.',
    ...diagnostics.map(({ code, route, message }) => `  [${code}] ${route ? `${route}: ` : ''}${message}`),
    '',
  ].join('\n');
}

function rowsOf({ route, facts, handler }: Report['operations'][number]): string[][] {
  const named = (kind: RegExp): string[] =>
    facts.filter(({ fact }) => kind.test(fact)).map(({ fact }) => fact.replace(kind, '$1').replace(' (required)', '*'));
  const [firstInputs, ...moreInputs] = wrap([
    ...named(/^((?:query|header|cookie|file) .*)/),
    ...named(/^body field (.*)/).map((name) => `body ${name}`),
  ]);
  const auth = named(/^security (.*)/).join(', ') || '-';
  const responses = named(/^response (\S+)$/).join(' ') || '-';
  const place = handler.file ? `${handler.file}:${handler.line}` : '';
  return [[route, auth, firstInputs!, responses, place], ...moreInputs.map((line) => ['', '', line, '', ''])];
}

function aligned(rows: string[][]): string[] {
  const widths = COLUMNS.map((title, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]!.length), title.length),
  );
  return [COLUMNS, ...rows].map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]!))
      .join('  ')
      .trimEnd(),
  );
}

function wrap(items: string[]): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const fits = lines.length > 0 && lines.at(-1)!.length + item.length + 2 <= MAX_INPUTS_WIDTH;
    lines.push(fits ? `${lines.pop()}, ${item}` : item);
  }
  return lines.length > 0 ? lines : ['-'];
}
