import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import type { AnyFunction } from '../../src/closure/reflect';
import type { DocSpec } from '../../src/contracts/doc-spec';
import type { Surveyor } from '../../src/document/read/survey';
import { type Constraints, guard } from '../../src/options/constrain';
import { mark } from '../../src/options/doc';
import type { DocumentResult, Options } from '../../src/options/options';
import { MOUNT, Mount, write } from '../../src/serve/mount';
import { type Guard, guardsOf, passes } from './guards';
import { type Installation, installations, type Instance } from './installation';
import { watch } from './observe';

export type * from '../../src/public-types';

export type OpenApiOptions = Options<FastifyRequest>;

/** Fits `onRequest`, `preValidation` and `preHandler`, without narrowing the types of the route's handler. */
export type Hook = (request: unknown, reply: unknown, done: () => void) => void;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Documents the route, as `doc()` does. */
    openapi?: DocSpec;
  }
}

/** Fastify's own registration options, which are not routelens's. */
const REGISTER_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

const CALLED_BY_APP =
  'routelens: write app.register(openapi, options), without calling openapi. For Express, import it from "routelens".';

type Serve = (request: FastifyRequest, reply: FastifyReply, pass: () => void) => void;

const withoutLastSlash = (path: string): string => path.replace(/\/$/, '');

function install(instance: Instance, given: OpenApiOptions & { prefix?: string }): void {
  const options = Object.fromEntries(Object.entries(given).filter(([key]) => !REGISTER_OPTIONS.includes(key)));
  const mount = new Mount<FastifyRequest>(options);
  const seen = recordRoutes(instance, mount);
  observeAnswers(instance, mount);
  if (!mount.enabled) return;
  const base = withoutLastSlash(instance.prefix) + withoutLastSlash(given.prefix ?? '');
  const start = base + mount.path;
  const surveyor = async (): Promise<Surveyor> => (await import('./routes')).surveyorOf(instance, seen);
  const isRoot = !('server' in Object.getPrototypeOf(instance));
  const guards = isRoot ? guardsOf(instance) : [];
  const serve = serverOf(mount, base, surveyor, guards ?? []);
  if (!isRoot) return addRoutes(instance, start, serve);
  // A hook and not a route: the app may have routes of its own here, and a refused request must reach them.
  const hook = (request: FastifyRequest, reply: FastifyReply, done: () => void): void =>
    request.raw.url!.startsWith(start) ? serve(request, reply, done) : done();
  // Where the earlier hooks cannot be told, the last stage has them all behind it.
  const stage = guards ? 'onRequest' : 'preHandler';
  instance.addHook(stage, Object.defineProperty(hook, MOUNT, { value: mount }));
}

function recordRoutes(instance: Instance, mount: Mount<FastifyRequest>): Installation['seen'] {
  const installation: Installation = { mount, seen: [] };
  if (!installations.has(instance.server)) installations.set(instance.server, installation);
  instance.addHook('onRoute', function (this: object, route: object) {
    installation.seen.push([{ ...route }, this, route]);
  });
  return installation.seen;
}

function observeAnswers(instance: Instance, { observer }: Mount<FastifyRequest>): void {
  if (!observer) return;
  instance.addHook('onSend', (request: FastifyRequest, reply: FastifyReply, payload: unknown, done: () => void) => {
    watch(request, reply, payload, observer);
    done();
  });
}

function serverOf(
  mount: Mount<FastifyRequest>,
  base: string,
  surveyor: () => Promise<Surveyor>,
  guards: Guard[],
): Serve {
  return (request, reply, pass) => {
    let isRefused = false;
    const isLetIn = async (): Promise<boolean> => {
      isRefused = !(await passes(guards, request, reply));
      return !isRefused;
    };
    const url = request.raw.url!.slice(base.length);
    void mount
      .answer({ request, raw: request.raw, url, base, surveyor, isLetIn })
      .then((answer) => {
        if (isRefused) return;
        if (!answer) return pass();
        takeOver(reply);
        write(reply.raw, answer);
      })
      .catch((error: unknown) => reply.send(error));
  };
}

/** The app's `onSend` hooks are for its own answers; the headers that its earlier hooks set still apply. */
function takeOver(reply: FastifyReply): void {
  for (const [name, value] of Object.entries(reply.getHeaders() as IncomingHttpHeaders)) {
    if (value !== undefined) reply.raw.setHeader(name, value);
  }
  reply.hijack();
}

/** Inside a plugin, hooks run only for that plugin's routes, and its guards must apply to the docs. */
function addRoutes(instance: Instance, start: string, serve: Serve): void {
  const own = start.slice(withoutLastSlash(instance.prefix).length);
  for (const url of [own || '/', `${own}/*`]) {
    instance.route({
      method: 'GET',
      url,
      schema: { hide: true },
      handler: (request: FastifyRequest, reply: FastifyReply) => serve(request, reply, () => reply.callNotFound()),
    });
  }
}

/** Serves Swagger UI and the OpenAPI document of the whole app: `app.register(openapi, options)`. */
export const openapi: FastifyPluginCallback<OpenApiOptions> = Object.assign(
  function routelens(instance: unknown, options: OpenApiOptions, done: (error?: Error) => void): void {
    if (typeof done !== 'function') throw new TypeError(CALLED_BY_APP);
    try {
      install(instance as Instance, options);
    } catch (error) {
      return done(error as Error);
    }
    done();
  },
  { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'routelens' },
);

/** Builds the document of an app, after `app.ready()`. Options that the app gave to the plugin hold unless set here. */
export async function createDocument(app: object, options?: OpenApiOptions): Promise<DocumentResult> {
  const [{ editionOf }, { resultOf }] = await Promise.all([
    import('./document'),
    import('../../src/document/create-document'),
  ]);
  return resultOf(await editionOf(app, options));
}

/** A hook that does nothing but document its route or, added to a scope, every route in it. */
export function doc(spec: DocSpec): Hook;
/** Returns `fn`, documented wherever it is used. */
export function doc<Fn extends AnyFunction>(spec: DocSpec, fn: Fn): Fn;
export function doc(spec: DocSpec, ...fn: AnyFunction[]): AnyFunction {
  return mark(spec, ...fn);
}

/**
 * A hook that enforces and documents constraints on path parameters. A request that does not fit gets the app's 404.
 */
export function constrain(constraints: Constraints): Hook {
  return guard<Hook>(constraints, (fits) => (request, reply, done) => {
    // The not-found handler runs the scope's hooks again, with no parameters of the route's.
    if ((request as FastifyRequest).is404 || fits(request)) return done();
    return (reply as FastifyReply).callNotFound();
  });
}
