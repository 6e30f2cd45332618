// The part of routelens that is loaded at start-up and runs on every request.
// Everything else waits for a docs request.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { log, messageOf } from '../diagnostics';
import type { Surveyor } from '../document/read/survey';
import type { Observer } from '../observe/observer';
import { checkOptions } from '../options/check-options';
import type { Options } from '../options/options';
import type { Answer } from './answer';
import type { Site } from './site';

export interface DocsRequest<Request> {
  /** The framework's own request, for `access` and `beforeServe`. */
  request: Request;
  raw: IncomingMessage;
  /** The URL below the place where the docs are mounted. */
  url: string;
  /** The path of that place. */
  base: string;
  surveyor: () => Promise<Surveyor>;
  /** Runs those of the app's guards that the request has not met yet. */
  isLetIn?: () => Promise<boolean>;
}

/** Marks the function that serves the docs, which is no part of any route's chain, and holds its mount. */
export const MOUNT = Symbol.for('routelens.mount');

const DOCS_URL =
  /^(?:\/?|(?:\/[\w.-]+)?\/openapi\.(?:json|yaml)|\/report\.json|\/oauth2-redirect\.(?:html|js)|\/assets\/[\w.-]+)$/;
const OFF_IN_PRODUCTION = 'the docs are off because NODE_ENV is production. Set the "access" option to serve them.';

export class Mount<Request> {
  readonly options: Options<Request>;
  /** Without a trailing slash, so empty for the root. */
  readonly path: string;
  readonly enabled: boolean;
  readonly observer?: Observer;
  private site?: Promise<Site<Request>>;

  constructor(options: Options<Request> | undefined) {
    this.options = withFixedFile(checkOptions(options));
    this.path = (this.options.path ?? '/docs').replace(/\/+$/, '');
    const isOffByDefault = this.options.access === undefined && process.env.NODE_ENV === 'production';
    if (isOffByDefault) log(OFF_IN_PRODUCTION);
    this.enabled = !isOffByDefault && this.options.access !== false;
    if (!isOffByDefault) this.observer = observerFor(this.options);
  }

  /**
   * Undefined for a request that is not for the docs or is refused, which goes on to the app.
   * Rejects only as `isLetIn` does.
   */
  async answer(docs: DocsRequest<Request>): Promise<Answer | undefined> {
    const [rest = ''] = docs.url.slice(this.path.length).split('?', 1);
    const isRead = docs.raw.method === 'GET' || docs.raw.method === 'HEAD';
    if (!isRead || !DOCS_URL.test(rest)) return undefined;
    if (!(await this.admits(docs.request))) return undefined;
    if (docs.isLetIn && !(await docs.isLetIn())) return undefined;
    try {
      this.site ??= import('./site').then(({ Site }) => new Site(this.options, this.observer));
      const site = await this.site;
      const depth = `${docs.base}${this.path}`.split('/').filter((segment) => segment !== '').length;
      return await site.answer(rest, docs, depth);
    } catch (error) {
      return await reportFailure(error);
    }
  }

  private async admits(request: Request): Promise<boolean> {
    const { access } = this.options;
    try {
      return typeof access !== 'function' || Boolean(await access(request));
    } catch {
      return false;
    }
  }
}

async function reportFailure(error: unknown): Promise<Answer> {
  const { Secrets } = await import('../secrets/environment');
  const problem = new Secrets().redact(messageOf(error));
  log(`the document could not be built: ${problem}`);
  const detail = process.env.NODE_ENV === 'production' ? "See the server's log." : problem;
  return {
    status: 500,
    headers: {
      'Content-Type': 'text/plain; charset=utf-8',
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
    },
    body: Buffer.from(`routelens could not build the document. ${detail}\n`),
  };
}

/* eslint-disable @typescript-eslint/no-require-imports -- needed before the first request, if asked for */

/** The app may change its working directory before the file is first needed. */
function withFixedFile<Request>(options: Options<Request>): Options<Request> {
  const { observe } = options;
  if (typeof observe !== 'object' || observe.file === undefined) return options;
  const path = require('node:path') as typeof import('node:path');
  return { ...options, observe: { ...observe, file: path.resolve(observe.file) } };
}

function observerFor({ observe, onDiagnostic }: Options<never>): Observer | undefined {
  const { file, learn = true } = typeof observe === 'object' ? observe : { file: undefined };
  if (!observe || !learn) return undefined;
  const { Observer } = require('../observe/observer') as typeof import('../observe/observer');
  if (file === undefined) return new Observer();
  const { Recorder } = require('../observe/recorder') as typeof import('../observe/recorder');
  return new Observer(new Recorder(file, onDiagnostic));
}

/* eslint-enable @typescript-eslint/no-require-imports */

export function write(response: ServerResponse, { status, headers, body }: Answer): void {
  if (response.headersSent) return;
  // The docs bring a policy of their own; a report-only one of the app's would only fill its log.
  if (headers['Content-Security-Policy']) response.removeHeader('Content-Security-Policy-Report-Only');
  const vary = [response.getHeader('Vary'), headers.Vary].filter((each) => each).join(', ');
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, name === 'Vary' ? vary : value);
  if (body) response.setHeader('Content-Length', body.length);
  response.statusCode = status;
  response.end(response.req?.method === 'HEAD' ? undefined : body);
}
