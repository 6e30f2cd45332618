// Where a schema is applied, and what the app answers when it fails.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Type } from '@sinclair/typebox';
import { TypeCompiler } from '@sinclair/typebox/compiler';
import { Value } from '@sinclair/typebox/value';
import Ajv from 'ajv';
import { type } from 'arktype';
import { celebrate, errors } from 'celebrate';
import { plainToInstance, Type as Nested } from 'class-transformer';
import * as cv from 'class-validator';
import { body, checkSchema, header, matchedData, oneOf, param, query, validationResult } from 'express-validator';
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod';
import Joi from 'joi';
import 'reflect-metadata';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { documentOf, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, responses, statuses } from '../support/brief.mjs';

const done = (req, res) => res.status(204).end();
const on422 = (error, req, res, next) => res.status(422).json({ message: error.message });
const view = (document, operation) => [...inputs(document, operation), statuses(document, operation)];
const NAME = 'json!: {name!: string minLength=2}';

describe('Zod', () => {
  for (const [version, zod] of [
    ['4', z],
    ['3', z3],
  ]) {
    const User = zod.object({ name: zod.string().min(2) });
    const Page = zod.object({ page: zod.coerce.number().int().min(1).default(1) });
    const onZod = (error, req, res, next) => res.status(error instanceof zod.ZodError ? 422 : 500).json({});
    const wrapper = (schema) => async (req, res, next) => {
      try {
        await schema.parseAsync({ body: req.body, query: req.query, params: req.params });
        next();
      } catch (error) {
        res.status(400).json(error.issues);
      }
    };
    const byPart = (schemas) => (req, res, next) => {
      for (const [part, schema] of Object.entries(schemas)) {
        const result = schema.safeParse(req[part]);
        if (!result.success) return res.status(400).json({ errors: result.error.issues });
      }
      next();
    };
    table(expressRoute, view, [
      [
        `${version}: parse in a handler`,
        [
          (req, res) => {
            User.parse(req.body);
            res.status(204).end();
          },
          onZod,
        ],
        [NAME, '204 422'],
      ],
      [
        `${version}: a wrapper object`,
        [wrapper(zod.object({ body: User, query: Page, params: zod.object({ id: zod.string().uuid() }) })), done],
        ['path id: string format=uuid', 'query page: integer default=1 minimum=1', NAME, '204 400'],
      ],
      [
        `${version}: a factory by part`,
        [byPart({ body: User, query: Page }), done],
        ['query page: integer default=1 minimum=1', NAME, '204 400'],
      ],
      [
        `${version}: built in the handler`,
        [
          (req, res) => {
            zod.object({ name: zod.string().min(2) }).parse(req.body);
            res.status(204).end();
          },
          onZod,
        ],
        [NAME, '204 422'],
      ],
      [
        `${version}: a verdict that is ignored demands nothing`,
        (req, res) => res.json({ ok: User.safeParse(req.body).success }),
        ['json: {name: string minLength=2}', '200'],
      ],
      [
        `${version}: one field`,
        [
          (req, res) => {
            User.shape.name.parse(req.query.q);
            res.status(204).end();
          },
          onZod,
        ],
        ['query q!: string minLength=2', '204 422'],
      ],
    ]);
  }
  const User = mini.object({ name: mini.string().check(mini.minLength(2)) });
  table(expressRoute, view, [
    ['mini', (req, res) => res.sendStatus(mini.safeParse(User, req.body).success ? 204 : 400), [NAME, '204 400']],
  ]);
});

