import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import typescript from 'typescript';
import { ROOT } from '../support/scripts.mjs';

const imports = readdirSync(join(ROOT, 'src'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    typescript
      .preProcessFile(readFileSync(join(ROOT, 'src', file), 'utf8'), true, true)
      .importedFiles.map(({ fileName }) => `${file.replaceAll('\\', '/')} ${fileName}`),
  );
const matching = (pattern) => imports.filter((line) => pattern.test(line));

test('src imports no adapter and no framework', () => {
  assert.ok(matching(/ acorn$/).length > 0);
  assert.deepEqual(matching(/ (?:.*\/adapters\/.*|express|fastify)$/), []);
});

test('the interpreter imports no recognizer', () => assert.deepEqual(matching(/^infer\/.* .*recognizers/), []));

test('one file touches the inspector', () =>
  assert.deepEqual([...new Set(matching(/node:inspector/))], ['closure/inspector.ts node:inspector']));
