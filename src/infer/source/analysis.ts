import type { Closures } from '../../closure/closures';
import { ImportedRows } from '../../closure/imported-rows';
import type { Keys } from '../../closure/listing';
import { appModules, exportsOf } from '../../closure/modules';
import { Reach } from '../../closure/reach';
import { type AnyFunction, isReadable, sourceOf } from '../../closure/reflect';
import { APP, RUNTIME } from '../../closure/scripts';
import type { DocSpec } from '../../contracts/doc-spec';
import type { Converted } from '../../contracts/recognizer';
import { memo } from '../../memo';
import { Unready } from '../../pacer';
import type { Route } from '../../route/route';
import type { Resolve } from '../../schema/combine';
import type { Schema } from '../../schema/schema';
import type { SchemaValues } from '../../secrets/schema-values';
import type { Spelling } from '../../secrets/spelling';
import type { Run } from '../language/run';
import type { Code } from '../language/scope';
import type { Summaries } from '../language/summaries/summaries';
import { LIMITS } from '../values/limits';
import type { Live, Model, Value } from '../values/values';
import { Bindings } from './bindings';
import { Programs } from './programs';
import { Project } from './project';
import { type Parsed, parseFunction } from './syntax';

/** Like a `Model`, but it may decline. */
export type Guess = (run: Run, self: Value, args: Value[]) => ReturnType<Model> | undefined;

/** What the interpreter is told about libraries; it knows none itself. */
export interface Libraries {
  functionModel(callee: Live): Guess | undefined;
  methodModel(receiver: Live, name: string): Guess | undefined;
  /** What reading a property of a Proxy gives. */
  proxyModel(proxy: object, name: string): Guess | undefined;
  /** The input side of any schema that a route declares. `shared` holds those that a `$ref` may name. */
  schemaOf(value: unknown, shared?: Record<string, unknown>): Converted | undefined;
  /** Whether a package is small and plain enough to be read like the app's own code. */
  isTransparent(packageName: string): boolean;
  /** What `doc()` says of a function. */
  specsOf(fn: AnyFunction): readonly DocSpec[];
  /** The reference to a schema that is to be a component of this name. */
  component(name: string, schema: Schema): Schema;
  /** The same, for one that is a component only if it is used more than once. */
  recurring(name: string, schema: Schema): Schema;
  resolve: Resolve;
  values: SchemaValues;
  spelling: Spelling;
}

export interface Owners {
  holder?: object;
  candidates: object[];
}

/** Trees of functions that several routes share stay; the rest must not pile up while 10,000 routes are read. */
const MAX_CACHED_TREES = 500;

/** What the routes of one build share. */
export class Analysis {
  readonly bindings: Bindings;
  readonly programs = new Programs();

  readonly importedRows = new ImportedRows();
  /** The app's functions and decorators, from which instances are looked for. */
  roots: () => unknown[] = () => [];
  /** What the search for each arrow function's `this` has found. */
  readonly owners = new Map<AnyFunction, Owners>();
  /** What is left of the steps by which helpers may pass their bound. */
  spareSteps: number = LIMITS.spareStepsPerBuild;
  private readonly projects = new Map<string | AnyFunction, Project>();
  private readonly numbers = new WeakMap<object, number>();
  private lastNumber = 0;
  private readonly reaches = new Map<string, Reach>();
  private readonly codes = new Map<AnyFunction, Code | undefined>();
  private trees = new Map<string, Parsed | undefined>();
  private olderTrees = new Map<string, Parsed | undefined>();

  constructor(
    readonly closures: Closures,
    readonly libraries: Libraries,
    readonly summaries: Summaries,
  ) {
    this.bindings = new Bindings(closures.scripts, this.programs);
  }

  /** What the app's modules and routes can reach, through the app's own code and that of one package. */
  reach(packageName: string): Reach {
    const known = this.reaches.get(packageName);
    if (known) return known;
    const reach = new Reach(this.closures, [APP, packageName], [...appModules().map(exportsOf), ...this.roots()]);
    this.reaches.set(packageName, reach);
    throw new Unready(reach.search());
  }

  /** The keys of a live object, found in time that follows the code and not the data. */
  keysOf(run: Run, object: object, name?: string): Keys {
    const { scripts, listing } = this.closures;
    const current = run.stack.slice(-1).map(({ code }) => scripts.packageOf(code.fn));
    const packages = new Set([APP, run.project.packageName, ...current]);
    const vocabularies = [...packages].map((each) => scripts.vocabulary(each));
    return listing.keys(object, name, vocabularies);
  }

  /** Tells things apart, in text. */
  numberOf(thing: object | undefined): number {
    return thing ? memo(this.numbers, thing, () => ++this.lastNumber) : 0;
  }

  codeOf(fn: AnyFunction): Code | undefined {
    if (this.codes.size >= MAX_CACHED_TREES) this.codes.clear();
    return memo(this.codes, fn, () => this.parse(fn));
  }

  private parse(fn: AnyFunction): Code | undefined {
    const source = sourceOf(fn);
    if (source.length > LIMITS.sourceLength || !isReadable(fn)) return undefined;
    if (this.trees.size >= MAX_CACHED_TREES) {
      this.olderTrees = this.trees;
      this.trees = new Map();
    }
    const parsed = memo(this.trees, source, () => this.olderTrees.get(source) ?? parseFunction(source));
    return parsed && { fn, node: parsed.node, shift: parsed.shift };
  }

  projectOf(route: Route): Project {
    const { scripts } = this.closures;
    const handler = handlerOf(route);
    const packageName = scripts.packageOf(handler);
    // Evaluated code is in no package, so each handler there is a project of its own.
    return memo(this.projects, packageName === RUNTIME ? handler : packageName, () => new Project(scripts, handler));
  }
}

export function handlerOf(route: Route): AnyFunction {
  const step = route.chain.findLast((each) => each.route === 'own' && each.role === 'handler') ?? route.chain[0]!;
  return step.fn;
}
