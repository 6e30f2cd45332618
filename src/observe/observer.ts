// Learns from the requests that the app serves anyway.
import { memo } from '../memo';
import { isFieldName, type Ledger, LIMITS, Shape } from './shape';

/** One finished request. Its members are read only if it is sampled. */
export interface Served {
  url: string;
  body: unknown;
  requestType: string | undefined;
  /** The response's text, if the framework had it whole. */
  payload: unknown;
  responseType: unknown;
}

interface Seen {
  mediaType?: string;
  shape: Shape;
  unchanged: number;
}

export interface Observed {
  responses: Map<number, Seen>;
  bodies: Map<string, Shape>;
  query: Set<string>;
  ledger: Ledger;
}

/** After this many answers with nothing new, only one in `SAMPLE_EVERY` is looked at. */
const SETTLED_AFTER = 50;
const SAMPLE_EVERY = 100;
const MAX_STATUSES = 20;
const JSON_TYPE = /^application\/(?:[\w.-]{1,40}\+)?json\b/i;
const BODY_TYPE = /^(?:application\/json|application\/x-www-form-urlencoded)\b/i;

export class Observer {
  /** Grows whenever something new is learned. */
  version = 0;
  private readonly routes = new Map<unknown, Map<string, Observed>>();

  of(route: unknown, method: string): Observed | undefined {
    return this.routes.get(route)?.get(method);
  }

  /** `route` is whatever tells the route apart in its framework. Never throws. */
  see(route: unknown, method: string, status: number, describe: () => Served): void {
    const observed =
      this.of(route, method) ??
      memo(
        memo(this.routes, route, () => new Map()),
        method,
        blank,
      );
    const known = observed.responses.get(status);
    if (
      status === 304 ||
      (known
        ? ++known.unchanged > SETTLED_AFTER && known.unchanged % SAMPLE_EVERY !== 0
        : observed.responses.size >= MAX_STATUSES)
    )
      return;
    const { ledger } = observed;
    const response = memo(observed.responses, status, (): Seen => ({ shape: new Shape(), unchanged: 0 }));
    ledger.changed = known === undefined;
    try {
      const served = describe();
      if (status >= 200 && status < 300) learnInputs(observed, served);
      const mediaType = JSON_TYPE.exec(String(served.responseType))?.[0].toLowerCase();
      const { payload } = served;
      if (
        mediaType &&
        (typeof payload === 'string' || Buffer.isBuffer(payload)) &&
        payload.length <= LIMITS.bodyLength
      ) {
        response.shape.learn(JSON.parse(payload.toString()), ledger);
        response.mediaType ??= mediaType;
      }
    } catch {
      // a body that is not the JSON that it claims to be
    }
    if (!ledger.changed) return;
    response.unchanged = 0;
    this.version++;
  }
}

const blank = (): Observed => ({
  responses: new Map(),
  bodies: new Map(),
  query: new Set(),
  ledger: { nodes: LIMITS.nodes, changed: false },
});

function learnInputs({ bodies, query, ledger }: Observed, { url, body, requestType }: Served): void {
  const start = url.indexOf('?');
  for (const [key, value] of start < 0 ? [] : new URLSearchParams(url.slice(start))) {
    // A lone word after the "?" is as likely a value as a name.
    const name = key.replace(/\[.*/, '');
    if (query.has(name) || query.size >= LIMITS.properties || value === '' || !isFieldName(name)) continue;
    query.add(name);
    ledger.changed = true;
  }
  const mediaType = BODY_TYPE.exec(requestType ?? '')?.[0].toLowerCase();
  const isData =
    Array.isArray(body) ||
    (typeof body === 'object' && body !== null && !ArrayBuffer.isView(body) && Object.keys(body).length > 0);
  if (mediaType && isData) memo(bodies, mediaType, () => new Shape()).learn(body, ledger);
}
