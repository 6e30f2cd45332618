import { describe } from 'node:test';
import Joi from 'joi';
import mongoose from 'mongoose';
import aggregatePaginate from 'mongoose-aggregate-paginate-v2';
import paginate from 'mongoose-paginate-v2';
import { expressRoute, table } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';

const define = (name, paths, extend, options) => {
  const schema = new mongoose.Schema(paths, { _id: false, versionKey: false, ...options });
  extend?.(schema);
  return mongoose.model(name, schema);
};
const required = (type, more) => ({ type, required: true, ...more });

const Cook = define(
  'Cook',
  { name: required(String, { unique: true }), pin: required(String, { select: false }) },
  (schema) => {
    schema.methods.card = function () {
      return { name: this.name, initial: this.initial };
    };
    schema.statics.named = function (name) {
      return this.findOne({ name }).orFail();
    };
    schema.virtual('initial').get(function () {
      return this.name.toUpperCase();
    });
    schema.virtual('password').set(function (text) {
      this.pin = `#${text}`;
    });
  },
);
const Dish = define(
  'Dish',
  { kind: required(String, { enum: ['hot', 'cold'] }), price: { type: Number, default: 1 } },
  (schema) => schema.plugin(paginate).plugin(aggregatePaginate),
);
const Menu = define(
  'Menu',
  {
    draft: required(String),
    notes: { type: Object, default: {} },
    cents: required(Number, { get: (cents) => cents.toFixed(2) }),
    cook: required(mongoose.Schema.Types.ObjectId, { ref: 'Cook' }),
  },
  (schema) => {
    schema.pre('save', function () {
      this.draft = undefined;
    });
    schema.pre(/^find/, function () {
      this.populate('cook');
    });
  },
  { id: false, toJSON: { getters: true } },
);

const KIND = 'kind!: string enum=[hot,cold]';
const DISH = `{${KIND}, price!: number}`;
const COOK = '{name!: string, pin!: string}';
const META =
  'limit!: integer, page!: integer, totalPages!: integer, pagingCounter!: integer, hasPrevPage!: boolean, hasNextPage!: boolean, prevPage!: integer|null, nextPage!: integer|null';
const stages = (name, pipeline, row) => [
  name,
  async (req, res) => res.json(await Dish.aggregate(pipeline)),
  [`200 json ${row}[]`],
];

describe('answers', () =>
  table(expressRoute, responses, [
    [
      'a static, a method and a virtual',
      async (req, res) => res.json((await Cook.named('a')).card()),
      ['200 json {name!: string, initial!: string}'],
    ],
    ['create gives what queries hide', async (req, res) => res.json(await Cook.create(req.body)), [`200 json ${COOK}`]],
    [
      'hooks, getters and empty objects',
      async (req, res) => res.json(await Menu.find()),
      ['200 json {draft: string, notes: any, cents!: string, cook!: ({name!: string} | null)}[]'],
    ],
    [
      'a loop that strips a field',
      async (req, res) => {
        const cooks = await Cook.find().select('+pin').lean();
        cooks.forEach((cook) => delete cook.pin);
        res.json(cooks);
      },
      ['200 json {name!: string}[]'],
    ],
    [
      'a duplicate key',
      (req, res) =>
        Cook.create({}).then(
          () => res.end(),
          (error) => res.status(error.code === 11000 ? 409 : 400).end(),
        ),
      ['200', '400', '409'],
    ],
    stages('stages that keep', [{ $match: { price: 1 } }, { $sort: { kind: 1 } }], DISH),
    stages('project', [{ $project: { kind: 1, cost: '$price' } }], `{${KIND}, cost!: number}`),
    stages(
      'add and unset',
      [{ $addFields: { cheap: { $lt: ['$price', 2] } } }, { $unset: 'price' }],
      `{${KIND}, cheap!: boolean}`,
    ),
    stages(
      'group',
      [{ $group: { _id: null, n: { $sum: 1 }, all: { $push: '$price' } } }],
      '{_id!: null, n!: integer, all!: number[]}',
    ),
    stages(
      'lookup and unwind',
      [{ $lookup: { from: 'cooks', as: 'by' } }, { $unwind: '$by' }, { $project: { 'by.pin': 0, price: 0 } }],
      `{${KIND}, by!: {name!: string}}`,
    ),
    stages('a stage that is not known', [{ $bucketAuto: {} }], 'any'),
    [
      'paginate',
      async (req, res) => res.json(await Dish.paginate({}, { page: 1, select: 'kind' })),
      [`200 json {docs!: {${KIND}}[], totalDocs!: integer, ${META}}`],
    ],
    [
      'aggregatePaginate with labels',
      async (req, res) =>
        res.json(
          await Dish.aggregatePaginate(Dish.aggregate().match({}), {
            page: 1,
            customLabels: { docs: 'dishes', totalDocs: 'total' },
          }),
        ),
      [`200 json {dishes!: ${DISH}[], total!: integer, ${META}}`],
    ],
  ]));

const closed = Joi.object({ kind: Joi.string().required() });
const loose = Joi.object({ kind: Joi.string().valid('hot'), price: Joi.any() });
const storing = (write) => async (req, res) => {
  await write(req, res);
  res.end();
};
const checking = (schema) => async (req, res) => {
  if (schema.validate(req.body).error) return res.sendStatus(400);
  res.json(await Dish.create(req.body));
};

describe('requests', () =>
  table(expressRoute, inputs, [
    ['a closed body gains no field', checking(closed), [`json!: {${KIND} minLength=1, closed}`]],
    [
      'a validator keeps its word',
      checking(loose),
      ['json!: {kind!: string const=hot, price: number default=1, closed}'],
    ],
    [
      'a renamed field',
      storing(({ body: { sort } }) => Dish.create({ kind: sort })),
      ['json!: {sort!: string enum=[hot,cold]}'],
    ],
    ['a field in a filter', storing((req) => Dish.find({ price: req.body.cost })), ['json: {cost: number}']],
    ['a parameter is left as it is', storing((req) => Dish.find({ kind: req.query.kind })), ['query kind: string']],
    [
      'a virtual with a setter',
      storing((req) => new Cook(req.body).save()),
      ['json!: {name!: string, pin: string, password: string}'],
    ],
    [
      'an assigned field',
      storing(async (req) => {
        const dish = await Dish.findOne().orFail();
        dish.price = req.body.cost;
        await dish.save();
      }),
      ['json: {cost: number}'],
    ],
  ]));
