import assert from 'node:assert/strict';
import { test } from 'node:test';
import express5 from 'express';
import express4 from 'express4';
import { build, FASTIFY } from '../support/apps.mjs';
import { brief } from '../support/brief.mjs';
import { operations } from '../support/validate.mjs';

const ok = (request, reply) => reply.send({ ok: true });
const UUID = '[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}';
const SLASHES = 'string (May hold slashes.)';

const REGEXPS = [
  [
    /^\/year\/(?<year>\d{4})\/(?<slug>[a-z-]+)$/,
    ['/year/{year}/{slug}', 'string pattern=^\\d{4}$', 'string pattern=^[a-z-]+$'],
  ],
  [/^\/commits\/(\w+)\.\.(\w+)$/, ['/commits/{param}..{param2}', 'string pattern=^\\w+$', 'string pattern=^\\w+$']],
];
const EXPRESS_4 = [
  ['/:id(\\d+)', ['/{id}', 'integer minimum=0']],
  ['/:zip(\\d{5})', ['/{zip}', 'string pattern=^\\d{5}$']],
  ['/:kind(cat|dog)', ['/{kind}', 'string enum=[cat,dog]']],
  [`/:id(${UUID})`, ['/{id}', `string format=uuid pattern=^${UUID}$`]],
  ['/:day(\\d{4}-\\d{2}-\\d{2})', ['/{day}', 'string format=date pattern=^\\d{4}-\\d{2}-\\d{2}$']],
  ['/a/:id?', ['/a'], ['/a/{id}', 'string']],
  ['/a/:from-:to', ['/a/{from}-{to}', 'string', 'string']],
  ['/a/:file.:ext?', ['/a/{file}', 'string'], ['/a/{file}.{ext}', 'string', 'string']],
  ['/files/*', ['/files/{wildcard}', SLASHES]],
  ['*', ['/{wildcard}', SLASHES]],
  ['/:id(*)', ['/{id}', SLASHES]],
  ...REGEXPS,
];
const EXPRESS_5 = [
  ['/files{/:name}', ['/files'], ['/files/{name}', 'string']],
  ['/a{.:ext}', ['/a'], ['/a.{ext}', 'string']],
  ['/*rest', ['/{rest}', SLASHES]],
  ['/a/:from-:to', ['/a/{from}-{to}', 'string', 'string']],
  ...REGEXPS,
];
const FIND_MY_WAY = [
  ['/:lat-:lng', ['/{lat}-{lng}', 'string', 'string']],
  ['/:code(^[0-9]{7}$)', ['/{code}', 'string pattern=^[0-9]{7}$']],
  ['/name::verb', ['/name:verb']],
  ['/a/:id?', ['/a'], ['/a/{id}', 'string']],
  ['/a/:id(^\\d+).png', ['/a/{id}.png', 'integer minimum=0']],
  ['/files/*', ['/files/{wildcard}', SLASHES]],
];

const SUITES = [
  ['Express 4', express4, EXPRESS_4],
  ['Express 5', express5, EXPRESS_5],
  ...FASTIFY.map(([name, fastify]) => [name, fastify, FIND_MY_WAY]),
];

for (const [name, create, rows] of SUITES) {
  for (const [path, ...expected] of rows) {
    test(`${name}: ${path}`, async () => {
      const app = create();
      app.get(path, ok);
      const { document, diagnostics } = await build(app);
      const seen = operations(document).map(({ path: template, operation }) => [
        template,
        ...(operation.parameters ?? []).map(
          ({ schema, description }) => brief(document, schema) + (description ? ` (${description})` : ''),
        ),
      ]);
      assert.deepEqual(seen.sort(), expected);
      assert.deepEqual(diagnostics, []);
    });
  }
}

test('a RegExp that no template fits is reported and not guessed', async () => {
  for (const express of [express4, express5]) {
    const { document, diagnostics } = await build(
      express()
        .get(/fly$/, ok)
        .get(/^\/(\w)\1$/, ok),
    );
    assert.deepEqual(document.paths, {});
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      ['unreadable-path', 'unreadable-path'],
    );
  }
});

test('routes that differ only in a constraint merge, and each constraint still shows', async () => {
  const app = express4()
    .get('/u/:id(\\d+)', (req, res) => res.json({ id: 1 }))
    .get('/u/:name([a-z]+)', (req, res) => res.json({ name: 'a' }));
  const { document, diagnostics } = await build(app);
  const { parameters, responses } = document.paths['/u/{id}'].get;
  assert.equal(brief(document, parameters[0].schema), '(integer minimum=0 | string pattern=^[a-z]+$)');
  assert.equal(
    brief(document, responses[200].content['application/json'].schema),
    '({id!: integer} | {name!: string})',
  );
  assert.deepEqual(
    diagnostics.map(({ code }) => code),
    ['merged-routes'],
  );
});
