// The documented schemas against what a real PostgreSQL, embedded, makes the app answer.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import express from 'express';
import { DataTypes, Model, Sequelize } from 'sequelize';
import request from 'supertest';
import { documentOf } from '../support/apps.mjs';
import { brief, inputs } from '../support/brief.mjs';
import { checker } from '../support/validate.mjs';

async function connect(t) {
  const db = await PGlite.create();
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await server.start();
  const sequelize = new Sequelize(`postgres://postgres@${server.getServerConn()}/postgres`, {
    logging: false,
    pool: { max: 1 },
    databaseVersion: '16.0.0',
    define: { timestamps: false },
  });
  t.after(async () => {
    await sequelize.close();
    await server.stop();
    await db.close();
  });
  return sequelize;
}

function shop(sequelize) {
  const Owner = sequelize.define(
    'Owner',
    { name: { type: DataTypes.STRING(40), allowNull: false }, pinHash: DataTypes.STRING },
    { defaultScope: { attributes: { exclude: ['pinHash'] } } },
  );
  const Pet = sequelize.define('Pet', {
    kind: { type: DataTypes.ENUM('cat', 'dog'), allowNull: false },
    age: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 1, validate: { min: 0, max: 30 } },
  });
  const Bill = sequelize.define(
    'Bill',
    {
      id: { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },
      total: DataTypes.DECIMAL(8, 2),
      due: DataTypes.DATEONLY,
      codes: DataTypes.ARRAY(DataTypes.INTEGER),
      paid: DataTypes.BOOLEAN,
    },
    { timestamps: true },
  );
  class Vet extends Model {
    toJSON() {
      const { licence, ...rest } = super.toJSON();
      return rest;
    }
  }
  Vet.init({ licence: { type: DataTypes.STRING, allowNull: false } }, { sequelize });
  Owner.hasMany(Pet, { as: 'pets' });
  Pet.belongsTo(Owner);
  const crud = (Table) =>
    express
      .Router()
      .post('/', async (req, res) => res.json(await Table.create(req.body)))
      .get('/', async (req, res) => res.json(await Table.findAll()));
  return express()
    .use(express.json())
    .use('/owners', crud(Owner))
    .use('/pets', crud(Pet))
    .use('/bills', crud(Bill))
    .use('/vets', crud(Vet))
    .get('/page', async (req, res) =>
      res.json(
        await Pet.findAndCountAll({ attributes: ['kind', ['age', 'years']], limit: Number(req.query.limit ?? 5) }),
      ),
    )
    .get('/families', async (req, res) =>
      res.json({
        owners: await Owner.findAll({ include: [{ model: Pet, as: 'pets', attributes: ['kind'] }] }),
        count: await Owner.count(),
      }),
    )
    .get('/first', async (req, res) => res.json(await Pet.findByPk(1, { attributes: ['id'], include: Owner })))
    .patch('/first', async (req, res) =>
      res.json(await (await Pet.findByPk(1, { rejectOnEmpty: true })).update(req.body)),
    );
}

const OWNER = '{id!: integer, name!: string maxLength=40}';
const PET = '{id!: integer, kind!: string enum=[cat,dog], age!: integer maximum=30 minimum=0, OwnerId: integer|null}';
const BILL =
  '{id!: string format=uuid, total: string|number|null, due: string|null format=date, codes: integer[]|null, paid: boolean|null, createdAt!: string format=date-time, updatedAt!: string format=date-time}';
const CALLS = [
  ['post /owners', { name: 'Ann', pinHash: 'x' }, '{id!: integer, name!: string maxLength=40, pinHash: string|null}'],
  ['post /pets', { kind: 'cat', OwnerId: 1 }, PET],
  ['post /pets', { kind: 'dog' }, PET],
  ['post /bills', { total: 9.5, due: '2030-01-02', codes: [1], paid: true }, BILL],
  ['post /vets', { licence: 'x' }, '{id!: integer}'],
  ['get /owners', undefined, `${OWNER}[]`],
  ['get /pets', undefined, `${PET}[]`],
  ['get /bills', undefined, `${BILL}[]`],
  [
    'get /page',
    undefined,
    '{count!: integer, rows!: {kind!: string enum=[cat,dog], years!: integer maximum=30 minimum=0}[]}',
  ],
  [
    'get /families',
    undefined,
    '{owners!: {id!: integer, name!: string maxLength=40, pets!: {kind!: string enum=[cat,dog]}[]}[], count!: integer}',
  ],
  ['get /first', undefined, `{id!: integer, Owner!: (${OWNER} | null)}|null`],
  ['patch /first', { age: 4 }, PET],
];

test('Sequelize', async (t) => {
  const sequelize = await connect(t);
  const app = shop(sequelize);
  const document = await documentOf(app);
  await sequelize.sync();

  for (const [call, sent, expected] of CALLS) {
    await t.test(`${call} answers what is documented`, async () => {
      const [method, path] = call.split(' ');
      const { schema } = document.paths[path][method].responses[200].content['application/json'];
      assert.equal(brief(document, schema), expected);
      const { body } = await request(app)[method](path).send(sent).expect(200);
      const fits = checker(document, schema);
      assert.ok(fits(body), JSON.stringify([body, fits.errors]));
    });
  }

  await t.test('bodies have the required fields and bounds, less ids and timestamps', () => {
    assert.deepEqual(
      [document.paths['/pets'].post, document.paths['/first'].patch].flatMap((operation) =>
        inputs(document, operation),
      ),
      [
        'json!: {kind!: string enum=[cat,dog], age: integer default=1 maximum=30 minimum=0, OwnerId: integer|null}',
        'json: {kind: string enum=[cat,dog], age: integer maximum=30 minimum=0, OwnerId: integer|null}',
      ],
    );
    assert.doesNotMatch(inputs(document, document.paths['/bills'].post)[0], /\bid|At/);
  });

  await t.test('each model is one component', () => {
    assert.deepEqual(
      Object.keys(document.components.schemas).filter((name) => !/Input|Update/.test(name)),
      ['Bill', 'Owner', 'Pet', 'Vet'],
    );
  });
});
