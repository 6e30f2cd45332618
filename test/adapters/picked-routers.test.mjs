import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import request from 'supertest';
import vhost from 'vhost';
import { build, EXPRESS } from '../support/apps.mjs';
import { inputs, responses, security, statuses } from '../support/brief.mjs';
import { folderWith, node, output, ROOT } from '../support/scripts.mjs';
import { routeNames } from '../support/validate.mjs';

const require = createRequire(import.meta.url);
const answer = (status) => (req, res) => res.status(status).end();
const codes = (diagnostics) => diagnostics.map(({ code }) => code);
const wants = (req) => req.get('X-Api');

/** Each makes middleware that hands a request to `b` if its X-Api is `b`, and to `a` if it is `a`. */
const PICKERS = {
  'a ternary': (a, b) => (req, res, next) => (wants(req) === 'b' ? b : a)(req, res, next),
  'if and else': (a, b) => (req, res, next) => {
    if (wants(req) === 'b') b.handle(req, res, next);
    else a.call(null, req, res, next);
  },
  'a switch and a variable': (a, b) => (req, res, next) => {
    let chosen;
    switch (wants(req)) {
      case 'b':
        chosen = b;
        break;
      default:
        chosen = a;
    }
    chosen(req, res, next);
  },
  'a table': (a, b) => {
    const table = { a, b };
    return (req, res, next) => (table[wants(req)] ?? table.a)(req, res, next);
  },
  'a table in the function': (a, b) => (req, res, next) => ({ a, b })[wants(req) ?? 'a'](req, res, next),
  'a Map': (a, b) => {
    const map = new Map(Object.entries({ a, b }));
    return (req, res, next) => map.get(wants(req) ?? 'a')?.(req, res, next);
  },
  'a list of records': (a, b) => {
    const list = Object.entries({ a, b }).map(([name, serve]) => ({ name, serve }));
    return (req, res, next) => {
      const { serve } = list.find(({ name }) => name === wants(req)) ?? list[0];
      serve(req, res, next);
    };
  },
  'a loop': (a, b) => {
    const table = { a, b };
    return (req, res, next) => {
      for (const [name, serve] of Object.entries(table)) if (name === wants(req)) return serve(req, res, next);
      next();
    };
  },
  'a helper that returns the router': (a, b) => {
    const choose = (req) => (wants(req) === 'b' ? b : a);
    return async (req, res, next) => (await choose(req))(req, res, next);
  },
  'a helper that is given the routers': (a, b) => {
    const dispatch = (table, req, res, next) => table[wants(req) ?? 'a'](req, res, next);
    return (req, res, next) => dispatch({ a, b }, req, res, next);
  },
  'a wrapper': (a, b) => {
    const inner = (req, res, next) => (wants(req) === 'b' ? b : a)(req, res, next);
    return (...args) => inner(...args);
  },
  'a bound method': (a, b) => {
    class Versions {
      #all = { a, b };
      serve(req, res, next) {
        this.#all[wants(req) ?? 'a'](req, res, next);
      }
    }
    return Versions.prototype.serve.bind(new Versions());
  },
};

