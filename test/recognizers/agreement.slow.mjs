// Generated schemas and values: each library and Ajv on the documented schema must agree.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Type } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import Ajv from 'ajv';
import { type } from 'arktype';
import { plainToInstance } from 'class-transformer';
import * as cv from 'class-validator';
import { body, validationResult } from 'express-validator';
import fc from 'fast-check';
import Joi from 'joi';
import { createDocument, doc } from 'routelens';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { expressRoute } from '../support/apps.mjs';
import { checker } from '../support/validate.mjs';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const sizes = { min: maybe(fc.integer({ min: 1, max: 2 })), max: maybe(fc.integer({ min: 2, max: 3 })) };
const kind = (name, fields) => fc.record({ kind: fc.constant(name), nullable: fc.boolean(), ...fields });
const scalar = fc.oneof(
  kind('string', { ...sizes, pattern: maybe(fc.constantFrom(/^[a-c]+$/, /b/, /^A/i)) }),
  kind('number', { ...sizes, integer: fc.boolean(), exclusive: fc.boolean() }).filter(
    ({ min, max }) => min !== 2 || max !== 2,
  ),
  kind('boolean'),
  kind('enum', { values: fc.subarray(['a', 'bb', 'ccc'], { minLength: 2 }) }),
);
const objectOf = (field) =>
  fc.record({
    kind: fc.constant('object'),
    fields: fc.dictionary(fc.constantFrom('x', 'y', 'w'), fc.tuple(field, fc.boolean()), {
      minKeys: 1,
      noNullPrototype: true,
    }),
  });
const shallow = fc.oneof(scalar, kind('array', { ...sizes, item: scalar }));
const nested = objectOf(fc.oneof(shallow, objectOf(shallow), kind('array', { item: objectOf(scalar) })));

const WRONG = fc.constantFrom(null, true, 2, 'a', [], {});
function valuesFor(node) {
  const near = {
    string: () => fc.constantFrom('', 'a', 'b', 'ab', 'Ab', 'abc', 'abz', 'abcc'),
    enum: () => fc.constantFrom('a', 'bb', 'ccc'),
    number: () => fc.constantFrom(0, 1, 1.5, 2, 2.5, 3, 4),
    boolean: () => fc.boolean(),
    array: () => fc.array(valuesFor(node.item), { maxLength: 4 }),
    object: () =>
      fc.record(Object.fromEntries(fieldsOf(node).map(([name, field]) => [name, valuesFor(field)])), {
        requiredKeys: [],
        noNullPrototype: true,
      }),
  }[node.kind]();
  return fc.oneof({ arbitrary: near, weight: 8 }, WRONG);
}

const fieldsOf = (node) => Object.entries(node.fields).map(([name, [field, optional]]) => [name, field, optional]);
const shapeOf = (node, make) =>
  Object.fromEntries(fieldsOf(node).map(([name, field, optional]) => [name, make(field, optional)]));
/** `[method, argument]` for each constraint that the node has, under the library's names. */
const constraints = ({ min, max, exclusive, pattern, integer }, [atLeast, above, atMost, matches, whole]) =>
  [
    [exclusive ? above : atLeast, min],
    [atMost, max],
    [matches, pattern],
    [whole, integer || undefined],
  ]
    .filter(([, argument]) => argument !== undefined)
    .map(([name, argument]) => [name, ...(argument === true ? [] : [argument])]);
const chained = (base, node, names) =>
  constraints(node, names).reduce((schema, [name, ...args]) => schema[name](...args), base);

const zodOf = (zod) =>
  function make(node, optional) {
    const base =
      {
        enum: () => zod.enum(node.values),
        array: () => zod.array(make(node.item)),
        object: () => zod.object(shapeOf(node, make)),
      }[node.kind]?.() ?? zod[node.kind]();
    const schema = chained(base, node, ['min', 'gt', 'max', 'regex', 'int']);
    return [node.nullable && 'nullable', optional && 'optional'].reduce(
      (each, name) => (name ? each[name]() : each),
      schema,
    );
  };

