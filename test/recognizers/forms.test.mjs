import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import formbody from '@fastify/formbody';
import multipart from '@fastify/multipart';
import busboy from 'busboy';
import express from 'express';
import fileUpload from 'express-fileupload';
import { body, validationResult } from 'express-validator';
import { formidable, IncomingForm } from 'formidable';
import Joi from 'joi';
import multer from 'multer';
import multiparty from 'multiparty';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { build, db, documentOf, EXPRESS, expressRoute, FASTIFY, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, statuses } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

const view = (document, operation) =>
  inputs(document, operation).map((line) =>
    line
      .replace(/ description=.*?\.(?=[,}]| [a-z])(?! [A-Z])/g, '')
      .replace(/\(string format=binary\)|string format=binary/g, 'file'),
  );
const ok = (req, res) => res.end();
const bad = (res) => res.status(400).end();
const upload = multer();
const single = upload.single('doc');
const refusing = (parser, isMissing) => [parser, (req, res) => (isMissing(req) ? bad(res) : res.end())];
const ONE = ['form!: {doc!: file}'];
const MANY = ['form!: {docs!: file[]}'];

describe('a file is required however its absence is refused', () => {
  const Described = z.object({ mimetype: z.string() });
  const Some = z.array(Described).min(1);
  const present = body('doc').custom((value, { req }) => {
    if (!req.file) throw new Error('No file');
    return true;
  });
  table(expressRoute, view, [
    ['a member', refusing(single, (req) => !req.file?.path), ONE],
    ["a storage engine's member", refusing(single, (req) => !req.file?.location), ONE],
    ['a length below one', refusing(upload.array('docs'), (req) => req.files.length < 1), MANY],
    ['a length that is not positive', refusing(upload.array('docs'), (req) => !(req.files?.length > 0)), MANY],
    ['an item', refusing(upload.fields([{ name: 'docs' }]), (req) => !req.files?.docs?.[0]?.path), MANY],
    ['a validator', refusing(single, (req) => !Described.safeParse(req.file).success), ONE],
    ['a validator of a list', refusing(upload.array('docs'), (req) => !Some.safeParse(req.files).success), MANY],
    ['a use that would throw', [single, (req, res) => res.json(req.file.size)], ONE],
    ['a guarded use', [single, (req, res) => res.json(req.file ? req.file.size : 0)], ['form: {doc: file}']],
    [
      'a guarded use of an item',
      [upload.fields([{ name: 'docs' }]), (req, res) => res.json(req.files?.docs ? req.files.docs[0].size : 0)],
      ['form: {docs: file[]}'],
    ],
    ['a custom check', [single, present, (req, res) => (validationResult(req).isEmpty() ? res.end() : bad(res))], ONE],
  ]);
});

describe('JSON is listed beside a form where it would be served', () => {
  const optional = upload.fields([{ name: 'doc', maxCount: 1 }]);
  const FORM = 'form: {note: string, doc: file}';
  const BOTH = [FORM, 'json: {note: any}'];
  const answering = (sizeOf) => [optional, (req, res) => res.json([req.body.note, sizeOf(req)])];
  table(expressRoute, view, [
    ['optional chaining', answering((req) => req.files?.doc?.[0].size), BOTH],
    ['a test of the files', answering((req) => req.files && req.files.doc && req.files.doc[0].size), BOTH],
    ['a test of one field', answering((req) => (req.files?.doc ? req.files.doc[0].size : 0)), BOTH],
    ['the files are taken for granted', answering((req) => req.files.doc?.[0].size), [FORM]],
  ]);
});

