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

const WAIT_MS = 10_000;
const FACTORY_NAME =
  /^(?:default|(?:create|build|make|get|init|setup|start)_?(?:app|server|api|application)?|app|server|main|bootstrap)$/i;

/** Compiled to CommonJS, `import()` would become `require()`, which cannot load every ES module. */
const importModule = new Function('url', 'return import(url)') as (url: string) => Promise<Record<string, unknown>>;

export async function loadApp(name: string, { isApp }: Frameworks): Promise<object> {
  const file = locate(name);
  const listening = interceptListen(isApp);
  let onCrash: (error: unknown) => void;
  const crashed = new Promise<never>((_, reject) => (onCrash = reject));
  for (const event of ['uncaughtException', 'unhandledRejection'])
    process.on(event, (error: unknown) => onCrash(error));
  try {
    const app = await Promise.race([find(file, isApp, listening), crashed]);
    if (app) return app;
  } catch (error) {
    const isTypeScript =
      /\.[cm]?tsx?$/.test(file) &&
      ((error as { code?: string }).code === 'ERR_UNKNOWN_FILE_EXTENSION' || error instanceof SyntaxError);
    const remedy = isTypeScript
      ? ' This Node does not run it by itself: compile it, or set NODE_OPTIONS="--import tsx".'
      : '';
    throw new Error(`${name} could not be loaded: ${messageOf(error)}${remedy}`, { cause: error });
  }
  throw new Error(
    `${name} exports no Express or Fastify app and no function that makes one, and it did not call listen. Export the app.`,
  );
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
  const within = (value: unknown): object | undefined =>
    [value, ...(typeof value === 'object' && value !== null ? Object.values(value) : [])].find(isApp) as
      object | undefined;
  process.argv = [process.argv[0]!, file];
  const exported = await importModule(pathToFileURL(file).href);
  const entries = [
    ...Object.entries(exported),
    ...(typeof exported.default === 'object' && !isApp(exported.default) ? Object.entries(exported.default ?? {}) : []),
  ];
  const functions = entries.filter(
    ([key, value]) =>
      typeof value === 'function' && !isApp(value) && key !== 'module.exports' && !String(value).startsWith('class'),
  );
  const promised = entries.find(([key, value]) => value instanceof Promise && FACTORY_NAME.test(key))?.[1];
  const app = within(Object.fromEntries(entries)) ?? within(await promised);
  // An exported app may still get routes from a start-up that ends in `listen`.
  if (app) return Promise.race([listening, sleep(100, app)]);
  const started = await Promise.race([listening, sleep(0)]);
  const factory = (functions.find(([key]) => FACTORY_NAME.test(key)) ??
    (functions.length === 1 ? functions[0] : undefined))?.[1] as (() => unknown) | undefined;
  const made = started ?? within(await factory?.());
  if (made) return made;
  // The script may connect to something before it listens. When nothing is left to wait for, it never will.
  const idle = new Promise<undefined>((done) => process.once('beforeExit', () => done(undefined)));
  const isMainOnly =
    !factory &&
    createRequire(file).cache[file] !== undefined &&
    /require\.main\s*===?\s*module|module\.parent/.test(readFileSync(file, 'utf8'));
  if (isMainOnly) runAsMain(file);
  return Promise.race([listening, idle, sleep(WAIT_MS, undefined, { ref: false })]);
}

/** For a script that listens only `if (require.main === module)`. */
function runAsMain(file: string): void {
  delete createRequire(file).cache[file];
  (Module as unknown as { _load(file: string, parent: null, isMain: true): void })._load(file, null, true);
}

/** Takes the app from the first server that is told to listen, and opens no port. This process is only the command line's. */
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