function joiOf(node, optional = true) {
  const base =
    {
      enum: () => Joi.valid(...node.values),
      array: () => Joi.array().items(joiOf(node.item)),
      object: () => Joi.object(shapeOf(node, joiOf)),
    }[node.kind]?.() ?? Joi[node.kind]();
  const schema = chained(node.nullable ? base.allow(null) : base, node, [
    'min',
    'greater',
    'max',
    'pattern',
    'integer',
  ]);
  return optional ? schema : schema.required();
}

function yupOf(node, optional) {
  const base =
    {
      enum: () => yup.string().oneOf(node.values),
      array: () => yup.array(yupOf(node.item)),
      object: () => yup.object(shapeOf(node, yupOf)),
    }[node.kind]?.() ?? yup[node.kind]();
  const schema = chained(node.nullable ? base.nullable() : base, node, [
    'min',
    'moreThan',
    'max',
    'matches',
    'integer',
  ]);
  return optional ? schema : schema.defined();
}

function valibotOf(node, optional) {
  const base =
    {
      enum: () => v.picklist(node.values),
      array: () => v.array(valibotOf(node.item)),
      object: () => v.object(shapeOf(node, valibotOf)),
    }[node.kind]?.() ?? v[node.kind]();
  const actions = constraints(
    node,
    node.kind === 'number'
      ? ['minValue', 'gtValue', 'maxValue', '', 'integer']
      : ['minLength', '', 'maxLength', 'regex'],
  );
  return [node.nullable && v.nullable, optional && v.optional].reduce(
    (each, wrap) => (wrap ? wrap(each) : each),
    v.pipe(base, ...actions.map(([name, ...args]) => v[name](...args))),
  );
}

function arkOf(node, optional) {
  const base =
    {
      enum: () => type.enumerated(...node.values),
      array: () => arkOf(node.item).array(),
      object: () => type(shapeOf(node, arkOf)),
    }[node.kind]?.() ?? type(node.integer ? 'number.integer' : node.kind);
  // ArkType's own export drops a pattern's flags.
  const plain = { ...node, integer: false, pattern: node.pattern && new RegExp(node.pattern.source) };
  const schema = chained(
    base,
    plain,
    node.kind === 'number' ? ['atLeast', 'moreThan', 'atMost'] : ['atLeastLength', '', 'atMostLength', 'matching'],
  );
  const whole = node.nullable ? schema.or('null') : schema;
  return optional ? whole.optional() : whole;
}

function typeBoxOf(node, optional) {
  const unit = node.kind === 'array' ? 'Items' : 'Length';
  const options = Object.fromEntries(
    constraints(
      { ...node, integer: false, pattern: node.pattern?.source },
      node.kind === 'number' ? ['minimum', 'exclusiveMinimum', 'maximum'] : [`min${unit}`, '', `max${unit}`, 'pattern'],
    ),
  );
  const schema = {
    string: () => Type.String(options),
    number: () => (node.integer ? Type.Integer(options) : Type.Number(options)),
    boolean: () => Type.Boolean(),
    enum: () => Type.Union(node.values.map((value) => Type.Literal(value))),
    array: () => Type.Array(typeBoxOf(node.item), options),
    object: () => Type.Object(shapeOf(node, typeBoxOf)),
  }[node.kind]();
  const whole = node.nullable ? Type.Union([schema, Type.Null()]) : schema;
  return optional ? Type.Optional(whole) : whole;
}

function classOf(node) {
  const decorators = (field, options) => [
    {
      string: () => cv.IsString(options),
      number: () => (field.integer ? cv.IsInt(options) : cv.IsNumber({}, options)),
      boolean: () => cv.IsBoolean(options),
      enum: () => cv.IsIn(field.values, options),
      array: () => cv.IsArray(),
    }[field.kind](),
    ...constraints(
      { ...field, integer: false },
      { number: ['Min', 'Min', 'Max'], array: ['ArrayMinSize', '', 'ArrayMaxSize'] }[field.kind] ?? [
        'MinLength',
        '',
        'MaxLength',
        'Matches',
      ],
    ).map(([name, argument]) => cv[name](argument, options)),
    ...(field.item ? decorators(field.item, { each: true }) : []),
  ];
  class Dto {}
  for (const [name, field, optional] of fieldsOf(node))
    for (const decorate of [...decorators(field), ...(optional ? [cv.IsOptional()] : [])])
      decorate(Dto.prototype, name);
  return Dto;
}

