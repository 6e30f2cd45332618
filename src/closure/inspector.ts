// The conversation with V8's inspector: in process, synchronous, and with no port.
import type { Runtime, Session } from 'node:inspector';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { type AnyFunction, itemsOf } from './reflect';

export interface Position {
  scriptId: string;
  lineNumber: number;
  columnNumber: number;
}

export interface Internals {
  /** The variables of each enclosing scope, innermost first, without the global object. */
  scopes: Record<string, unknown>[];
  position?: Position;
  bound?: { target: AnyFunction; self: unknown; args: unknown[] };
}

export interface ProxyParts {
  target: unknown;
  handler: unknown;
}

export interface Script {
  id: string;
  url: string;
  source?: string;
}

interface Properties {
  result: { value?: Runtime.RemoteObject }[];
  internalProperties?: { name: string; value?: Runtime.RemoteObject }[];
  privateProperties?: { name: string; value?: Runtime.RemoteObject }[];
}

/** A function's internal properties, by name. */
type Slots = Map<string, Runtime.RemoteObject | undefined>;

const GROUP = 'routelens';
const TRAY = 'globalThis[Symbol.for("routelens.tray")]';
// The protocol evaluates in the main context, which under Jest is not the one that this module runs in.
const mainGlobal = runInThisContext('globalThis') as Record<symbol, unknown> & { Error: object };
const HANDLES_BEFORE_RELEASE = 20;
const BOUND = ['[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]'];

export class Inspector {
  /** Values cross between the heap and the protocol through this object. */
  private readonly tray: { value?: unknown } = Object.create(null) as object;
  private readonly trayId: string;
  private handles = 0;

  /** Undefined where there is no inspector (the permission model) or it does not answer at once (Bun). */
  static open(): Inspector | undefined {
    let session: Session | undefined;
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- it may be missing, and a caller cannot wait
      const { Session } = require('node:inspector') as typeof import('node:inspector');
      const connect = (): Session => {
        const made = new Session();
        made.connect();
        return made;
      };
      session = connect();
      return new Inspector(session, connect);
    } catch {
      session?.disconnect();
      return undefined;
    }
  }

  private constructor(
    private readonly session: Session,
    private readonly connect: () => Session,
  ) {
    const { result } = this.withTrayInSight(() =>
      this.post<{ result: Runtime.RemoteObject }>('Runtime.evaluate', { expression: TRAY }),
    );
    if (!result.objectId) throw new Error('The inspector cannot see this context.');
    this.trayId = result.objectId;
  }

  /** Each message costs as much as the read itself, so functions cross in one message and their scopes in another. */
  internals(functions: AnyFunction[]): Internals[] {
    const ids = this.handlesOf(functions);
    const found = withoutStackTraces(() => ids.map((id) => this.slotsOf(id)));
    const values = this.fetch(found.flatMap(slotsToFetch));
    return found.map((slots) => takeInternals(slots, values));
  }

  /** No trap runs. Both parts are null once the proxy is revoked. */
  proxyParts(proxy: object): ProxyParts {
    const slots = withoutStackTraces(() => this.slotsOf(this.handleOf(proxy)));
    const [target, handler] = this.fetch([slots.get('[[Target]]'), slots.get('[[Handler]]')]);
    return { target, handler };
  }

  /** The object that a promise was fulfilled with, if it was. */
  fulfilment(promise: object): unknown {
    const slots = withoutStackTraces(() => this.slotsOf(this.handleOf(promise)));
    const result = slots.get('[[PromiseResult]]');
    return slots.get('[[PromiseState]]')?.value === 'fulfilled' && result?.objectId
      ? this.fetch([result])[0]
      : undefined;
  }

  /**
   * One `#name` field or method. Listing them all would copy every string in them, so it is read as DevTools' console
   * reads it. That form answers later, and its session is gone by then, so that a failure is never formatted.
   */
  privateField(object: object, name: string): { value: unknown } | undefined {
    if (types.isNativeError(object) || this.privateAccessors(object).includes(name)) return undefined;
    const box: { object: object; value?: unknown } = { object };
    this.tray.value = box;
    const session = this.connect();
    try {
      const expression = `${TRAY}.value.value = ${TRAY}.value.object.${name}; 0`;
      this.withTrayInSight(() =>
        session.post('Runtime.evaluate', { expression, replMode: true, silent: true }, () => undefined),
      );
    } finally {
      session.disconnect();
    }
    return Object.hasOwn(box, 'value') ? { value: box.value } : undefined;
  }

  /** The private fields that hold objects, which may share a name. Only for a library's object of known size. */
  privateObjects(object: object): [name: string, value: unknown][] {
    const { privateProperties = [] } = withoutStackTraces(() => this.propertiesOf(this.handleOf(object)));
    const fields = privateProperties.filter(({ value }) => value?.objectId);
    const values = this.fetch(fields.map(({ value }) => value));
    return fields.map(({ name }, index) => [name, values[index]]);
  }

  /** Every loaded script, with the text of those that `wanted` picks. The debugger is on only during this call. */
  scripts(wanted: (url: string) => boolean): Script[] {
    const scripts: Script[] = [];
    const collect = ({ params }: { params: { scriptId: string; url: string } }): number =>
      scripts.push({ id: params.scriptId, url: params.url });
    this.session.on('Debugger.scriptParsed', collect);
    try {
      this.post('Debugger.enable', {});
      for (const script of scripts) {
        if (wanted(script.url)) script.source = this.scriptSource(script.id);
      }
    } finally {
      this.session.off('Debugger.scriptParsed', collect);
      this.post('Debugger.disable', {});
    }
    return scripts;
  }

  close(): void {
    this.session.disconnect();
  }

  private scriptSource(scriptId: string): string {
    return this.post<{ scriptSource: string }>('Debugger.getScriptSource', { scriptId }).scriptSource;
  }

  private handlesOf(functions: AnyFunction[]): (string | undefined)[] {
    if (functions.length === 1) return [this.handleOf(functions[0]!)];
    const { result } = this.propertiesOf(this.handleOf(functions), true);
    return result.slice(0, functions.length).map(({ value }) => value?.objectId);
  }

  private slotsOf(objectId: string | undefined): Slots {
    return new Map(this.propertiesOf(objectId).internalProperties?.map(({ name, value }) => [name, value]));
  }

  private privateAccessors(object: object): string[] {
    const query = {
      objectId: this.handleOf(object),
      ownProperties: true,
      accessorPropertiesOnly: true,
      nonIndexedPropertiesOnly: true,
    };
    return this.post<Properties>('Runtime.getProperties', query).privateProperties?.map(({ name }) => name) ?? [];
  }

  private withTrayInSight<T>(body: () => T): T {
    const key = Symbol.for('routelens.tray');
    mainGlobal[key] = this.tray;
    try {
      return body();
    } finally {
      delete mainGlobal[key];
    }
  }

  private propertiesOf(objectId: string | undefined, withElements = false): Properties {
    return this.post('Runtime.getProperties', {
      objectId,
      ownProperties: true,
      nonIndexedPropertiesOnly: !withElements,
    });
  }

  private handleOf(object: object): string | undefined {
    this.handles++;
    if (this.handles % HANDLES_BEFORE_RELEASE === 0) this.post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
    this.tray.value = object;
    return this.onTray('function(){return this.value}', []).objectId;
  }

  private fetch(remotes: (Runtime.RemoteObject | undefined)[]): unknown[] {
    const args = remotes.map((remote) => ({
      objectId: remote?.objectId,
      value: remote?.value as unknown,
      unserializableValue: remote?.unserializableValue,
    }));
    this.onTray('function(...values){this.value=values}', args);
    return this.tray.value as unknown[];
  }

  private onTray(functionDeclaration: string, args: Runtime.CallArgument[]): Runtime.RemoteObject {
    return this.post<{ result: Runtime.RemoteObject }>('Runtime.callFunctionOn', {
      objectId: this.trayId,
      functionDeclaration,
      arguments: args,
      objectGroup: GROUP,
    }).result;
  }

  private post<T>(method: string, params: object): T {
    let outcome: { error: Error | null; result?: unknown } = {
      error: new Error(`The inspector did not answer ${method}.`),
    };
    this.session.post(method, params, (error, result) => {
      outcome = { error, result };
    });
    if (outcome.error) throw outcome.error;
    return outcome.result as T;
  }
}

