import assert from 'node:assert/strict';
import { extname } from 'node:path';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import multipart from '@fastify/multipart';
import compression from 'compression';
import cookieParser from 'cookie-parser';
import cors from 'cors';
import express from 'express';
import fileUpload from 'express-fileupload';
import helmet from 'helmet';
import morgan from 'morgan';
import multer2 from 'multer';
import multer1 from 'multer1';
import { z } from 'zod';
import { db, documentOf, EXPRESS, expressRoute, fastifyRoute, table } from '../support/apps.mjs';
import { inputs, responses, statuses } from '../support/brief.mjs';

const view = (document, operation) =>
  inputs(document, operation).map((line) =>
    line
      .replace(/ description=.*?\.(?=[,}]| [a-z])(?! [A-Z])/g, '')
      .replaceAll('(string format=binary)', 'file')
      .replaceAll('string format=binary', 'file'),
  );
const accepted = (document, operation) =>
  Object.entries(operation.requestBody.content['multipart/form-data'].encoding ?? {}).map(
    ([name, { contentType }]) => `${name}: ${contentType}`,
  );
const ok = (req, res) => res.end();
const bad = (res) => res.status(400).end();

for (const [name, multer] of [
  ['multer 1', multer1],
  ['multer 2', multer2],
]) {
  const upload = multer();
  const single = upload.single('doc');
  describe(name, () => {
    table(expressRoute, view, [
      [
        'single, beside text fields and parameters',
        [
          upload.single('doc'),
          (req, res) => (req.file ? res.json([req.body.title, req.query.draft, req.get('X-A')]) : bad(res)),
        ],
        ['query draft: string', 'header X-A: string', 'form!: {title: string, doc!: file}'],
      ],
      [
        'a file whose absence is not refused',
        [upload.single('doc'), (req, res) => res.json(req.file?.size)],
        ['form: {doc: file}'],
      ],
      [
        'array',
        [upload.array('docs', 3), (req, res) => (req.files.length === 0 ? bad(res) : res.end())],
        ['form!: {docs!: file[] maxItems=3}'],
      ],
      [
        'an array is there even when it is empty',
        [upload.array('docs'), (req, res) => (req.files ? res.end() : bad(res))],
        ['form: {docs: file[]}'],
      ],
      [
        'fields',
        [
          upload.fields([
            { name: 'avatar', maxCount: 1 },
            { name: 'more', maxCount: 8 },
          ]),
          (req, res) => (req.files?.avatar?.[0] ? res.end() : bad(res)),
        ],
        ['form!: {avatar!: file, more: file[] maxItems=8}'],
      ],
      ['any', [upload.any(), ok], ['form: {files: file[]}']],
      ['none', [upload.none(), (req, res) => res.json(req.body.name)], ['form: {name: string}', 'json: {name: any}']],
      [
        'wrapped',
        [(req, res, next) => single(req, res, (error) => (error ? bad(res) : next())), ok],
        ['form: {doc: file}'],
      ],
      [
        'called in the handler',
        (req, res) => upload.array('docs', 2)(req, res, () => (req.files.length ? res.end() : bad(res))),
        ['form!: {docs!: file[] maxItems=2}'],
      ],
      [
        'made in the handler',
        async (req, res) => {
          await promisify(multer({ dest: 'x' }).single('doc'))(req, res);
          return req.file ? res.end() : bad(res);
        },
        ['form!: {doc!: file}'],
      ],
      [
        'a validator fills the same flat object',
        [single, (req, res) => res.json(z.object({ title: z.string().min(1) }).parse(req.body))],
        ['form!: {title!: string minLength=1, doc: file}', 'json!: {title!: string minLength=1}'],
      ],
    ]);

    const TYPES = ['image/png', 'image/gif'];
    const filtered = (fileFilter) => [multer({ fileFilter }).fields([{ name: 'a' }, { name: 'b' }]), ok];
    const both = (types) => [`a: ${types}`, `b: ${types}`];
    table(expressRoute, accepted, [
      [
        'a list of types',
        filtered((req, file, done) => done(null, TYPES.includes(file.mimetype))),
        both('image/png, image/gif'),
      ],
      [
        'a family or one type',
        filtered((req, { mimetype }, done) =>
          mimetype.startsWith('image/') || mimetype === 'application/pdf' ? done(null, true) : done(new Error('no')),
        ),
        both('image/*, application/pdf'),
      ],
      [
        'a pattern',
        filtered((req, file, done) => done(null, /jpeg|png/.test(file.mimetype))),
        both('image/jpeg, image/png'),
      ],
      [
        'an extension',
        filtered((req, file, done) => done(null, ['.csv'].includes(extname(file.originalname).toLowerCase()))),
        both('text/csv'),
      ],
      [
        'one rule for each field',
        filtered((req, file, done) =>
          done(null, file.mimetype === (file.fieldname === 'a' ? 'text/csv' : 'application/pdf')),
        ),
        ['a: text/csv', 'b: application/pdf'],
      ],
      [
        'a list of what is refused says nothing',
        filtered((req, file, done) => done(null, file.mimetype !== 'text/html')),
        [],
      ],
    ]);

    test('the size limit is in the description, and its error is answered', async () => {
      const document = await documentOf(
        expressRoute([
          multer({ limits: { fileSize: 5 * 1024 * 1024 } }).single('doc'),
          ok,
          (error, req, res, next) =>
            res.status(error instanceof multer.MulterError && error.code === 'LIMIT_FILE_SIZE' ? 413 : 400).end(),
        ]),
      );
      const operation = document.paths['/it/{id}'].post;
      assert.match(operation.requestBody.content['multipart/form-data'].schema.properties.doc.description, /5 MB/);
      assert.equal(statuses(document, operation), '200 400 413');
    });

    test('PUT and PATCH alike', async () => {
      const { paths } = await documentOf(express().put('/a', single, ok).patch('/a', single, ok));
      assert.deepEqual(
        Object.values(paths['/a']).map((operation) => Object.keys(operation.requestBody.content)),
        [['multipart/form-data'], ['multipart/form-data']],
      );
    });
  });
}

