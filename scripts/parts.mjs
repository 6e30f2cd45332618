// The files that the package's code is bundled into. Node spends more on finding and opening a module than on running
// it, so each file holds all that one occasion needs.

/**
 * In order: a file holds its roots, and all that they import and no earlier file holds. So each module is in one file,
 * and its state is single. A module that is only loaded on demand must be a root here.
 * A file in `adapters` is an entry point, and exports what its one root does.
 */
export const PARTS = {
  'parts/mount': ['src/serve/mount', 'src/options/doc', 'src/options/constrain', 'adapters/fastify/installation'],
  'parts/express-observe': ['adapters/express/observe'],
  'adapters/express/index': ['adapters/express/index'],
  'adapters/fastify/index': ['adapters/fastify/index'],
  'parts/basics': [
    'src/pacer',
    'src/memo',
    'src/text-encoding',
    'src/closure/reflect',
    'src/secrets/environment',
    'src/route/template',
    'adapters/express/layers',
    'adapters/fastify/paths',
  ],
  'parts/site': ['src/serve/site', 'src/document/create-document'],
  'parts/page': ['src/serve/page', 'src/serve/assets'],
  'parts/closures': ['src/closure/closures'],
  'parts/syntax': ['src/infer/source/syntax', 'src/closure/top-level'],
  'parts/patterns': ['src/schema/patterns', 'src/schema/combine', 'src/schema/media-types', 'src/regexp/bounded-match'],
  'parts/observe': ['src/observe/observer', 'src/observe/recorder', 'src/observe/learn'],
  'parts/routes': ['src/route/route', 'src/route/sample', 'src/route/gate', 'src/document/read/survey'],
  'parts/express-walk': ['adapters/express/route-paths'],
  'parts/interpreter': ['src/infer/infer'],
  'parts/recognizers': ['src/recognizers/built-in'],
  'parts/document': ['src/document/read/reading', 'src/document/publish/publish'],
  'parts/sql-clients': ['src/recognizers/databases/clients/sql-clients'],
  'parts/sql': ['src/recognizers/databases/tables/schemas'],
  'parts/migrations': ['src/recognizers/databases/tables/migrations'],
  'parts/express': ['adapters/express/routes', 'adapters/express/document'],
  'parts/fastify': ['adapters/fastify/routes', 'adapters/fastify/document'],
  'parts/versions': ['src/document/publish/versions/v3-0', 'src/document/publish/versions/v2-0'],
  'parts/transform': ['src/document/publish/transform'],
  'parts/traffic': ['src/document/observed'],
  'parts/report': ['src/document/report'],
  'adapters/cli': ['adapters/cli'],
};

/** What tests and the fuzzer reach through test/support/internals.mjs. Other modules show only if a part needs them. */
export const TESTED = [
  'src/pacer',
  'src/closure/closures',
  'src/regexp/bounded-match',
  'src/observe/file-format',
  'src/observe/observed',
  'src/observe/recorder',
  'src/document/publish/versions/convert',
];