describe('Joi', () => {
  const User = Joi.object({ name: Joi.string().min(2).required() });
  const pick = (object, keys) =>
    keys.reduce((picked, key) => {
      if (object && Object.prototype.hasOwnProperty.call(object, key)) picked[key] = object[key];
      return picked;
    }, {});
  const compiled = (schema) => (req, res, next) => {
    const wanted = pick(schema, ['params', 'query', 'body']);
    const { value, error } = Joi.compile(wanted)
      .prefs({ abortEarly: false })
      .validate(pick(req, Object.keys(wanted)));
    if (error)
      return next(Object.assign(new Error(error.details.map(({ message }) => message).join()), { status: 400 }));
    Object.assign(req, value);
    next();
  };
  const CLOSED = 'json!: {name!: string minLength=2, closed}';
  table(expressRoute, view, [
    ['validate', (req, res) => res.sendStatus(User.validate(req.body).error ? 400 : 204), [CLOSED, '204 400']],
    [
      'validateAsync with options',
      [
        async (req, res) => {
          await User.validateAsync(req.body, { stripUnknown: true });
          res.status(204).end();
        },
        on422,
      ],
      [NAME, '204 422'],
    ],
    [
      'after Joi.compile',
      [compiled({ body: User, query: Joi.object({ limit: Joi.number().integer().max(50) }) }), done],
      ['query limit: integer maximum=50', CLOSED, '204 400'],
    ],
    [
      'celebrate',
      [
        celebrate({ body: User, headers: Joi.object({ 'x-tenant': Joi.string().required() }).unknown() }),
        done,
        errors(),
      ],
      ['header x-tenant!: string minLength=1', CLOSED, '204 400'],
    ],
  ]);
});

describe('Yup, Valibot, ArkType, TypeBox and Ajv', () => {
  const Yup = yup.object({ name: yup.string().min(2).required() });
  const Valibot = v.object({ name: v.pipe(v.string(), v.minLength(2)) });
  const Ark = type({ name: 'string >= 2' });
  const Box = Type.Object({ name: Type.String({ minLength: 2 }) });
  const checker = TypeCompiler.Compile(Box);
  const ajv = new Ajv({ schemas: [{ $id: 'name', type: 'string', minLength: 2 }] });
  const check = ajv.compile({ type: 'object', required: ['name'], properties: { name: { $ref: 'name' } } });
  const standard = (schema) => async (req, res, next) =>
    (await schema['~standard'].validate(req.body)).issues ? res.sendStatus(400) : next();
  table(expressRoute, view, [
    [
      'Yup',
      [
        async (req, res) => {
          await Yup.validate(req.body);
          res.status(204).end();
        },
        on422,
      ],
      [NAME, '204 422'],
    ],
    [
      'Valibot parse',
      [
        (req, res) => {
          v.parse(Valibot, req.body);
          res.status(204).end();
        },
        on422,
      ],
      [NAME, '204 422'],
    ],
    [
      'Valibot safeParse',
      (req, res) => res.sendStatus(v.safeParse(Valibot, req.body).success ? 204 : 400),
      [NAME, '204 400'],
    ],
    ['ArkType', (req, res) => res.sendStatus(Ark(req.body) instanceof type.errors ? 400 : 204), [NAME, '204 400']],
    ['TypeBox Value', (req, res) => res.sendStatus(Value.Check(Box, req.body) ? 204 : 400), [NAME, '204 400']],
    ['TypeBox compiled', (req, res) => res.sendStatus(checker.Check(req.body) ? 204 : 400), [NAME, '204 400']],
    [
      'Ajv',
      (req, res) => (check(req.body) ? res.status(204).end() : res.status(400).json(check.errors)),
      [NAME, '204 400'],
    ],
    ...Object.entries({ Valibot, Ark, Zod: z.object({ name: z.string().min(2) }) }).map(([name, schema]) => [
      `${name} by Standard Schema`,
      [standard(schema), done],
      [NAME, '204 400'],
    ]),
  ]);
});

