import assert from 'node:assert/strict';
import { test } from 'node:test';
import { doc, openapi } from 'routelens';

const MISTAKES = [
  [() => openapi({ acess: true }), /unknown key "acess" in the options. Did you mean "access"/],
  [() => openapi({ title: 'x' }), /Did you mean "info.title"/],
  [() => openapi({ somethingElse: 1 }), /The known ones are info, /],
  [() => openapi({ path: 'docs' }), /"path" in the options must be a plain path that starts with a slash/],
  [() => openapi({ version: '1.0.0' }), /goes in info.version/],
  [() => openapi('/docs'), /must be an object, not "\/docs"/],
  [
    () => openapi({ transformers: { operation: () => undefined } }),
    /"operation" in transformers must be a list of functions/,
  ],
  [() => openapi({ documents: { v1: { inclde: () => true } } }), /in documents.v1. Did you mean "include"/],
  [() => openapi({ ui: { url: '/other.json' } }), /ui.url cannot be set/],
  [() => doc({ sumary: 'x' }), /Did you mean "summary"/],
  [() => doc({ responses: { 200: { schema: {} } } }), /responses.200 of doc\(\). Did you mean "body"/],
  [() => doc({ responses: { ok: {} } }), /keys are statuses/],
  [() => doc({ files: { a: { maxCount: 0 } } }), /a positive integer/],
  [() => doc({}, undefined), /second argument of doc\(\)/],
];

for (const [make, message] of MISTAKES)
  test(`${String(make).slice(6)} throws at start-up`, () => assert.throws(make, message));
