// Imports a module, and runs TypeScript as the module's project does.
import Module, { createRequire } from 'node:module';
import { dirname, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as TypeScript from 'typescript';
import { isEsModule, nearest, resolveFrom } from './project';

const TYPESCRIPT_FILE = /\.[cm]?tsx?$/;
const LOADER_FLAG = /--(?:experimental-)?loader\b|--import[= ]\S*(?:tsx|ts-node|tsimp|swc|oxc|jiti|esbuild|amaro)/;
/** Node's own support neither compiles enums and decorators, nor finds `./a.ts` by `./a.js`, `./a` or an alias. */
const NEEDS_COMPILER = /TYPESCRIPT|UNKNOWN_FILE_EXTENSION|MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT/;
/** TypeScript 6 objects to defaults that ts-node 10 sets. */
const OBJECTIONS_TO_DEFAULTS = '5011,5101,5107';

const INSTALL_TSX =
  'To run TypeScript, install tsx (npm install --save-dev tsx), or ts-node and typescript if the app needs ' +
  'decorator metadata. Or give the compiled module.';
const INSTALL_TS_NODE =
  'tsconfig.json asks for decorator metadata, which only ts-node emits: npm install --save-dev ts-node. ' +
  'Or give the compiled module.';

/** What to do about an error in loading, if the way that TypeScript is run may be its cause. */
export type Remedy = (error: unknown) => string | undefined;

/** Compiled to CommonJS, `import()` would become `require()`, which cannot load every ES module. */
// eslint-disable-next-line @typescript-eslint/no-implied-eval -- a fixed text, which the compiler must not see
const importUrl = new Function('url', 'return import(url)') as (url: string) => Promise<Record<string, unknown>>;

export async function importModule(file: string): Promise<Record<string, unknown>> {
  // `import()` knows nothing of a hook on `require`.
  const mustRequire = TYPESCRIPT_FILE.test(file) && hasRequireHook(file) && !isEsModule(file);
  return mustRequire ? { default: createRequire(file)(file) as unknown } : importUrl(pathToFileURL(file).href);
}

export async function enableTypeScript(file: string): Promise<Remedy | undefined> {
  if (!TYPESCRIPT_FILE.test(file)) return undefined;
  // @fastify/autoload passes over TypeScript files unless it knows the loader from the command line.
  process.env.FASTIFY_AUTOLOAD_TYPESCRIPT ??= '1';
  if (isHooked(file)) return undefined;
  const options = compilerOptionsOf(file);
  const needsMetadata = options?.emitDecoratorMetadata === true;
  const tsx = resolveFrom(file, 'tsx');
  const hasTsNode = options !== undefined && resolveFrom(file, 'ts-node') !== undefined;
  if (hasTsNode && (needsMetadata || !tsx)) {
    registerTsNode(file, options);
    return undefined;
  }
  if (tsx) await registerTsx(file, tsx);
  if (needsMetadata) return () => INSTALL_TS_NODE;
  return tsx ? undefined : (error) => (needsCompiler(error) ? INSTALL_TSX : undefined);
}

function needsCompiler(error: unknown): boolean {
  const { code = '', message = '' } = Object(error) as NodeJS.ErrnoException;
  return error instanceof SyntaxError || NEEDS_COMPILER.test(code) || message.includes('in ES module scope');
}

function hasRequireHook(file: string): boolean {
  const { extensions } = createRequire(file);
  return extname(file) in extensions || '.ts' in extensions;
}

function isHooked(file: string): boolean {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  const isOtherRuntime = 'bun' in process.versions || 'deno' in process.versions;
  return isOtherRuntime || LOADER_FLAG.test(flags) || (hasRequireHook(file) && !isEsModule(file));
}

/** Read by the project's compiler, which follows `extends`. Without a compiler there are none. */
function compilerOptionsOf(file: string): TypeScript.CompilerOptions | undefined {
  if (!resolveFrom(file, 'typescript')) return undefined;
  const compiler = createRequire(file)('typescript') as typeof TypeScript;
  if (typeof compiler.readConfigFile !== 'function') return undefined;
  const path = nearest('tsconfig.json', file);
  if (path === undefined) return {};
  const config: unknown = compiler.readConfigFile(path, (name) => compiler.sys.readFile(name)).config;
  const host = { ...compiler.sys, readDirectory: () => [] };
  return compiler.parseJsonConfigFileContent(config, host, dirname(path)).options;
}

async function registerTsx(file: string, tsx: string): Promise<void> {
  const config = nearest('tsconfig.json', file);
  if (config) process.env.TSX_TSCONFIG_PATH ??= config;
  await importUrl(pathToFileURL(tsx).href);
}

/** The settings go through the environment, since the hooks for ES modules run in another thread. */
function registerTsNode(file: string, { emitDecoratorMetadata, paths }: TypeScript.CompilerOptions): void {
  const { env } = process;
  const config = nearest('tsconfig.json', file);
  if (config) env.TS_NODE_PROJECT ??= config;
  env.TS_NODE_IGNORE_DIAGNOSTICS ??= OBJECTIONS_TO_DEFAULTS;
  env.TS_NODE_LOG_ERROR ??= 'true';
  // The metadata of an imported enum or alias takes the type checker, and nothing else does.
  if (!emitDecoratorMetadata) env.TS_NODE_TRANSPILE_ONLY ??= 'true';
  if (isEsModule(file)) {
    Module.register('ts-node/esm', pathToFileURL(file));
    return;
  }
  const require = createRequire(file);
  const tsNode = require('ts-node') as { register(options: object): void };
  // A project that is bundled may ask for ES modules in a CommonJS package.
  tsNode.register({ moduleTypes: { '**/*.ts': 'cjs' } });
  if (paths && resolveFrom(file, 'tsconfig-paths/register')) require('tsconfig-paths/register');
}
