// Express's routes, each with the chain that would really run for it.
import type { Closures } from '../../src/closure/closures';
import { type AnyFunction, arityOf, read, textOf } from '../../src/closure/reflect';
import { memo } from '../../src/memo';
import { READ_AHEAD, type Surveyor } from '../../src/document/read/survey';
import { boundedMatch } from '../../src/regexp/bounded-match';
import { PrefixIndex } from '../../src/route/prefix-index';
import { type Route, type Step, USUAL_METHODS } from '../../src/route/route';
import { type Match, type Matcher, matcherOf, sampleOf } from '../../src/route/sample';
import { type Template, withUniqueNames } from '../../src/route/template';
import { dialectFor } from './dialect';
import { routerOf } from './layers';
import { type Entry, Walk } from './walk';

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
  for (const entry of walk.entries) yield void chains.index.add(entry.regExp ? entry.prefix : entry.template, entry);
  for (const [index, entry] of walk.entries.entries()) {
    if (index % READ_AHEAD === 0)
      closures.readAhead(walk.entries.slice(index, index + READ_AHEAD).map(({ route }) => route?.handlers.at(-1)?.fn));
    if (!entry.route) continue;
    const { methods } = entry.route;
    const named =
      methods.length > MANY_METHODS
        ? []
        : methods.filter((method) => method !== '_all').map((method) => method.toUpperCase());
    const others = named.length < methods.length ? USUAL_METHODS.filter((method) => !named.includes(method)) : [];
    const template = withUniqueNames(entry.template);
    const sample = sampleOf(template);
    const matching = chains.matching(sample.url, entry);
    for (const method of [...named, ...others]) {
      yield {
        method,
        identity: entry.route.object,
        template,
        sample,
        written: textOf(read(entry.route.object, 'path')),
        chain: chainOf(matching, entry, method),
        anyMethod: others.includes(method),
        prototypes: entry.prototypes,
      };
    }
  }
}

interface Hit {
  entry: Entry;
  match: Match | undefined;
  base: string;
}

class Chains {
  readonly index = new PrefixIndex<Entry>();
  private readonly matchers = new Map<Template, Matcher>();

  /** The entries that a URL of `own` meets, in order, and of each layer only the first form. */
  matching(url: string, own: Entry): Hit[] {
    const hits: Hit[] = [];
    for (const entry of this.index.candidates(url).sort((a, b) => a.order - b.order)) {
      if (entry.order === own.order ? entry !== own : entry.order === hits.at(-1)?.entry.order) continue;
      const prefix = this.match(entry.prefix, false, entry, url)?.text ?? '';
      const match =
        entry === own
          ? undefined
          : entry.regExp
            ? this.matchRegExp(entry, url)
            : this.match(entry.template, entry.route !== undefined, entry, url);
      if (match || entry === own) hits.push({ entry, match, base: entry.route ? prefix : match!.text });
    }
    return hits;
  }

  private match(template: Template, whole: boolean, { caseSensitive }: Entry, url: string): Match | undefined {
    return memo(this.matchers, template, () => matcherOf(template, whole, caseSensitive))(url);
  }

  /** Express takes a RegExp's match as a prefix only if it starts the path and ends at a segment's end. */
  private matchRegExp(entry: Entry, url: string): Match | undefined {
    const prefix = this.match(entry.prefix, false, entry, url);
    const rest = url.slice(prefix?.text.length) || '/';
    const found = prefix && boundedMatch(entry.regExp!, rest);
    if (!found || !rest.startsWith(found[0]) || !/^(?:[/.]|$)/.test(rest.slice(found[0].length))) return undefined;
    return {
      text: prefix.text + found[0].replace(/\/$/, ''),
      params: this.match(entry.template, false, entry, url)?.params ?? prefix.params,
    };
  }
}

function chainOf(hits: Hit[], own: Entry, method: string): Step[] {
  const steps: Step[] = [];
  for (const { entry, match, base } of hits) {
    const handlers = entry.route?.handlers.filter((each) => !each.method || each.method === method.toLowerCase());
    if (handlers?.length === 0) continue;
    const params = match?.params;
    const scopes = entry.route ? [...entry.scopes, entry.route.object] : entry.scopes;
    // Express calls a `param` callback once for each request, however many layers have the parameter.
    for (const { key, fn } of entry.callbacks)
      if (!steps.some((step) => step.fn === fn && step.key === key))
        steps.push({ fn, role: 'param', scopes: entry.scopes, base, params, key });
    for (const fn of handlers?.map((each) => each.fn) ?? (entry.fn ? [entry.fn] : [])) {
      steps.push({
        fn,
        role: arityOf(fn) === 4 ? 'error' : entry.route ? 'handler' : 'middleware',
        scopes,
        base,
        params,
        route: entry.route && (entry === own ? 'own' : 'other'),
      });
    }
  }
  return steps;
}
