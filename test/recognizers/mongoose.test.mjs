import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import express from 'express';
import mongoose from 'mongoose';
import { documentOf, expressRoute, table } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';
import { checker, deref } from '../support/validate.mjs';

const { Schema, model } = mongoose;
const Author = model(
  'Author',
  new Schema(
    { name: { type: String, required: true }, passwordHash: { type: String, select: false } },
    { versionKey: false },
  ),
);
const Book = model(
  'Book',
  new Schema(
    {
      title: { type: String, required: true, maxLength: 80 },
      genre: { type: String, enum: ['crime', 'poetry'], default: 'crime' },
      pages: { type: Number, min: 1 },
      author: { type: Schema.Types.ObjectId, ref: 'Author' },
    },
    { versionKey: false },
  ),
);
const Order = model(
  'Order',
  new Schema(
    {
      lines: [{ sku: String, count: { type: Number, required: true } }],
      tags: [String],
      address: { city: String, zip: { type: String, required: true } },
      extras: { type: Map, of: Number },
      paidAt: Date,
    },
    { timestamps: true, toJSON: { virtuals: true } },
  ),
);
const Member = model(
  'Member',
  new Schema(
    { email: { type: String, required: true }, pin: String },
    {
      toJSON: {
        transform(document, copy) {
          copy.id = copy._id.toString();
          delete copy._id;
          delete copy.__v;
          delete copy.pin;
        },
      },
    },
  ),
);
const scrubbers = new WeakMap();
const Opaque = model(
  'Opaque',
  new Schema(
    { label: { type: String, required: true }, secret: String },
    {
      _id: false,
      versionKey: false,
      methods: {
        toJSON() {
          return scrubbers.get(this)(this);
        },
      },
    },
  ),
);

const ID = 'string pattern=^[0-9a-fA-F]{24}$';
const AUTHOR = `{name!: string, _id!: ${ID}}`;
const BOOK = `{title!: string maxLength=80, genre!: string enum=[crime,poetry], pages: number minimum=1, author: ${ID}, _id!: ${ID}}`;
const service = { byName: (name) => Author.findOne({ name }).exec() };

describe('responses', () =>
  table(expressRoute, responses, [
    [
      'find through a paging chain',
      async (req, res) => res.json(await Author.find().sort('name').skip(1).limit(5).lean()),
      [`200 json ${AUTHOR}[]`],
    ],
    [
      'findOne in a service, in an envelope',
      async (req, res) => {
        const data = await service.byName('a');
        return data ? res.json({ data, total: await Author.countDocuments() }) : res.status(404).end();
      },
      [`200 json {data!: ${AUTHOR}, total!: integer}`, '404'],
    ],
    [
      'a record that may be missing',
      (req, res) => Author.findByIdAndDelete(req.params.id).then((author) => res.json(author)),
      [`200 json (${AUTHOR} | null)`],
    ],
    [
      'select',
      async (req, res) => res.json(await Book.find().select('title -_id')),
      ['200 json {title!: string maxLength=80}[]'],
    ],
    [
      'a hidden field that is asked for',
      async (req, res) => res.json(await Author.find({}, '+passwordHash -_id')),
      ['200 json {name!: string, passwordHash: string}[]'],
    ],
    [
      'populate',
      async (req, res) => res.json(await Book.find().select('author -_id').populate('author')),
      [`200 json {author: (${AUTHOR} | null)}[]`],
    ],
    [
      'a transform that can be read',
      async (req, res) => res.json(await Member.find()),
      ['200 json {email!: string, id!: string}[]'],
    ],
    [
      'a toJSON that cannot be read promises nothing',
      async (req, res) => res.json(await Opaque.find()),
      ['200 json {label: string}[]'],
    ],
  ]));

const NEW_BOOK = `json!: {title!: string maxLength=80, genre: string default=crime enum=[crime,poetry], pages: number minimum=1, author: ${ID}}`;

describe('request bodies', () =>
  table(expressRoute, (document, operation) => [...inputs(document, operation), ...responses(document, operation)], [
    ['create', async (req, res) => res.status(201).json(await Book.create(req.body)), [NEW_BOOK, `201 json ${BOOK}`]],
    ['new and save', async (req, res) => res.json(await new Book(req.body).save()), [NEW_BOOK, `200 json ${BOOK}`]],
    [
      'less what the server sets',
      async (req, res) => {
        await Book.create({ ...req.body, author: req.user.id, pages: 1 });
        res.end();
      },
      ['json!: {title!: string maxLength=80, genre: string default=crime enum=[crime,poetry]}', '200'],
    ],
    [
      'an update demands nothing',
      async (req, res) => {
        await Author.findByIdAndUpdate(req.params.id, req.body);
        res.end();
      },
      ['json: {name: string, passwordHash: string}', '200'],
    ],
  ]));

test('a CRUD factory gets each model as its own component, which real documents fit', async () => {
  const app = express();
  const crud = (Model) => express.Router().get('/', async (req, res) => res.json(await Model.find()));
  const samples = [
    new Book({ title: 'A' }),
    new Book({ title: 'B', genre: 'poetry', pages: 3, author: new Author()._id }),
    new Member({ email: 'a@example.com', pin: '1' }),
    new Order({
      lines: [{ sku: 'a', count: 1 }],
      address: { zip: '1' },
      extras: { wrap: 2 },
      paidAt: new Date(),
    }).initializeTimestamps(),
  ];
  for (const Model of [Book, Member, Order]) app.use(`/${Model.modelName}`, crud(Model));
  const document = await documentOf(app);
  for (const sample of samples) {
    const { modelName } = sample.constructor;
    const { items } = document.paths[`/${modelName}`].get.responses[200].content['application/json'].schema;
    const json = JSON.parse(JSON.stringify(sample));
    const fits = checker(document, items);
    assert.deepEqual(items, { $ref: `#/components/schemas/${modelName}` });
    assert.ok(fits(json), JSON.stringify(fits.errors));
    assert.deepEqual(
      Object.keys(json).filter((name) => !deref(document, items).properties[name]),
      [],
    );
  }
});
