import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { constrain, createDocument } from 'routelens';
import { createDocument as createFastifyDocument } from 'routelens/fastify';
import { EXPRESS, FASTIFY } from '../support/apps.mjs';
import { node, output, ROOT } from '../support/scripts.mjs';
import { assertValid } from '../support/validate.mjs';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const ok = (request, reply) => reply.send({ ok: true });
const soup = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 8 }).map((chosen) => chosen.join(''));
const PATHS = soup([
  '/',
  '/',
  '/a',
  'b',
  ':x',
  '/:y',
  ':z',
  '*',
  '*w',
  '?',
  '+',
  '{',
  '}',
  '(',
  ')',
  '(\\d+)',
  '(a|b)',
  '[a-z]',
  '.',
  '-',
  '::',
  '\\',
  '%',
  '%20',
  'é',
  '#',
  '$',
  '^',
  '"',
  '__proto__',
]).map((path) => `/${path}`);
const PATTERNS = soup([
  '^',
  '$',
  '\\/',
  '\\/',
  'a',
  '(',
  ')',
  '(?:',
  '(?<n>',
  '(?=',
  '(?!',
  '(.*)',
  '(\\d+)',
  '|',
  '?',
  '*',
  '+',
  '{2}',
  '{0}',
  '{9999}',
  '[^/]',
  '[]',
  '.',
  '\\1',
  '\\b',
  '\\p{L}',
  '\\-',
  '{',
  '😀',
]);

/** What a framework or the language refuses is no input of ours. */
function attempt(make) {
  try {
    return make();
  } catch {
    return fc.pre(false);
  }
}

for (const [name, create] of [...EXPRESS, ...FASTIFY]) {
  test(`${name}: any path gives a valid document`, () =>
    fc.assert(
      fc.asyncProperty(PATHS, PATHS, fc.boolean(), async (first, second, mounts) => {
        const app = create();
        attempt(() => (mounts && create.Router ? app.use(first, create.Router().get(second, ok)) : app.get(first, ok)));
        await assertValid((await (create.Router ? createDocument : createFastifyDocument)(app)).document);
      }),
      { seed: 7, numRuns: Math.ceil(RUNS / 3) },
    ));
}

for (const [name, express] of EXPRESS) {
  test(`${name}: any RegExp, as a path and as a constraint, gives a valid document`, () =>
    fc.assert(
      fc.asyncProperty(PATTERNS, fc.constantFrom('', 'i', 'u', 'gs'), async (source, flags) => {
        const regExp = attempt(() => new RegExp(`^\\/${source}`, flags));
        const app = attempt(() =>
          express()
            .use(regExp, express.Router().get('/a', ok))
            .get(regExp, ok)
            .put('/c/:id', constrain({ id: regExp }), ok),
        );
        const document = await assertValid((await createDocument(app)).document);
        JSON.stringify(document, (key, value) => (key === 'pattern' ? new RegExp(value, 'u') : value));
      }),
      { seed: 7, numRuns: Math.ceil(RUNS / 3) },
    ));
}

test('any constraint text works, or is refused with the known ones listed', () => {
  fc.assert(
    fc.property(
      soup([
        'int',
        'min',
        'range',
        'regex',
        'length',
        'constructor',
        ':',
        '(',
        ')',
        ',',
        '1',
        '-2.5',
        '1e999',
        '[',
        '\\',
        ' ',
      ]),
      (text) => {
        let guard;
        try {
          guard = constrain({ id: text });
        } catch (error) {
          return void assert.match(error.message, /^routelens: constrain\(\).*The known ones are/s);
        }
        guard({ params: { id: '1' } }, {}, (signal) => assert.ok([undefined, 'route'].includes(signal)));
      },
    ),
    { seed: 7, numRuns: RUNS * 10 },
  );
});

test('real functions from node_modules are read with no crash and no call into them', async () => {
  const { functions, faults } = JSON.parse(await output(node(['bench/fuzz.mjs', '120'], { cwd: ROOT })));
  assert.deepEqual([functions > 110, faults], [true, []]);
});
