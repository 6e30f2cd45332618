// Express's routes, each with the chain that would really run for it.
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, read, textOf } from '../../src/closure/reflect';
import { READ_AHEAD, type Surveyor } from '../../src/document/read/survey';
import { type Route, USUAL_METHODS } from '../../src/route/route';
import { sampleOf } from '../../src/route/sample';
import { withUniqueNames } from '../../src/route/template';
import { chainOf, Chains, isCarried } from './chains';
import { dialectFor } from './dialect';
import { routerOf } from './layers';
import { Walk } from './walk';

/** The values of the `query parser` setting that do not nest. `simple` is the default since Express 5. */
const FLAT_QUERY_PARSERS = new Set<unknown>(['simple', true, false]);

/** `app.all` registers its handlers once for each of the thirty-odd methods that Node knows. */
const MANY_METHODS = 20;

export function surveyorOf(app: AnyFunction): Surveyor {
  return (closures, diagnose) => {
    const walk = new Walk(closures, diagnose);
    const roots = (): unknown[] => [
      read(app, 'locals'),
      read(app, 'settings'),
      ...walk.entries.flatMap(({ fn, route }) => route?.handlers.map((each) => each.fn) ?? fn),
    ];
    return {
      dialect: dialectFor(app),
      routes: routesOf(app, walk, closures),
      roots,
      isCurrent: watcher(app, routerOf(app), walk.sizes),
    };
  };
}

function watcher(app: AnyFunction, router: unknown, sizes: Walk['sizes']): () => boolean {
  return () => {
    for (const [stack, size] of sizes) if (stack.length !== size) return false;
    return routerOf(app) === router;
  };
}

function* routesOf(app: AnyFunction, walk: Walk, closures: Closures): Generator<Route | undefined> {
  yield* walk.enter(app);
  const chains = new Chains();
  for (const entry of walk.entries) {
    chains.add(entry);
    yield;
  }
  for (const [index, entry] of walk.entries.entries()) {
    if (index % READ_AHEAD === 0) {
      const coming = walk.entries.slice(index, index + READ_AHEAD);
      closures.readAhead(coming.map(({ route }) => route?.handlers.at(-1)?.fn));
    }
    if (!entry.route) continue;
    const { named, others } = documentedMethods(entry.route.methods);
    const template = withUniqueNames(entry.template);
    const sample = sampleOf(template);
    const matching = chains.matching(sample.url, entry);
    for (const method of [...named, ...others]) {
      if (!isCarried(entry, matching, method)) continue;
      yield {
        method,
        identity: entry.route.object,
        template,
        sample,
        written: textOf(read(entry.route.object, 'path')),
        chain: chainOf(matching, entry, method),
        anyMethod: others.includes(method),
        prototypes: entry.prototypes,
        conditions: entry.conditions,
        hasFlatQuery: FLAT_QUERY_PARSERS.has(read(entry.prototypes.request, 'app', 'settings', 'query parser')),
      };
    }
  }
}

/** `others` are the methods that the route answers only because it answers all. */
function documentedMethods(methods: string[]): { named: string[]; others: string[] } {
  const specific = methods.length > MANY_METHODS ? [] : methods.filter((method) => method !== '_all');
  const named = specific.map((method) => method.toUpperCase());
  const answersAll = named.length < methods.length;
  return { named, others: answersAll ? USUAL_METHODS.filter((method) => !named.includes(method)) : [] };
}
