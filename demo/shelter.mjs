// The rules and the data of a small animal shelter, shared by the Express and the Fastify server.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';

export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.statusCode = status;
  }
}

const name = z.string().min(1).max(40);
const Cat = z.object({ species: z.literal('cat'), name, indoorOnly: z.boolean().default(false) });
const Dog = z.object({ species: z.literal('dog'), name, walksPerDay: z.int().min(1).max(6) });
export const NewPet = z.discriminatedUnion('species', [Cat, Dog]);

export const MAX_PHOTO_BYTES = 2 * 1024 * 1024;
export const PHOTO_TYPES = ['image/png', 'image/jpeg'];

const pets = [
  { id: 1, species: 'cat', name: 'Miso' },
  { id: 2, species: 'dog', name: 'Pepper' },
];
const sessions = new Set();
let lastId = pets.length;

export function signIn({ username, password }) {
  if (typeof username !== 'string' || typeof password !== 'string') {
    throw new ApiError(400, 'username and password are required');
  }
  if (username !== 'demo' || password !== 'demo') throw new ApiError(401, 'Wrong username or password');
  const token = randomUUID();
  sessions.add(token);
  return { token };
}

export function checkToken(authorization) {
  if (!authorization?.startsWith('Bearer ') || !sessions.has(authorization.slice(7))) {
    throw new ApiError(401, 'Sign in first');
  }
}

export function checkReportKey(key) {
  if (key !== (process.env.REPORT_KEY ?? 'demo')) throw new ApiError(401, 'Unknown API key');
}

export function searchPets({ species, names, limit = 20 }) {
  if (species && !['cat', 'dog'].includes(species)) throw new ApiError(400, 'species must be cat or dog');
  const count = Number(limit);
  if (!Number.isInteger(count) || count < 1 || count > 100) throw new ApiError(400, 'limit must be between 1 and 100');
  const wanted = names?.split(',');
  const found = pets.filter((pet) => (!species || pet.species === species) && (!wanted || wanted.includes(pet.name)));
  return { items: found.slice(0, count), total: found.length };
}

export function findPet(id) {
  const pet = pets.find((each) => each.id === Number(id));
  if (!pet) throw new ApiError(404, 'No such pet');
  return pet;
}

export function admitPet(details) {
  const id = ++lastId;
  pets.push({ id, species: details.species, name: details.name });
  return { id, details };
}

export function releasePet(id) {
  pets.splice(pets.indexOf(findPet(id)), 1);
}

export function petsAsCsv() {
  return ['id,species,name', ...pets.map((pet) => `${pet.id},${pet.species},${JSON.stringify(pet.name)}`)].join('\n');
}
