import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { constrain as expressConstrain } from 'routelens';
import { build, documentOf, EXPRESS } from '../support/apps.mjs';
import { brief, responses } from '../support/brief.mjs';
import { FRAMEWORKS, listen, send } from '../support/http.mjs';
import { checker } from '../support/validate.mjs';

const ok = (request, reply) => reply.send({ ok: true });

const DOCUMENTED = [
  ['int', 'integer format=int32'],
  ['long', 'integer format=int64'],
  ['float', 'number format=float'],
  ['double:max(2.5)', 'number format=double maximum=2.5'],
  ['decimal', 'number'],
  ['bool', 'boolean'],
  ['guid', 'string format=uuid'],
  ['uuid:required', 'string format=uuid'],
  ['datetime', 'string format=date-time'],
  ['alpha:maxlength(3)', 'string maxLength=3 pattern=^[A-Za-z]+$'],
  ['int:min(3)', 'integer format=int32 minimum=3'],
  ['range(5,10)', 'integer format=int64 maximum=10 minimum=5'],
  ['length(2)', 'string maxLength=2 minLength=2'],
  ['length(2,4)', 'string maxLength=4 minLength=2'],
  ['minlength(8)', 'string minLength=8'],
  ['regex(^(a|b):\\d$)', 'string pattern=^(a|b):\\d$'],
  [/^ab?$/gi, 'string pattern=^[aA][bB]?$'],
  [['a', 'b'], 'string enum=[a,b]'],
  [[1, 7], 'integer enum=[1,7]'],
];

const TEXTS = fc.oneof(
  fc.integer({ min: -12, max: 12 }).map(String),
  fc.double({ min: -4, max: 11, noNaN: true }).map(String),
  fc.string({ unit: fc.constantFrom(...'abAB:1é😀'), minLength: 1, maxLength: 9 }),
  fc.uuid(),
  fc.constantFrom(
    'true',
    'false',
    'a:1',
    '2147483647',
    '2147483648',
    '-2147483649',
    '2024-02-29T10:00:00Z',
    '2023-02-29T10:00:00Z',
    '2024-02-29',
    '2024-01-01T10:00:00.5+02:00',
  ),
);

/** The value that a client would have written as this text. */
function valueOf(text, { type }) {
  try {
    return type === 'string' ? text : JSON.parse(text);
  } catch {
    return text;
  }
}

for (const { name, create, route, constrain } of FRAMEWORKS) {
  test(`${name}: what is enforced and what is documented agree`, async (t) => {
    const app = create();
    DOCUMENTED.forEach(([bar], index) => route(app, 'GET', `/c${index}/:bar`, constrain({ bar }), ok));
    const [origin, document] = [await listen(t, app), await documentOf(app)];
    for (const [index, [constraint, expected]] of DOCUMENTED.entries()) {
      const { schema } = document.paths[`/c${index}/{bar}`].get.parameters[0];
      assert.equal(brief(document, schema), expected);
      const fits = checker(document, schema);
      await fc.assert(
        fc.asyncProperty(TEXTS, async (text) => {
          assert.equal(
            (await send(origin, `/c${index}/${encodeURIComponent(text)}`)).status,
            fits(valueOf(text, schema)) ? 200 : 404,
            `${constraint} on ${text}`,
          );
        }),
        { seed: index, numRuns: 40 },
      );
    }
  });
}

for (const [name, express] of EXPRESS) {
  test(`${name}: a request that does not fit goes on to the next route`, async (t) => {
    const app = express()
      .get('/u/:id', expressConstrain({ id: 'int' }), (req, res) => res.json({ id: 1 }))
      .get('/u/me', (req, res) => res.json({ me: true }));
    const origin = await listen(t, app);
    assert.deepEqual(
      [(await send(origin, '/u/4')).text, (await send(origin, '/u/me')).text],
      ['{"id":1}', '{"me":true}'],
    );
    const { document, diagnostics } = await build(app);
    assert.deepEqual(
      [responses(document, document.paths['/u/me'].get), diagnostics],
      [['200 json {me!: boolean}'], []],
    );
  });
}

for (const [constraint, problem] of [
  ['itn', /did you mean "int"/],
  ['range(5)', /wrong arguments/],
  ['range(9,1)', /minimum above/],
  ['min(3', /do not close/],
  ['regex(*)', /Invalid regular/],
  ['int:alpha', /both integer and string/],
  [[], /one or more/],
  [7, /must be a string/],
]) {
  test(`${JSON.stringify(constraint)} throws at start-up and lists the known ones`, () => {
    assert.throws(
      () => expressConstrain({ id: constraint }),
      ({ message }) => problem.test(message) && /"id".*known ones are int, long/.test(message),
    );
  });
}
