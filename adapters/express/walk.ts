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
    if (outer.scopes.includes(router))
      return this.report(
        'cyclic-router',
        outer.prefix,
        'A router is mounted inside itself, and is documented only once.',
      );
    const prototypes = isApp(holder)
      ? { request: read(holder, 'request') as object, reply: read(holder, 'response') as object }
      : outer.prototypes;
    const place = { ...outer, scopes: [...outer.scopes, router], prototypes };
    this.watch(router);
    // Express 4 starts each app with its query parser and its initialiser.
    const builtIn = isApp(holder) && isFunction(read(holder, 'lazyrouter')) ? 2 : 0;
    for (const layer of layersOf(router).slice(builtIn)) {
      if (++this.order > MAX_ENTRIES || this.entries.length > MAX_ENTRIES)
        return this.report(
          'limit',
          ROOT,
          `The app has more than ${MAX_ENTRIES} layers, and the later ones are left out.`,
        );
      yield* this.visit(layer, router, place);
      yield;
    }
  }

  private *visit(layer: unknown, router: object, place: Place): Generator<undefined> {
    const route = read(layer, 'route') as object | undefined;
    const handle = handleOf(layer);
    const mount = read(handle, MOUNT) as Mount<never> | undefined;
    if (mount?.observer && this.entries.some((entry) => entry.route))
      this.report('observe-too-late', ROOT, 'Routes that come before openapi() are not observed. Place it first.');
    if (mount) return void this.mounts.push(mount);
    if (!handle) return;
    const path = layerPath(layer, this.closures);
    if (route) {
      this.watch(route);
      const handlers = layersOf(route).flatMap((each) =>
        handleOf(each) ? [{ method: read(each, 'method') as string | undefined, fn: handleOf(each)! }] : [],
      );
      this.check(path, place, `A route's path, ${describe(read(route, 'path'))},`);
      return this.add(path, router, place, {
        route: { object: route, methods: keysOf(read(route, 'methods')), handlers },
      });
    }
    const children = arityOf(handle) > 3 ? [] : childrenOf(handle, this.closures);
    if (children.length === 0) {
      if (!isSubAppMount(handle)) return this.add(path, router, place, { fn: handle });
      return this.report(
        'unknown-mount',
        place.prefix,
        'A sub-app cannot be reached without the inspector, so its routes are left out.',
      );
    }
    this.check(
      path,
      place,
      `The path of a router with the routes ${children.flatMap(routePaths).slice(0, 5).join(', ') || '(none of its own)'}`,
    );
    this.add(path, router, place, {});
    const joined = sequence(
      { templates: place.prefix.templates },
      { templates: path.templates.map((template) => tidy(template)) },
    );
    const prefix = { templates: joined.templates.map((template) => tidy(template)) };
    if (prefix.templates.length > 0) for (const child of children) yield* this.enter(child, { ...place, prefix });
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
    const seen = new Set<string>();
    for (const head of prefix.templates) {
      for (const own of regExp ? [path.templates[0] ?? []] : path.templates) {
        const template = tidy([...head, ...own], keepsSlash && formatPath(own) !== '/');
        const key = JSON.stringify(template);
        if (seen.has(key) || seen.size >= MAX_FORMS) continue;
        seen.add(key);
        const callbacks = parametersOf(own).flatMap(({ key: name }) =>
          itemsOf(read(router, 'params', name))
            .filter(isFunction)
            .map((fn) => ({ key: name, fn })),
        );
        if (what.fn || what.route || callbacks.length > 0)
          this.entries.push({ ...shared, template, prefix: head, callbacks });
      }
    }
  }

  private check({ problem, templates }: Forms, { prefix }: Place, subject: string): void {
    if (problem === 'unreadable') {
      const remedy = this.closures.available
        ? 'Use a path string, or describe it in "base".'
        : 'Its prefix can be read only with the inspector.';
      this.report(
        'unreadable-path',
        prefix,
        `${subject} cannot be written as an OpenAPI path, and is left out. ${remedy}`,
      );
    } else if (problem || templates.length * prefix.templates.length > MAX_FORMS)
      this.report(
        'limit',
        prefix,
        `${subject} has more than ${MAX_FORMS} forms, and only the first are listed. Split it into several routes.`,
      );
  }

  private report(code: string, { templates: [prefix = []] }: Forms, message: string): void {
    this.diagnose({ code, message: prefix.length > 0 ? `Under ${formatPath(prefix)}: ${message}` : message });
  }

  private watch(holder: object): void {
    const stack = read(holder, 'stack') as unknown[];
    this.sizes.set(stack, stack.length);
  }
}

const describe = (path: unknown): string =>
  [path, ...itemsOf(path)]
    .map(labelOf)
    .filter((text) => text !== '')
    .join()
    .slice(0, 120);
const routePaths = (holder: unknown): string[] =>
  layersOf(routerOf(holder)).flatMap((layer) => (read(layer, 'route') ? [describe(read(layer, 'route', 'path'))] : []));