describe('express-fileupload', () =>
  table(expressRoute, view, [
    [
      'a field that is read',
      [
        fileUpload(),
        (req, res) => {
          if (!req.files || Object.keys(req.files).length === 0) return bad(res);
          req.files.report.mv('/tmp/x', () => res.json(req.body.note));
        },
      ],
      ['form!: {note: string, report!: file}'],
    ],
    [
      'a route that reads no file stays JSON',
      [fileUpload(), (req, res) => res.json(req.body.note)],
      ['json: {note: any}'],
    ],
  ]));

const form = (handler, options) => ({ setUp: (app) => app.register(multipart, options), handler });

describe('@fastify/multipart', () =>
  table(fastifyRoute, view, [
    [
      'file()',
      form(async (request, reply) => {
        const data = await request.file();
        return data ? { name: data.filename, title: data.fields.title?.value } : reply.code(400).send();
      }),
      ['form!: {title: string, file!: file}'],
    ],
    [
      'files()',
      form(
        async (request) => {
          for await (const file of request.files()) await db.save(file.file);
        },
        { limits: { files: 4 } },
      ),
      ['form: {files: file[] maxItems=4}'],
    ],
    [
      'parts()',
      form(async (request, reply) => {
        let title;
        for await (const part of request.parts()) {
          if (part.type === 'file' && part.fieldname === 'cover') await part.toBuffer();
          else if (part.fieldname === 'title') title = part.value;
        }
        return { title };
      }),
      ['form: {title: string, cover: file}'],
    ],
    [
      'saveRequestFiles()',
      form(async (request, reply) => {
        const { files } = await request.saveRequestFiles();
        return files.length === 0 ? reply.code(400).send() : files.map((file) => file.filepath);
      }),
      ['form!: {files!: file[]}'],
    ],
    [
      'attachFieldsToBody',
      form(async (request) => [await request.body.scan.toBuffer(), request.body.note.value], {
        attachFieldsToBody: true,
      }),
      ['form: {note: string, scan: file}'],
    ],
    ['a route that takes no file stays JSON', form(async (request) => request.body.note), ['json: {note: any}']],
  ]));

for (const [name, framework] of EXPRESS) {
  test(`${name}: infrastructure adds nothing, and a raw parser gives a binary body`, async () => {
    const app = framework().use(
      cors(),
      helmet(),
      compression(),
      morgan('combined'),
      cookieParser(),
      framework.json(),
      framework.urlencoded({ extended: false }),
      framework.static('.'),
    );
    app.get('/a', ok).put('/b', framework.raw({ type: 'application/pdf' }), ok);
    const document = await documentOf(app);
    assert.deepEqual(Object.keys(document.paths), ['/a', '/b']);
    assert.deepEqual(
      [inputs, responses].map((each) => each(document, document.paths['/a'].get)),
      [[], ['200']],
    );
    assert.deepEqual(inputs(document, document.paths['/b'].put), ['application/pdf: string format=binary']);
  });
}
