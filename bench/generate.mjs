// Servers to measure on. No two handlers have the same text, and each resource has a file of its own.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const ROUTES_IN_A_FILE = 20;
const REGISTRATION_AND_HANDLER = /^router(.*?)(async [^]*)\);$/;
const SHARED_EXPORTS = /module\.exports = \{.*db: (.*) \};/;
const REQUIRE_LINE = /^const \w+ = require.*\n/gm;

const EXPRESS_ROUTES = [
  (n) => `router.get('/list${n}', async (req, res) => {
  const { page = 1, sort${n} } = req.query;
  const items = await db.list('t${n}', Number(page), sort${n});
  res.json({ items, page: Number(page), total${n}: items.length });
});`,
  (n) => `router.get('/item${n}/:id', async (req, res) => {
  const item = await db.find('t${n}', req.params.id);
  if (!item) return res.status(404).json({ message: 'No item ${n}' });
  res.json({ item${n}: item });
});`,
  (n) => `router.post('/item${n}', requireUser, async (req, res) => {
  const { name${n}, size } = req.body;
  if (!name${n}) return res.status(400).json({ message: 'name${n} is required' });
  const id = await db.insert('t${n}', { name${n}, size });
  res.status(201).json({ id, name${n} });
});`,
  (n) => `router.delete('/item${n}/:id', requireUser, async (req, res) => {
  if (!req.get('X-Reason-${n}')) throw new ApiError(400, 'A reason is required');
  await db.remove('t${n}', req.params.id);
  res.status(204).end();
});`,
];

function object(fields) {
  const properties = Object.entries(fields).map(([name, type]) => `${name}: { type: '${type}' }`);
  return `{ type: 'object', required: ['${Object.keys(fields)[0]}'], properties: { ${properties.join(', ')} } }`;
}

const FASTIFY_ROUTES = [
  (n) => {
    const params = object({ id: 'integer' });
    const query = object({ [`view${n}`]: 'string' });
    const item = object({ id: 'integer', [`name${n}`]: 'string' });
    const schema = `{ params: ${params}, querystring: ${query}, response: { 200: ${item} } }`;
    return `app.get('/item${n}/:id', { schema: ${schema} }, async (request, reply) => {
  const item = await db.find('t${n}', request.params.id);
  if (!item) return reply.code(404).send({ message: 'No item ${n}' });
  return item;
});`;
  },
  (n) => {
    const body = object({ [`name${n}`]: 'string', size: 'number' });
    const created = object({ [`id${n}`]: 'integer' });
    const schema = `{ body: ${body}, response: { 201: ${created} } }`;
    return `app.post('/item${n}', { schema: ${schema} }, async (request, reply) => {
  reply.code(201);
  return { id${n}: await db.insert('t${n}', request.body) };
});`;
  },
];

const OPTIONS = "{ observe: process.env.OBSERVE === '1' }";
const REGISTER_PEER =
  "app.register(require('@fastify/swagger'), { openapi: {} })" +
  ".register(require('@fastify/swagger-ui'), { routePrefix: '/docs' })";

const SHARED = `
class ApiError extends Error {
  constructor(status, message) { super(message); this.status = status; }
}
function requireUser(req, res, next) {
  if (!req.headers.authorization?.startsWith('Bearer ')) return res.status(401).json({ message: 'Sign in' });
  next();
}
module.exports = { ApiError, requireUser, db: new Proxy({}, { get: () => async () => [] }) };
`;

const STYLES = {
  express: {
    routes: EXPRESS_ROUTES,
    file: (body) => `const express = require('express');
const { ApiError, db, requireUser } = require('./shared.js');
const router = express.Router();
${body}
module.exports = router;
`,
    app: (names) => `const express = require('express');
${names.map((name) => `const ${name} = require('./${name}.js');`).join('\n')}
const app = express();
if (process.env.DOCS === 'routelens') app.use(require('routelens').openapi(${OPTIONS}));
app.use(express.json());
app.get('/small', (req, res) => res.json({ id: 1, name: 'small' }));
${names.map((name) => `app.use('/${name}', ${name});`).join('\n')}
app.use((error, req, res, next) => res.status(error.status ?? 500).json({ message: error.message }));
module.exports = app;
`,
  },
  fastify: {
    routes: FASTIFY_ROUTES,
    file: (body) => `const { db } = require('./shared.js');\nmodule.exports = async (app) => {\n${body}\n};\n`,
    app: (names) => `const app = require('fastify')({ pluginTimeout: 0 });
if (process.env.DOCS === 'routelens') app.register(require('routelens/fastify').openapi, ${OPTIONS});
if (process.env.DOCS === 'peer') ${REGISTER_PEER};
app.get('/small', async () => ({ id: 1, name: 'small' }));
${names.map((name) => `app.register(require('./${name}.js'), { prefix: '/${name}' });`).join('\n')}
module.exports = app;
`,
  },
};

/** The text of each route in the file with this index, with the route's number. */
function routesIn(index, routes) {
  return Array.from({ length: ROUTES_IN_A_FILE }, (_, offset) => {
    const n = index * ROUTES_IN_A_FILE + offset;
    return { n, text: routes[n % routes.length](n) };
  });
}

/** As ES modules are bundled: every file's variables in one scope. */
function hoisted(names, { routes, app }) {
  const shared = SHARED.replace(SHARED_EXPORTS, 'const db = $1;');
  const routers = names.map((name, index) => hoistedRouter(name, routesIn(index, routes)));
  const main = app(names).replace(REQUIRE_LINE, '').replace('module.exports =', 'export default');
  return ["import express from 'express';", shared, routers.join('\n'), main].join('\n');
}

function hoistedRouter(name, routes) {
  const statements = routes.map(({ n, text }) => {
    const [, registration, handler] = REGISTRATION_AND_HANDLER.exec(text);
    return `export const handler${n} = ${handler};\n${name}${registration}handler${n});`;
  });
  return `const ${name} = express.Router();\n${statements.join('\n')}`;
}

/** Writes a server with `count` routes beside `/small`, and returns the path of the module that exports it. */
export function generate(parent, framework, count, { bundled = false } = {}) {
  const folder = join(parent, `${framework}-${count}`);
  const { routes, file, app } = STYLES[framework];
  const names = Array.from({ length: count / ROUTES_IN_A_FILE }, (_, index) => `resource${index}`);
  mkdirSync(folder, { recursive: true });
  names.forEach((name, index) => {
    const texts = routesIn(index, routes).map(({ text }) => text);
    writeFileSync(join(folder, `${name}.js`), file(texts.join('\n')));
  });
  writeFileSync(join(folder, 'shared.js'), SHARED);
  writeFileSync(join(folder, 'app.js'), app(names));
  if (!bundled) return join(folder, 'app.js');
  buildSync({
    stdin: { contents: hoisted(names, STYLES[framework]), resolveDir: folder },
    bundle: true,
    platform: 'node',
    packages: 'external',
    format: 'cjs',
    outfile: join(folder, 'bundle.js'),
  });
  return join(folder, 'bundle.js');
}
