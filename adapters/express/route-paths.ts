// The full paths of a served route, which name it in a file. Only the routers are walked: no route is inferred.
import { Closures } from '../../src/closure/closures';
import type { AnyFunction } from '../../src/closure/reflect';
import { memo } from '../../src/memo';
import { formatPath, shapeOf, withUniqueNames } from '../../src/route/template';
import { rootFor } from './layers';
import { Walk } from './walk';

type Request = Parameters<typeof rootFor>[0] & { method?: string };

interface Index {
  /** In the order in which Express tries them. */
  routes: Map<object, { methods: string[]; paths: Set<string> }>;
  sizes: Walk['sizes'];
  misses: number;
}

/** A router may be loaded late, but one that is made for each request must not cost a walk each time. */
const MAX_MISSES = 3;
const indexes = new WeakMap<object, Index>();

/** The request's own `baseUrl` will not do, since it holds what the mounts' parameters were given. */
export function documentedPaths(route: object, request: Request): string[] {
  return [...(indexWith(route, request).routes.get(route)?.paths ?? [])];
}

/** Where a route rewrites the URL and passes the request on, the client knows only that first route. */
export function routeAskedFor(path: string, last: object, request: Request): object {
  try {
    const { routes } = indexWith(last, request);
    const method = request.method!.toLowerCase();
    const fitting = [...routes]
      .filter(([, { methods, paths }]) => methods.includes(method) && [...paths].some((each) => fits(each, path)))
      .map(([route]) => route);
    return fitting.includes(last) ? last : (fitting[0] ?? last);
  } catch {
    return last;
  }
}

function fits(documented: string, path: string): boolean {
  const wanted = documented.split('/').filter(Boolean);
  const given = path.split('/').filter(Boolean);
  return (
    wanted.length === given.length && wanted.every((each, index) => each === given[index] || shapeOf(each) === '{}')
  );
}

function indexWith(route: object, request: Request): Index {
  const app = rootFor(request);
  const known = indexes.get(app);
  if (known && (known.routes.has(route) || !mayBeOutdated(known))) return known;
  const index = { misses: known?.misses ?? 0, ...walked(app) };
  if (!index.routes.has(route)) index.misses++;
  indexes.set(app, index);
  return index;
}

function mayBeOutdated({ misses, sizes }: Index): boolean {
  return misses < MAX_MISSES || [...sizes].some(([stack, size]) => stack.length !== size);
}

function walked(app: AnyFunction): Omit<Index, 'misses'> {
  const closures = Closures.openNow();
  const walk = new Walk(closures, () => undefined);
  try {
    Array.from(walk.enter(app));
  } finally {
    closures.close();
  }
  const routes: Index['routes'] = new Map();
  for (const { route, template } of walk.entries) {
    if (!route) continue;
    const { paths } = memo(routes, route.object, () => ({ methods: route.methods, paths: new Set<string>() }));
    paths.add(formatPath(withUniqueNames(template)));
  }
  return { routes, sizes: walk.sizes };
}
