import { memo } from '../memo';
import { Inspector, type Internals, type ProxyParts } from './inspector';
import { LargeScripts } from './large-scripts';
import { Listing } from './listing';
import { type AnyFunction, isFunction, isNative, isReadable, ownDescriptor, sourceOf } from './reflect';
import { Scripts } from './scripts';

const NOTHING: Internals = { scopes: [] };
const IDENTIFIER = /(?<![\w$])(?<![^.]\.)[A-Za-z_$][\w$]*/g;

/** What the functions of the running program close over. One instance serves one build. */
export class Closures {
  readonly scripts: Scripts;
  readonly largeScripts: LargeScripts;
  readonly listing = new Listing();
  private readonly known = new Map<AnyFunction, Internals>();
  private readonly privates = new Map<object, Map<string, { value: unknown } | undefined>>();
  private readonly fulfilments = new Map<object, unknown>();
  private readonly proxies = new Map<object, ProxyParts | undefined>();

  static open(): Promise<Closures> {
    return Promise.resolve().then(() => Closures.openNow());
  }

  static openNow(): Closures {
    return new Closures(Inspector.open());
  }

  private constructor(private readonly inspector: Inspector | undefined) {
    this.scripts = new Scripts(inspector, (fn) => this.internals(this.unbind(fn)).position);
    this.largeScripts = new LargeScripts(this.scripts);
  }

  get available(): boolean {
    return this.inspector !== undefined;
  }

  /** Reads functions that will be needed, several at a time, which is faster than one by one. */
  readAhead(functions: unknown[]): void {
    const [first, ...rest] = [...new Set(functions)].filter(
      (fn): fn is AnyFunction => isFunction(fn) && isReadable(fn) && !this.known.has(fn),
    );
    if (!first || !this.inspector) return;
    // The first one shows whether they sit in a large scope, where reading many would stall the server.
    this.internals(this.unbind(first));
    if (rest.length === 0 || this.largeScripts.wereSeen) return;
    const found = this.inspector.internals(rest);
    found.forEach((internals, index) => this.known.set(rest[index]!, internals));
    this.readAhead(found.map(({ bound }) => bound?.target));
  }

  /** The live value of one of `fn`'s free variables, boxed so that a missing one differs from `undefined`. */
  lookup(fn: AnyFunction, name: string): { value?: unknown } | undefined {
    for (const scope of this.internals(fn).scopes) {
      const descriptor = ownDescriptor(scope, name);
      if (descriptor) return descriptor;
    }
    return undefined;
  }

  /** The values of the enclosing variables that `fn` mentions, in order of first mention. */
  captured(fn: unknown): unknown[] {
    if (!isFunction(fn)) return [];
    const target = this.unbind(fn);
    return [...new Set(sourceOf(target).match(IDENTIFIER))].flatMap((name) => {
      const found = this.lookup(target, name);
      return found ? [found.value] : [];
    });
  }

  scopes(fn: AnyFunction): Record<string, unknown>[] {
    return this.internals(fn).scopes;
  }

  bound(fn: unknown): Internals['bound'] {
    return isFunction(fn) && isNative(fn) ? this.internals(fn).bound : undefined;
  }

  unbind(fn: AnyFunction): AnyFunction {
    const bound = this.bound(fn);
    return bound ? this.unbind(bound.target) : fn;
  }

  privateField(object: object, name: string): { value: unknown } | undefined {
    const fields = memo(this.privates, object, () => new Map<string, { value: unknown } | undefined>());
    return memo(fields, name, () => this.inspector?.privateField(object, name));
  }

  privateObjects(object: unknown): [name: string, value: unknown][] {
    return (isReadable(object) && this.inspector?.privateObjects(object)) || [];
  }

  fulfilment(promise: object): unknown {
    return memo(this.fulfilments, promise, () => this.inspector?.fulfilment(promise));
  }

  proxyParts(proxy: object): ProxyParts | undefined {
    return memo(this.proxies, proxy, () => this.inspector?.proxyParts(proxy));
  }

  close(): void {
    this.inspector?.close();
  }

  private internals(fn: AnyFunction): Internals {
    return memo(this.known, fn, () => {
      const { inspector } = this;
      if (!inspector || !isReadable(fn)) return NOTHING;
      return this.largeScripts.internals(fn, () => inspector.internals([fn])[0]!);
    });
  }
}
