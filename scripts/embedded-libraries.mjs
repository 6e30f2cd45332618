// The libraries that are built into the package, each as the text of one module. Their own packages read files at run
// time or bring a command line along, and a bundled server has no node_modules to read from.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
const parser = join(dirname(require.resolve('@guanmingchiu/sqlparser-ts')), '../wasm');
const sucrase = dirname(require.resolve('sucrase/package.json'));
/** What Sucrase's own code is bundled with. */
const SUCRASE_PARTS = [
  'lines-and-columns',
  'ts-interface-checker',
  '@jridgewell/gen-mapping',
  '@jridgewell/sourcemap-codec',
];
const BANNER = '/*! Third-party code: see THIRD-PARTY-LICENSES.txt in routelens */';

async function minified(options) {
  const settings = { bundle: true, write: false, minify: true, format: 'cjs', platform: 'node', target: 'node20' };
  const { outputFiles } = await build({ ...settings, mainFields: ['module', 'main'], logLevel: 'error', ...options });
  return outputFiles[0].text;
}

/** In a function of its own, the code has a fresh state on each call. */
const asFunction = (code) => `() => { const module = { exports: {} }; ${code}; return module.exports; }`;

async function parserModule(compress) {
  const glue = await minified({
    stdin: {
      contents: "export { initSync, parse_sql_to_json_string } from './sqlparser_rs_wasm.js';",
      resolveDir: parser,
    },
  });
  const brotli = compress(readFileSync(join(parser, 'sqlparser_rs_wasm_bg.wasm'))).toString('base64');
  return `${BANNER}
export const brotli = '${brotli}';
export function start(compiled) {
  const glue = (${asFunction(glue)})();
  glue.initSync({ module: compiled });
  return glue.parse_sql_to_json_string;
}`;
}

async function sucraseModule() {
  const code = await minified({ stdin: { contents: "export { transform } from 'sucrase';", resolveDir: sucrase } });
  return `${BANNER}\nexport const { transform } = (${asFunction(code)})();`;
}

/** By the names of the modules. `compress` gives Brotli. */
export async function embeddedLibraries(compress) {
  return {
    'src/recognizers/databases/sql/embedded-parser': await parserModule(compress),
    'src/recognizers/databases/tables/embedded-sucrase': await sucraseModule(),
  };
}

export function licenses() {
  const parts = SUCRASE_PARTS.map((name) => [name, join(sucrase, '..', name)]);
  const folders = [['@guanmingchiu/sqlparser-ts', parser], ['sucrase', sucrase], ...parts];
  return folders.map(([name, folder]) => `${name}\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8')}`).join('\n\n');
}
