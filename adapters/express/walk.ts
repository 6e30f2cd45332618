// Flattens an app into one list of everything that it can run, in the order in which Express tries it.
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, arityOf, isFunction, itemsOf, keysOf, labelOf, read } from '../../src/closure/reflect';
import type { Diagnose } from '../../src/diagnostics';
import { markRouter } from '../../src/route/gate';
import type { Condition, Route } from '../../src/route/route';
import {
  formatPath,
  type Forms,
  MAX_FORMS,
  parametersOf,
  ROOT,
  sequence,
  type Template,
  tidy,
} from '../../src/route/template';
import { MOUNT, type Mount } from '../../src/serve/mount';
import { type Delegation, delegationOf } from './delegation';
import { handleOf, isApp, isRouterOrApp, isSubAppMount, layersOf, registeredOf, routerOf } from './layers';
import { isWatchedEarly } from './observe';
import { type LayerPath, layerPath } from './paths';
import { virtualHostOf } from './vhost';

export interface Callback {
  key: string;
  fn: AnyFunction;
}

/** One `use` layer or one route, under one form of its path. */
export interface Entry extends Omit<Place, 'prefix'> {
  /** The same for all forms of one layer. */
  order: number;
  template: Template;
  /** The part of the path that its routers' mounts take. */
  prefix: Template;
  /** For middleware with a path that a template does not say exactly, the pattern for what follows `prefix`. */
  regExp?: RegExp;
  caseSensitive: boolean;
  /** The `param` callbacks that run before it. */
  callbacks: Callback[];
  /** For middleware. A mount of a router has none, and is there for its callbacks. */
  fn?: AnyFunction;
  route?: { object: object; methods: string[]; handlers: { method?: string; fn: AnyFunction }[] };
  /** For the way into a router that a middleware picks, that router's mark. */
  gate?: string;
}

interface Place {
  prefix: Forms;
  scopes: object[];
  prototypes: Route['prototypes'];
  conditions: Condition[];
  /** The routes that have one of its routers for a handler. A request gets here only if they match it too. */
  carriers: object[];
}

interface Middleware {
  /** What Express calls. */
  handle: AnyFunction;
  /** What the app gave it, which a library may have wrapped since. */
  registered: AnyFunction;
}

const TOP: Place = { prefix: ROOT, scopes: [], prototypes: {}, conditions: [], carriers: [] };

/** Routers that mount each other many times over can spell more paths than anyone could read. */
const MAX_ENTRIES = 100_000;

const CYCLIC_ROUTER = 'A router is mounted inside itself, and is documented only once.';
const TOO_MANY_LAYERS = `The app has more than ${MAX_ENTRIES} layers, and the later ones are left out.`;
const OBSERVED_TOO_LATE = 'Routes that come before openapi() are not observed. Place it first.';
const UNKNOWN_MOUNT = 'A sub-app cannot be reached without the inspector, so its routes are left out.';
const UNKNOWN_ROUTER =
  'A middleware seems to hand requests to a router that is loaded or made for each request, kept out of sight, or ' +
  'given another URL, so its routes are left out. Mount it with use() at start-up, or describe them in "base".';

function unreadablePath(subject: string, hasInspector: boolean): string {
  const remedy = hasInspector
    ? 'Use a path string, or describe it in "base".'
    : 'Its prefix can be read only with the inspector.';
  return `${subject} cannot be written as an OpenAPI path, and is left out. ${remedy}`;
}

function tooManyForms(subject: string): string {
  return `${subject} has more than ${MAX_FORMS} forms, and only the first are listed. Split it into several routes.`;
}

export class Walk {
  readonly entries: Entry[] = [];
  readonly mounts: Mount<never>[] = [];
  /** Each list of layers with its length, to tell later whether anything was added. */
  readonly sizes = new Map<unknown[], number>();
  private order = 0;

  constructor(
    private readonly closures: Closures,
    private readonly diagnose: Diagnose,
  ) {}

