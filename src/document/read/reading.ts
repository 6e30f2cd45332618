// The first half of a build: from the live app to one draft for each operation. Only this half needs the inspector.
import type { Closures } from '../../closure/closures';
import { exportNames } from '../../closure/export-names';
import { APP } from '../../closure/scripts';
import type { DocSpec } from '../../contracts/doc-spec';
import type { Facts, Source } from '../../contracts/facts';
import { type Diagnose, type Diagnostic, messageOf } from '../../diagnostics';
import { infer } from '../../infer/infer';
import { Summaries } from '../../infer/language/summaries/summaries';
import { Analysis } from '../../infer/source/analysis';
import { memo } from '../../memo';
import { checkSpec } from '../../options/doc';
import type { Options, RouteName } from '../../options/options';
import { Pacer, type Pausable } from '../../pacer';
import type { Converter } from '../../recognizers/converter';
import { Registry } from '../../recognizers/registry';
import { gateOf } from '../../route/gate';
import type { Route } from '../../route/route';
import { formatPath, parametersOf, shapeOf } from '../../route/template';
import type { Definition, Definitions } from '../../schema/definitions';
import { compact } from '../../schema/schema';
import type { Spelling } from '../../secrets/spelling';
import { type Draft, draftOf } from '../model/draft';
import { mergeDrafts, renamed } from '../model/merge-drafts';
import { summaryOf } from '../model/summaries';
import { type Fields, routeLabel } from '../model/openapi';
import { applySpec } from './apply-spec';
import { Comments } from './comments';
import { noteConditions, withConditions } from './conditions';
import { limitDeclaredValues, noteWritten } from './declared-values';
import { Discretion } from './discretion';
import { namesOfHandler } from './handler-names';
import { declaredSchemaNames } from './schema-names';
import type { Survey, Surveyor } from './survey';
import { parseBlocks } from './yaml-blocks';

export interface Reading {
  drafts: Draft[];
  /** The method and shape of path of each route that is hidden or in no document. */
  leftOut: Set<string>;
  /** The app's `@openapi` blocks, as a partial document. */
  written?: Fields;
  definitions: Definitions;
  exportNames: WeakMap<object, string>;
  schemaNames: Map<Definition, string>;
  diagnostics: Diagnostic[];
  isCurrent(): boolean;
}

const NO_INSPECTOR =
  "The inspector is not available here, so only what each handler's own text says is documented. " +
  'Run `routelens export` where it is, and serve that file with the "document" option.';

const mergedRoutes = (route: string): string =>
  `${route} differs from an earlier route only in a constraint or a parameter's name, so the two are one operation. ` +
  'Give them different paths to document each.';
const mergedAudiences = (route: string): string =>
  `${route} is served by several routes, of which a host, a version or a middleware picks one, so they are one ` +
  'operation. Give them different paths to document each.';
const unreadable = (error: unknown): string =>
  `The route's functions could not be read (${messageOf(error).slice(0, 120)}). Describe it with doc().`;

export const operationKey = (method: string, path: string): string => `${method} ${shapeOf(path)}`;

export function readApp(closures: Closures, surveyor: Surveyor, options: Options<never>): Promise<Reading> {
  return new Reader(closures, options).read(surveyor);
}

class Reader {
  private readonly diagnostics: Diagnostic[] = [];
  private readonly analysis: Analysis;
  private readonly converter: Converter;
  private readonly comments: Comments;
  private readonly discretion: Discretion;
  private readonly spelling: Spelling;
  private exportNames = new WeakMap<object, string>();
  /** By shape of path, the path of the first route that has it. */
  private readonly paths = new Map<string, string>();
  private readonly drafts = new Map<string, Draft>();
  private readonly leftOut = new Set<string>();
  private route?: string;

  private readonly diagnose: Diagnose = (diagnostic) => {
    this.diagnostics.push(compact({ route: this.route, ...diagnostic }));
  };

  constructor(
    private readonly closures: Closures,
    private readonly options: Options<never>,
  ) {
    const registry = new Registry(options.recognizers ?? [], closures, this.diagnose, undefined, options.database);
    this.converter = registry.converter;
    this.spelling = registry.spelling;
    this.comments = new Comments(closures);
    this.analysis = new Analysis(closures, registry, new Summaries());
    this.discretion = new Discretion(closures, this.analysis, registry.values);
  }

  async read(surveyor: Surveyor): Promise<Reading> {
    if (!this.closures.available) this.diagnose({ code: 'no-inspector', message: NO_INSPECTOR });
    const pacer = new Pacer();
    await this.comments.scan(pacer);
    await pacer.finish(this.closures.scripts.vocabulary(APP).prepare());
    this.exportNames = await pacer.finish(exportNames(this.closures));
    await pacer.pause();
    const survey = surveyor(this.closures, this.diagnose);
    this.analysis.roots = () => survey.roots();
    for (const route of survey.routes) {
      if (route) await pacer.finish(this.add(route, survey));
      this.route = undefined;
      if (this.closures.largeScripts.areWaiting) await this.closures.largeScripts.index(pacer);
      if (pacer.isDue) await pacer.pause();
    }
    const written = await parseBlocks(this.comments.yamlBlocks(), this.diagnose);
    const drafts: Draft[] = [];
    await pacer.each([...this.drafts.values()], (draft) => drafts.push(withConditions(draft)));
    await limitDeclaredValues(drafts, this.converter.definitions, this.spelling, pacer);
    return {
      written,
      drafts,
      leftOut: this.leftOut,
      definitions: this.converter.definitions,
      exportNames: this.exportNames,
      schemaNames: declaredSchemaNames(this.closures.scripts, this.converter.definitions.all),
      diagnostics: this.diagnostics.map((each) => this.discretion.diagnostic(each)),
      isCurrent: survey.isCurrent,
    };
  }