for (const [name, express] of EXPRESS) {
  const routerWith = (path, status) => express.Router().get(path, answer(status));

  describe(name, () => {
    for (const [title, pickerOf] of Object.entries(PICKERS)) {
      test(`routers are found behind ${title}`, async () => {
        const a = routerWith('/old', 201).get('/both', answer(201));
        const b = express().get('/new', answer(202)).get('/both', answer(202));
        const app = express().use('/api', pickerOf(a, b));
        const { document, diagnostics } = await build(app);
        assert.deepEqual(routeNames(document).sort(), ['GET /api/both', 'GET /api/new', 'GET /api/old']);
        assert.deepEqual(codes(diagnostics), ['merged-routes']);
        for (const [path, { get }] of Object.entries(document.paths)) {
          const seen = new Set();
          for (const version of ['a', 'b']) seen.add((await request(app).get(path).set('X-Api', version)).status);
          const listed = Object.keys(get.responses).map(Number);
          assert.deepEqual(
            listed.filter((status) => status < 400),
            [...seen].filter((status) => status < 400),
            path,
          );
          assert.equal(get.parameters[0].name, 'X-Api');
        }
      });
    }

    test("the picker's header is required where only it leads to the route", async () => {
      const [a, b] = [routerWith('/old', 201), routerWith('/new', 202)];
      const app = express()
        .use((req, res, next) => (wants(req) === 'b' ? b : a)(req, res, next))
        .use((req, res) => res.status(404).json({ lost: true }));
      const { document } = await build(app);
      await request(app).get('/old').expect(201);
      await request(app).get('/new').expect(404, { lost: true });
      assert.deepEqual(inputs(document, document.paths['/old'].get), ['header X-Api: string']);
      assert.deepEqual(inputs(document, document.paths['/new'].get), ['header X-Api!: string']);
      assert.deepEqual(responses(document, document.paths['/new'].get), ['202', '404 json {lost!: boolean}']);
    });

    test("the picker's refusal is documented, and a router's guard stays with its routes", async () => {
      const guard = (req, res, next) =>
        req.get('Authorization')?.startsWith('Bearer ') ? next() : res.sendStatus(401);
      const table = { a: express.Router().use(guard).get('/it', answer(201)), b: routerWith('/other', 202) };
      const app = express().use((req, res, next) => {
        const router = table[wants(req)];
        if (!router) return res.sendStatus(400);
        router(req, res, next);
      });
      const { document } = await build(app);
      const other = document.paths['/other'].get;
      assert.equal(security(document, document.paths['/it'].get), 'bearer');
      assert.deepEqual([security(document, other), statuses(document, other)], ['', '202 400 404']);
      assert.deepEqual([other.parameters[0].name, other.parameters[0].required], ['X-Api', true]);
    });

    test('a route behind a condition does not shadow one outside it', async () => {
      const beta = routerWith('/it', 202);
      const app = express()
        .use((req, res, next) => (req.query.beta ? beta(req, res, next) : next()))
        .get('/it', answer(200));
      const { document, diagnostics } = await build(app);
      assert.equal(statuses(document, document.paths['/it'].get), '200 202');
      assert.deepEqual(inputs(document, document.paths['/it'].get), ['query beta: string']);
      assert.deepEqual(codes(diagnostics), ['merged-routes']);
    });

    test('a router in a variable that is reassigned, among middleware that leads to none', async () => {
      let current = routerWith('/before', 200);
      const aside = express().set('title', 'Aside').get('/aside', answer(200));
      const pass = (req, res, next) => next();
      const app = express()
        .use((req, res, next) => (aside.get('title') ? pass(req, res, next) : next()))
        .use((req, res, next) => (req.query.again ? app(req, res, next) : next()))
        .use((req, res, next) => require('cors')()(req, res, next))
        .use('/live', (req, res, next) => current(req, res, next));
      current = routerWith('/after', 200);
      const { document, diagnostics } = await build(app);
      assert.deepEqual([routeNames(document), diagnostics], [['GET /live/after'], []]);
    });

    test("a router that is a route's handler serves what both match", async () => {
      const router = routerWith('/api/in', 201).get('/out', answer(202)).post('/api/in', answer(202));
      const app = express().get(name === 'Express 4' ? '/api/*' : '/api/*rest', router);
      await request(app).get('/api/in').expect(201);
      await request(app).get('/out').expect(404);
      assert.deepEqual(routeNames((await build(app)).document), ['GET /api/in']);
    });

    const cache = new Map();
    const moved = routerWith('/it', 200);
    const held = {};
    let lazy;
    const UNREACHABLE = {
      required: (req, res, next) => require('./absent.cjs')(req, res, next),
      imported: (req, res, next) => import('./absent.mjs').then((loaded) => loaded.default(req, res, next), next),
      'made for each request': (req, res, next) => routerWith('/it', 200)(req, res, next),
      'made by the first request'(req, res, next) {
        lazy ??= routerWith('/it', 200);
        lazy(req, res, next);
      },
      'kept in a field'(req, res, next) {
        held.made ??= routerWith('/it', 200);
        held.made(req, res, next);
      },
      cached(req, res, next) {
        if (!cache.has(req.hostname)) cache.set(req.hostname, routerWith('/it', 200));
        cache.get(req.hostname)(req, res, next);
      },
      'kept on the request': (req, res, next) => req.tenant.router(req, res, next),
      'given another URL'(req, res, next) {
        req.url = req.url.slice(3);
        moved(req, res, next);
      },
    };
    for (const [title, middleware] of Object.entries(UNREACHABLE)) {
      test(`a router that is ${title} gets a diagnostic, whatever the traffic`, async () => {
        const app = express().set('env', 'test').use('/late', middleware);
        await request(app).get('/late/it');
        const { document, diagnostics } = await build(app);
        assert.deepEqual([routeNames(document), codes(diagnostics)], [[], ['unknown-mount']]);
        assert.match(diagnostics[0].message, /^Under \/late: /);
      });
    }

    test('virtual hosts are servers, unless they come from run-time data', async () => {
      const hidden = ['inner', 'example', 'test'].join('.');
      const app = express()
        .use(vhost('shop.example.test', express().get('/both', answer(201)).get('/cart', answer(200))))
        .use(vhost('*.users.example.test', routerWith('/both', 202)))
        .use(vhost(hidden, routerWith('/staff', 200)))
        .get('/anywhere', answer(200));
      await request(app).get('/both').set('Host', 'ann.users.example.test').expect(202);
      const { document, diagnostics } = await build(app);
      const urls = (path) => document.paths[path].get.servers?.map(({ url }) => url);
      assert.deepEqual(['/both', '/cart', '/staff', '/anywhere'].map(urls), [
        ['//shop.example.test', '//{subdomain}.users.example.test'],
        ['//shop.example.test'],
        undefined,
        undefined,
      ]);
      assert.equal(statuses(document, document.paths['/both'].get), '201 202');
      assert.deepEqual(codes(diagnostics), ['merged-routes', 'unknown-constraint']);
      assert.ok(!JSON.stringify([document, diagnostics]).includes(hidden));
    });
  });
}