  /** Yields now and then, so that the caller can pause. */
  *enter(holder: AnyFunction, outer = TOP): Generator<undefined> {
    const router = routerOf(holder);
    if (!router) return;
    if (outer.scopes.includes(router)) return this.report('cyclic-router', outer.prefix, CYCLIC_ROUTER);
    const prototypes = isApp(holder)
      ? { request: read(holder, 'request') as object, reply: read(holder, 'response') as object }
      : outer.prototypes;
    const place = { ...outer, scopes: [...outer.scopes, router], prototypes };
    this.watch(router);
    // Express 4 starts each app with its query parser and its initialiser.
    const builtIn = isApp(holder) && isFunction(read(holder, 'lazyrouter')) ? 2 : 0;
    for (const layer of layersOf(router).slice(builtIn)) {
      this.order++;
      const isFull = this.order > MAX_ENTRIES || this.entries.length > MAX_ENTRIES;
      if (isFull) return this.report('limit', ROOT, TOO_MANY_LAYERS);
      yield* this.visit(layer, router, place);
      yield;
    }
  }

  private *visit(layer: unknown, router: object, place: Place): Generator<undefined> {
    const route = read(layer, 'route') as object | undefined;
    const handle = handleOf(layer);
    if (!handle) return;
    const registered = route ? handle : registeredOf(layer, handle, this.closures);
    const mount = read(registered, MOUNT) as Mount<never> | undefined;
    if (mount) return this.addMount(mount, place);
    const path = layerPath(layer, this.closures);
    if (route) {
      this.addRoute(route, path, router, place);
      yield* this.enterHandlers(route, path, place);
    } else {
      yield* this.addMiddleware({ handle, registered }, path, router, place);
    }
  }

  private *addMiddleware(
    { handle, registered }: Middleware,
    path: LayerPath,
    router: object,
    place: Place,
  ): Generator<undefined> {
    const virtual = virtualHostOf(registered, this.closures);
    const inner = virtual?.handle ?? registered;
    const delegation = this.delegationOf(inner, path, place);
    if (delegation.routers.length === 0) {
      if (!isSubAppMount(inner)) this.add(path, router, place, { fn: handle });
      else if (this.closures.available) this.report('cyclic-router', place.prefix, CYCLIC_ROUTER);
      else this.report('unknown-mount', place.prefix, UNKNOWN_MOUNT);
      return;
    }
    const hosted = virtual ? under(place, { key: `host ${virtual.host.source}`, host: virtual.host }) : place;
    const isStep = delegation.isConditional || delegation.looksAtRequest;
    this.add(path, router, hosted, isStep ? { fn: virtual ? inner : handle } : {});
    yield* this.enterChildren(delegation, path, hosted);
  }

  private delegationOf(fn: AnyFunction, path: LayerPath, { prefix, scopes }: Place): Delegation {
    const plain = { routers: [], isConditional: false, looksAtRequest: false, isPartial: false };
    if (arityOf(fn) > 3) return plain;
    if (isRouterOrApp(fn)) return { ...plain, routers: [fn] };
    const delegation = delegationOf(fn, scopes, this.closures);
    const isMissed = delegation.isPartial && this.closures.available;
    if (isMissed) this.report('unknown-mount', joined(prefix, path), UNKNOWN_ROUTER);
    return delegation;
  }

  private addMount(mount: Mount<never>, { scopes }: Place): void {
    const isMissing = mount.observer && (mount.observer.isLate || !isWatchedEarly(scopes[0]!, mount));
    const isTooLate = isMissing && this.entries.some((entry) => entry.route);
    if (isTooLate) this.report('observe-too-late', ROOT, OBSERVED_TOO_LATE);
    this.mounts.push(mount);
  }

  private addRoute(route: object, path: LayerPath, router: object, place: Place): void {
    this.watch(route);
    const handlers = layersOf(route).flatMap((layer) => {
      const fn = handleOf(layer);
      return fn ? [{ method: read(layer, 'method') as string | undefined, fn }] : [];
    });
    this.check(path, place, `A route's path, ${describe(read(route, 'path'))},`);
    const methods = keysOf(read(route, 'methods'));
    this.add(path, router, place, { route: { object: route, methods, handlers } });
  }

  /** A router that serves as a route's handler sees the same path as that route. */
  private *enterHandlers(route: object, path: LayerPath, place: Place): Generator<undefined> {
    const isCatchAll = path.templates.some((template) => parametersOf(template).some(({ slashes }) => slashes));
    for (const fn of new Set(layersOf(route).map(handleOf))) {
      // Reading every handler for this would double the cost of a build.
      if (!fn || !(isCatchAll || isRouterOrApp(fn))) continue;
      const { routers, isConditional } = this.delegationOf(fn, ROOT, place);
      const carried = { ...place, carriers: [...place.carriers, route] };
      for (const router of routers) {
        markRouter(router);
        yield* this.enter(router, isConditional ? this.branch(carried) : carried);
      }
    }
  }

