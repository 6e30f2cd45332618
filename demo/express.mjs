import express from 'express';
import multer from 'multer';
import { openapi } from 'routelens';
import { ZodError } from 'zod';
import * as shelter from './shelter.mjs';

const { ApiError } = shelter;

const requireHeader = (name) => (req, res, next) =>
  next(req.get(name) ? undefined : new ApiError(400, `${name} is required`));
const validate = (schema) => (req, res, next) => {
  req.body = schema.parse(req.body);
  next();
};

function requireUser(req, res, next) {
  shelter.checkToken(req.headers.authorization);
  next();
}

const photos = multer({
  limits: { fileSize: shelter.MAX_PHOTO_BYTES },
  fileFilter: (req, file, done) =>
    shelter.PHOTO_TYPES.includes(file.mimetype) ? done(null, true) : done(new ApiError(415, 'Send a PNG or a JPEG')),
});

const pets = express.Router();

pets.param('id', (req, res, next, id) =>
  next(/^\d+$/.test(id) && Number.isInteger(Number(id)) ? undefined : new ApiError(400, 'id must be a number')),
);

pets.get('/', function listPets(req, res) {
  const page = shelter.searchPets(req.query);
  res.set('X-Total-Count', page.total).json(page);
});

pets.post('/', requireUser, validate(shelter.NewPet), function admitPet(req, res) {
  const pet = shelter.admitPet(req.body);
  res.status(201).location(`${req.baseUrl}/${pet.id}`).json(pet);
});

pets
  .route('/:id')
  .get(function getPet(req, res) {
    res.json(shelter.findPet(req.params.id));
  })
  .delete(requireUser, function releasePet(req, res) {
    shelter.releasePet(req.params.id);
    res.status(204).end();
  });

pets.put('/:id/photo', requireHeader('X-Shelter'), photos.single('photo'), function replacePhoto(req, res) {
  shelter.findPet(req.params.id);
  if (!req.file) throw new ApiError(400, 'photo is required');
  res.json({
    shelter: req.get('X-Shelter'),
    name: req.file.originalname,
    bytes: req.file.size,
    caption: req.body.caption,
  });
});

pets.post('/:id/records', requireHeader('X-Shelter'), multer().array('records', 5), function addRecords(req, res) {
  shelter.findPet(req.params.id);
  if (!req.files?.length) throw new ApiError(400, 'records are required');
  res.status(201).json({
    shelter: req.get('X-Shelter'),
    files: req.files.map((file) => ({ name: file.originalname, bytes: file.size })),
  });
});

const api = express.Router();
api.use('/pets', pets);

api.post('/sessions', function signIn(req, res) {
  res.status(201).json(shelter.signIn(req.body ?? {}));
});

api.get(/^\/shelters\/(?<zip>\d{5})$/, function findShelter(req, res) {
  res.json({ zip: req.params.zip, open: true });
});

api.get('/reports/pets.csv', function exportPets(req, res) {
  shelter.checkReportKey(req.get('X-API-Key'));
  res.type('csv').send(shelter.petsAsCsv());
});

export const app = express();
app.use(
  openapi({
    info: { title: 'Animal shelter', description: 'Sign in as demo, with the password demo. The API key is demo too.' },
  }),
);
app.use(express.json());
app.use('/api/v1', api);
app.use((req, res) => res.status(404).json({ message: 'No such route' }));
app.use((error, req, res, next) => {
  if (error instanceof ZodError) return res.status(400).json({ message: 'The pet is not valid' });
  if (error instanceof multer.MulterError) {
    return res.status(error.code === 'LIMIT_FILE_SIZE' ? 413 : 400).json({ message: error.message });
  }
  res.status(error.statusCode ?? 500).json({ message: error.message });
});
