// Each server of the table, called as its document says: with the credential, and without.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { security } from '../support/brief.mjs';
import { getJson, listen, send } from '../support/http.mjs';
import { SERVERS } from './sign-in-servers.mjs';

for (const [title, make] of Object.entries(SERVERS)) {
  test(title, async (t) => {
    const { app, secrets = {}, operations } = await make(t);
    const origin = await listen(t, app);
    const document = await getJson(origin, '/docs/openapi.json');
    const authorization = secrets.bearer ? `Bearer ${secrets.bearer}` : secrets.apiKey;
    const credentials = authorization ? { authorization } : {};
    let previous;

    for (const [line, { json, values = {}, answer, security: expected }] of Object.entries(operations)) {
      const [method, path] = line.split(' ');
      const operation = document.paths[path][method.toLowerCase()];
      const ask = (headers) =>
        send(origin, path, {
          method,
          body: JSON.stringify(json),
          headers: json ? { 'content-type': 'application/json', ...headers } : headers,
        });
      assert.equal(security(document, operation), expected, line);
      assert.deepEqual(operation.parameters?.map(({ name }) => name) ?? [], Object.keys(values), line);

      const typed = Object.entries(values).map(([name, valueFrom]) => [name, valueFrom(previous)]);
      if (expected || typed.length > 0) {
        const { status } = await ask({});
        assert.ok(status >= 300 && operation.responses[status], `${line}: a guest gets ${status}`);
      }
      const reply = await ask({ ...credentials, ...Object.fromEntries(typed) });
      assert.equal(reply.status, 200, `${line}: ${reply.text}`);
      previous = JSON.parse(reply.text);
      if (answer) assert.deepEqual(previous, answer);
      const cookies = reply.headers['set-cookie']?.map((cookie) => cookie.split(';')[0]);
      if (cookies) credentials.cookie = cookies.join('; ');
    }

    for (const scheme of Object.values(document.components?.securitySchemes ?? {})) {
      if (scheme.in === 'cookie') assert.match(scheme.description, /Call the login operation first/);
    }
  });
}
