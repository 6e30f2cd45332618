// Flattens an app into one list of everything that it can run, in the order in which Express tries it.
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, arityOf, isFunction, itemsOf, keysOf, labelOf, read } from '../../src/closure/reflect';
import type { Diagnose } from '../../src/diagnostics';
import type { Route } from '../../src/route/route';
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
import { childrenOf, handleOf, isApp, isSubAppMount, layersOf, routerOf } from './layers';
import { type LayerPath, layerPath } from './paths';

export interface Callback {
  key: string;
  fn: AnyFunction;
}

/** One `use` layer or one route, under one form of its path. */
export interface Entry {
  /** The same for all forms of one layer. */
  order: number;
  template: Template;
  /** The part of the path that its routers' mounts take. */
  prefix: Template;
  /** For middleware with a path that a template does not say exactly, the pattern for what follows `prefix`. */
  regExp?: RegExp;
  scopes: object[];
  caseSensitive: boolean;
  /** The `param` callbacks that run before it. */
  callbacks: Callback[];
  /** For middleware. A mount of a router has none, and is there for its callbacks. */
  fn?: AnyFunction;
  route?: { object: object; methods: string[]; handlers: { method?: string; fn: AnyFunction }[] };
  prototypes: Route['prototypes'];
}

interface Place {
  prefix: Forms;
  scopes: object[];
  prototypes: Route['prototypes'];
}

/** Routers that mount each other many times over can spell more paths than anyone could read. */
const MAX_ENTRIES = 100_000;

const CYCLIC_ROUTER = 'A router is mounted inside itself, and is documented only once.';
const TOO_MANY_LAYERS = `The app has more than ${MAX_ENTRIES} layers, and the later ones are left out.`;
const OBSERVED_TOO_LATE = 'Routes that come before openapi() are not observed. Place it first.';
const UNKNOWN_MOUNT = 'A sub-app cannot be reached without the inspector, so its routes are left out.';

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
  *enter(holder: AnyFunction, outer: Place = { prefix: ROOT, scopes: [], prototypes: {} }): Generator<undefined> {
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
    const mount = read(handle, MOUNT) as Mount<never> | undefined;
    if (mount) return this.addMount(mount);
    if (!handle) return;
    const path = layerPath(layer, this.closures);
    if (route) return this.addRoute(route, path, router, place);
    const children = arityOf(handle) > 3 ? [] : childrenOf(handle, this.closures);
    if (children.length > 0) yield* this.enterChildren(children, path, router, place);
    else if (isSubAppMount(handle)) this.report('unknown-mount', place.prefix, UNKNOWN_MOUNT);
    else this.add(path, router, place, { fn: handle });
  }

  private addMount(mount: Mount<never>): void {
    const isTooLate = mount.observer && this.entries.some((entry) => entry.route);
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

  private *enterChildren(children: AnyFunction[], path: LayerPath, router: object, place: Place): Generator<undefined> {
    const routes = children.flatMap(routePaths).slice(0, 5).join(', ') || '(none of its own)';
    this.check(path, place, `The path of a router with the routes ${routes}`);
    this.add(path, router, place, {});
    const prefix = tidied(sequence({ templates: place.prefix.templates }, tidied(path)));
    if (prefix.templates.length === 0) return;
    for (const child of children) yield* this.enter(child, { ...place, prefix });
  }

  private add(
    path: LayerPath,
    router: object,
    { prefix, scopes, prototypes }: Place,
    what: Pick<Entry, 'fn' | 'route'>,
  ): void {
    const regExp = what.fn && path.regExp;
    const keepsSlash = what.route !== undefined && read(router, 'strict') === true;
    const shared = {
      order: this.order,
      scopes,
      prototypes,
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
        const runsSomething = what.fn || what.route || callbacks.length > 0;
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