  private *enterChildren(delegation: Delegation, path: LayerPath, outer: Place): Generator<undefined> {
    const { routers, isConditional, looksAtRequest } = delegation;
    const routes = routers.flatMap(routePaths).slice(0, 5).join(', ') || '(none of its own)';
    this.check(path, outer, `The path of a router with the routes ${routes}`);
    const place = { ...outer, prefix: joined(outer.prefix, path) };
    if (place.prefix.templates.length === 0) return;
    for (const child of routers) {
      if (isConditional || looksAtRequest) markRouter(child);
      yield* this.enter(child, isConditional ? this.gated(child, place) : place);
    }
  }

  /** The place of a router that only some requests are handed to. */
  private branch(place: Place): Place {
    this.order++;
    return under(place, { key: `branch ${this.order}` });
  }

  private gated(child: AnyFunction, outer: Place): Place {
    const place = this.branch(outer);
    const router = routerOf(child);
    if (router) this.add(ROOT, router, { ...place, scopes: [...place.scopes, router] }, { gate: markRouter(child) });
    return place;
  }

  private add(
    path: LayerPath,
    router: object,
    { prefix, ...place }: Place,
    what: Pick<Entry, 'fn' | 'route' | 'gate'>,
  ): void {
    const regExp = what.fn && path.regExp;
    const keepsSlash = what.route !== undefined && read(router, 'strict') === true;
    const shared = {
      order: this.order,
      ...place,
      regExp,
      caseSensitive: read(router, 'caseSensitive') === true,
      ...what,
    };
    const ownForms = regExp ? [path.templates[0] ?? []] : path.templates;
    const seen = new Set<string>();
    for (const head of prefix.templates) {
      for (const own of ownForms) {
        const template = tidy([...head, ...own], keepsSlash && formatPath(own) !== '/');
        const key = JSON.stringify(template);
        if (seen.has(key) || seen.size >= MAX_FORMS) continue;
        seen.add(key);
        const callbacks = callbacksOf(router, own);
        const runsSomething = what.fn || what.route || what.gate || callbacks.length > 0;
        if (runsSomething) this.entries.push({ ...shared, template, prefix: head, callbacks });
      }
    }
  }

  private check({ problem, templates }: Forms, { prefix }: Place, subject: string): void {
    if (problem === 'unreadable') {
      this.report('unreadable-path', prefix, unreadablePath(subject, this.closures.available));
    } else if (problem || templates.length * prefix.templates.length > MAX_FORMS) {
      this.report('limit', prefix, tooManyForms(subject));
    }
  }

  private report(code: string, { templates: [prefix = []] }: Forms, message: string): void {
    this.diagnose({ code, message: prefix.length > 0 ? `Under ${formatPath(prefix)}: ${message}` : message });
  }

  private watch(holder: object): void {
    const stack = read(holder, 'stack') as unknown[];
    this.sizes.set(stack, stack.length);
  }
}

function under(place: Place, condition: Condition): Place {
  return { ...place, conditions: [...place.conditions, condition] };
}

function joined(prefix: Forms, path: Forms): Forms {
  return tidied(sequence({ templates: prefix.templates }, tidied(path)));
}

function tidied({ templates }: Forms): Forms {
  return { templates: templates.map((template) => tidy(template)) };
}

function callbacksOf(router: object, template: Template): Callback[] {
  return parametersOf(template).flatMap(({ key }) => {
    const functions = itemsOf(read(router, 'params', key)).filter(isFunction);
    return functions.map((fn) => ({ key, fn }));
  });
}

function describe(path: unknown): string {
  const labels = [path, ...itemsOf(path)].map(labelOf).filter((text) => text !== '');
  return labels.join().slice(0, 120);
}

function routePaths(holder: unknown): string[] {
  return layersOf(routerOf(holder)).flatMap((layer) => {
    const route = read(layer, 'route');
    return route ? [describe(read(route, 'path'))] : [];
  });
}