const isBound = (slots: Slots): boolean => slots.has(BOUND[0]!);

function slotsToFetch(slots: Slots): (Runtime.RemoteObject | undefined)[] {
  const names = isBound(slots) ? BOUND : ['[[Scopes]]'];
  return names.map((name) => slots.get(name));
}

/** Takes from the front of `values` what `slotsToFetch` asked for. */
function takeInternals(slots: Slots, values: unknown[]): Internals {
  if (isBound(slots)) {
    const [target, self, args] = values.splice(0, BOUND.length);
    return { scopes: [], bound: { target: target as AnyFunction, self, args: itemsOf(args) } };
  }
  const list = (values.shift() ?? []) as ArrayLike<{ description: string; object: Record<string, unknown> }>;
  const scopes = Array.from(list)
    .filter(({ description }) => description !== 'Global')
    .map(({ object }) => object);
  return { scopes, position: slots.get('[[FunctionLocation]]')?.value as Position | undefined };
}

/**
 * The inspector describes an Error that a function holds by its stack, which would run the app's `prepareStackTrace`.
 * A formatter that throws leaves the stack unformatted, for the app to do later. No code of the app runs meanwhile.
 */
function withoutStackTraces<T>(body: () => T): T {
  const hooks = [...new Set([Error, mainGlobal.Error])].flatMap((holder) => {
    const descriptor = Object.getOwnPropertyDescriptor(holder, 'prepareStackTrace');
    return descriptor?.configurable ? [{ holder, descriptor }] : [];
  });
  for (const { holder } of hooks) Object.defineProperty(holder, 'prepareStackTrace', { value: refuseToFormat });
  try {
    return body();
  } finally {
    for (const { holder, descriptor } of hooks) Object.defineProperty(holder, 'prepareStackTrace', descriptor);
  }
}

function refuseToFormat(): never {
  throw new Error('No stack is formatted while a closure is read.');
}
