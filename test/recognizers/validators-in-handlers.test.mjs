// Schemas that a handler builds, checks that it writes by hand, and the errors that it sends.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import Ajv from 'ajv';
import * as ev7 from 'express-validator';
import * as ev6 from 'express-validator6';
import Joi18 from 'joi';
import Joi17 from 'joi17';
import { doc } from 'routelens';
import * as v from 'valibot';
import validator from 'validator';
import * as yup1 from 'yup';
import * as yup0 from 'yup0';
import { z as z4 } from 'zod';
import { z as z3 } from 'zod3';
import { build, db, expressRoute, table } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';

const answer = (res, isValid) => res.sendStatus(isValid ? 204 : 400);
const done = (req, res) => res.status(204).end();

describe('a key whose schema cannot be rebuilt is open and optional', () => {
  const BOTH = ['json!: {id!: number, other: any}'];
  const ajv = new Ajv();
  const zodRows = (name, z) => [
    [
      name,
      (req, res) =>
        answer(res, z.object({ id: z.number(), other: z.lazy(() => z.string()) }).safeParse(req.body).success),
      BOTH,
    ],
    [
      `${name}: extend`,
      (req, res) => answer(res, z.object({ id: z.number() }).extend({ other: db.rule }).safeParse(req.body).success),
      BOTH,
    ],
    [
      `${name}: or`,
      (req, res) =>
        answer(res, z.object({ id: z.number(), other: z.string().or(db.rule) }).safeParse(req.body).success),
      BOTH,
    ],
    [
      `${name}: partial`,
      (req, res) => answer(res, z.object({ other: db.rule }).partial().safeParse(req.body).success),
      ['json: {other: any}'],
    ],
    [
      `${name}: default`,
      (req, res) => answer(res, z.object({ id: z.number(), n: z.number().default(db.n) }).safeParse(req.body).success),
      ['json!: {id!: number, n: number}'],
    ],
  ];
  const joiRows = (name, Joi) => [
    [
      name,
      (req, res) => answer(res, !Joi.object({ id: Joi.number().required(), other: db.rule }).validate(req.body).error),
      ['json!: {id!: number, other: any, closed}'],
    ],
    [
      `${name}: a spread`,
      (req, res) =>
        answer(
          res,
          !Joi.object({ ...db.rules, id: Joi.number().required(), other: Joi.number().allow(db.n) }).validate(req.body)
            .error,
        ),
      BOTH,
    ],
  ];
  const yupRow = (name, yup) => [
    name,
    (req, res) => answer(res, yup.object({ id: yup.number().required(), other: db.rule }).isValidSync(req.body)),
    BOTH,
  ];
  // Whether a body of optional keys is required is not the matter here.
  const withoutBodyMark = (lines) => lines.map((line) => line.replace('json!: {other', 'json: {other'));
  table(expressRoute, (document, operation) => withoutBodyMark(inputs(document, operation)), [
    ...zodRows('Zod 4', z4),
    ...zodRows('Zod 3', z3),
    ...joiRows('Joi 18', Joi18),
    ...joiRows('Joi 17', Joi17),
    yupRow('Yup 1', yup1),
    yupRow('Yup 0.32', yup0),
    [
      'Valibot',
      (req, res) => answer(res, v.is(v.object({ id: v.number(), other: v.lazy(() => v.string()) }), req.body)),
      BOTH,
    ],
    [
      'Ajv',
      (req, res) =>
        answer(
          res,
          ajv.validate(
            { type: 'object', required: ['id'], properties: { ...db.rules, id: { type: 'number' }, other: db.rule } },
            req.body,
          ),
        ),
      BOTH,
    ],
  ]);
});

describe('validator.js', () => {
  table(expressRoute, inputs, [
    ['isEmpty', (req, res) => answer(res, !validator.isEmpty(req.body.name || '')), ['json!: {name!: string}']],
    [
      'a check that the empty string fails',
      (req, res) => answer(res, validator.isEmail(req.body.to ? req.body.to : '')),
      ['json!: {to!: string format=email}'],
    ],
    [
      'one with no keywords',
      (req, res) => answer(res, validator.isJWT(req.body.proof ?? '')),
      ['json!: {proof!: string}'],
    ],
    [
      'one that it passes',
      (req, res) => answer(res, validator.isLength(req.query.q || '', { max: 5 })),
      ['query q: string maxLength=5'],
    ],
    [
      'one of a field that may be empty',
      (req, res) => answer(res, validator.isEmpty(req.body.to || '') || validator.isEmail(req.body.to)),
      ['json: {to: string}'],
    ],
    ['a pattern that is not one', (req, res) => answer(res, validator.matches(req.query.q, '(')), ['query q: string']],
  ]);
});

for (const [version, { body, oneOf, validationResult }, place] of [
  ['7', ev7, 'path'],
  ['6', ev6, 'param'],
]) {
  describe(`express-validator ${version}`, () => {
    const refusing = (errorsOf) => [
      body('a').isEmail(),
      (req, res) => (validationResult(req).isEmpty() ? res.end() : res.status(400).json(errorsOf(req))),
    ];
    const named = (error) => ({ field: error[place] });
    const withNames = validationResult.withDefaults({ formatter: named });
    table(expressRoute, (document, operation) => responses(document, operation).at(-1), [
      ['withDefaults', refusing((req) => withNames(req).array()), '400 json {field: string}[]'],
      [
        'withDefaults in a handler',
        refusing((req) => validationResult.withDefaults({ formatter: named })(req).array()),
        '400 json {field: string}[]',
      ],
      [
        'formatWith',
        refusing((req) => validationResult(req).formatWith(named).mapped()),
        '400 json {*: {field: string}}',
      ],
    ]);
    const check = (req, res) => answer(res, validationResult(req).isEmpty());
    table(expressRoute, inputs, [
      ['oneOf', [oneOf([body('a').isInt(), body('b').isInt()]), check], ['json!: ({a!: integer} | {b!: integer})']],
      [
        'lists of two chains',
        [body('a').isIn(['x', 'y', 'z']), body('a').isIn(['w', 'x', 'y']), check],
        ['json!: {a!: string enum=[x,y]}'],
      ],
      ['a list and its text', [body('a').isArray(), body('a').isLength({ min: 1 }), check], ['json!: {a!: array}']],
    ]);
  });
}

test('Yup asks for what a default would fill when it is told to be strict', async () => {
  const Page = yup1.object({ size: yup1.number().default(5).required() });
  const { document } = await build(
    expressRoute((req, res) => answer(res, Page.isValidSync(req.body, { strict: true }))),
  );
  assert.equal(inputs(document, document.paths['/it/{id}'].post).at(-1), 'json!: {size!: number}');
});

test('a version that is not understood is reported', async () => {
  const oldJoi = Object.assign(Object.create({ validate: assert.fail }), { isJoi: true, _inner: {} });
  const oldYup = Object.assign(Object.create({ isValidSync: assert.fail }), { __isYupSchema__: true, tests: [] });
  for (const [chain, version] of [
    [(req, res) => answer(res, !oldJoi.validate(req.body).error), 'Joi before 16'],
    [[doc({ body: oldYup }), done], 'Yup before 0.32'],
  ]) {
    const { diagnostics } = await build(expressRoute(chain));
    assert.ok(
      diagnostics.some(({ message }) => message.startsWith(`${version} is not understood`)),
      version,
    );
  }
});
