import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AnyFunction } from '../../src/closure/reflect';
import type { DocSpec } from '../../src/contracts/doc-spec';
import type { Surveyor } from '../../src/document/read/survey';
import { type Constraints, guard } from '../../src/options/constrain';
import { mark } from '../../src/options/doc';
import type { DocumentResult, Options } from '../../src/options/options';
import { MOUNT, Mount, write } from '../../src/serve/mount';
import { watcherFor } from './observe';

export type * from '../../src/public-types';

const NOT_CALLED = 'routelens: write app.use(openapi()), with the parentheses.';
const WRONG_FRAMEWORK = 'routelens: for Fastify, import openapi from "routelens/fastify".';

/**
 * What routelens needs of Express's request. Annotate a callback's parameter with Express's own type to get the rest.
 */
export interface ExpressRequest extends IncomingMessage {
  baseUrl: string;
  hostname: string;
  protocol: string;
  ip: string | undefined;
  query: Record<string, unknown>;
  get(name: string): string | undefined;
}

export type OpenApiOptions<Request = ExpressRequest> = Options<Request>;

/** Loose on purpose, so that it does not narrow the types of the handlers beside it. */
export type Middleware = (request: unknown, response: unknown, next: (signal?: unknown) => void) => void;

/** Serves Swagger UI and the OpenAPI document of the whole app, wherever in the app it is placed. */
export function openapi<Request = ExpressRequest>(options?: OpenApiOptions<Request>): Middleware {
  if (hasMethod(options, 'pipe')) throw new TypeError(NOT_CALLED);
  if (hasMethod(options, 'hasRoute')) throw new TypeError(WRONG_FRAMEWORK);
  const mount = new Mount(options);
  const { path, enabled, observer } = mount;
  const watch = observer && watcherFor(mount, observer);
  const routelens = (request: ExpressRequest, response: ServerResponse, next: (error?: unknown) => void): void => {
    watch?.(response);
    if (!enabled || !request.url!.startsWith(path)) return next();
    mount
      .answer({
        request: request as Request,
        raw: request,
        url: request.url!,
        base: request.baseUrl ?? '',
        surveyor: () => surveyorFor(request),
      })
      .then((answer) => (answer ? write(response, answer) : next()))
      .catch(next);
  };
  return Object.defineProperty(routelens, MOUNT, { value: mount }) as Middleware;
}

function hasMethod(value: unknown, name: string): boolean {
  return typeof (value as Record<string, unknown> | undefined)?.[name] === 'function';
}

async function surveyorFor(request: ExpressRequest): Promise<Surveyor> {
  const [{ surveyorOf }, { rootFor }] = await Promise.all([import('./routes'), import('./layers')]);
  return surveyorOf(rootFor(request));
}

/**
 * Builds the document of an app, which need not be listening. Options that the app gave to `openapi()` hold unless set
 * here.
 */
export async function createDocument<Request = ExpressRequest>(
  app: object,
  options?: OpenApiOptions<Request>,
): Promise<DocumentResult> {
  const [{ editionOf }, { resultOf }] = await Promise.all([
    import('./document'),
    import('../../src/document/create-document'),
  ]);
  return resultOf(await editionOf(app, options));
}

/** A middleware that does nothing but document its route or, given to `use`, everything after it. */
export function doc(spec: DocSpec): Middleware;
/** Returns `fn`, documented wherever it is used. */
export function doc<Fn extends AnyFunction>(spec: DocSpec, fn: Fn): Fn;
export function doc(spec: DocSpec, ...fn: AnyFunction[]): AnyFunction {
  return mark(spec, ...fn);
}

/** Enforces and documents constraints on path parameters. A request that does not fit goes on to the next route. */
export function constrain(constraints: Constraints): Middleware {
  return guard<Middleware>(constraints, (fits) => (request, _response, next) => {
    if (fits(request)) return next(undefined);
    // Outside a route Express takes 'route' for success, so given to `use` it leaves the router instead.
    const isOutsideRoute = (request as { next?: unknown }).next === next;
    return next(isOutsideRoute ? 'router' : 'route');
  });
}
