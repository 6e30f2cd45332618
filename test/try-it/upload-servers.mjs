// One small server for each make of upload and form parser. Each handler echoes what it received.
import { once } from 'node:events';
import { readFile, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { S3Client } from '@aws-sdk/client-s3';
import formbody from '@fastify/formbody';
import multipart, { ajvFilePlugin } from '@fastify/multipart';
import busboy from 'busboy';
import express from 'express';
import fileUpload from 'express-fileupload';
import express4 from 'express4';
import fastify from 'fastify';
import { formidable } from 'formidable';
import multer from 'multer';
import multerS3 from 'multer-s3';
import multer1 from 'multer1';
import multiparty from 'multiparty';
import { openapi } from 'routelens';
import { openapi as fastifyOpenapi } from 'routelens/fastify';
import { z } from 'zod';
import { CONTENT, digest, FILE } from './file.mjs';

const SENT = digest(CONTENT);
const LIMITS = { fileSize: 2 * 1024 * 1024 };
const PHOTO = { values: { title: 'Dawn', photo: FILE }, answer: { title: 'Dawn', photo: SENT } };
const ANY_NAME = { ...PHOTO, values: { title: 'Dawn', file: FILE } };
const echoed = (values) => ({ values, answer: values });
const LIST = echoed({ tags: ['red', 'blue'] });
const NESTED = echoed({ tags: ['red', 'blue'], owner: { name: 'Ada' } });
const Tagged = z.object({ tags: z.array(z.string()) });
const Owned = Tagged.extend({ owner: z.object({ name: z.string() }) });
const TAGS = { type: 'array', items: { type: 'string' } };
const OWNER = { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] };
const objectOf = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });

function onExpress(operations, setUp, framework = express) {
  return async (t) => {
    const app = framework().use(openapi(), framework.json());
    await setUp(app, t);
    return { app, operations };
  };
}

function onFastify(operations, setUp, options) {
  return async () => {
    const app = fastify(options);
    await app.register(fastifyOpenapi);
    await setUp(app);
    return { app, operations };
  };
}

async function takeFile(path) {
  const bytes = await readFile(path);
  await rm(path);
  return digest(bytes);
}

const withMulter = (make) => (app) =>
  app.post('/photos', make({ limits: LIMITS }).single('photo'), (req, res) => {
    if (!req.file?.buffer) return res.sendStatus(400);
    res.json({ title: req.body.title, photo: digest(req.file.buffer) });
  });

function withStorage(app, storage, stored, keyOf) {
  app.post('/photos', multer({ storage }).single('photo'), (req, res) => {
    if (!req.file) return res.sendStatus(400);
    res.json({ title: req.body.title, photo: stored.get(keyOf(req.file)) });
  });
}

/** An engine like Cloudinary's and GridFS's: it takes the stream, and describes the file in words of its own. */
class RemoteStorage {
  stored = new Map();

  constructor(details) {
    this.details = details;
  }

  _handleFile(req, file, done) {
    buffer(file.stream).then((bytes) => {
      this.stored.set(this.details.filename, digest(bytes));
      done(null, { ...this.details, size: bytes.length });
    }, done);
  }

  _removeFile(req, file, done) {
    done(null);
  }
}

const withRemoteStorage = (details) => (app) => {
  const storage = new RemoteStorage(details);
  withStorage(app, storage, storage.stored, (file) => file.filename);
};

async function withS3(app, t) {
  const stored = new Map();
  const standIn = createServer(async (req, res) => {
    stored.set(req.url.split('?')[0], digest(await buffer(req)));
    res.writeHead(200, { ETag: '"1"', Connection: 'close' }).end();
  });
  await once(standIn.listen(0, '127.0.0.1'), 'listening');
  t.after(() => standIn.close());
  const s3 = new S3Client({
    endpoint: `http://127.0.0.1:${standIn.address().port}`,
    region: 'us-east-1',
    forcePathStyle: true,
    defaultsMode: 'standard',
    requestChecksumCalculation: 'WHEN_REQUIRED',
    credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
  });
  withStorage(app, multerS3({ s3, bucket: 'photos' }), stored, (file) => `/photos/${file.key}`);
}