describe('express-validator', () => {
  const refuse = (req, res, next) => {
    const result = validationResult(req);
    return result.isEmpty() ? next() : res.status(422).json({ errors: result.array() });
  };
  const runAll = (chains) => async (req, res, next) => {
    await Promise.all(chains.map((chain) => chain.run(req)));
    refuse(req, res, next);
  };
  table(expressRoute, view, [
    [
      'chains',
      [
        param('id').isInt({ min: 5, max: 10 }),
        query('sort').optional().isIn(['a', 'b']),
        header('x-tenant').notEmpty(),
        body('email').isEmail(),
        refuse,
        done,
      ],
      [
        'path id: integer maximum=10 minimum=5',
        'query sort: string enum=[a,b]',
        'header x-tenant!: string minLength=1',
        'json!: {email!: string format=email}',
        '204 422',
      ],
    ],
    [
      'dotted and wildcard fields',
      [
        body('address.zip').isLength({ min: 5, max: 5 }),
        body('items').isArray({ min: 1 }),
        body('items.*.count').isInt({ gt: 0 }),
        refuse,
        done,
      ],
      [
        'json!: {address!: {zip!: string maxLength=5 minLength=5}, items!: {count!: integer exclusiveMinimum=0}[] minItems=1}',
        '204 422',
      ],
    ],
    [
      'checkSchema',
      [
        checkSchema({ name: { isLength: { options: { min: 2 } } }, age: { optional: true, isInt: true } }),
        refuse,
        done,
      ],
      ['json!: {name!: string minLength=2, age: integer}', '204 422'],
    ],
    [
      'oneOf',
      [oneOf([body('email').isEmail(), body('phone').isString()]), refuse, done],
      ['json!: ({email!: string format=email} | {phone!: string})', '204 422'],
    ],
    [
      'run by hand',
      [runAll([body('name').isLength({ min: 2 })]), (req, res) => res.json(matchedData(req))],
      [NAME, '200 422'],
    ],
    [
      'a result that nobody asks for demands nothing',
      [body('name').isLength({ min: 2 }), done],
      ['json: {name: string minLength=2}', '204'],
    ],
  ]);
});

describe('class-validator', () => {
  const decorate = (target, properties) => {
    for (const [name, decorators] of Object.entries(properties))
      for (const decorator of decorators) decorator(target.prototype, name);
    return target;
  };
  const Address = decorate(class Address {}, { city: [cv.IsString()] });
  const Named = decorate(class Named {}, { name: [cv.MinLength(2)] });
  const User = decorate(class User extends Named {}, {
    age: [cv.IsOptional(), cv.IsInt(), cv.Min(0)],
    tags: [cv.IsArray(), cv.MaxLength(5, { each: true })],
    homes: [cv.IsArray(), cv.ValidateNested({ each: true }), Nested(() => Address)],
  });
  const validateDto = (dto) => async (req, res, next) =>
    (await cv.validate(plainToInstance(dto, req.body))).length > 0 ? res.sendStatus(400) : next();
  table(expressRoute, view, [
    [
      'nested, inherited and each',
      [validateDto(User), done],
      [
        'json!: {name!: string minLength=2, age: integer|null minimum=0, tags!: (string maxLength=5)[], homes!: {city!: string}[]}',
        '204 400',
      ],
    ],
    [
      'validateOrReject',
      [
        async (req, res) => {
          await cv.validateOrReject(Object.assign(new Named(), req.body));
          res.status(204).end();
        },
        on422,
      ],
      [NAME, '204 422'],
    ],
  ]);
  test('classes name their components', async () =>
    assert.deepEqual(Object.keys((await documentOf(expressRoute([validateDto(User), done]))).components.schemas), [
      'Address',
      'User',
    ]));
});

describe("Fastify's type providers", () => {
  const handler = async () => ({ id: 1 });
  const withZod = (app) => void app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
  table(fastifyRoute, (document, operation) => [...inputs(document, operation), responses(document, operation)[0]], [
    [
      'Zod',
      {
        setUp: withZod,
        handler,
        schema: {
          body: z.object({ name: z.string().min(2) }),
          response: { 200: z.object({ id: z.int().default(1) }) },
        },
      },
      [NAME, '200 json {id!: integer}'],
    ],
    [
      'TypeBox',
      {
        handler,
        schema: {
          body: Type.Object({ name: Type.String({ minLength: 2 }) }),
          response: { 200: Type.Object({ id: Type.Integer() }) },
        },
      },
      [NAME, '200 json {id!: integer}'],
    ],
  ]);
});