describe('parsers that a handler drives', () => {
  const shared = new IncomingForm();
  table(expressRoute, view, [
    [
      'formidable, awaited',
      async (req, res) => {
        const [fields, files] = await formidable().parse(req);
        if (!fields.title || !files.doc) return bad(res);
        res.json([fields.title[0], fields.tags?.map((tag) => tag.trim())]);
      },
      ['form!: {title!: string, tags: string[], doc!: file}'],
    ],
    [
      'a formidable that routes share',
      (req, res) => shared.parse(req, (error, fields, files) => (error || !files.doc ? bad(res) : res.end())),
      ONE,
    ],
    [
      'no name is read',
      (req, res) => new multiparty.Form().parse(req, (error, fields, files) => res.json(db.save(files))),
      ['form: {file: file}'],
    ],
    [
      'busboy, whose end is listened for first',
      (req, res) => {
        const parser = busboy({ headers: req.headers });
        let title;
        let saved = false;
        parser.on('close', () => (title && saved ? res.end() : bad(res)));
        parser.on('field', (name, value) => {
          if (name === 'title') title = value;
        });
        parser.on('file', (name, stream) => {
          saved = true;
          stream.resume();
        });
        req.pipe(parser);
      },
      ['form!: {title!: string, file!: file}'],
    ],
  ]);
});

describe("a validator's bytes are a file", () => {
  const attached = (check) => ({
    setUp: (app) => app.register(multipart, { attachFieldsToBody: 'keyValues' }),
    handler: async (request) => check(request.body),
  });
  const BOTH = ['form!: {doc!: file, more: file[]}'];
  const zod4 = z.object({ doc: z.instanceof(Buffer), more: z.array(z.instanceof(File)).optional() });
  const zod3 = z3.object({ doc: z3.instanceof(Buffer), more: z3.array(z3.instanceof(Blob)).optional() });
  const valibot = v.object({ doc: v.instance(Buffer), more: v.optional(v.array(v.blob())) });
  const joi = Joi.object({ doc: Joi.binary().required(), more: Joi.array().items(Joi.binary()) });
  table(fastifyRoute, view, [
    ['Zod 4', attached((sent) => zod4.parse(sent)), BOTH],
    ['Zod 3', attached((sent) => zod3.parse(sent)), BOTH],
    ['Valibot', attached((sent) => v.parse(valibot, sent)), BOTH],
    ['Joi', attached((sent) => joi.validateAsync(sent)), BOTH],
  ]);
});

describe('413', () => {
  const limits = { fileSize: 10 };
  const use = (req, res) => res.json(req.files?.doc?.name);
  table(expressRoute, statuses, [
    ['express-fileupload that aborts', [fileUpload({ limits, abortOnLimit: true }), use], '200 413'],
    ['express-fileupload that cuts short', [fileUpload({ limits }), use], '200'],
    ['a route with no use for the parser', [fileUpload({ limits, abortOnLimit: true }), ok], '200'],
    [
      'multiparty',
      (req, res, next) =>
        new multiparty.Form({ maxFilesSize: 10 }).parse(req, (error) => (error ? next(error) : res.end())),
      '200 413',
    ],
    [
      'formidable',
      (req, res) => formidable().parse(req, (error) => res.status(error ? error.httpCode || 400 : 200).end()),
      '200 400 413',
    ],
  ]);
  const form = (handler, options) => ({ setUp: (app) => app.register(multipart, options), handler });
  const buffered = async (request) => (await (await request.file()).toBuffer()).length;
  const attach = { attachFieldsToBody: true };
  table(fastifyRoute, statuses, [
    ['toBuffer()', form(buffered), '200 413'],
    ['throwFileSizeLimit: false', form(buffered, { throwFileSizeLimit: false }), '200'],
    ['attached fields', form(async (request) => request.body.doc.filename, attach), '200 413'],
    ['a JSON route beside attached fields', form(async (request) => request.body.note, attach), '200'],
  ]);
});

