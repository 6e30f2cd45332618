import multipart from '@fastify/multipart';
import Fastify from 'fastify';
import { openapi } from 'routelens/fastify';
import { ZodError } from 'zod';
import * as shelter from './shelter.mjs';

const { ApiError } = shelter;

const requireHeader = (name) => async (request) => {
  if (!request.headers[name.toLowerCase()]) throw new ApiError(400, `${name} is required`);
};

async function requireUser(request) {
  shelter.checkToken(request.headers.authorization);
}

async function pets(scope) {
  scope.get('/', async function listPets(request, reply) {
    const page = shelter.searchPets(request.query);
    reply.header('X-Total-Count', page.total);
    return page;
  });

  scope.post('/', { onRequest: requireUser }, async function admitPet(request, reply) {
    const pet = shelter.admitPet(shelter.NewPet.parse(request.body));
    return reply.code(201).header('Location', `${scope.prefix}/${pet.id}`).send(pet);
  });

  scope.get('/:id(^\\d+$)', async function getPet(request) {
    return shelter.findPet(request.params.id);
  });

  scope.delete('/:id(^\\d+$)', { onRequest: requireUser }, async function releasePet(request, reply) {
    shelter.releasePet(request.params.id);
    return reply.code(204).send();
  });

  scope.register(uploads);
}

async function uploads(scope) {
  scope.addHook('onRequest', requireHeader('X-Shelter'));

  scope.put('/:id(^\\d+$)/photo', async function replacePhoto(request) {
    shelter.findPet(request.params.id);
    const photo = request.isMultipart()
      ? await request.file({ limits: { fileSize: shelter.MAX_PHOTO_BYTES } })
      : undefined;
    if (photo?.fieldname !== 'photo') throw new ApiError(400, 'photo is required');
    if (!shelter.PHOTO_TYPES.includes(photo.mimetype)) throw new ApiError(415, 'Send a PNG or a JPEG');
    const bytes = await photo.toBuffer();
    return {
      shelter: request.headers['x-shelter'],
      name: photo.filename,
      bytes: bytes.length,
      caption: photo.fields.caption?.value,
    };
  });

  scope.post('/:id(^\\d+$)/records', async function addRecords(request, reply) {
    shelter.findPet(request.params.id);
    const files = [];
    for await (const part of request.isMultipart() ? request.files({ limits: { files: 5 } }) : []) {
      if (part.fieldname !== 'records') throw new ApiError(400, 'Only records may be sent');
      files.push({ name: part.filename, bytes: (await part.toBuffer()).length });
    }
    if (files.length === 0) throw new ApiError(400, 'records are required');
    return reply.code(201).send({ shelter: request.headers['x-shelter'], files });
  });
}

async function api(scope) {
  scope.register(pets, { prefix: '/pets' });

  scope.post('/sessions', async function signIn(request, reply) {
    return reply.code(201).send(shelter.signIn(request.body ?? {}));
  });

  scope.get('/shelters/:zip(^\\d{5}$)', async function findShelter(request) {
    return { zip: request.params.zip, open: true };
  });

  scope.get('/reports/pets.csv', async function exportPets(request, reply) {
    shelter.checkReportKey(request.headers['x-api-key']);
    return reply.type('text/csv').send(shelter.petsAsCsv());
  });
}

export const app = Fastify();
app.register(openapi, {
  info: { title: 'Animal shelter', description: 'Sign in as demo, with the password demo. The API key is demo too.' },
});
app.register(multipart);
app.setErrorHandler((error, request, reply) => {
  if (error instanceof ZodError) return reply.code(400).send({ message: 'The pet is not valid' });
  return reply.code(error.statusCode ?? 500).send({ message: error.message });
});
app.register(api, { prefix: '/api/v1' });
