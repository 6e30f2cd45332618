// What a library's schema keeps on its way into the document.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Type } from '@sinclair/typebox';
import { scope, type } from 'arktype';
import express from 'express';
import Joi from 'joi';
import { doc } from 'routelens';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { build, documentOf, expressRoute } from '../support/apps.mjs';
import { brief, inputs, responses } from '../support/brief.mjs';

const done = (req, res) => res.status(204).end();
const bodyOf = (document, path = '/it/{id}') =>
  document.paths[path].post.requestBody.content['application/json'].schema;
const withBody = (body) => documentOf(expressRoute([doc({ body }), done]));
const computed = () => 'computed-by-a-function';

const KEPT = {
  'bounds and patterns': [
    '{n!: number exclusiveMinimum=0 maximum=9, s!: string maxLength=4 minLength=2 pattern=^a}',
    {
      zod: (zod) => zod.object({ n: zod.number().gt(0).max(9), s: zod.string().min(2).max(4).regex(/^a/) }),
      Joi: Joi.object({
        n: Joi.number().greater(0).max(9).required(),
        s: Joi.string().min(2).max(4).pattern(/^a/).required(),
      }).unknown(),
      Yup: yup.object({
        n: yup.number().moreThan(0).max(9).required(),
        s: yup.string().min(2).max(4).matches(/^a/).required(),
      }),
      Valibot: v.object({
        n: v.pipe(v.number(), v.gtValue(0), v.maxValue(9)),
        s: v.pipe(v.string(), v.minLength(2), v.maxLength(4), v.regex(/^a/)),
      }),
      ArkType: type({ n: '0 < number <= 9', s: type(/^a/).atLeastLength(2).atMostLength(4) }),
    },
  ],
  'nullable items apart from a nullable list': [
    '{a!: (number|null)[], b!: number[]|null}',
    {
      zod: (zod) => zod.object({ a: zod.array(zod.number().nullable()), b: zod.array(zod.number()).nullable() }),
      Joi: Joi.object({
        a: Joi.array().items(Joi.number().allow(null)).required(),
        b: Joi.array().items(Joi.number()).allow(null).required(),
      }).unknown(),
      Yup: yup.object({
        a: yup.array(yup.number().nullable()).required(),
        b: yup.array(yup.number()).nullable().defined(),
      }),
      Valibot: v.object({ a: v.array(v.nullable(v.number())), b: v.nullable(v.array(v.number())) }),
    },
  ],
  'nullable map values': [
    '{*: number|null}',
    {
      zod: (zod) => zod.record(zod.string(), zod.number().nullable()),
      Valibot: v.record(v.string(), v.nullable(v.number())),
    },
  ],
  'defaults, but no computed one': [
    '{a: number default=3, b: string}',
    {
      zod: (zod) => zod.object({ a: zod.number().default(3), b: zod.string().default(computed) }),
      Joi: Joi.object({ a: Joi.number().default(3), b: Joi.string().allow('').default(computed) }).unknown(),
      Yup: yup.object({ a: yup.number().default(3), b: yup.string().default(computed) }),
      Valibot: v.object({ a: v.optional(v.number(), 3), b: v.optional(v.string(), computed) }),
      ArkType: type({ a: 'number = 3', b: ['string', '=', computed] }),
    },
  ],
  'dates that are parsed from text': [
    '{at!: (any format=date-time | any pattern=^[+-]?\\d{4})}',
    {
      zod: (zod) => zod.object({ at: zod.coerce.date() }),
      Joi: Joi.object({ at: Joi.date().required() }).unknown(),
      Yup: yup.object({ at: yup.date().required() }),
    },
  ],
  dates: [
    '{at!: string format=date-time}',
    {
      zod: (zod) => zod.object({ at: zod.date() }),
      Valibot: v.object({ at: v.date() }),
      ArkType: type({ at: 'Date' }),
    },
  ],
  'a refinement or transform loosens only its property': [
    '{a!: string, b!: boolean}',
    {
      zod: (zod) => zod.object({ a: zod.string().refine(assert.fail).transform(assert.fail), b: zod.boolean() }),
      Valibot: v.object({
        a: v.pipe(v.string(), v.check(assert.fail), v.transform(assert.fail), v.minValue(1)),
        b: v.boolean(),
      }),
      ArkType: type({ a: type.string.narrow(assert.fail).pipe(assert.fail), b: 'boolean' }),
    },
  ],
  annotations: [
    '{a: number deprecated=true description=Size examples=[4]}',
    {
      'Zod 4': z.object({
        a: z
          .number()
          .meta({ description: 'Size', examples: [4], deprecated: true })
          .optional(),
      }),
      Joi: Joi.object({ a: Joi.number().description('Size').example(4).meta({ deprecated: true }) }).unknown(),
      Yup: yup.object({ a: yup.number().meta({ description: 'Size', example: 4, deprecated: true }) }),
      Valibot: v.object({
        a: v.optional(v.pipe(v.number(), v.description('Size'), v.metadata({ examples: [4], deprecated: true }))),
      }),
      TypeBox: Type.Object({ a: Type.Optional(Type.Number({ description: 'Size', examples: [4], deprecated: true })) }),
    },
  ],
};

