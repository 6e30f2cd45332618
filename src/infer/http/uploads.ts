// Who set up each upload of a route, and whether the route has any use for it.
import type { Run } from '../language/run';
import type { Input } from '../values/input';
import type { Exchange } from './exchange';
import type { Outcome } from './outcome';

export class Uploads {
  /** Whether the route's code takes `file` or `files` from the request. */
  areRead = false;
  /** Whether it uses `files` with no test that it is there, which only a multipart body survives. */
  areAssumed = false;
  private readonly ownInputs = new Set<Input>();
  /** The positions of the steps that are an upload parser and nothing else. */
  private readonly parserSteps = new Set<number>();

  constructor(private readonly run: Run) {}

  private get exchange(): Exchange {
    return this.run.exchange;
  }

  /** Whether the code that is being read runs for the whole app, or is a library's. */
  get isAmbient(): boolean {
    return this.exchange.step?.route !== 'own' || !this.exchange.isOwnCode;
  }

  /** A later route that the request may fall through to says nothing of the body of one that can answer itself. */
  get areForLaterRoute(): boolean {
    this.run.spoilTrace();
    const { step, outcomes } = this.exchange;
    const succeeds = ({ step: sender, status = 400 }: Outcome): boolean => sender?.route === 'own' && status < 300;
    return step?.route === 'other' && outcomes.some(succeeds);
  }

  declare(input: Input, isWholeStep: boolean): void {
    if (!this.isAmbient) this.ownInputs.add(input);
    if (isWholeStep) this.parserSteps.add(this.exchange.position);
  }

  /** Error handlers and app-wide middleware look at the files of every route, to clean up or to log. */
  noteMember(name: string): void {
    if (name !== 'file' && name !== 'files') return;
    const { step, failed } = this.exchange;
    if (!failed && (step?.route || step?.base)) this.note('areRead');
  }

  note(use: 'areRead' | 'areAssumed'): void {
    this.run.spoilTrace();
    this[use] = true;
  }

  isOwn(input: Input): boolean {
    return this.ownInputs.has(input);
  }

  /** Whether only an upload is answered so, such as one that is too large. */
  isFromParser({ position, status = 400 }: Outcome): boolean {
    return status >= 400 && this.parserSteps.has(position);
  }
}
