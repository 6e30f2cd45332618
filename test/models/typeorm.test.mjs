import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { compileFunction } from 'node:vm';
import ts from 'typescript';
import { documentOf } from '../support/apps.mjs';
import { inputs } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';
import { BLOG } from './typeorm-blog.mjs';

const require = createRequire(import.meta.url);

function load(library, target) {
  const compilerOptions = {
    target,
    module: 'commonjs',
    esModuleInterop: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  const { outputText } = ts.transpileModule(BLOG, { compilerOptions });
  // Each version keeps its own kind of store there.
  delete globalThis.typeormMetadataArgsStorage;
  const exports = {};
  const run = compileFunction(outputText, ['exports', 'require'], { filename: `/app/${library}.js` });
  run(exports, (name) => require(name === 'typeorm' ? library : name));
  return exports;
}

const ANN = { email: 'ann@example.com', password: 'p', role: 'editor', bio: 'Hi' };
const EXCHANGES = [
  ['POST /users', 201, ANN],
  ['POST /users', 201, { email: 'bob@example.com', password: 'p' }],
  ['POST /users', 409, ANN],
  ['PATCH /users/1', 200, { bio: null }],
  ['POST /login', 200, { email: ANN.email, role: 'editor' }],
  ['POST /posts', 201, { heading: 'A', words: ['a'], authorId: 1 }],
  ['PUT /posts/1', 200, { published: true }],
  ['GET /users', 200],
  ['GET /users/1', 200],
  ['GET /users/9', 404],
  ['GET /staff?role=editor', 200],
  ['GET /posts', 200],
  ['GET /titles', 200],
  ['POST /tags', 201, { label: 'a' }],
  ['PUT /tags', 200, { name: 'b' }],
  ['GET /tags/a', 200],
  ['GET /tags/z', 200],
  ['POST /shops', 200, { pin: '1', address: { city: 'Oslo' } }],
  ['GET /shops', 200],
  ['POST /keys', 200, { name: 'a', secret: 's' }],
  ['GET /keys/a', 200],
  ['DELETE /keys/1', 200],
  ['POST /orders', 200, { total: 1.5, day: '2024-01-02', lines: [{ amount: 2 }] }],
  ['GET /orders', 200],
];

for (const [library, target] of [
  ['typeorm', 'es2022'],
  ['typeorm0', 'es2016'],
]) {
  test(`${library}, compiled to ${target}, agrees with its database`, async (t) => {
    const { app, source } = load(library, target);
    const before = await documentOf(app);
    await source.initialize();
    t.after(() => source.destroy());
    const { document, ask, typed, unsent } = await converse(t, app);
    assert.deepEqual(before, document);
    for (const [line, status, json] of EXCHANGES) assert.equal((await ask(line, { json })).status, status, line);
    assert.deepEqual(unsent(), []);
    assert.deepEqual(typed(), { answers: 1, requests: 1 });
    await ask('GET /chosen?select={"id":true}');

    const { paths } = document;
    const answer = (operation) => operation.responses[200].content['application/json'].schema;
    assert.deepEqual(answer(paths['/staff'].get).items, { $ref: '#/components/schemas/User' });
    assert.deepEqual(answer(paths['/tags'].put), { $ref: '#/components/schemas/Tag' });
    assert.deepEqual(paths['/staff'].get.parameters[0].schema, { type: 'string' });
    assert.deepEqual(inputs(document, paths['/login'].post), [
      'json: {email: string, role: string enum=[reader,editor]}',
    ]);
    assert.deepEqual(answer(paths['/emails'].get).items, { $ref: '#/components/schemas/UserSelection' });
    assert.ok(paths['/users/{id}'].get.responses[404]);
    assert.ok(paths['/users'].post.responses[409]);
  });
}
