// One route for each validator and database library, whose schema takes values from outside the code.
// Each also has a `size` whose default the code spells, which shows that the schema was read.
import { Type } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import Ajv from 'ajv';
import { type } from 'arktype';
import { celebrate } from 'celebrate';
import * as cv from 'class-validator';
import { drizzle } from 'drizzle-orm/node-postgres';
import { jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import { body, validationResult } from 'express-validator';
import Joi from 'joi';
import mongoose from 'mongoose';
import { PrismaPGlite } from 'pglite-prisma-adapter';
import { DataTypes, Sequelize } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { PrismaClient } from '../models/prisma-blog.mjs';
import { db } from '../support/apps.mjs';

const checking = (passes) => (req, res) => res.sendStatus(passes(req.body) ? 204 : 400);
const storing = (store) => async (req, res) => res.status(201).json(await store(req.body));

/** A JSON column's default, with a string from outside deep in it. */
const nested = (outside) => ({ theme: 'dark', alerts: [{ to: outside }] });
const WITH_PASSWORD = { smtp: { host: 'mail', password: 'spelled-and-secret' } };

function withZod(zod, { hook, zones, fallback, stored }) {
  const Form = zod.object({
    size: zod.string().default('medium'),
    hook: zod.string().default(hook).describe(`Defaults to ${hook}`),
    zone: zod.enum(zones).default(fallback),
    path: zod.string().startsWith(hook),
    options: zod.any().default(nested(stored)),
    owners: zod.any().default({ [stored]: 1 }),
    mail: zod.any().default(WITH_PASSWORD),
    plan: zod.discriminatedUnion('kind', [
      zod.object({ kind: zod.literal(zones[0]) }),
      zod.object({ kind: zod.literal(zones[1]) }),
    ]),
  });
  return checking((sent) => Form.safeParse(sent).success);
}

const joiForm = ({ hook, zones, fallback, stored }) =>
  Joi.object({
    size: Joi.string().default('medium'),
    hook: Joi.string().default(hook).example(hook),
    zone: Joi.string().valid(...zones),
    other: Joi.string().invalid(zones[0]).default(fallback),
    options: Joi.object().default(nested(stored)),
  });

export const jsonSchemaOf = ({ hook, zones, fallback, stored }) => ({
  type: 'object',
  properties: {
    size: { type: 'string', default: 'medium' },
    hook: { type: 'string', default: hook, examples: [hook.toUpperCase()] },
    zone: { enum: zones, default: fallback },
    queue: { enum: [`${zones[0]}-fast`, 'slow'] },
    other: { type: 'string', not: { enum: zones } },
    options: { type: 'object', default: nested(stored), examples: [WITH_PASSWORD] },
  },
});

/** Each gets `hook` and `zones` from the environment, `fallback` from configuration and `stored` from a row. */
export const FIXTURES = {
  zod4: (outside) => withZod(z, outside),
  zod3: (outside) => withZod(z3, outside),
  joi(outside) {
    const form = joiForm(outside);
    return checking((sent) => !form.validate(sent).error);
  },
  celebrate: (outside) => [celebrate({ body: joiForm(outside) }), checking(() => true)],
  yup({ hook, zones, fallback, stored }) {
    const form = yup.object({
      size: yup.string().default('medium'),
      hook: yup.string().default(hook),
      zone: yup.string().oneOf(zones).default(fallback),
      options: yup.mixed().default(nested(stored)),
    });
    return checking((sent) => form.isValidSync(sent));
  },
  valibot({ hook, zones, fallback, stored }) {
    const form = v.object({
      size: v.optional(v.string(), 'medium'),
      hook: v.optional(v.string(), hook),
      zone: v.optional(v.picklist(zones), fallback),
      options: v.optional(v.any(), nested(stored)),
    });
    return checking((sent) => v.is(form, sent));
  },
  arktype({ hook, zones, fallback }) {
    const form = type({
      size: ['string', '=', 'medium'],
      hook: ['string', '=', hook],
      other: ['string', '=', fallback],
      zone: type.enumerated(...zones),
    });
    return checking((sent) => !form['~standard'].validate(sent).issues);
  },
  typebox({ hook, zones, stored }) {
    const Form = Type.Object({
      size: Type.String({ default: 'medium' }),
      hook: Type.String({ default: hook }),
      zone: Type.Union(zones.map((zone) => Type.Literal(zone))),
      options: Type.Any({ default: nested(stored) }),
    });
    return checking((sent) => Value.Check(Form, sent));
  },
  ajv(outside) {
    const fits = new Ajv().compile(jsonSchemaOf(outside));
    return checking((sent) => fits(sent));
  },
  expressValidator: ({ hook, zones, fallback }) => [
    body('size').default('medium'),
    body('hook').default(hook),
    body('other').default(fallback),
    body('zone').isIn(zones),
    (req, res) => res.sendStatus(validationResult(req).isEmpty() ? 204 : 400),
  ],
  classValidator({ zones }) {
    class Form {}
    cv.IsIn(['medium', 'large'])(Form.prototype, 'size');
    cv.IsIn(zones)(Form.prototype, 'zone');
    return checking((sent) => cv.validateSync(Object.assign(new Form(), sent)).length === 0);
  },
  mongoose({ hook, zones, fallback, stored }) {
    const schema = new mongoose.Schema({
      size: { type: String, default: 'medium' },
      hook: { type: String, default: hook },
      zone: { type: String, enum: zones, default: fallback },
      options: { type: Object, default: nested(stored) },
      mail: { type: Object, default: WITH_PASSWORD },
    });
    const Pier = new mongoose.Mongoose().model('Pier', schema);
    return storing((sent) => Pier.create(sent));
  },
  sequelize({ hook, zones, fallback, stored }) {
    const Quay = new Sequelize({ dialect: 'postgres' }).define('Quay', {
      size: { type: DataTypes.STRING, defaultValue: 'medium' },
      hook: { type: DataTypes.STRING, defaultValue: hook },
      zone: { type: DataTypes.ENUM(...zones), defaultValue: fallback },
      options: { type: DataTypes.JSON, defaultValue: nested(stored) },
      mail: { type: DataTypes.JSON, defaultValue: WITH_PASSWORD },
    });
    return storing((sent) => Quay.create(sent));
  },
  drizzle({ hook, zones, fallback, stored }) {
    const docks = pgTable('docks', {
      size: text().default('medium'),
      hook: text().default(hook),
      zone: text({ enum: zones }).default(fallback),
      options: jsonb().default(nested(stored)),
      mail: jsonb().default(WITH_PASSWORD),
    });
    const database = drizzle.mock();
    return storing((sent) => database.insert(docks).values(sent).returning());
  },
  typeorm({ hook, zones, fallback, stored }) {
    const columns = {
      size: { type: 'text', default: 'medium', primary: true },
      hook: { type: 'text', default: hook },
      zone: { type: 'enum', enum: zones, default: fallback },
      options: { type: 'json', default: nested(stored) },
      mail: { type: 'json', default: WITH_PASSWORD },
    };
    const Berth = new EntitySchema({ name: 'Berth', columns });
    const berths = new DataSource({ type: 'postgres', entities: [Berth] }).getRepository(Berth);
    return storing((sent) => berths.save(sent));
  },
  // Its schema is a file, which can take nothing from outside.
  prisma() {
    const prisma = new PrismaClient({ adapter: new PrismaPGlite(db) });
    return storing((sent) => prisma.profile.create({ data: sent }));
  },
};
