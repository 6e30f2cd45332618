// Each server is sent what its document asks for, written as the document says.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { CONTENT, FILE } from './file.mjs';
import { SERVERS } from './upload-servers.mjs';

async function listen(t, app) {
  if (app.hasRoute) {
    t.after(() => app.close());
    return app.listen({ port: 0, host: '127.0.0.1' });
  }
  const server = app.listen(0, '127.0.0.1');
  t.after(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** As Swagger UI writes one value. */
function pairsOf(name, value, { style, explode } = {}) {
  if ([value].flat()[0] === FILE) return [value].flat().map(() => [name, new File([CONTENT], FILE.name)]);
  if (Array.isArray(value)) return explode ? value.map((item) => [name, item]) : [[name, value.join()]];
  if (typeof value !== 'object') return [[name, value]];
  if (style !== 'deepObject') return [[name, JSON.stringify(value)]];
  return Object.entries(value).map(([key, inner]) => [`${name}[${key}]`, inner]);
}

function bodyOf({ requestBody }, { values, json }) {
  if (!requestBody) return {};
  const [[type, { schema, encoding }]] = Object.entries(requestBody.content);
  if (type === 'application/json') return { headers: { 'content-type': type }, body: JSON.stringify(json) };
  const names = Object.keys(schema.properties);
  assert.deepEqual(names.toSorted(), Object.keys(values).toSorted());
  const body = type === 'multipart/form-data' ? new FormData() : new URLSearchParams();
  for (const pair of names.flatMap((name) => pairsOf(name, values[name], encoding?.[name]))) body.append(...pair);
  return { body };
}

const inlined = (document) =>
  JSON.parse(JSON.stringify(document), (_, value) =>
    value?.$ref?.startsWith('#/components/schemas/') ? document.components.schemas[value.$ref.split('/').pop()] : value,
  );

for (const [title, make] of Object.entries(SERVERS)) {
  test(title, async (t) => {
    const { app, operations } = await make(t);
    const origin = await listen(t, app);
    const { paths } = inlined(await (await fetch(`${origin}/docs/openapi.json`)).json());
    for (const [label, row] of Object.entries(operations)) {
      const [method, path] = label.split(' ');
      const operation = paths[path][method.toLowerCase()];
      const query = (operation.parameters ?? []).flatMap((each) => pairsOf(each.name, row.values[each.name], each));
      const response = await fetch(`${origin}${path}?${new URLSearchParams(query)}`, {
        method,
        ...bodyOf(operation, row),
      });
      assert.deepEqual([response.status, await response.json()], [200, row.answer]);
      assert.ok(operation.responses[200], `${label} lists its success`);
    }
  });
}
