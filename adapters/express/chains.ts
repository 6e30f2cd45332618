// Which of an app's layers a URL meets, and the steps that Express then runs.
import { type AnyFunction, arityOf } from '../../src/closure/reflect';
import { memo } from '../../src/memo';
import { boundedMatch } from '../../src/regexp/bounded-match';
import { gateFunction } from '../../src/route/gate';
import { PrefixIndex } from '../../src/route/prefix-index';
import type { Step } from '../../src/route/route';
import { type Match, type Matcher, matcherOf } from '../../src/route/sample';
import { formatPath, shapeOf, type Template } from '../../src/route/template';
import type { Entry } from './walk';

const SEGMENT_END = /^(?:[/.]|$)/;

interface Hit {
  entry: Entry;
  match: Match | undefined;
  base: string;
}

export class Chains {
  private readonly index = new PrefixIndex<Entry>();
  private readonly matchers = new Map<Template, Matcher>();

  add(entry: Entry): void {
    this.index.add(entry.regExp ? entry.prefix : entry.template, entry);
  }

  /** The entries that a URL of `own` meets, in order, and of each layer only the first form. */
  matching(url: string, own: Entry): Hit[] {
    const hits: Hit[] = [];
    for (const entry of this.index.candidates(url).sort((a, b) => a.order - b.order)) {
      const isOwn = entry === own;
      const isSpareForm = entry.order === own.order ? !isOwn : entry.order === hits.at(-1)?.entry.order;
      if (isSpareForm) continue;
      const prefix = this.match(entry.prefix, false, entry, url)?.text ?? '';
      const match = isOwn ? undefined : this.matchEntry(entry, url);
      if (match || isOwn) hits.push({ entry, match, base: entry.route ? prefix : match!.text });
    }
    return hits;
  }

  private matchEntry(entry: Entry, url: string): Match | undefined {
    if (entry.regExp) return this.matchRegExp(entry, url);
    return this.match(entry.template, entry.route !== undefined, entry, url);
  }

  private match(template: Template, whole: boolean, { caseSensitive }: Entry, url: string): Match | undefined {
    return memo(this.matchers, template, () => matcherOf(template, whole, caseSensitive))(url);
  }

  /** Express takes a RegExp's match as a prefix only if it starts the path and ends at a segment's end. */
  private matchRegExp(entry: Entry, url: string): Match | undefined {
    const prefix = this.match(entry.prefix, false, entry, url);
    const rest = url.slice(prefix?.text.length) || '/';
    const found = prefix && boundedMatch(entry.regExp!, rest);
    if (!found) return undefined;
    const [text] = found;
    if (!rest.startsWith(text) || !SEGMENT_END.test(rest.slice(text.length))) return undefined;
    return {
      text: prefix.text + text.replace(/\/$/, ''),
      params: this.match(entry.template, false, entry, url)?.params ?? prefix.params,
    };
  }
}

export function chainOf(hits: Hit[], own: Entry, method: string): Step[] {
  const steps: Step[] = [];
  for (const { entry, match, base } of hits) {
    if (!sharesConditions(entry, own) || !isCarried(entry, hits, method)) continue;
    const functions = entry.gate
      ? [gateFunction({ mark: entry.gate, hasTwin: hasTwin(entry, hits, own, method) })]
      : functionsOf(entry, method);
    if (entry.route && functions.length === 0) continue;
    const params = match?.params;
    // Express calls a `param` callback once for each request, however many layers have the parameter.
    for (const { key, fn } of entry.callbacks) {
      const hasRun = steps.some((step) => step.fn === fn && step.key === key);
      if (!hasRun) steps.push({ fn, role: 'param', scopes: entry.scopes, base, params, key });
    }
    const scopes = entry.route ? [...entry.scopes, entry.route.object] : entry.scopes;
    const route = entry.route && (entry === own ? 'own' : 'other');
    for (const fn of functions) steps.push({ fn, role: roleOf(fn, entry), scopes, base, params, route });
  }
  return steps;
}

/** Whether each request that meets the conditions of `own` meets those of `entry`. */
function sharesConditions(entry: Entry, own: Entry): boolean {
  return entry.conditions.every(({ key }) => own.conditions.some((condition) => condition.key === key));
}

export function isCarried({ carriers }: Entry, hits: Hit[], method: string): boolean {
  return carriers.every((carrier) =>
    hits.some(({ entry }) => entry.route?.object === carrier && functionsOf(entry, method).length > 0),
  );
}

/** Whether a route that is not behind the gate has the method and the path of `own`. */
function hasTwin(gate: Entry, hits: Hit[], own: Entry, method: string): boolean {
  const shape = ({ template }: Entry): string => shapeOf(formatPath(template));
  const outside = hits.filter(({ entry }) => entry.route && !sharesConditions(gate, entry));
  return outside.some(({ entry }) => shape(entry) === shape(own) && functionsOf(entry, method).length > 0);
}

function functionsOf({ route, fn }: Entry, method: string): AnyFunction[] {
  if (!route) return fn ? [fn] : [];
  return route.handlers.filter((each) => !each.method || each.method === method.toLowerCase()).map((each) => each.fn);
}

function roleOf(fn: AnyFunction, entry: Entry): Step['role'] {
  if (arityOf(fn) === 4) return 'error';
  return entry.route ? 'handler' : 'middleware';
}
