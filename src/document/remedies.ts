// What to do about the parts that are open: for one operation, and for the most of them at once.
import type { Gap } from '../contracts/facts';
import type { OpenPart } from './open-parts';

/** What keeps one operation from being fully typed. */
export interface Shortfall {
  open: OpenPart[];
  gaps: Gap[];
}

export interface Summary {
  operations: number;
  /** Those whose request and successful answers have a type throughout. */
  typed: number;
  /** The best first. Each `helps` some operations, and is all that is missing for those that it `completes`. */
  remedies: { remedy: string; completes: number; helps: number }[];
}

/** A part that is open, or a side of the exchange that unread code has a hand in. */
type Need = Pick<OpenPart, 'side'> & Partial<OpenPart> & { lacksTable?: boolean };

const MAX_FIELDS = 6;
const MAX_SOURCES = 3;
/** The first name of the call that an open body comes from: `db` of `db.orders()`, `this.pets` of `this.pets.all()`. */
const UNREAD_SOURCE = /comes from (?!a function)((?:this\.)?[^\s.,([]+)/;

/** A reason names the option where a table's definition is missing or in doubt. */
const NAMES_CATALOG = /`database: true`/;
const READ_CATALOG = 'Read the tables from the database, with `database: true` or --database.';

const ADVICE = {
  request: 'The code neither checks nor converts that. Add a validator, or describe it with doc().',
  answer: 'The code does not show what is sent there. Describe it with doc(), or turn on observe.',
};

/** The reason and the remedy are left to the gaps, where one gives them. */
export function messageOfPart({ side, part, fields }: OpenPart, gaps: Gap[]): string {
  const rest = fields.length > MAX_FIELDS ? ` and ${fields.length - MAX_FIELDS} more` : '';
  const named = fields.slice(0, MAX_FIELDS).join(', ') + rest;
  const problem = fields.length > 0 ? `The ${part} has no type for ${named}.` : `The ${part} has no type.`;
  const isExplained = side === 'answer' && gaps.some((gap) => gap.code === 'open-response' || gap.side === side);
  return isExplained ? problem : `${problem} ${ADVICE[side]}`;
}

export function summaryOf(operations: Shortfall[]): Summary {
  const wanting = operations.map(needsOf).filter((needs) => needs.length > 0);
  const rated = (remedy: string, meets: (need: Need) => boolean): Summary['remedies'][number] => ({
    remedy,
    completes: wanting.filter((needs) => needs.every(meets)).length,
    helps: wanting.filter((needs) => needs.some(meets)).length,
  });
  const remedies = [
    rated(READ_CATALOG, ({ lacksTable }) => lacksTable === true),
    rated('Turn on observe, and send the server real requests.', isObservable),
    rated(`Describe the answers with doc({ responses }).${sourcesNote(operations)}`, ({ side }) => side === 'answer'),
    rated('Check the requests with a validator, or describe them with doc().', ({ side }) => side === 'request'),
  ];
  return {
    operations: operations.length,
    typed: operations.length - wanting.length,
    remedies: remedies.filter(({ helps }) => helps > 0).sort((a, b) => b.completes - a.completes || b.helps - a.helps),
  };
}

function needsOf({ open, gaps }: Shortfall): Need[] {
  const reasons = gaps.filter(({ code }) => code === 'open-response');
  const lacksTable = reasons.some(({ message }) => NAMES_CATALOG.test(message));
  const parts = open.map((part) => ({ ...part, lacksTable: lacksTable && part.side === 'answer' }));
  return [...parts, ...gaps.flatMap(({ side }) => (side ? [{ side }] : []))];
}

/** Traffic shows bodies. It gives no parameter a type, and does not tell what else unread code might do. */
function isObservable({ side, part }: Need): boolean {
  return side === 'answer' || part === 'request body';
}

function sourcesNote(operations: Shortfall[]): string {
  const counts = new Map<string, number>();
  for (const { gaps } of operations) {
    const bodies = gaps.filter(({ code }) => code === 'open-response');
    const sources = new Set(bodies.flatMap(({ message }) => UNREAD_SOURCE.exec(message)?.[1] ?? []));
    for (const source of sources) counts.set(source, (counts.get(source) ?? 0) + 1);
  }
  const commonest = [...counts].sort(([, a], [, b]) => b - a).slice(0, MAX_SOURCES);
  const listed = commonest.map(([source, count]) => `${source} (${count})`).join(', ');
  return listed && ` The commonest sources: ${listed}.`;
}