  private *add(route: Route, { dialect }: Survey): Pausable<void> {
    const template = this.discretion.templateOf(route);
    const name = { method: route.method, path: formatPath(template) };
    const key = operationKey(name.method, name.path);
    // A filter may know the route by its token.
    const isWanted =
      this.isWanted(name) &&
      (template === route.template || this.isWanted({ ...name, path: formatPath(route.template) }));
    if (!isWanted || route.declared?.schema?.hide) {
      this.leftOut.add(key);
      return;
    }
    this.route = routeLabel(name);
    const reported = this.diagnostics.length;
    const facts = yield* this.factsOf(route, dialect);
    const own = isOperation(route, facts) ? this.describe({ ...route, template }, facts) : undefined;
    if (!own || own.hidden) {
      // Those of the whole build stay.
      const others = this.diagnostics.splice(reported).filter((each) => each.route === undefined);
      this.diagnostics.push(...others);
      if (own) this.leftOut.add(key);
      return;
    }
    this.store(key, own);
  }

  private store(key: string, own: Draft): void {
    const path = memo(this.paths, shapeOf(own.path), () => own.path);
    const draft = renamed(own, path);
    const twin = this.drafts.get(key);
    const message = twin && mergeMessage(twin, draft, own);
    if (message) draft.gaps.push({ code: 'merged-routes', message, source: own.handler, serious: true });
    this.drafts.set(key, twin ? mergeDrafts(twin, draft) : draft);
  }

  private isWanted(name: RouteName): boolean {
    const { include, documents = { '': {} } } = this.options;
    const isIncluded = include?.({ ...name }) ?? true;
    return isIncluded && Object.values(documents).some((each) => each.include?.({ ...name }) ?? true);
  }

  private *factsOf(route: Route, dialect: Survey['dialect']): Pausable<Facts> {
    try {
      const facts = yield* infer(route, dialect, this.analysis);
      const chain = route.chain.filter(({ fn }) => !gateOf(fn));
      // Where the way from a middleware to its router could not be followed, no request gets through the gate.
      const isShutOut = facts.conduct === 'unknown' && chain.length < route.chain.length;
      return isShutOut ? yield* infer({ ...route, chain }, dialect, this.analysis) : facts;
    } catch (error) {
      return unreadableFacts(error);
    }
  }

  private describe(route: Route, facts: Facts): Draft {
    const { converter } = this;
    const draft = draftOf(route, facts, converter.definitions.resolve);
    this.discretion.hideNames(draft);
    const isPublic = (name: string): boolean => this.discretion.names.has(name);
    const names = namesOfHandler(this.closures, route, facts.handlers, this.exportNames).filter(isPublic);
    const takesAnyPath = parametersOf(route.template).some(({ slashes }) => slashes);
    draft.summary = summaryOf(names, draft.method, takesAnyPath ? '' : draft.path);
    const { schema, spec, shared } = route.declared ?? {};
    const apply = (given: DocSpec, source: Source, where?: string): void => {
      try {
        if (where) checkSpec(given, where);
        if (source.by === 'doc') noteWritten(given, this.spelling);
        applySpec(draft, given, { converter, shared, source });
      } catch (error) {
        this.diagnose({ code: 'invalid-spec', message: messageOf(error).replace('routelens: ', '') });
      }
    };
    // Key by key, so that one wrong key does not cost the route its responses.
    for (const key of Object.keys(schema ?? {})) {
      const where = key === 'responses' ? undefined : "the route's schema";
      const value: unknown = schema![key as keyof DocSpec];
      apply({ [key]: value }, { by: 'schema' }, where);
    }
    this.comments.apply(draft, route, facts.handlers, names);
    for (const each of facts.specs) apply(each.spec, each.source);
    if (spec) apply(spec, { by: 'doc' }, 'config.openapi');
    noteConditions(draft, route.conditions ?? [], this.closures.scripts.vocabulary(APP));
    this.discretion.hideValues(draft, route);
    return draft;
  }
}

function unreadableFacts(error: unknown): Facts {
  return {
    parameters: [],
    responses: new Map(),
    security: [],
    specs: [],
    handlers: [],
    conduct: 'unknown',
    isPlain: false,
    answeredByOther: false,
    setByServer: [],
    gaps: [{ code: 'unreadable-function', message: unreadable(error), source: {}, serious: true }],
  };
}

/** `draft` is `own` with the parameter names of `twin`. Routes that only follow each other need no message. */
function mergeMessage(twin: Draft, draft: Draft, own: Draft): string | undefined {
  const audience = own.audiences?.[0]?.key;
  if (twin.audiences?.some(({ key }) => key !== audience)) return mergedAudiences(routeLabel(twin));
  return draft !== own || !haveSamePathSchemas(twin, draft) ? mergedRoutes(routeLabel(own)) : undefined;
}

function haveSamePathSchemas(a: Draft, b: Draft): boolean {
  const pathSchemas = ({ parameters }: Draft): unknown[] =>
    parameters.filter((each) => each.in === 'path').map(({ schema }) => schema);
  return JSON.stringify(pathSchemas(a)) === JSON.stringify(pathSchemas(b));
}

/** Some routes are middleware or a last 404 in all but name. */
function isOperation(route: Route, { conduct, answeredByOther, responses }: Facts): boolean {
  const isCatchAll = parametersOf(route.template).some(({ slashes }) => slashes);
  if (conduct === 'passes') return !route.anyMethod && !answeredByOther && !isCatchAll;
  if (conduct !== 'refuses') return true;
  const isLastNotFound = isCatchAll && responses.has('404');
  return !route.anyMethod && !isLastNotFound;
}