test('under express-async-errors', async (t) => {
  const folder = folderWith(t, {
    'app.cjs': `
      const express = require('express');
      require('./patch.cjs');
      const fails = async () => { throw Object.assign(new Error('No'), { status: 409 }); };
      const [mounted, routed, hosted, picked] = [express(), express(), express(), express.Router()];
      const app = express()
        .use('/mounted', mounted)
        .use(express.Router().use('/routed', routed))
        .use('/hosted', require('vhost')('a.example.test', hosted))
        .use('/picked', (req, res, next) => (req.query.on ? picked(req, res, next) : next()));
      for (const each of [mounted, routed, hosted, picked]) each.get('/it', fails);
      require('routelens').createDocument(app).then((result) => console.log(JSON.stringify(result)));`,
    // It patches the package that is named express, so it is loaded from where that is version 4.
    'patch.cjs': readFileSync(require.resolve('express-async-errors')),
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(join(ROOT, 'node_modules/express4'), join(folder, 'node_modules/express'), 'junction');
  const { document, diagnostics } = JSON.parse(await output(node(['app.cjs'], { cwd: folder })));
  assert.deepEqual(routeNames(document), ['GET /mounted/it', 'GET /routed/it', 'GET /hosted/it', 'GET /picked/it']);
  assert.deepEqual(diagnostics, []);
  for (const { get } of Object.values(document.paths)) assert.ok(get.responses[409]);
});
