// Learns from the requests that the app serves anyway.
import type { IncomingMessage } from 'node:http';
import { memo } from '../memo';
import type { Answers, Observed } from './observed';
import type { Recorder } from './recorder';

/** One finished request. Its members are read only if it is sampled. */
export interface Served {
  url: string;
  request: Pick<IncomingMessage, 'method' | 'headers' | 'rawHeaders'>;
  params: unknown;
  body: unknown;
  /** The response's text, if the framework had it whole. */
  payload: unknown;
  responseType: unknown;
  /** The route's paths as a document spells them. Only a file needs them. */
  paths: () => string[];
}

/** After this many answers with nothing new, only one in `SAMPLE_EVERY` is looked at. */
const SETTLED_AFTER = 50;
const SAMPLE_EVERY = 100;

export class Observer {
  /** Grows whenever something new is learned. */
  version = 0;
  /** Set once a request was first watched where `openapi()` stands, and so not at the routes before it. */
  isLate = false;
  private loaded?: typeof import('./learn');
  private readonly routes = new Map<unknown, Map<string, Observed>>();

  constructor(readonly recorder?: Recorder) {}

  of(route: unknown, method: string): Observed | undefined {
    return this.routes.get(route)?.get(method);
  }

  /** `route` is whatever tells the route apart in its framework. Never throws. */
  see(route: unknown, method: string, status: number, describe: () => Served): void {
    try {
      this.take(route, method, status, describe);
    } catch {
      // a test has mocked the disk that modules load from
    }
  }

  private take(route: unknown, method: string, status: number, describe: () => Served): void {
    const { learn, blank, blankAnswers, MAX_STATUSES } = this.learning;
    const observed =
      this.of(route, method) ??
      memo(
        memo(this.routes, route, () => new Map<string, Observed>()),
        method,
        blank,
      );
    const isWorthSeeing = status !== 304 && status >= 100 && status < 600;
    if (!isWorthSeeing) return;
    const known = observed.responses.get(status);
    if (known) known.unchanged++;
    if (known ? this.skips(known) : observed.responses.size >= MAX_STATUSES) return;
    const { ledger } = observed;
    const answers = memo(observed.responses, status, blankAnswers);
    ledger.changed = known === undefined;
    let served: Served | undefined;
    try {
      served = describe();
      learn(observed, answers, status, served);
    } catch {
      // a body that is not the JSON that it claims to be
    }
    if (!ledger.changed) return;
    answers.unchanged = 0;
    this.version++;
    if (served) this.recorder?.record(method, served.paths, observed);
  }

  private get learning(): typeof import('./learn') {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- not at start-up, and an answer cannot wait
    this.loaded ??= require('./learn') as typeof import('./learn');
    return this.loaded;
  }

  /** A test suite may show a shape only once, so a file gets every answer. */
  private skips({ unchanged }: Answers): boolean {
    return !this.recorder && unchanged > SETTLED_AFTER && unchanged % SAMPLE_EVERY !== 0;
  }
}
