// All that was seen of one method on one route.
import { memo } from '../memo';
import { type Ledger, LIMITS, Shape } from './shape';

export interface Answers {
  mediaTypes: Set<string>;
  /** Of those that were JSON. */
  shape: Shape;
  /** How many in a row had nothing new. */
  unchanged: number;
}

export interface Body {
  shape: Shape;
  /** Whether the app may have written to one before it was seen. Then it is no evidence against the code. */
  isAltered: boolean;
}

export interface Observed {
  responses: Map<number, Answers>;
  /** By media type. */
  bodies: Map<string, Body>;
  query: Set<string>;
  /** What was enough for a success: lists of a request's parts, of which none holds another. */
  sent: string[][];
  ledger: Ledger;
}

export const MAX_STATUSES = 20;
export const MAX_MEDIA_TYPES = 10;
const MAX_SENT = 10;

export const blankAnswers = (): Answers => ({ mediaTypes: new Set(), shape: new Shape(), unchanged: 0 });
export const blankBody = (): Body => ({ shape: new Shape(), isAltered: false });
export const blank = (): Observed => ({
  responses: new Map(),
  bodies: new Map(),
  query: new Set(),
  sent: [],
  ledger: { nodes: LIMITS.nodes, changed: false },
});

const isWithin = (few: string[], many: string[]): boolean => few.every((name) => many.includes(name));

/** Returns whether it was news. */
export function addSent(observed: Observed, names: string[] | undefined): boolean {
  if (!names || observed.sent.some((known) => isWithin(known, names))) return false;
  const others = observed.sent.filter((known) => !isWithin(names, known));
  if (others.length >= MAX_SENT) return false;
  observed.sent = [...others, names];
  return true;
}

/** A new one, within the same bounds as each of them. */
export function joined(...all: (Observed | undefined)[]): Observed {
  const sum = blank();
  for (const each of all) if (each) add(sum, each);
  return sum;
}

function add(sum: Observed, { responses, bodies, query, sent }: Observed): void {
  for (const [status, { mediaTypes, shape }] of responses) {
    if (!sum.responses.has(status) && sum.responses.size >= MAX_STATUSES) continue;
    const answers = memo(sum.responses, status, blankAnswers);
    answers.shape.merge(shape, sum.ledger);
    addUpTo(MAX_MEDIA_TYPES, answers.mediaTypes, mediaTypes);
  }
  for (const [mediaType, { shape, isAltered }] of bodies) {
    if (!sum.bodies.has(mediaType) && sum.bodies.size >= MAX_MEDIA_TYPES) continue;
    const body = memo(sum.bodies, mediaType, blankBody);
    body.shape.merge(shape, sum.ledger);
    body.isAltered ||= isAltered;
  }
  addUpTo(LIMITS.properties, sum.query, query);
  for (const names of sent) addSent(sum, names);
}

function addUpTo(limit: number, known: Set<string>, more: Set<string>): void {
  for (const name of more) if (known.size < limit) known.add(name);
}