test('app-wide multer serves only the routes that use a file', async () => {
  const app = express().use(express.json(), single);
  app.post('/file', (req, res) => res.json([req.body.note, req.file?.size]));
  app.post('/text', (req, res) => res.json(req.body.note)).post('/nothing', ok);
  app.use((error, req, res, next) => res.status(500).json(req.file?.path));
  const { paths } = await documentOf(app);
  const types = Object.values(paths).map(({ post }) => Object.keys(post.requestBody?.content ?? {}));
  assert.deepEqual(types, [['multipart/form-data', 'application/json'], ['application/json'], []]);
});

const readsFilter = (request) => request.query.filter?.name;

async function filterOf(app) {
  const { document, diagnostics } = await build(app);
  return [document.paths['/a'].get.parameters[0].style, ...diagnostics.map(({ code }) => code)];
}

test('the fields of a nested query parameter', async () => {
  const app = express().set('query parser', 'extended');
  app.get('/a', (req, res) => res.json([req.query.filter?.name, Number(req.query.filter.age)]));
  const document = await documentOf(app);
  assert.deepEqual(inputs(document, document.paths['/a'].get), [
    'query filter: {name: string, age: number} (deepObject)',
  ]);
});

const FLAT = [undefined, 'flat-query-parser'];

for (const [name, framework] of EXPRESS) {
  test(`${name}: deepObject only where the query parser nests`, async () => {
    const route = (app) => app.get('/a', (req, res) => res.json(readsFilter(req)));
    assert.deepEqual(await filterOf(route(framework())), name === 'Express 4' ? ['deepObject'] : FLAT);
    assert.deepEqual(await filterOf(route(framework().set('query parser', 'simple'))), FLAT);
    assert.deepEqual(await filterOf(route(framework().set('query parser', 'extended'))), ['deepObject']);
  });

  test(`${name}: a flat form parser is promised no object`, async () => {
    const app = framework().use(framework.json(), framework.urlencoded({ extended: false }));
    app.post('/a', (req, res) => (req.body.user?.name ? res.end() : bad(res)));
    assert.deepEqual(Object.keys((await documentOf(app)).paths['/a'].post.requestBody.content), ['application/json']);
  });
}

for (const [name, framework] of FASTIFY) {
  test(`${name}: deepObject only with a query parser of the app's`, async () => {
    const route = (app) => app.get('/a', async (request) => readsFilter(request));
    assert.deepEqual(await filterOf(route(framework())), FLAT);
    assert.deepEqual(await filterOf(route(framework({ querystringParser: (text) => db.parse(text) }))), ['deepObject']);
  });
}

test("@fastify/formbody's own parser is flat", async () => {
  const { app } = await fastifyRoute({
    setUp: (made) => made.register(formbody),
    handler: async (request) => request.body.user?.name,
  });
  const { content } = (await documentOf(app)).paths['/it/{id}'].post.requestBody;
  assert.equal(content['application/x-www-form-urlencoded'].encoding, undefined);
});

describe('a form that a handler parses for some requests only', () => {
  const takeForm = (req, res) => new multiparty.Form().parse(req, (error, fields) => res.json({ title: fields.title }));
  const mediaTypes = ({ paths }) => Object.keys(paths['/it'].post.requestBody.content);

  test('leaves JSON listed', async (t) => {
    const app = express().post('/it', express.json(), (req, res) =>
      req.is('multipart') ? takeForm(req, res) : res.json({ title: req.body.title }),
    );
    const { ask, document } = await converse(t, app);
    await ask('POST /it', { json: { title: 'Dawn' } });
    assert.deepEqual(mediaTypes(document), ['multipart/form-data', 'application/json']);
  });

  test("is not an earlier route's, which may pass a request on", async (t) => {
    const app = express()
      .post('/it', express.json(), (req, res, next) => (req.query.later ? next() : res.json({ name: req.body.name })))
      .post('/:other', takeForm);
    const { ask, document } = await converse(t, app);
    await ask('POST /it', { json: { name: 'Ada' } });
    assert.deepEqual(mediaTypes(document), ['application/json']);
  });
});