const byLibrary = ({ zod, ...others }) =>
  Object.entries({ ...(zod && { 'Zod 4': zod(z), 'Zod 3': zod(z3) }), ...others });

for (const [title, [expected, schemas]] of Object.entries(KEPT)) {
  for (const [library, schema] of byLibrary(schemas)) {
    test(`${library}: ${title}`, async () => {
      const document = await withBody(schema);
      assert.equal(brief(document, bodyOf(document)), expected);
    });
  }
}

for (const [library, schema] of byLibrary({
  zod: (zod) =>
    zod.discriminatedUnion('kind', [
      zod.object({ kind: zod.literal('cat') }),
      zod.object({ kind: zod.literal('dog'), walks: zod.number() }),
    ]),
  Valibot: v.variant('kind', [
    v.object({ kind: v.literal('cat') }),
    v.object({ kind: v.literal('dog'), walks: v.number() }),
  ]),
  Joi: Joi.alternatives(
    Joi.object({ kind: Joi.valid('cat').required() }),
    Joi.object({ kind: Joi.valid('dog').required() }),
  ),
  TypeBox: Type.Union([Type.Object({ kind: Type.Literal('cat') }), Type.Object({ kind: Type.Literal('dog') })]),
  ArkType: type({ kind: '"cat"' }).or({ kind: '"dog"', walks: 'number' }),
})) {
  test(`${library}: a discriminated union is oneOf over components, with its mapping`, async () => {
    const document = await withBody(schema);
    const { oneOf, discriminator } = bodyOf(document);
    assert.equal(discriminator.propertyName, 'kind');
    assert.deepEqual(
      oneOf.map(({ $ref }) => $ref),
      [discriminator.mapping.cat, discriminator.mapping.dog],
    );
    assert.match(brief(document, { $ref: discriminator.mapping.dog }), /^\{kind!: \w+ const=dog/);
  });
}

const recursive = (make) => {
  const schema = make(() => schema);
  return schema;
};

for (const [library, schema] of byLibrary({
  zod: (zod) => recursive((self) => zod.object({ children: zod.array(zod.lazy(self)) })),
  Valibot: recursive((self) => v.object({ children: v.array(v.lazy(self)) })),
  Yup: recursive((self) => yup.object({ children: yup.array(yup.lazy(self)).required() })),
  Joi: Joi.object({ children: Joi.array().items(Joi.link('#Node')).required() })
    .unknown()
    .id('Node'),
  TypeBox: Type.Recursive((self) => Type.Object({ children: Type.Array(self) })),
  ArkType: scope({ node: { children: 'node[]' } }).export().node,
})) {
  test(`${library}: a recursive schema becomes a component`, async () => {
    const document = await withBody(schema);
    assert.match(brief(document, bodyOf(document)), /^\{children!: (\{children!: )?#\w+\[\]\}/);
  });
}

test('a request uses the input side and a response the output side', async () => {
  const Order = z.object({ count: z.string().pipe(z.coerce.number()), note: z.string().default('none') });
  const document = await documentOf(expressRoute((req, res) => res.json(Order.parse(req.body))));
  const operation = document.paths['/it/{id}'].post;
  assert.deepEqual(
    [inputs(document, operation)[1], responses(document, operation)[0]],
    ['json!: {count!: string, note: string default=none}', '200 json {count!: number, note!: string}'],
  );
});

test('components are named from an id, a title or a variable, and a clash is numbered whatever the order', async () => {
  const invoiceSchema = z.object({ total: z.number() });
  const parse = (req, res) => {
    invoiceSchema.parse(req.body);
    res.end();
  };
  const titled = [
    z.object({ a: z.string() }).meta({ title: 'Item' }),
    z.object({ b: z.string() }).meta({ title: 'Item' }),
  ];
  const chains = [
    [parse],
    ...[z.object({ c: z.string() }).meta({ id: 'Tag' }), ...titled].map((body) => [doc({ body }), done]),
  ];
  const componentsOf = async (order) => {
    const app = express();
    for (const index of order) app.post([`/a${index}`, `/b${index}`], ...chains[index]);
    return (await documentOf(app)).components.schemas;
  };
  const schemas = await componentsOf([0, 1, 2, 3]);
  assert.deepEqual(Object.keys(schemas), ['Invoice', 'Item', 'Item2', 'Tag']);
  assert.deepEqual(await componentsOf([3, 2, 1, 0]), schemas);
});

test('a reference to another host is reported and not fetched', async () => {
  const { document, diagnostics } = await build(
    expressRoute([
      doc({ body: { type: 'object', properties: { a: { $ref: 'https://schemas.invalid/a.json' } } } }),
      done,
    ]),
  );
  assert.deepEqual(
    [brief(document, bodyOf(document)), diagnostics.map(({ code }) => code)],
    ['{a: any}', ['unresolved-reference']],
  );
});
