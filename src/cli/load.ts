// Runs the user's module as far as it takes to get its app.
import { readFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Frameworks } from './frameworks';
import { catchMishaps, causeOf } from './mishaps';
import { locate } from './project';
import { Servers } from './servers';
import { enableTypeScript, importModule, type Remedy } from './typescript';

type Export = [name: string, value: unknown];

const WAIT_SECONDS = 10;
const FACTORY_NAME =
  /^(?:default|(?:create|build|make|get|init|setup|start)_?(?:app|server|api|application)?|app|server|main|bootstrap)$/i;
const MAIN_MODULE_TEST = /require\.main\s*===?\s*module|module\s*===?\s*require\.main|module\.parent/;

const noApp = (name: string): string =>
  `${name} exports no Express or Fastify app, server or plugin and no function that makes one, ` +
  'and it did not call listen. Export the app.';
const stillWaiting = (name: string): string =>
  `${name} did not call listen within ${WAIT_SECONDS} seconds, and may be waiting for a database.`;
const takenEarly = (name: string): string =>
  `${stillWaiting(name)} Its app is taken as it is now, without any routes that it adds later.`;
const START_OR_EXPORT = 'Start what it needs, or give a module that exports the app.';
const NEVER_SETTLES = 'it waits for a promise that nothing is left to settle.';

export function loadApp(name: string, frameworks: Frameworks): Promise<object> {
  return new Loader(name, locate(name), frameworks).load();
}

class Loader {
  private readonly servers: Servers;
  /** Settles when the process has nothing left to wait for. */
  private readonly idle = new Promise<undefined>((done) => process.once('beforeExit', () => done(undefined)));
  private isImported = false;
  private isLoaded = false;
  private hasTimedOut = false;

  constructor(
    private readonly name: string,
    private readonly file: string,
    private readonly frameworks: Frameworks,
  ) {
    this.servers = new Servers((value) => frameworks.isApp(value));
  }

  async load(): Promise<object> {
    let remedy: Remedy | undefined;
    let app: object | undefined;
    try {
      remedy = await enableTypeScript(this.file);
      app = await Promise.race([this.mishap(), this.readyApp()]);
    } catch (error) {
      const lines = [`${this.name} could not be loaded: ${causeOf(error)}`, remedy?.(error)];
      throw new Error(lines.filter(Boolean).join('\n'), { cause: error });
    }
    this.isLoaded = true;
    if (app) return app;
    throw new Error(this.hasTimedOut ? `${stillWaiting(this.name)} ${START_OR_EXPORT}` : noApp(this.name));
  }

  /** Once the app has its routes, a database that is not there must not cost the document. */
  private mishap(): Promise<never> {
    let last: unknown;
    return new Promise((_, reject) => {
      catchMishaps((error) => {
        const hasStarted = this.isLoaded || (this.isImported && this.servers.listened !== undefined);
        if (!hasStarted) reject(new Error(causeOf(error), { cause: error }));
        else if (error !== last) console.error(`warning: ${this.name} failed after it had started: ${causeOf(error)}`);
        last = error;
      });
    });
  }

  private async readyApp(): Promise<object | undefined> {
    const app = await this.find();
    if (app) await this.settled(this.frameworks.ready(app));
    return app;
  }

  /** Without this, Node would end the process in silence. */
  private settled<Value>(value: Value): Promise<Awaited<Value> | undefined> {
    const stuck = this.idle.then(() => {
      // A script may wait for its server to close.
      if (!this.servers.listened) throw new Error(NEVER_SETTLES);
      return undefined;
    });
    return Promise.race([value, stuck]);
  }

  private async find(): Promise<object | undefined> {
    const { file, frameworks } = this;
    const { listening } = this.servers;
    process.argv = [process.argv[0]!, file];
    const entries = this.exportsOf((await this.settled(importModule(file))) ?? {});
    this.isImported = true;
    const promised = entries.find(([key, value]) => value instanceof Promise && FACTORY_NAME.test(key))?.[1];
    const values = entries.map(([, value]) => value);
    const app = this.within(values) ?? this.within(await this.settled(promised));
    // An exported app may still get routes from a start-up that ends in `listen`.
    if (app) return Promise.race([listening, sleep(100, app)]);
    await sleep(0);
    if (this.servers.listened) return listening;
    const maker = this.makerAmong(entries);
    if (frameworks.isPlugin(maker)) return frameworks.host(maker, serverOptionsOf(entries, maker), file);
    const made = this.within(await this.settled(maker?.())) ?? values.map((value) => this.within(value)).find(Boolean);
    if (made) return made;
    if (!maker && isMainOnly(file)) runAsMain(file);
    // The script may connect to something before it listens. When nothing is left to wait for, it never will.
    const timeout = sleep(WAIT_SECONDS * 1000, 'late' as const, { ref: false });
    const outcome = await Promise.race([listening, this.idle, timeout]);
    return outcome === 'late' ? this.appInWaiting() : outcome;
  }

  /** The app that a value is, serves or holds. */
  private within(value: unknown): object | undefined {
    const members: unknown[] = typeof value === 'object' && value !== null ? Object.values(value) : [];
    return [value, ...members].map((each) => this.servers.appOf(each)).find(Boolean);
  }

  private exportsOf(exported: Record<string, unknown>): Export[] {
    const named = Object.entries(exported);
    const defaultHoldsMore = typeof exported.default === 'object' && !this.servers.appOf(exported.default);
    return defaultHoldsMore ? [...named, ...Object.entries(exported.default ?? {})] : named;
  }

  /** The factory, or else the plugin. */
  private makerAmong(entries: Export[]): (() => unknown) | undefined {
    const functions = entries.filter(
      ([key, value]) => typeof value === 'function' && key !== 'module.exports' && !String(value).startsWith('class'),
    );
    const named = functions.filter(([key]) => FACTORY_NAME.test(key));
    const factory = named.find(([, value]) => !this.frameworks.isPlugin(value));
    const only = functions.length === 1 ? functions[0] : undefined;
    return (factory ?? named[0] ?? only)?.[1] as (() => unknown) | undefined;
  }

  /** A script that waits to listen has usually made its app by then, in a module of its own or for a server. */
  private appInWaiting(): object | undefined {
    this.hasTimedOut = true;
    const exported = Object.values(createRequire(this.file).cache)
      .filter((module) => !module!.filename?.includes('node_modules'))
      .flatMap((module) => this.within(module!.exports) ?? []);
    const apps = new Set([...this.servers.served, ...exported]);
    if (apps.size !== 1) return undefined;
    console.error(`warning: ${takenEarly(this.name)}`);
    return [...apps][0];
  }
}

/** fastify-cli takes them from an export named `options`. */
function serverOptionsOf(entries: Export[], plugin: unknown): unknown {
  return entries.find(([key]) => key === 'options')?.[1] ?? (plugin as { options?: unknown }).options;
}

function isMainOnly(file: string): boolean {
  const isCommonJs = createRequire(file).cache[file] !== undefined;
  return isCommonJs && MAIN_MODULE_TEST.test(readFileSync(file, 'utf8'));
}

/** For a script that listens only `if (require.main === module)`. */
function runAsMain(file: string): void {
  delete createRequire(file).cache[file];
  (Module as unknown as { _load(file: string, parent: null, isMain: true): void })._load(file, null, true);
}
