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
    const observed = this.of(route, method) ?? this.start(route, method);
    if (status === 304) return;
    const known = observed.responses.get(status);
    if (known) known.unchanged++;
    const isSkipped = known ? isBetweenSamples(known) : observed.responses.size >= MAX_STATUSES;
    if (isSkipped) return;
    const { ledger } = observed;
    const response = memo(observed.responses, status, (): Seen => ({ shape: new Shape(), unchanged: 0 }));
    ledger.changed = known === undefined;
    try {
      const served = describe();
      if (status >= 200 && status < 300) learnInputs(observed, served);
      learnPayload(response, served, ledger);
    } catch {
      // a body that is not the JSON that it claims to be
    }
    if (!ledger.changed) return;
    response.unchanged = 0;
    this.version++;
  }

  private start(route: unknown, method: string): Observed {
    const methods = memo(this.routes, route, () => new Map<string, Observed>());
    return memo(methods, method, blank);
  }
}

const blank = (): Observed => ({
  responses: new Map(),
  bodies: new Map(),
  query: new Set(),
  ledger: { nodes: LIMITS.nodes, changed: false },
});

function isBetweenSamples({ unchanged }: Seen): boolean {
  return unchanged > SETTLED_AFTER && unchanged % SAMPLE_EVERY !== 0;
}

function learnPayload(response: Seen, served: Served, ledger: Ledger): void {
  const mediaType = JSON_TYPE.exec(String(served.responseType))?.[0].toLowerCase();
  const { payload } = served;
  const isWhole = typeof payload === 'string' || Buffer.isBuffer(payload);
  if (!mediaType || !isWhole || payload.length > LIMITS.bodyLength) return;
  response.shape.learn(JSON.parse(payload.toString()), ledger);
  response.mediaType ??= mediaType;
}

function learnInputs({ bodies, query, ledger }: Observed, { url, body, requestType }: Served): void {
  const start = url.indexOf('?');
  for (const [key, value] of start < 0 ? [] : new URLSearchParams(url.slice(start))) {
    const name = key.replace(/\[.*/, '');
    if (query.has(name) || query.size >= LIMITS.properties) continue;
    // A lone word after the "?" is as likely a value as a name.
    if (value === '' || !isFieldName(name)) continue;
    query.add(name);
    ledger.changed = true;
  }
  const mediaType = BODY_TYPE.exec(requestType ?? '')?.[0].toLowerCase();
  if (mediaType && isData(body)) memo(bodies, mediaType, () => new Shape()).learn(body, ledger);
}

function isData(body: unknown): boolean {
  if (Array.isArray(body)) return true;
  if (typeof body !== 'object' || body === null) return false;
  return !ArrayBuffer.isView(body) && Object.keys(body).length > 0;
}
