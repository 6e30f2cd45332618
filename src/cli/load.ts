// Runs the user's module as far as it takes to get its app.
import { subscribe } from 'node:diagnostics_channel';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { Server } from 'node:net';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../diagnostics';
import type { Edition } from '../document/provider';
import type { Options } from '../options/options';

/** What the entry point knows of the frameworks, which `src` does not. */
export interface Frameworks {
  isApp(value: unknown): boolean;
  editionOf(app: object, options: Options<never>): Promise<Edition>;
}

type Export = [name: string, value: unknown];

const WAIT_MS = 10_000;
const FACTORY_NAME =
  /^(?:default|(?:create|build|make|get|init|setup|start)_?(?:app|server|api|application)?|app|server|main|bootstrap)$/i;
const TYPESCRIPT_FILE = /\.[cm]?tsx?$/;
const MAIN_MODULE_TEST = /require\.main\s*===?\s*module|module\.parent/;

const TYPESCRIPT_REMEDY = ' This Node does not run it by itself: compile it, or set NODE_OPTIONS="--import tsx".';
const noApp = (name: string): string =>
  `${name} exports no Express or Fastify app and no function that makes one, and it did not call listen. ` +
  'Export the app.';

/** Compiled to CommonJS, `import()` would become `require()`, which cannot load every ES module. */
// eslint-disable-next-line @typescript-eslint/no-implied-eval -- a fixed text, which the compiler must not see
const importModule = new Function('url', 'return import(url)') as (url: string) => Promise<Record<string, unknown>>;

export async function loadApp(name: string, { isApp }: Frameworks): Promise<object> {
  const file = locate(name);
  const listening = interceptListen(isApp);
  const crashed = new Promise<never>((_, reject) => {
    for (const event of ['uncaughtException', 'unhandledRejection']) process.on(event, reject);
  });
  try {
    const app = await Promise.race([find(file, isApp, listening), crashed]);
    if (app) return app;
  } catch (error) {
    const remedy = isUncompiledTypeScript(file, error) ? TYPESCRIPT_REMEDY : '';
    throw new Error(`${name} could not be loaded: ${messageOf(error)}${remedy}`, { cause: error });
  }
  throw new Error(noApp(name));
}

function isUncompiledTypeScript(file: string, error: unknown): boolean {
  if (!TYPESCRIPT_FILE.test(file)) return false;
  return (error as { code?: string }).code === 'ERR_UNKNOWN_FILE_EXTENSION' || error instanceof SyntaxError;
}

function locate(name: string): string {
  const path = resolve(name);
  try {
    return createRequire(path).resolve(path);
  } catch {
    const found = ['.mjs', '.cjs', '.ts'].map((extension) => path + extension).find(existsSync);
    if (!found) throw new Error(`${name} does not exist. Give the path of the module that has your app.`);
    return found;
  }
}

async function find(file: string, isApp: Frameworks['isApp'], listening: Promise<object>): Promise<object | undefined> {
  const within = (value: unknown): object | undefined => {
    const members: unknown[] = typeof value === 'object' && value !== null ? Object.values(value) : [];
    return [value, ...members].find(isApp) as object | undefined;
  };
  process.argv = [process.argv[0]!, file];
  const exported = await importModule(pathToFileURL(file).href);
  const entries = exportsOf(exported, isApp);
  const factory = factoryAmong(entries, isApp);
  const promised = entries.find(([key, value]) => value instanceof Promise && FACTORY_NAME.test(key))?.[1];
  const app = within(Object.fromEntries(entries)) ?? within(await promised);
  // An exported app may still get routes from a start-up that ends in `listen`.
  if (app) return Promise.race([listening, sleep(100, app)]);
  const started = await Promise.race([listening, sleep(0)]);
  const made = started ?? within(await factory?.());
  if (made) return made;
  // The script may connect to something before it listens. When nothing is left to wait for, it never will.
  const idle = new Promise<undefined>((done) => process.once('beforeExit', () => done(undefined)));
  if (!factory && isMainOnly(file)) runAsMain(file);
  return Promise.race([listening, idle, sleep(WAIT_MS, undefined, { ref: false })]);
}

function exportsOf(exported: Record<string, unknown>, isApp: Frameworks['isApp']): Export[] {
  const named = Object.entries(exported);
  const defaultHoldsMore = typeof exported.default === 'object' && !isApp(exported.default);
  return defaultHoldsMore ? [...named, ...Object.entries(exported.default ?? {})] : named;
}

function factoryAmong(entries: Export[], isApp: Frameworks['isApp']): (() => unknown) | undefined {
  const functions = entries.filter(([key, value]) => {
    if (typeof value !== 'function' || isApp(value)) return false;
    return key !== 'module.exports' && !String(value).startsWith('class');
  });
  const named = functions.find(([key]) => FACTORY_NAME.test(key));
  const only = functions.length === 1 ? functions[0] : undefined;
  return (named ?? only)?.[1] as (() => unknown) | undefined;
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

/**
 * Takes the app from the first server that is told to listen, and opens no port.
 * This process is only the command line's.
 */
function interceptListen(isApp: Frameworks['isApp']): Promise<object> {
  const created: { server?: unknown }[] = [];
  subscribe('fastify.initialization', (message) => created.push((message as { fastify: object }).fastify));
  return new Promise((found) => {
    Server.prototype.listen = function listen(this: Server, ...args: unknown[]): Server {
      const app = created.find(({ server }) => server === this) ?? this.listeners('request').find(isApp);
      const callback = args.findLast((arg) => typeof arg === 'function') as (() => void) | undefined;
      if (callback) this.once('listening', callback);
      this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 });
      setImmediate(() => {
        if (app) found(app);
        this.emit('listening');
      });
      return this;
    } as Server['listen'];
  });
}
