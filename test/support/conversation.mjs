// Sends real requests to an app, and holds each exchange against the app's document.
import assert from 'node:assert/strict';
import Ajv from 'ajv/dist/2020.js';
import { build } from './apps.mjs';
import { listen } from './http.mjs';
import { deref } from './validate.mjs';

const ajv = new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false });

/**
 * `ask('POST /pets', { json, headers })` fails the test if the document says anything false of the exchange.
 * `typed()` gives the shares of the successes' fields that have a type, and `unsent()` the fields that never came.
 */
export async function converse(t, app, options) {
  const { document, diagnostics } = await build(app, options);
  const origin = await listen(t, app);
  const tally = { answers: [], requests: [], listed: new Set(), seen: new Set() };

  async function ask(line, { json, headers = {} } = {}) {
    const [method, url] = line.split(' ');
    const reply = await fetch(origin + url, {
      method,
      redirect: 'manual',
      headers: json === undefined ? headers : { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(json),
    });
    const { status } = reply;
    const type = reply.headers.get('content-type')?.split(';')[0];
    const text = await reply.text();
    const body = text && type?.endsWith('json') ? JSON.parse(text) : text;
    const operation = operationFor(document, method, url);
    const schema = checkAnswer(document, operation, { status, type, body }, line);
    if (status >= 300) return { status, body };
    const sentSchema = checkRequest(document, operation, { url, json, headers }, line);
    if (typeof body === 'object') tally.answers.push(...typedLeaves(document, [schema], body, line, tally));
    if (json !== undefined) tally.requests.push(...typedLeaves(document, [sentSchema], json));
    return { status, body };
  }

  const share = (leaves) => leaves.filter(Boolean).length / leaves.length;
  return {
    document,
    diagnostics,
    ask,
    typed: () => ({ answers: share(tally.answers), requests: share(tally.requests) }),
    unsent: () => [...tally.listed].filter((field) => !tally.seen.has(field)),
  };
}

function operationFor(document, method, url) {
  const segments = url.split('?')[0].split('/');
  const fits = (path) => {
    const parts = path.split('/');
    const isSame = (part, index) => part.startsWith('{') || part === segments[index];
    return parts.length === segments.length && parts.every(isSame);
  };
  const variablesIn = (path) => path.split('{').length;
  const paths = Object.keys(document.paths).filter((path) => fits(path) && document.paths[path][method.toLowerCase()]);
  assert.ok(paths.length > 0, `${method} ${url} is not listed`);
  return document.paths[paths.sort((a, b) => variablesIn(a) - variablesIn(b))[0]][method.toLowerCase()];
}

function assertFits({ components }, schema, value, label) {
  const fits = ajv.validate({ allOf: [schema], components }, value);
  assert.ok(fits, `${label}: ${ajv.errorsText()} in ${JSON.stringify(value)}`);
}

/** A success must be listed by its own status. Gives the schema of the answer. */
function checkAnswer(document, { responses }, { status, type, body }, line) {
  const named = responses[status] ?? responses[`${String(status)[0]}XX`];
  const response = deref(document, named ?? (status >= 300 ? responses.default : undefined) ?? {});
  assert.ok(response.description !== undefined, `${line}: ${status} is not listed`);
  if (body === '' || !response.content) return undefined;
  const media = response.content[type] ?? response.content['*/*'];
  assert.ok(media ?? !named, `${line}: ${type} is not listed for ${status}`);
  if (media && type.endsWith('json')) assertFits(document, media.schema, body, `${line}: the answer`);
  return media?.schema;
}

/** For a request that succeeded. Gives the schema of its body. */
function checkRequest(document, { parameters = [], requestBody, security = [] }, { url, json, headers }, line) {
  const query = new URL(url, 'http://localhost').searchParams;
  for (const { name, in: place } of parameters.filter(({ required }) => required)) {
    const isSent = { query: query.has(name), header: name.toLowerCase() in headers }[place] ?? true;
    assert.ok(isSent, `${line}: ${name} is said to be required`);
  }
  const needsSignIn = security.length > 0 && security.every((option) => Object.keys(option).length > 0);
  assert.ok(!needsSignIn || Object.keys(headers).length > 0, `${line}: sign-in is said to be required`);
  if (json === undefined) {
    assert.ok(!requestBody?.required, `${line}: a body is said to be required`);
    return undefined;
  }
  const media = requestBody?.content['application/json'];
  assert.ok(media, `${line}: a JSON body is not listed`);
  assertFits(document, media.schema, json, `${line}: the request`);
  return media.schema;
}

function variantsOf(document, schemas) {
  return schemas
    .filter(Boolean)
    .map((schema) => deref(document, schema))
    .flatMap((schema) => [schema, ...variantsOf(document, schema.anyOf ?? schema.oneOf ?? schema.allOf ?? [])]);
}

/** For each leaf of the value, whether it has a type. A list counts by its first item, and a null needs only a name. */
function typedLeaves(document, schemas, value, place, tally) {
  const variants = variantsOf(document, schemas);
  if (value === null) return [variants.length > 0];
  if (typeof value !== 'object') return [variants.some((schema) => schema.type ?? schema.enum)];
  if (Array.isArray(value)) {
    const items = variants.map((schema) => schema.items);
    return value.slice(0, 1).flatMap((item) => typedLeaves(document, items, item, place, tally));
  }
  for (const name of variants.flatMap(({ properties = {} }) => Object.keys(properties))) {
    tally?.[name in value ? 'seen' : 'listed'].add(`${place}.${name}`);
  }
  return Object.entries(value).flatMap(([name, member]) => {
    const inner = variants.map(({ properties, additionalProperties: rest }) => properties?.[name] ?? rest);
    const described = inner.filter((schema) => typeof schema === 'object');
    return typedLeaves(document, described, member, `${place}.${name}`, tally);
  });
}
