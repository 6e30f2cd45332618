// Requests made from the demo's documents get the answers that those documents promise.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { app as express } from '../../demo/express.mjs';
import { app as fastify } from '../../demo/fastify.mjs';
import { build } from '../support/apps.mjs';
import { listen } from '../support/http.mjs';
import { compileStrictly, folderWith, node, output } from '../support/scripts.mjs';
import { checker, deref, operations, routeNames } from '../support/validate.mjs';

/** A value that fits. The demo's user, password and key are all `demo`, and its first pet has the id 1. */
function exampleOf(document, given) {
  const schema = deref(document, given);
  if (schema.oneOf) return exampleOf(document, schema.oneOf.at(-1));
  if (schema.properties)
    return Object.fromEntries(
      Object.entries(schema.properties).map(([name, inner]) => [name, exampleOf(document, inner)]),
    );
  if (schema.items) return [exampleOf(document, schema.items)];
  if (schema.format === 'binary') return new File(['abc'], 'a.png', { type: 'image/png' });
  if (schema.pattern)
    return schema.type === 'integer'
      ? 1
      : fc.sample(fc.stringMatching(new RegExp(schema.pattern)), { seed: 1, numRuns: 1 })[0];
  return schema.const ?? schema.enum?.[0] ?? { integer: 1, number: 1, boolean: true }[schema.type] ?? 'demo';
}

/** Every input of an operation as `{ in, name, value, required }`. */
function inputsOf(document, operation, token) {
  const [mediaType, { schema } = {}] = Object.entries(operation.requestBody?.content ?? {})[0] ?? [];
  const object = schema && deref(document, deref(document, schema).oneOf?.at(-1) ?? schema);
  const schemes = Object.keys(operation.security?.[0] ?? {}).map((name) => document.components.securitySchemes[name]);
  return [
    ...(operation.parameters ?? []).map((each) => ({ ...each, value: exampleOf(document, each.schema) })),
    ...Object.entries(object ? exampleOf(document, object) : {}).map(([name, value]) => ({
      in: mediaType,
      name,
      value,
      required: object.required?.includes(name),
    })),
    ...schemes.map(({ name = 'Authorization', scheme }) => ({
      in: 'header',
      name,
      value: scheme ? `Bearer ${token}` : 'demo',
      required: true,
    })),
  ];
}

function call(origin, { method, path, operation }, inputs) {
  const at = (place) => inputs.filter((each) => each.in === place).map(({ name, value }) => [name, value]);
  const url = at('path').reduce((text, [name, value]) => text.replace(`{${name}}`, value), path);
  const form = new FormData();
  for (const [name, value] of at('multipart/form-data')) for (const each of [value].flat()) form.append(name, each);
  const isJson = operation.requestBody?.content['application/json'];
  const body = isJson ? JSON.stringify(Object.fromEntries(at('application/json'))) : operation.requestBody && form;
  return fetch(`${origin}${url}?${new URLSearchParams(at('query'))}`, {
    method,
    body,
    headers: [...at('header'), ...(isJson ? [['Content-Type', 'application/json']] : [])],
  });
}

const CLIENT = `
import createClient from 'openapi-fetch';
import type { paths } from './api.js';

type NewPet = paths['/api/v1/pets']['post']['requestBody']['content']['application/json'];
const walksOf = (pet: NewPet): number => (pet.species === 'dog' ? pet.walksPerDay : 0);
// @ts-expect-error -- only a dog has walks
export const unnarrowed = (pet: NewPet): number => pet.walksPerDay;

const client = createClient<paths>({ baseUrl: process.argv[2] });
const session = await client.POST('/api/v1/sessions', { body: { username: 'demo', password: 'demo' } });
const body: NewPet = { species: 'dog', name: 'Rex', walksPerDay: 3 };
const { data } = await client.POST('/api/v1/pets', { body, headers: { Authorization: 'Bearer ' + session.data!.token } });
console.log(walksOf(body), data!.details.name);
`;

for (const [name, app] of [
  ['Express', express],
  ['Fastify', fastify],
]) {
  test(name, async (t) => {
    const origin = await listen(t, app);
    const { document, diagnostics } = await build(app);
    assert.deepEqual([routeNames(document).length, diagnostics], [9, []]);
    const signIn = await fetch(`${origin}/api/v1/sessions`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: '{"username":"demo","password":"demo"}',
    });
    const { token } = await signIn.json();

    for (const placed of operations(document)) {
      await t.test(`${placed.method} ${placed.path}`, async () => {
        const statusFor = async (inputs) => {
          const response = await call(origin, placed, inputs);
          const promised = placed.operation.responses[response.status];
          assert.ok(promised, `${response.status} is not documented`);
          const [type, text] = [response.headers.get('Content-Type')?.split(';')[0], await response.text()];
          const fits = text !== '' && checker(document, promised.content[type].schema);
          assert.ok(
            !fits || fits(type === 'application/json' ? JSON.parse(text) : text),
            `${text}: ${JSON.stringify(fits.errors)}`,
          );
          for (const header of Object.keys(promised.headers ?? {})) assert.ok(response.headers.has(header), header);
          return response.status;
        };
        // Each framework's run takes away a pet of its own.
        const all = inputsOf(document, placed.operation, token).map((each) =>
          placed.method === 'DELETE' && each.name === 'id' ? { ...each, value: name === 'Express' ? 2 : 3 } : each,
        );
        for (const missing of all.filter((each) => each.required && each.in !== 'path'))
          assert.match(
            String(await statusFor(all.filter((each) => each !== missing))),
            /^4/,
            `without ${missing.name}`,
          );
        for (const inputs of placed.method === 'DELETE' ? [all] : [all, all.filter(({ required }) => required)])
          assert.match(String(await statusFor(inputs)), /^2/);
      });
    }

    await t.test('a generated client compiles, narrows the union and calls the demo', async () => {
      const cwd = folderWith(t, { 'api.d.ts': astToString(await openapiTypescript(document)), 'client.mts': CLIENT });
      await compileStrictly(cwd, ['client.mts']);
      assert.equal(await output(node(['client.mjs', origin], { cwd })), '3 Rex\n');
    });
  });
}
