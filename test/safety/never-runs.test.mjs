// routelens never runs the application's code, and never changes the application.
import assert from 'node:assert/strict';
import { IncomingMessage, ServerResponse } from 'node:http';
import Module from 'node:module';
import { test } from 'node:test';
import express from 'express';
import { body } from 'express-validator';
import Joi from 'joi';
import multer from 'multer';
import { createDocument } from 'routelens';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { FRAMEWORKS, getJson, listen } from '../support/http.mjs';
import { assertValid, routeNames } from '../support/validate.mjs';

for (const { name, create, route, guard, doc } of FRAMEWORKS) {
  test(`${name}: no handler, getter, proxy trap or callback is called`, async (t) => {
    const calls = [];
    const count = (what) => calls.push(new Error(what));
    const spy = (target) =>
      new Proxy(
        target,
        Object.fromEntries(
          Object.getOwnPropertyNames(Reflect).map((trap) => [trap, (...args) => count(trap) && Reflect[trap](...args)]),
        ),
      );
    const [object, list, callable] = [spy({ status: 418 }), spy([1]), spy(() => 1)];
    const heir = Object.create(spy({ inherited: 1 }));
    const sly = {
      get status() {
        return count('getter');
      },
      toJSON: () => count('toJSON'),
      toString: () => count('toString'),
      valueOf: () => count('valueOf'),
      then: () => count('then'),
      *[Symbol.iterator]() {
        yield count('iterator');
      },
    };
    const pattern = Object.assign(/^a+$/, { exec: () => count('exec'), test: () => count('test') });
    const holed = Object.defineProperty(['a'], 1, { enumerable: true, get: () => count('element') });
    const store = new (class extends Map {
      values() {
        return count('values');
      }
      get size() {
        return count('size');
      }
    })([[1, object]]);
    const failure = Object.defineProperty(new Error('x'), 'status', { get: () => count('error getter') });
    class Picky {
      static [Symbol.hasInstance]() {
        return count('hasInstance');
      }
      static get name() {
        return count('name');
      }
      constructor() {
        count('constructor');
      }
    }
    const callback = () => count('callback');
    const schemas = [
      z.object({ a: z.string().default(callback).refine(callback).transform(callback).catch(callback) }),
      z3.object({ a: z3.string().default(callback).refine(callback) }),
      Joi.object({ a: Joi.string().default(callback).custom(callback) }),
      yup.object({ a: yup.string().default(callback).test(callback) }),
      v.object({ a: v.optional(v.pipe(v.string(), v.check(callback)), callback) }),
      {
        type: 'object',
        properties: {
          a: object,
          b: { default: sly, enum: list },
          get c() {
            return count('schema getter');
          },
        },
      },
    ];
    const upload = multer({
      fileFilter: (req, file, done) => done(null, count('filter')),
      storage: multer.diskStorage({ filename: callback }),
    }).single('a');
    const chain = body('a').custom(callback).customSanitizer(callback);
    const chains = [
      ...[object, list, callable, heir, sly, holed, store].map((value) => [
        async (request, reply) => {
          count('handler');
          for (const item of value) reply.header(`${item}`, value + 1);
          if (
            value.includes(request.query.a) ||
            value instanceof Picky ||
            'a' in value ||
            pattern.test(request.query.b)
          )
            throw failure;
          reply.status(value.status).send({
            value,
            ...value,
            keys: Object.entries(value),
            text: JSON.stringify(value),
            called: value(),
            awaited: await value,
            made: new Picky(),
          });
        },
      ]),
      ...schemas.map((schema) => [
        doc({ body: schema }),
        (request, reply) => reply.send(z.string().refine(callback).default(callback).parse(request.query.a)),
      ]),
      [upload, async (request, reply) => reply.send((await chain.run(request)).array())],
      [spy((request, reply) => reply.send())],
    ];
    const app = create({ onDiagnostic: () => undefined });
    guard(app, (request, reply, next) => next(request.url.startsWith('/docs') ? undefined : count('middleware')));
    chains.forEach((functions, index) => route(app, 'POST', `/r${index}`, ...functions));
    const origin = await listen(t, app);

    calls.length = 0;
    const [document, report] = [
      await getJson(origin, '/docs/openapi.json'),
      await getJson(origin, '/docs/report.json'),
    ];
    assert.deepEqual(
      calls.map(({ stack }) => stack),
      [],
    );
    assert.deepEqual(
      [routeNames(await assertValid(document)).length, report.operations.length],
      [chains.length, chains.length],
    );
  });
}

test('a build leaves the app, the prototypes and the loader as they were', async () => {
  const app = express().get('/a', (req, res) => res.json({ a: req.query.a }));
  const watched = [
    globalThis,
    Module,
    Module.prototype,
    Function.prototype,
    IncomingMessage.prototype,
    ServerResponse.prototype,
    express.request,
    express.response,
    app,
    app.router,
    app.router.stack,
    app.router.stack[0],
  ];
  const snapshot = () => watched.map((object) => Object.getOwnPropertyDescriptors(object));
  await createDocument(express());
  const before = snapshot();
  await createDocument(app);
  const changed = snapshot().flatMap((after, index) =>
    Reflect.ownKeys({ ...after, ...before[index] }).filter((key) =>
      ['value', 'get', 'set'].some((part) => !Object.is(after[key]?.[part], before[index][key]?.[part])),
    ),
  );
  assert.deepEqual(changed, []);
});
