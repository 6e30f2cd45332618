// Class-field handlers as people write them. Each app is a process of its own, since what V8 keeps depends on the modules.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inputs, responses } from '../support/brief.mjs';
import { folderWith, node, output } from '../support/scripts.mjs';
import { operations } from '../support/validate.mjs';

const CLASSES = `
const wrap = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
class Service {
  constructor(header) { this.header = header; }
  find(req) { return { name: String(req.get(this.header)), age: 1 }; }
}
class Base {
  send(res, data) { res.status(this.status).json(data); }
}
class Pets extends Base {
  status = 201;
  seen = [];
  constructor(service) { super(); this.service = service; }
  list = (req, res) => (this.seen.length > 0 ? res.sendStatus(409) : this.send(res, this.service.find(req)));
  wrapped = wrap(async (req, res) => { this.seen.push(1); this.send(res, this.service.find(req)); });
}`;
const FOUND = '201 json {name!: string, age!: integer}';
const PETS = [
  ['header X-Shop: string', FOUND, '409 text/plain string'],
  ['header X-Shop: string', FOUND],
];
const ROUTES = "router.get('/a', pets.list).get('/b', pets.wrapped);";
const COMMON_JS = { 'pets.cjs': `${CLASSES}\nmodule.exports = { Pets, Service };` };
const REQUIRES = "const { Pets, Service } = require('./pets.cjs');\nconst router = require('express').Router();";
const MODULE = { 'pets.mjs': `${CLASSES}\nexport { Pets, Service };` };
const IMPORTS =
  "import express from 'express';\nimport { Pets, Service } from './pets.mjs';\nconst router = express.Router();";

/** The facts of each operation, and the diagnostics, after V8 has collected what it can. */
async function read(t, files) {
  const entry = Object.keys(files).at(-1);
  const main = `import express from 'express';
    import { createDocument } from 'routelens';
    const app = express().use((await import('./${entry}')).default);
    for (let turn = 0; turn < 10; turn++) gc();
    console.log(JSON.stringify(await createDocument(app)));`;
  const cwd = folderWith(t, { ...files, 'main.mjs': main });
  const { document, diagnostics } = JSON.parse(await output(node(['--expose-gc', 'main.mjs'], { cwd })));
  const facts = operations(document).map(({ operation }) => [
    ...inputs(document, operation),
    ...responses(document, operation),
  ]);
  return { facts, codes: diagnostics.map(({ code }) => code) };
}

const LAYOUTS = {
  'an exported instance': {
    'pets.cjs': `${CLASSES}\nmodule.exports = new Pets(new Service(['X', 'Shop'].join('-')));`,
    'routes.cjs': `const pets = require('./pets.cjs');\nconst router = require('express').Router();\n${ROUTES}\nmodule.exports = router;`,
  },
  'an instance made in a route file': {
    ...COMMON_JS,
    'routes.cjs': `${REQUIRES}\nconst service = new Service('X-Shop');\nconst pets = new Pets(service);\n${ROUTES}\nmodule.exports = router;`,
  },
  'the same in ES modules': {
    ...MODULE,
    'routes.mjs': `${IMPORTS}\nconst pets = new Pets(new Service('X-Shop'));\n${ROUTES}\nexport default router;`,
  },
  'a factory that is handed the service': {
    ...COMMON_JS,
    'routes.cjs': `${REQUIRES}
      function routesFor({ service }) { const pets = new Pets(service); ${ROUTES} return router; }
      module.exports = routesFor({ service: new Service('X-Shop') });`,
  },
  'a service that an ES module exports as an instance': {
    ...MODULE,
    'service.mjs': "import { Service } from './pets.mjs';\nexport default new Service('X-Shop');",
    'routes.mjs': `${IMPORTS}\nimport service from './service.mjs';\nconst pets = new Pets(service);\n${ROUTES}\nexport default router;`,
  },
  'classes that come through an index module': {
    ...MODULE,
    'index.mjs': "export * from './pets.mjs';",
    'routes.mjs': `${IMPORTS.replace('pets.mjs', 'index.mjs')}\nconst pets = new Pets(new Service('X-Shop'));\n${ROUTES}\nexport default router;`,
  },
  'a subclass': {
    ...MODULE,
    'routes.mjs': `${IMPORTS}
      class Cats extends Pets { constructor() { super(new Service('X-Shop')); } }
      const pets = new Cats();
      ${ROUTES}
      export default router;`,
  },
};

for (const [name, files] of Object.entries(LAYOUTS)) {
  test(name, async (t) => assert.deepEqual(await read(t, files), { facts: PETS, codes: [] }));
}

test('an arrow in a method that registers the routes', async (t) => {
  const routes = `class Routes {
      router = require('express').Router();
      constructor() { this.register(); }
      register() { this.router.get('/a', (req, res) => this.list(req, res)); }
      list(req, res) { res.json({ page: Number(req.query.page) }); }
    }
    module.exports = new Routes().router;`;
  assert.deepEqual(await read(t, { 'routes.cjs': routes }), {
    facts: [['query page: number', '200 json {page!: number}']],
    codes: [],
  });
});

test('one class in two route files has the arguments of each', async (t) => {
  const routesOf = (name) =>
    `${REQUIRES}\nmodule.exports = router.get('/${name}', new Pets(new Service('X-${name}')).wrapped);`;
  const { facts } = await read(t, {
    ...COMMON_JS,
    'a.cjs': routesOf('A'),
    'b.cjs': routesOf('B'),
    'routes.cjs': "module.exports = [require('./a.cjs'), require('./b.cjs')];",
  });
  assert.deepEqual(facts, [
    ['header X-A: string', FOUND],
    ['header X-B: string', FOUND],
  ]);
});

test('arguments that cannot be told are left open, with a diagnostic', async (t) => {
  const routes = `${IMPORTS}
    router.get('/a', new Pets(new Service('X-A')).wrapped).get('/b', new Pets(new Service('X-B')).wrapped);
    export default router;`;
  assert.deepEqual(await read(t, { ...MODULE, 'routes.mjs': routes }), {
    facts: [['201 json any'], ['201 json any']],
    codes: ['unknown-this', 'unknown-this'],
  });
});
