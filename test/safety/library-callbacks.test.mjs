// Libraries hold the app's callbacks and objects. Reading a library's definitions runs none of them.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { test } from 'node:test';
import { type } from 'arktype';
import { celebrate } from 'celebrate';
import { plainToInstance, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import cors from 'cors';
import express from 'express';
import basicAuth from 'express-basic-auth';
import { expressjwt } from 'express-jwt';
import session from 'express-session';
import { body, checkSchema, validationResult } from 'express-validator';
import createError from 'http-errors';
import Joi from 'joi';
import mongoose from 'mongoose';
import multer from 'multer';
import passport from 'passport';
import { Strategy as JwtStrategy } from 'passport-jwt';
import 'reflect-metadata';
import { createDocument, doc } from 'routelens';
import { DataTypes, Sequelize } from 'sequelize';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { inputs } from '../support/brief.mjs';

const calls = [];
const callback = () => {
  calls.push(new Error('callback'));
  return 'a';
};
const sly = () => ({
  get a() {
    return callback();
  },
  toString: callback,
  toJSON: callback,
  valueOf: callback,
});
const ok = (req, res) => res.end();

const LIBRARIES = {
  'Zod 4'() {
    const text = z
      .string()
      .refine(callback, { error: callback })
      .overwrite(callback)
      .meta({
        example: sly(),
        get title() {
          return callback();
        },
      });
    const Form = z.object({
      a: text.default(callback),
      b: z.preprocess(callback, text.prefault(callback)),
      c: z.custom(callback).catch(callback),
      d: z.any().default(sly()),
    });
    return (req, res) =>
      res.json(
        Form.extend({ e: z.string().default(callback) })
          .describe('form')
          .parse(req.body),
      );
  },
  'Zod 3'() {
    const Form = z3.object({
      a: z3.string({ errorMap: callback }).default(callback).superRefine(callback),
      b: z3.preprocess(callback, z3.any().catch(callback)),
    });
    return (req, res) => res.json(Form.partial().parse(req.body));
  },
  Joi() {
    const Form = Joi.object({
      a: Joi.string().default(callback).failover(callback).external(callback).error(callback),
      b: Joi.array().unique(callback),
      c: Joi.any().meta(sly()),
    });
    return [celebrate({ body: Form }), (req, res) => res.json([Form.describe(), Form.validate(req.body)])];
  },
  Yup() {
    const Form = yup.object({
      a: yup.string().default(callback).transform(callback).required(callback),
      b: yup.string().when('a', callback),
    });
    return async (req, res) =>
      res.json([
        Form.describe(),
        Form.default(),
        Form.getDefault(),
        Form.cast(req.body),
        await Form.validate(req.body),
      ]);
  },
  Valibot() {
    const Form = v.object({
      a: v.fallback(v.pipe(v.string(callback), v.transform(callback)), callback),
      b: v.nullish(v.custom(callback), callback),
    });
    return (req, res) => res.json([v.getDefaults(Form), v.parse(Form, req.body)]);
  },
  ArkType() {
    const Form = type({ a: ['string', '=', callback], b: type.string.narrow(callback).pipe(callback) });
    return (req, res) => res.json(Form.assert(req.body));
  },
  'class-validator'() {
    class Form {}
    const decorators = [
      cv.IsEnum(sly()),
      cv.IsIn([sly()]),
      cv.Equals(sly()),
      cv.IsIP(sly()),
      cv.ValidateIf(callback),
      cv.ValidateNested({ message: callback }),
      Type(callback),
      Transform(callback),
    ];
    decorators.forEach((decorate, index) => decorate(Form.prototype, `field${index}`));
    cv.ValidateNested()(Form.prototype, 'field6');
    return async (req, res) => res.json(await cv.validate(plainToInstance(Form, req.body)));
  },
  'express-validator': () => [
    body('a').if(callback).custom(callback).withMessage(callback),
    body('b').isIn([sly()]).isIP(sly()).isLength(sly()).default(sly()),
    checkSchema({ c: { custom: { options: callback }, customSanitizer: { options: callback } } }),
    (req, res) => res.json(validationResult(req).formatWith(callback).array()),
  ],
  Mongoose() {
    const schema = new mongoose.Schema({
      a: { type: String, default: callback, required: callback, validate: callback, get: callback, set: callback },
      b: { type: 'ObjectId', ref: callback },
    });
    schema.set('toJSON', { virtuals: true, transform: callback }).pre('validate', callback).virtual('c').get(callback);
    const Pet = mongoose.model('Pet', schema);
    const populate = {
      get path() {
        return callback();
      },
    };
    return async (req, res) =>
      res.json([await Pet.create(req.body), await Pet.find().populate(populate).populate('b')]);
  },
  Sequelize() {
    const attributes = {
      a: { type: DataTypes.STRING, defaultValue: callback, get: callback, set: callback, validate: { callback } },
    };
    const Pet = new Sequelize({ dialect: 'postgres' }).define('Pet', attributes, {
      hooks: { beforeValidate: callback },
      scopes: { some: callback },
    });
    return async (req, res) => res.json([await Pet.create(req.body), await Pet.scope('some').findAll()]);
  },
  'guards and parsers': () => [
    cors({ origin: callback }),
    express.json({ type: callback, verify: callback, reviver: callback }),
    multer({ fileFilter: callback, storage: { _handleFile: callback, _removeFile: callback } }).any(),
    session({ secret: 'a', genid: callback, resave: false, saveUninitialized: false }),
    basicAuth({ authorizer: callback, unauthorizedResponse: callback }),
    expressjwt({ secret: callback, getToken: callback, isRevoked: callback, algorithms: ['HS256'] }).unless({
      custom: callback,
    }),
    passport
      .use(new JwtStrategy({ jwtFromRequest: callback, secretOrKeyProvider: callback }, callback))
      .authenticate('jwt'),
    ok,
  ],
  'http-errors'() {
    const properties = new Proxy({}, { ownKeys: () => [callback()] });
    const status = sly();
    return (req, res, next) => next(req.query.a ? createError(400, properties) : createError(status, 'no'));
  },
  'errors in private fields, on functions and as the this of a bound one'() {
    const service = new (class {
      #last = new Error('last');
      #count = 1;
      get #next() {
        return callback();
      }
      read() {
        return [this.#count, this.#last, this.#next];
      }
    })();
    const bound = function (req, res, next) {
      next();
    }.bind(new Error('bound'));
    return [bound, Object.assign((req, res) => res.json(service.read()), { failure: new Error('static') })];
  },
};

for (const [name, make] of Object.entries(LIBRARIES)) {
  test(`${name}: none of the app's code runs`, async () => {
    const app = express().post('/it', make());
    const before = Error.prepareStackTrace;
    Error.prepareStackTrace = callback;
    calls.length = 0;
    let document;
    try {
      ({ document } = await createDocument(app));
      await setImmediate();
      assert.equal(Error.prepareStackTrace, callback);
    } finally {
      Error.prepareStackTrace = before;
    }
    assert.deepEqual(
      calls.map(({ stack }) => stack),
      [],
    );
    assert.ok(document.paths['/it'].post);
  });
}

const MISBEHAVIOURS = {
  'is async': async () => assert.fail('rejected'),
  'depends on the input': (input) => input.kind,
  'returns a rejected promise': () => Promise.reject(new Error('rejected')),
  'returns no schema': () => ({ type: 'string' }),
  'throws an error': () => assert.fail('thrown'),
  'throws what has no text'() {
    throw Object.create(null);
  },
  'throws a rejected promise'() {
    throw Promise.reject(new Error('rejected'));
  },
};
const standard = (input) => ({
  '~standard': { version: 1, vendor: 'own', validate: ok, jsonSchema: { input, output: input } },
});
const LAZY = {
  'Zod 4': (thunk) => z.object({ a: z.lazy(thunk), b: z.number() }),
  'Zod 3': (thunk) => z3.object({ a: z3.lazy(thunk), b: z3.number() }),
  Yup: (thunk) => yup.object({ a: yup.lazy(thunk), b: yup.number().required() }),
  Valibot: (thunk) => v.objectAsync({ a: v.lazyAsync(thunk), b: v.number() }),
};

for (const [what, thunk] of Object.entries(MISBEHAVIOURS)) {
  test(`a lazy function or an export that ${what} leaves its schema open`, async () => {
    const schemas = Object.values(LAZY).map((make) => make(thunk));
    if (what !== 'returns no schema')
      schemas.push({ a: standard(what === 'depends on the input' ? () => null : thunk), b: z.number() });
    for (const schema of schemas) {
      const { document, diagnostics } = await createDocument(express().post('/it', doc({ body: schema }), ok));
      assert.deepEqual(inputs(document, document.paths['/it'].post), ['json!: {a: any, b!: number}']);
      assert.deepEqual(
        diagnostics.map(({ code }) => code),
        ['unreadable-schema'],
      );
    }
    // A rejection that nobody handled would fail the test by now.
    await setImmediate();
  });
}