const receivePhotos = promisify(multer().array('photos', 4));

function readWithBusboy(req, finish) {
  const parser = busboy({ headers: req.headers, limits: LIMITS });
  const fields = {};
  let photo;
  parser.on('field', (name, value) => {
    fields[name] = value;
  });
  parser.on('file', (name, stream) => {
    if (name === 'photo') photo = buffer(stream);
    else stream.resume();
  });
  parser.on('close', async () => {
    if (!photo) return finish(400, {});
    finish(200, { title: fields.title, photo: digest(await photo) });
  });
  req.pipe(parser);
}

async function readWithFormidable(req) {
  const [fields, files] = await formidable({ maxFileSize: LIMITS.fileSize }).parse(req);
  return { title: fields.title?.[0], photo: await takeFile(files.photo[0].filepath) };
}

/** The part of qs that the row needs. */
function parseNested(text) {
  const form = new URLSearchParams(text);
  return { tags: form.getAll('tags'), owner: { name: form.get('owner[name]') ?? undefined } };
}

const leaveUnparsed = (app) => app.addContentTypeParser('multipart/form-data', (request, payload, done) => done(null));

export const SERVERS = {
  'multer 2 on Express 5': onExpress({ 'POST /photos': PHOTO }, withMulter(multer)),
  'multer 1 on Express 4': onExpress({ 'POST /photos': PHOTO }, withMulter(multer1), express4),
  'multer with lists and objects on Express 5': onExpress(
    { 'POST /photos': { values: { ...NESTED.values, photo: FILE }, answer: { ...NESTED.answer, photo: SENT } } },
    (app) =>
      app.post('/photos', multer().single('photo'), (req, res) =>
        res.json({ ...Owned.parse(req.body), photo: digest(req.file.buffer) }),
      ),
  ),
  'promisified multer on Express 5': onExpress(
    {
      'POST /albums': {
        values: { title: 'Dawn', photos: [FILE, FILE] },
        answer: { title: 'Dawn', photos: [SENT, SENT] },
      },
    },
    (app) =>
      app.post('/albums', async (req, res) => {
        await receivePhotos(req, res);
        if (req.files.length < 1) return res.sendStatus(400);
        res.json({ title: req.body.title, photos: req.files.map((file) => digest(file.buffer)) });
      }),
  ),
  'app-wide multer on Express 5': onExpress(
    {
      'POST /photos': PHOTO,
      'POST /notes': { json: { text: 'Hi' }, answer: { text: 'Hi' } },
      'DELETE /notes': { answer: {} },
    },
    (app) =>
      app
        .use(multer().single('photo'))
        .post('/photos', (req, res) => res.json({ title: req.body.title, photo: digest(req.file.buffer) }))
        .post('/notes', (req, res) => res.json({ text: req.body.text }))
        .delete('/notes', (req, res) => res.json({})),
  ),
  'multer-s3 on Express 5': onExpress({ 'POST /photos': PHOTO }, withS3),
  "multer with Cloudinary's kind of storage on Express 5": onExpress(
    { 'POST /photos': PHOTO },
    withRemoteStorage({ path: 'https://images.example/dawn.png', filename: 'dawn' }),
  ),
  "multer with GridFS's kind of storage on Express 5": onExpress(
    { 'POST /photos': PHOTO },
    withRemoteStorage({ id: '1', filename: 'dawn', bucketName: 'fs', chunkSize: 261_120 }),
  ),
  'express-fileupload on Express 5': onExpress({ 'POST /photos': PHOTO }, (app) =>
    app
      .use(fileUpload({ limits: LIMITS, abortOnLimit: true }))
      .post('/photos', (req, res) => res.json({ title: req.body.title, photo: digest(req.files.photo.data) })),
  ),
  'formidable on Express 5': onExpress({ 'POST /photos': PHOTO }, (app) =>
    app.post('/photos', async (req, res) => res.json(await readWithFormidable(req))),
  ),
  'formidable on Fastify 5': onFastify({ 'POST /photos': PHOTO }, (app) => {
    leaveUnparsed(app);
    app.post('/photos', (request) => readWithFormidable(request.raw));
  }),
  'multiparty on Express 5': onExpress({ 'POST /photos': PHOTO }, (app) =>
    app.post('/photos', (req, res, next) => {
      new multiparty.Form({ maxFilesSize: LIMITS.fileSize }).parse(req, async (error, fields, files) => {
        if (error) return next(error);
        if (!files.photo) return res.sendStatus(400);
        res.json({ title: fields.title?.[0], photo: await takeFile(files.photo[0].path) });
      });
    }),
  ),
  'busboy on Express 5': onExpress({ 'POST /photos': PHOTO }, (app) =>
    app.post('/photos', (req, res) => readWithBusboy(req, (status, body) => res.status(status).json(body))),
  ),
  'busboy on Fastify 5': onFastify({ 'POST /photos': PHOTO }, (app) => {
    leaveUnparsed(app);
    app.post('/photos', (request, reply) => {
      readWithBusboy(request.raw, (status, body) => reply.code(status).send(body));
    });
  }),
  '@fastify/multipart on Fastify 5': onFastify({ 'POST /photos': ANY_NAME }, async (app) => {
    await app.register(multipart);
    app.post('/photos', async (request, reply) => {
      const part = await request.file();
      if (!part) return reply.code(400).send();
      const title = part.fields.title?.value;
      return { title, photo: digest(await part.toBuffer()) };
    });
  }),
  '@fastify/multipart with attachFieldsToBody on Fastify 5': onFastify(
    { 'POST /photos': PHOTO },
    async (app) => {
      await app.register(multipart, { attachFieldsToBody: true });
      const body = objectOf({ photo: { isFile: true }, title: objectOf({ value: { type: 'string' } }) });
      app.post('/photos', { schema: { body } }, async (request) => ({
        title: request.body.title.value,
        photo: digest(await request.body.photo.toBuffer()),
      }));
    },
    { ajv: { plugins: [ajvFilePlugin] } },
  ),
  '@fastify/multipart with keyValues on Fastify 5': onFastify(
    { 'POST /photos': { values: { ...LIST.values, photo: FILE }, answer: { ...LIST.answer, photo: SENT } } },
    async (app) => {
      await app.register(multipart, { attachFieldsToBody: 'keyValues' });
      const Photo = z.object({ photo: z.instanceof(Buffer), tags: z.array(z.string()) });
      app.post('/photos', async (request) => {
        const { photo, tags } = Photo.parse(request.body);
        return { tags, photo: digest(photo) };
      });
    },
  ),
  ...Object.fromEntries(
    Object.entries({ 'Express 4': express4, 'Express 5': express }).map(([name, framework]) => [
      `URL-encoded forms on ${name}`,
      async () => ({
        app: framework()
          .use(openapi())
          .post('/flat', framework.urlencoded({ extended: false }), (req, res) => res.json(Tagged.parse(req.body)))
          .post('/nested', framework.urlencoded({ extended: true }), (req, res) => res.json(Owned.parse(req.body))),
        operations: { 'POST /flat': LIST, 'POST /nested': NESTED },
      }),
    ]),
  ),
  '@fastify/formbody with a parser that nests on Fastify 5': onFastify({ 'POST /nested': NESTED }, async (app) => {
    await app.register(formbody, { parser: parseNested });
    const schema = { consumes: ['application/x-www-form-urlencoded'], body: objectOf({ tags: TAGS, owner: OWNER }) };
    app.post('/nested', { schema }, async (request) => request.body);
  }),
  '@fastify/formbody on Fastify 5': onFastify({ 'POST /flat': LIST }, async (app) => {
    await app.register(formbody);
    const schema = { consumes: ['application/x-www-form-urlencoded'], body: objectOf({ tags: TAGS }) };
    app.post('/flat', { schema }, async (request) => request.body);
  }),
  'a nested query on Express 5': onExpress({ 'GET /photos': echoed({ owner: { name: 'Ada' } }) }, (app) =>
    app
      .set('query parser', 'extended')
      .get('/photos', (req, res) => res.json({ owner: { name: req.query.owner.name } })),
  ),
};
