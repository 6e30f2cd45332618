// A server in layers: routes behind ten shared middlewares, services on a base class, and an error handler.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROUTES = 200;
const ROUTES_OF_A_RESOURCE = 5;
const SHARED_FILES = ['middleware.cjs', 'platform.cjs'];

const service = (n) => `const { ApiError, Service } = require('./platform.cjs');
const STATES = ['draft', 'live', 'archived${n}'];
class Thing${n}Service extends Service {
  present(row) {
    return { id: String(row.id), name${n}: String(row.name), state: row.state, price${n}: Number(row.price) };
  }
  check({ name${n}, state, price${n} }) {
    if (typeof name${n} !== 'string' || name${n}.length > 80) throw new ApiError(422, 'name', 'name${n} must be a short text');
    if (state !== undefined && !STATES.includes(state)) throw new ApiError(422, 'state', 'Unknown state');
    if (price${n} < 0) throw new ApiError(422, 'price', 'price${n} must not be negative');
    return { name: name${n}.trim(), state, price: price${n} };
  }
  async get(context, id) {
    return this.present(await this.load(context, id));
  }
  create(context, input) {
    return this.store(context, 'created${n}', { ...this.check(input), owner: context.user.id });
  }
  async update(context, id, input) {
    const row = await this.load(context, id);
    if (row.owner !== context.user.id) throw new ApiError(403, 'owner', 'Only its owner may change it');
    return this.store(context, 'changed${n}', { ...row, ...this.check(input) });
  }
}
module.exports = new Thing${n}Service('things${n}');
`;

const router = (n) => `const express = require('express');
const { requireRole } = require('./middleware.cjs');
const { contextOf } = require('./platform.cjs');
const things${n} = require('./service${n}.cjs');
const router = express.Router();
router.get('/', async (req, res) => {
  const filter = req.query.state ? { state: req.query.state } : {};
  res.json(await things${n}.list(contextOf(req), filter, req.query));
});
router.get('/:id', async (req, res) => {
  res.json(await things${n}.get(contextOf(req), req.params.id));
});
router.post('/', requireRole('editor'), async (req, res) => {
  const made = await things${n}.create(contextOf(req), req.body);
  res.status(201).location('/things${n}/' + made.id).json(made);
});
router.patch('/:id', requireRole('editor'), async (req, res) => {
  res.json(await things${n}.update(contextOf(req), req.params.id, req.body));
});
router.delete('/:id', requireRole('admin'), async (req, res) => {
  await things${n}.remove(contextOf(req), req.params.id);
  res.status(204).end();
});
module.exports = router;
`;

const app = (numbers) => `const express = require('express');
const { handleError, shared } = require('./middleware.cjs');
exports.build = async (mount) => {
  const app = express();
  await mount(app);
  app.use(express.json(), shared);
${numbers.map((n) => `  app.use('/things${n}', require('./router${n}.cjs'));`).join('\n')}
  app.use(handleError);
  return app;
};
`;

/** Writes it as a real server's folder, with an app.cjs that exports build(mount), and returns that folder. */
export function generateLayered(parent) {
  const folder = join(parent, 'layered');
  const numbers = Array.from({ length: ROUTES / ROUTES_OF_A_RESOURCE }, (_, index) => index);
  mkdirSync(folder, { recursive: true });
  for (const name of SHARED_FILES) copyFileSync(new URL(name, import.meta.url), join(folder, name));
  for (const n of numbers) {
    writeFileSync(join(folder, `service${n}.cjs`), service(n));
    writeFileSync(join(folder, `router${n}.cjs`), router(n));
  }
  writeFileSync(join(folder, 'app.cjs'), app(numbers));
  return folder;
}
