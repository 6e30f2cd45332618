// Try it out, on every operation of a small real server of each make.
import assert from 'node:assert/strict';
import { browserTest, tryOut } from '../support/browser.mjs';
import { getJson, listen } from '../support/http.mjs';
import { operations as operationsOf } from '../support/validate.mjs';
import { authorize, fillIn } from './form.mjs';
import { SERVERS as SIGN_IN } from './sign-in-servers.mjs';
import { SERVERS as UPLOADS } from './upload-servers.mjs';

/** A value may be made from the answer before, as a CSRF token is. */
const madeFrom = (values, previous) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, typeof value === 'function' ? value(previous) : value]),
  );

for (const [title, start] of Object.entries({ ...UPLOADS, ...SIGN_IN })) {
  browserTest(title, async (t, page) => {
    const { app, secrets, operations } = await start(t);
    const origin = await listen(t, app);
    const document = await getJson(origin, '/docs/openapi.json');
    const ids = new Map(
      operationsOf(document).map((each) => [`${each.method} ${each.path}`, each.operation.operationId]),
    );
    assert.deepEqual([...ids.keys()].sort(), Object.keys(operations).sort());

    await page.goto(`${origin}/docs`);
    if (secrets) await authorize(page, document.components.securitySchemes, secrets);
    let previous;
    for (const [name, { values = {}, json, status = 200, answer }] of Object.entries(operations)) {
      const response = await tryOut(page, ids.get(name), (block) => fillIn(block, madeFrom(values, previous), json));
      const text = await response.text();
      assert.equal(response.status(), status, `${name}: ${text}`);
      previous = text && JSON.parse(text);
      if (answer !== undefined) assert.deepEqual(previous, answer, name);
    }
  });
}
