// A refusal is described by the messages that the code sends with it.
import { STATUS_CODES } from 'node:http';
import { wordsOf } from '../../words';
import type { Outcome } from '../http/outcome';
import type { Run } from '../language/run';
import type { Literal, Value } from '../values/values';

const MESSAGE_KEYS = ['message', 'msg', 'error', 'reason', 'detail', 'error_description'];
const MAX_MESSAGES = 6;
const MAX_MESSAGE_LENGTH = 200;
const MAX_DEPTH = 2;
const STARTS_WITH_LETTER = /^[A-Za-z]/;
const PLAIN_LINE = /^[^<\n]+$/;

/** A message, or undefined for one that was not read. */
type Cause = string | undefined;

export class Causes {
  private readonly byOutcome = new Map<Outcome, Cause[]>();

  constructor(run: Run, outcomes: Outcome[]) {
    for (const outcome of outcomes.filter(({ status = 400 }) => status >= 400)) {
      run.state = outcome.state.fork();
      const causes = outcome.body && !outcome.isGuess ? causesIn(run, outcome.body, 0) : [];
      this.byOutcome.set(outcome, causes.length > 0 ? causes : [undefined]);
    }
  }

  /** Undefined unless the status is a 4xx with a message that says more than its name. */
  describe(outcomes: Outcome[]): string | undefined {
    const { status = 0 } = outcomes[0]!;
    if (status < 400 || status >= 500) return undefined;
    const phrase = STATUS_CODES[status] ?? 'Refused';
    const causes = new Set<Cause>();
    for (const outcome of outcomes) this.byOutcome.get(outcome)?.forEach((cause) => causes.add(cause));
    const tells = (cause: Cause): cause is string =>
      cause !== undefined && !repeats(cause, phrase) && !this.isStock(cause);
    const messages = [...causes].filter(tells).slice(0, MAX_MESSAGES);
    if (messages.length === 0) return undefined;
    const list = messages.map((message) => `- ${message}`).join('\n');
    if (messages.length < causes.size) return `${phrase}. Among the causes:\n\n${list}`;
    return messages.length === 1 ? messages[0] : list;
  }

  /** What an error step says under several statuses tells nothing of any. */
  private isStock(message: string): boolean {
    const statuses = new Set<number | undefined>();
    this.byOutcome.forEach((causes, { failed, status }) => failed && causes.includes(message) && statuses.add(status));
    return statuses.size > 1;
  }
}

/** The same words start with the same letter, which spares most messages the comparison. */
function repeats(message: string, phrase: string): boolean {
  const startsOtherwise = STARTS_WITH_LETTER.test(message) && message[0]!.toLowerCase() !== phrase[0]!.toLowerCase();
  return !startsOtherwise && wordsOf(message).join() === wordsOf(phrase).join();
}

function causesIn(run: Run, value: Value, depth: number): Cause[] {
  const causes: Cause[] = [];
  for (const leaf of run.leaves(value)) causes.push(...causesInLeaf(run, leaf, depth));
  return causes;
}

function causesInLeaf(run: Run, leaf: Value, depth: number): Cause[] {
  if (leaf.kind === 'literal' && typeof leaf.value !== 'string') return [];
  if (leaf.kind === 'literal') return [isMessage(run, leaf) ? (leaf.value as string) : undefined];
  if (leaf.kind === 'unknown' && leaf.json) return causesIn(run, leaf.json, depth + 1);
  if (leaf.kind !== 'object' || depth > MAX_DEPTH) return [undefined];
  for (const key of MESSAGE_KEYS) {
    const cell = leaf.props.get(key);
    const causes = cell && causesIn(run, run.read(cell), depth + 1);
    if (causes?.some((cause) => cause !== undefined)) return causes;
  }
  return [undefined];
}

function isMessage({ project }: Run, text: Literal): boolean {
  const value = text.value as string;
  const isShort = value.length <= MAX_MESSAGE_LENGTH;
  return isShort && !text.isFallback && PLAIN_LINE.test(value) && project.isPublishable(text);
}
