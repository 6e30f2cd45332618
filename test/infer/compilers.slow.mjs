import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import babel from '@babel/core';
import swc from '@swc/core';
import esbuild from 'esbuild';
import istanbul from 'istanbul-lib-instrument';
import typescript from 'typescript';
import { app } from '../fixtures/library.mjs';
import { documentOf } from '../support/apps.mjs';
import { inputs, responses, security } from '../support/brief.mjs';
import { exported, folderWith, ROOT } from '../support/scripts.mjs';
import { operations } from '../support/validate.mjs';

const FIXTURE = join(ROOT, 'test/fixtures/library.mjs');
const source = readFileSync(FIXTURE, 'utf8');
const tsc = (target) =>
  typescript.transpileModule(source, { compilerOptions: { module: 'commonjs', target, esModuleInterop: true } })
    .outputText;
const babelFor = (targets) => babel.transformSync(source, { presets: [['@babel/preset-env', { targets }]] }).code;

const COMPILERS = [
  ['tsc for ES2022', 'app.cjs', () => tsc('es2022')],
  ['tsc for ES2016', 'app.cjs', () => tsc('es2016')],
  ['Babel for Node 12', 'app.cjs', () => babelFor({ node: '12' })],
  ['Babel for Node 6', 'app.cjs', () => babelFor({ node: '6.5' })],
  [
    'SWC for ES2016',
    'app.cjs',
    () => swc.transformSync(source, { jsc: { target: 'es2016' }, module: { type: 'commonjs' } }).code,
  ],
  [
    'SWC, minified',
    'app.mjs',
    () =>
      swc.transformSync(source, { minify: true, jsc: { target: 'es2022', minify: { compress: true, mangle: true } } })
        .code,
  ],
  ['tsx', 'app.ts', () => source, ['--import', 'tsx']],
  ['esbuild for ES2016', 'app.cjs', () => esbuild.transformSync(source, { target: 'es2016', format: 'cjs' }).code],
  ['esbuild, minified', 'app.mjs', () => esbuild.transformSync(source, { minify: true, format: 'esm' }).code],
  [
    'esbuild, bundled with its libraries and minified',
    'app.cjs',
    () =>
      esbuild.buildSync({ entryPoints: [FIXTURE], bundle: true, minify: true, platform: 'node', write: false })
        .outputFiles[0].text,
  ],
  ['istanbul', 'app.mjs', () => istanbul.createInstrumenter({ esModules: true }).instrumentSync(source, 'app.mjs')],
];

const facts = (document) =>
  operations(document).map(({ operation }) =>
    [...inputs(document, operation), security(document, operation), ...responses(document, operation)].filter(
      (line) => line,
    ),
  );
// A summary comes from a function's name, which a compiler may take away.
const comparable = ({ paths, components }) =>
  JSON.parse(JSON.stringify({ paths, components }, (key, value) => (key === 'summary' ? undefined : value)));
const ERROR = 'json {message!: string}';

test('the fixture as it is written', async () => {
  assert.deepEqual(facts(await documentOf(app)), [
    [
      'query sort: string default=title enum=[title,year]',
      'query size: number default=20',
      'query ids: string[] (form, joined)',
      'header X-Branch!: string',
      '200 json {success!: boolean, data!: {size!: number, ids: string[], branch!: string, total!: integer}}',
      `400 ${ERROR}`,
    ],
    [
      'json!: {title!: string, author: {name: any}, isbn!: string}',
      'bearer',
      '201 json {title!: string}',
      `401 ${ERROR}`,
      `409 ${ERROR}`,
      `422 ${ERROR}`,
      `500 ${ERROR}`,
      `default ${ERROR}`,
    ],
    ['path id: string', 'json!: {days!: integer maximum=30}', '204', '400 text/plain string'],
    [
      'path id: string',
      'form!: {cover!: string description=Accepts image/*. format=binary}',
      '204',
      '400 text/plain string',
      `500 ${ERROR}`,
    ],
  ]);
});

for (const [name, file, compile, nodeOptions] of COMPILERS) {
  test(`${name} gives the same document`, async (t) => {
    const [compiled, written] = [
      await exported(folderWith(t, { [file]: compile() }), file, nodeOptions),
      await documentOf(app),
    ];
    assert.deepEqual(facts(compiled), facts(written));
    assert.deepEqual(comparable(compiled), comparable(written));
  });
}
