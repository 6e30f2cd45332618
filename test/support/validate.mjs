import assert from 'node:assert/strict';
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv2020 from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];
const validator = new Validator();
const metaValidator = new Ajv2020({ strict: false });

export function operations(document) {
  return Object.entries(document.paths).flatMap(([path, item]) =>
    [
      ...Object.entries(item).filter(([key]) => METHODS.includes(key)),
      ...Object.entries(item.additionalOperations ?? {}),
    ].map(([method, operation]) => ({ method: method.toUpperCase(), path, operation })),
  );
}

export const routeNames = (document) => operations(document).map(({ method, path }) => `${method} ${path}`);

/** The official schema of the document's version, and the rules that a schema cannot say. */
export async function assertValid(document) {
  const { valid, errors } = await validator.validate(JSON.parse(JSON.stringify(document)));
  assert.ok(valid, JSON.stringify(errors, null, 1)?.slice(0, 2000));
  const all = operations(document);
  const ids = all.map(({ operation }) => operation.operationId);
  assert.equal(new Set(ids).size, ids.length, 'operationIds are unique');
  const shapes = Object.keys(document.paths).map((path) => path.replace(/\{[^}]*\}/g, '{}'));
  assert.equal(new Set(shapes).size, shapes.length, 'no two paths differ only in names');
  for (const { method, path, operation } of all) {
    const parameters = (operation.parameters ?? []).map((parameter) => deref(document, parameter));
    const keys = parameters.map((parameter) => `${parameter.in} ${parameter.name}`);
    assert.equal(new Set(keys).size, keys.length, `${method} ${path} has each parameter once`);
    assert.deepEqual(
      parameters
        .filter((each) => each.in === 'path')
        .map(({ name }) => name)
        .sort(),
      [...path.matchAll(/\{([^}]*)\}/g)].map(([, name]) => name).sort(),
      `${method} ${path}`,
    );
  }
  // From 3.1 on, the official schema does not look inside Schema Objects.
  if (/^3\.[12]/.test(document.openapi)) {
    JSON.stringify(document, (key, value) => {
      if (key !== 'schema' && key !== 'schemas') return value;
      for (const schema of key === 'schemas' ? Object.values(value) : [value])
        assert.ok(metaValidator.validateSchema(schema), JSON.stringify([schema, metaValidator.errors]));
      return undefined;
    });
  }
  assert.doesNotMatch(JSON.stringify(document), /routelens:\d/);
  return document;
}

export function deref(document, node) {
  if (!node?.$ref) return node;
  const { $ref, ...beside } = node;
  return deref(document, {
    ...$ref
      .split('/')
      .slice(1)
      .reduce((at, key) => at[key], document),
    ...beside,
  });
}

/** A function that tells whether a value fits one of the document's schemas. */
export function checker(document, schema, options = {}) {
  const ajv = addFormats(new Ajv2020({ strict: false, logger: false, ...options }));
  return ajv.compile({ ...schema, components: document.components });
}
