import type { Edition } from '../document/provider';
import { buildReport, type Report } from '../document/report';
import { memo } from '../memo';

const COLUMNS = ['ROUTE', 'AUTH', 'INPUTS', 'RESPONSES', 'HANDLER'];
const MAX_INPUTS_WIDTH = 56;

/** A table of the routes, what is open in each, the diagnostics, and how much is typed. */
export async function reportText(edition: Edition): Promise<string> {
  const report = await buildReport(edition, [...edition.documents.values()]);
  const { operations, diagnostics, summary } = report;
  const notes = notesOf(report);
  return [
    ...aligned(operations.flatMap(rowsOf)),
    '',
    `${counted(operations.length)}; * is required.`,
    ...(notes.length > 0 ? ['', 'Left open:', ...notes] : []),
    '',
    diagnostics.length > 0 ? 'Diagnostics:' : 'No diagnostics.',
    ...diagnostics.map(({ code, route, message }) => `  [${code}] ${route ? `${route}: ` : ''}${message}`),
    ...(operations.length > 0 ? ['', ...summaryLines(summary)] : []),
    '',
  ].join('\n');
}

const counted = (count: number): string => `${count} ${count === 1 ? 'operation' : 'operations'}`;

/** A note about a line that many routes pass through is given once. */
function notesOf({ operations, diagnostics }: Report): string[] {
  const diagnosed = new Set(diagnostics.map(({ route, message }) => `${route} ${message}`));
  const notes = new Map<string, { text: string; routes: string[] }>();
  for (const { route, open, unread } of operations) {
    for (const { message } of open) notes.set(`${route} ${message}`, { text: message, routes: [route] });
    for (const { message, file, line } of unread) {
      if (diagnosed.has(`${route} ${message}`)) continue;
      const text = file ? `${message} (${file}:${line})` : message;
      memo(notes, file ? text : `${route} ${text}`, () => ({ text, routes: [] as string[] })).routes.push(route);
    }
  }
  return [...notes.values()].map(({ text, routes: [first, ...others] }) =>
    others.length > 0 ? `  ${first} and ${others.length} more: ${text}` : `  ${first}: ${text}`,
  );
}

function summaryLines({ operations, typed, remedies }: Report['summary']): string[] {
  // Rounded down, so that 100% means all.
  const share = Math.floor((100 * typed) / operations);
  return [
    `Fully typed, in request and answer: ${typed} of ${counted(operations)} (${share}%).`,
    ...(remedies.length > 0 ? ['What would raise that most:'] : []),
    ...remedies.map(({ remedy, completes, helps }) => `  +${completes} at best (helps ${helps}): ${remedy}`),
  ];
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