const chainsOf = (node) =>
  fieldsOf(node).map(([name, field, optional]) => {
    const range = Object.fromEntries(
      constraints({ ...field, integer: false, pattern: undefined }, ['min', 'gt', 'max']),
    );
    const chain = optional ? body(name).optional({ values: field.nullable ? 'null' : 'undefined' }) : body(name);
    if (field.kind === 'string')
      return chain
        .isString()
        .isLength(range)
        .matches(field.pattern ?? /^/);
    if (field.kind === 'number') return chain[field.integer ? 'isInt' : 'isFloat'](range);
    return field.kind === 'enum' ? chain.isIn(field.values) : chain.isBoolean({ strict: true });
  });

const hasList = (value, node) =>
  Array.isArray(value)
    ? node.kind !== 'array' || value.some((item) => hasList(item, node.item))
    : node.fields !== undefined && fieldsOf(node).some(([name, field]) => hasList(value?.[name], field));
const ajv = new Ajv({ strict: false });

const LIBRARIES = {
  'Zod 4': { make: zodOf(z), accepts: (schema, value) => schema.safeParse(value).success },
  'Zod 3': { make: zodOf(z3), accepts: (schema, value) => schema.safeParse(value).success },
  Joi: { make: joiOf, accepts: (schema, value) => !schema.validate(value, { convert: false }).error },
  Yup: { make: (node) => yupOf(node).strict(), accepts: (schema, value) => schema.isValidSync(value) },
  // These take a list for an object, or check a list's elements in its place. The document rightly asks for neither.
  Valibot: { make: valibotOf, accepts: v.is, skips: hasList },
  ArkType: { make: arkOf, accepts: (schema, value) => schema.allows(value), skips: hasList },
  TypeBox: { make: typeBoxOf, accepts: Value.Check },
  Ajv: {
    make: (node) => ajv.compile(JSON.parse(JSON.stringify(typeBoxOf(node)))),
    accepts: (check, value) => check(value),
    chain: (check) => (req, res) => res.sendStatus(check(req.body) ? 204 : 400),
  },
  'class-validator': {
    nodes: objectOf(shallow),
    make: classOf,
    accepts: (dto, value) => cv.validateSync(plainToInstance(dto, value)).length === 0,
    skips: (value) => value?.constructor !== Object,
  },
  'express-validator': {
    nodes: objectOf(scalar),
    make: chainsOf,
    chain: (chains) => [chains, (req, res) => res.sendStatus(validationResult(req).isEmpty() ? 204 : 400)],
    accepts: async (chains, value) =>
      (await Promise.all(chains.map((chain) => chain.run({ body: value })))).every((result) => result.isEmpty()),
    skips: (value, node) => value?.constructor !== Object || hasList(value, node),
  },
};

for (const [
  name,
  { nodes = nested, make, accepts, skips, chain = (schema) => [doc({ body: schema }), (req, res) => res.end()] },
] of Object.entries(LIBRARIES)) {
  test(`${name} accepts what its documented schema does`, async () => {
    const verdicts = { true: 0, false: 0 };
    await fc.assert(
      fc.asyncProperty(nodes, fc.nat(), async (node, seed) => {
        const schema = make(node);
        const { document } = await createDocument(expressRoute(chain(schema)));
        const documented = document.paths['/it/{id}'].post.requestBody.content['application/json'].schema;
        const fits = checker(document, documented, { validateSchema: false });
        for (const value of fc.sample(valuesFor(node), { seed, numRuns: 60 }).filter((each) => !skips?.(each, node))) {
          const verdict = await accepts(schema, value);
          verdicts[verdict]++;
          assert.equal(
            fits(value),
            verdict,
            `${name} says ${verdict} of ${JSON.stringify(value)} for ${JSON.stringify(documented)}`,
          );
        }
      }),
      { seed: 4, numRuns: 50 },
    );
    assert.ok(verdicts.true > 200 && verdicts.false > 200, JSON.stringify(verdicts));
  });
}
